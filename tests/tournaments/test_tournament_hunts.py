"""Hunts in a tournament: their findings are played and stored as ordinary matches."""

from dataclasses import replace
from fractions import Fraction

import pytest
from helpers import algorithm_file, run_json
from tournaments.made_up import FAILURE

from arena import Finding, Match, load_results, play, tournament
from arena.tournaments import jobs

pytestmark = pytest.mark.slow

HUNT = "hunt:segments=4,evaluations=200,requests=4"


def test_a_hunt_counts_for_the_worst_ratio_alone_and_resumes_and_replays():
    coin = algorithm_file("coin", "if random.random() < 0.2: return Wait()")
    field = ["sbp", "nearest", coin]
    results = tournament(field, ["theorem1", HUNT], seeds=2, out="r.db")
    lines = {line.algorithm: line for line in results.standings}
    assert lines["sbp"].mean == Fraction(101, 300)
    assert [each.algorithm for each in results.findings] == ["coin", "nearest", "sbp"]
    for name in ("sbp", "nearest"):
        matches = [play(name, finding.instance) for finding in results.findings]
        worst = max(filter(None, (match.competitive_ratio for match in matches)))
        assert worst.lower > 2
        assert lines[name].ratio == worst
        assert results.worst_match(name).competitive_ratio == worst
    assert lines["coin"].randomised
    assert results.cells["coin", HUNT].matches == 100

    again = tournament(field[::-1], [HUNT, "theorem1"], seeds=2, out="r.db", workers=1)
    assert again.played == 0
    assert again.matches == results.matches
    assert load_results("r.db").standings == results.standings
    assert tournament("sbp", HUNT, workers=1).findings == results.findings[2:]
    record = run_json(*results.command(lines["sbp"].example).split()[1:])
    assert record["competitive_ratio"]["upper"] == str(lines["sbp"].worst_ratio)


def test_a_hunt_that_runs_out_of_time_is_marked():
    results = tournament("sbp", "hunt:seconds=0.5,evaluations=1000000", workers=1)
    assert results.standings[0].capped


def test_an_algorithm_that_fails_in_one_match_of_200_fails_and_its_replay_shows_it():
    body = "if view.time == 0 and self.rng.random() < 1 / 200: 1 / 0"
    arguments = ["-a", algorithm_file("rare", body), "-d", "hunt:segments=4"]
    (line,) = run_json("tournament", *arguments, status=1)["standings"]
    assert line["failures"] > 0
    assert line["ratio_found"]["lower"] == "inf"
    replay = run_json(*line["worst_match"]["command"].split()[1:], status=1)
    assert "ZeroDivisionError" in replay["fault"]["message"]


@pytest.mark.parametrize("recorded", [True, False])
def test_a_failure_in_a_hunt_counts_even_if_it_never_repeats(recorded, monkeypatch):
    match = replace(play("sbp", "theorem1", seed=57), alg=0, fault=FAILURE)
    if not recorded:
        match = Match("sbp", "hunt", 57, fault=FAILURE)
    finding = Finding(
        algorithm="sbp",
        instance=match.instance,
        replay_seeds=(57,),
        status="error",
        match=match,
    )
    monkeypatch.setattr(jobs, "hunt", lambda *_: jobs.Hunted(finding, {}))
    results = tournament("sbp", HUNT, out="r.db", workers=1)
    for each in (results, load_results("r.db")):
        assert each.standings[0].failures == 1
        assert each.standings[0].example.seed == 57
        assert (each.worst_match("sbp") is not None) == recorded
