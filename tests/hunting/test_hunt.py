"""A hunt's options, its budget and the ways in which it ends."""

import json
import math
import signal
import threading
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from helpers import algorithm_file, run

from arena import InputError, hunt, load_instance
from arena.hunting.findings import finding_from_json, finding_to_json
from arena.hunting.hunt import hunt_on_worker
from arena.hunting.options import HuntOptions
from arena.paper.guarantees import guarantees
from arena.registry.catalog import Catalog


@pytest.mark.slow
def test_a_budget_in_evaluations_repeats_with_any_number_of_workers():
    options = {"evaluations": 1501, "requests": 8, "seed": 3}
    alone = hunt("nearest", workers=1, **options)
    shared = hunt("nearest", workers=2, **options)
    assert alone == shared
    assert alone.evaluations == 1501


def test_it_keeps_to_the_instances_that_the_options_allow(run_hunt):
    finding = run_hunt(
        "richest", evaluations=400, segments=5, uniform=True, bipartite=True, requests=4
    )
    assert finding.ratio > 1
    assert len(finding.instance.requests) <= 4
    assert finding.instance.board.segments == 5
    # Theorem 6 applies only to uniform instances on bipartite boards.
    assert "theorem6" in [each.name for each in guarantees(finding.match)]


def test_it_varies_the_game_and_says_what_it_searched(run_hunt):
    coverage = run_hunt("sbp", evaluations=400).coverage
    assert coverage.segments == tuple(range(3, 25))
    assert len(coverage.ticks) > 2
    assert not coverage.wide


def test_it_keeps_to_a_game_that_the_user_fixes(run_hunt):
    finding = run_hunt("sbp", evaluations=200, segments=13, ticks=9, requests=7)
    assert finding.instance.board.segments == 13
    assert finding.instance.board.segment == 9
    assert finding.coverage.segments == (13,)
    assert finding.coverage.ticks == (9,)
    assert finding.coverage.requests <= 7


def test_short_games_do_not_count_against_an_algorithm_for_one_long_game(run_hunt):
    path = algorithm_file("specialist", "assert view.segments == 14")
    finding = run_hunt(path, evaluations=1200, segments=14, uniform=True, requests=3)
    assert finding.status == "ok"
    assert finding.ratio >= 2


@pytest.mark.parametrize(("weight", "factor"), [("1/2", 2), (0.34, 3), (1, 1)])
def test_sbp_keeps_to_theorem_7_for_the_least_weight(run_hunt, weight, factor):
    finding = run_hunt("sbp", evaluations=200, bipartite=True, least_weight=weight)
    theorem = {each.name: each for each in guarantees(finding.match)}["theorem7"]
    assert theorem.factor <= factor
    assert theorem.met
    assert finding.coverage.least_weight == Fraction(str(weight))


@pytest.mark.parametrize("weight", [0, "3/2", "half", "1/0", "1e999999999", math.nan])
def test_a_bad_least_weight_is_refused(weight):
    with pytest.raises(InputError, match="least weight must be a fraction"):
        HuntOptions(bipartite=True, least_weight=weight)


def test_a_least_weight_needs_bipartite_boards():
    with pytest.raises(InputError, match="only to bipartite boards"):
        HuntOptions(least_weight=Fraction(1, 2))


def test_a_game_too_short_for_any_ride_has_no_ratio(run_hunt):
    options = {"segments": 3, "bipartite": True, "least_weight": 1}
    assert run_hunt("sbp", evaluations=20, **options).ratio is None


def test_a_budget_of_effort_repeats(run_hunt):
    assert run_hunt("sbp", effort=0.2) == run_hunt("sbp", effort=0.2)


def test_rides_of_length_zero_are_tried_only_when_allowed(run_hunt):
    path = algorithm_file(
        "purist", "assert all(r.source != r.destination for r in view.pending)"
    )
    assert run_hunt(path, evaluations=400, uniform=True).status == "ok"
    (request,) = run_hunt(path, evaluations=400, zero_length=True).instance.requests
    assert request.source == request.destination


def test_an_unbounded_ratio_ends_the_search_and_is_shown_by_two_rides(run_hunt):
    finding = run_hunt("replan")
    assert finding.grows_with_revenue
    assert finding.ratio >= 1000
    assert len(finding.instance.requests) == 2
    assert finding.evaluations < 1000
    assert not finding.capped


def test_a_finding_survives_json(run_hunt):
    finding = run_hunt("replan")
    data = json.loads(json.dumps(finding_to_json(finding)))
    assert finding_from_json(data, finding.instance) == replace(finding, match=None)


@pytest.mark.slow
def test_the_screen_explains_an_unbounded_and_an_expected_ratio():
    options = "--evaluations", 200, "--requests", 3, "--revenue", 50, "--workers", 1
    done = run("hunt", "random", *options)
    shown = " ".join(done.stdout.split())
    assert "appears unbounded" in shown
    assert "The ratio grows with revenue" in shown
    assert "over its mean ALG" in shown
    assert "The match above is a single run" in shown
    assert "Searched f = 3 to 24" in shown
    assert "on the paper's boards" in shown
    assert len(list(Path("worst-case-growth").glob("revenue-*.json"))) == 3
    saved = load_instance("worst-case.json")
    assert max(request.revenue for request in saved.requests) <= 50


def test_it_stops_at_an_infinite_ratio_and_shrinks_to_one_ride(run_hunt):
    finding = run_hunt(algorithm_file("idle", "return Wait()"))
    assert finding.ratio == math.inf
    assert len(finding.instance.requests) == 1


def test_a_budget_that_the_clock_cuts_short_is_marked(run_hunt):
    finding = run_hunt("sbp", evaluations=10**6, seconds=0.2, requests=4)
    assert finding.capped
    assert finding.evaluations < 10**6


def test_a_budget_in_seconds_alone_is_not_marked_as_cut_short(run_hunt):
    assert not run_hunt("sbp", effort=None, seconds=0.2, requests=4).capped


def test_a_hunt_runs_from_a_thread_and_stops_when_cancelled(worker):
    entrant = Catalog().one("algorithm", "sbp")
    options = HuntOptions(evaluations=10**6)
    with ThreadPoolExecutor(1) as executor:
        running = executor.submit(hunt_on_worker, worker, entrant, options)
        threading.Timer(0.2, setattr, (worker, "cancelled", True)).start()
        with pytest.raises(CancelledError):
            running.result(60)
    worker.cancelled = False


@pytest.mark.parametrize(
    "bad",
    [
        {"segments": 2},
        {"evaluations": 0},
        {"seconds": 0},
        {"seed": -1},
        {"requests": 251},
        {"revenue": 1.5},
        {"effort": None, "seconds": None},
        {"effort": 0},
        {"ticks": 0},
    ],
)
def test_bad_options_are_refused_by_name(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        HuntOptions(**bad)


@pytest.mark.slow
def test_ctrl_c_keeps_the_best_so_far():
    def press_ctrl_c(ratio, evaluations):
        signal.raise_signal(signal.SIGINT)

    finding = hunt("sbp", workers=1, progress=press_ctrl_c)
    assert finding.interrupted
    assert finding.ratio >= 1
    assert finding.ratio == finding.match.competitive_ratio.lower


def test_a_deterministic_plugin_is_not_called_randomised(run_hunt):
    assert not run_hunt("committed", evaluations=20).randomised
