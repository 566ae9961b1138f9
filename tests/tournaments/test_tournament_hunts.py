"""Hunts in a tournament: their findings are played and stored as ordinary matches."""

from fractions import Fraction

import pytest
from helpers import algorithm_file, run_json

from arena import load_results, play, tournament

pytestmark = pytest.mark.slow

HUNT = "hunt:segments=4,evaluations=300"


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
