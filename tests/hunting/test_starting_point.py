"""Continuing a hunt from a given instance."""

from fractions import Fraction

import pytest
from helpers import algorithm_file, on_line, run, run_json, write

from arena import InputError, Instance, Request, play, save_instance, save_match
from arena.formats.findings import finding_name, keep_finding
from arena.hunting.options import HuntOptions
from arena.hunting.starting_point import load_start, prepare_start

WIDE_TRAP = {
    "time_limit": 12,
    "segments": 4,
    "origin": "o",
    "edges": [["o", "s", 3], ["o", "u", 3], ["u", "v", 2], ["v", "s", 3]],
    "requests": [
        {"source": "s", "destination": "o", "release": 3, "revenue": 1},
        {"source": "u", "destination": "v", "release": 4, "revenue": 5000},
    ],
}


@pytest.fixture(scope="module")
def papers_case():
    return play("sbp", "theorem2:segments=8")


def test_the_result_is_at_least_as_bad_as_the_start(run_hunt, papers_case):
    finding = run_hunt("sbp", papers_case.instance, evaluations=1)
    assert finding.ratio >= papers_case.competitive_ratio.lower


def test_a_ratio_that_grows_with_revenue_is_not_shrunk_below_the_start(run_hunt):
    rich_rides = [("o", "a", 1, 1000), ("a", "o", 1, 1000), ("o", "a", 1, 1000)]
    instance = on_line(("b", "o", 0, 1), *rich_rides, time_limit=20, segments=4)
    hasty = algorithm_file("hasty", "if view.revenue: return Wait()")
    finding = run_hunt(hasty, instance, evaluations=1)
    assert finding.unbounded
    assert finding.ratio >= 3000


def test_a_short_games_worst_case_is_carried_to_a_long_one(run_hunt, papers_case):
    finding = run_hunt("sbp", papers_case.instance, evaluations=1, segments=30)
    assert finding.instance.board.segments == 30
    assert finding.ratio >= papers_case.competitive_ratio.lower


def test_the_start_is_played_under_its_own_names(run_hunt):
    instance = on_line(("a", "b", 0, 1))
    instance = Instance(instance.board.grown(["depot"]), instance.requests)
    path = algorithm_file("fussy", "assert 'depot' not in view.nodes")
    finding = run_hunt(path, instance, evaluations=1)
    assert finding.status == "error"
    assert finding.instance == instance


def test_a_wide_start_widens_the_search_and_its_revenue_cap(run_hunt):
    finding = run_hunt("triple", write("wide.json", WIDE_TRAP), evaluations=50)
    assert finding.ratio >= 5000
    assert finding.grows_with_revenue
    assert finding.coverage.wide


def test_a_finding_a_name_an_instance_file_and_a_record_are_all_starts(
    run_hunt, papers_case
):
    instance = papers_case.instance
    save_instance(instance, "instance.json")
    save_match(papers_case, "match.json")
    keep_finding(instance)
    for start in ("instance.json", "match.json", finding_name(instance)):
        assert load_start(start) == instance
    finding = run_hunt("nearest", evaluations=1)
    assert load_start(finding) == finding.instance


@pytest.mark.parametrize(
    ("instance", "options", "message"),
    [
        (on_line(), {}, "no request that could earn"),
        (on_line(("a", "b", 0, 1), segments=2), {}, "has f = 2"),
        (on_line(*[("a", "b", 0, 1)] * 251), {}, "251 requests"),
        (on_line(*[("a", "b", 0, 1)] * 3), {"requests": 2}, "the limit is 2"),
        (on_line(("a", "b", 0, 10**10)), {}, "revenue above the limit"),
        (on_line(("a", "b", 0, 2)), {"uniform": True}, "the hunt is uniform"),
        (on_line(("o", "b", 0, 1)), {"bipartite": True}, "not bipartite"),
        (
            on_line(("a", "b", 0, 1)),
            {"bipartite": True, "least_weight": Fraction(1, 2)},
            "an edge of 2 ticks",
        ),
    ],
)
def test_a_start_that_contradicts_the_options_is_refused(instance, options, message):
    with pytest.raises(InputError, match=message):
        prepare_start(instance, HuntOptions(**options))


def test_requests_that_cannot_matter_do_not_stop_the_search(run_hunt):
    board = on_line().board
    odd = [Request("a", "a", 0, 3), Request("a", "b", 0, 0), Request("b", "o", 99, 1)]
    assert run_hunt("sbp", Instance(board, odd), evaluations=100).ratio > 1


@pytest.mark.slow
def test_the_command_continues_from_a_file_and_never_replaces_it(papers_case):
    save_instance(papers_case.instance, "start.json")
    words = "hunt", "sbp", "--from", "start.json", "--evaluations", 1, "--workers", 1
    assert Fraction(run_json(*words)["ratio"]) >= papers_case.competitive_ratio.lower
    assert "start.json" in run(*words, "--out", "start.json", status=2).stderr
