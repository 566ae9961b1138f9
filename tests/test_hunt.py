import math
import signal
from fractions import Fraction

import pytest
from helpers import algorithm_file, run, run_json
from reference import optimum

from arena import hunt, load_instance, play
from arena.paper.guarantees import guarantees


def test_it_finds_the_papers_ratio_for_sbp_from_nothing():
    record = run_json("hunt", "sbp", "--segments", 4, "--evaluations", 12_000, "--out", "w.json")
    instance = load_instance("w.json")
    ratio = Fraction(optimum(instance, instance.board.early_limit), play("sbp", "w.json").alg)
    assert 2.95 <= ratio == Fraction(record["ratio"]) <= 5
    assert len(instance.requests) <= 5 and not record["grows_with_revenue"]


def test_a_budget_in_evaluations_repeats_with_any_number_of_workers():
    first, second = (hunt("nearest", evaluations=901, seed=3, workers=n) for n in (1, 3))
    assert first == second and first.evaluations == 901


def test_it_keeps_to_a_class():
    found = hunt("richest", evaluations=2000, segments=5, uniform=True, bipartite=True, requests=4)
    instance = found.match.instance
    assert len(instance.requests) <= 4 and instance.board.segments == 5 and found.ratio > 1
    assert "theorem6" in [each.name for each in guarantees(found.match)]


def test_it_says_when_the_ratio_grows_with_the_revenue_cap():
    shown = run("hunt", "nearest", "--evaluations", 6000, "--segments", 3, "--revenue", 50).stdout
    assert "grows with the revenue cap" in shown and "The optimum by T - 2X" in shown
    assert max(request.revenue for request in load_instance("worst-case.json").requests) <= 50


def test_it_stops_at_an_infinite_ratio_and_shrinks_to_one_ride():
    found = hunt(algorithm_file("idle", "return Wait()"), seconds=250)
    assert found.ratio == math.inf and len(found.match.instance.requests) == 1


@pytest.mark.parametrize(
    ("status", "deed"), [("error", "1 / 0"), ("illegal", "return 5"), ("crash", "os._exit(1)")]
)
def test_a_failure_is_a_finding_too(status, deed):
    path = algorithm_file("fragile", f"if len(view.pending) == 2: {deed}")
    found = hunt(path, evaluations=5000, requests=4)
    assert found.match.status == status and len(found.match.instance.requests) == 2
    assert play(path, found.match.instance, timeout=30).status == status


def test_a_randomised_algorithm_is_measured_again_on_fresh_seeds():
    found = hunt("random", evaluations=600, uniform=True, segments=4)
    assert found.seeds == 200
    earned = [play("random", found.match.instance, seed=1000 + n).alg for n in range(200)]
    assert found.ratio == Fraction(found.match.opt_early.lower * 200, sum(earned))


def test_ctrl_c_keeps_the_best_so_far():
    found = hunt("sbp", seconds=250, progress=lambda *_: signal.raise_signal(signal.SIGINT))
    assert found.interrupted and found.ratio == found.match.competitive_ratio.lower >= 1


def test_sbp_plus_withstands_a_hunt():
    assert 1 < hunt("sbp-plus", evaluations=6000).ratio <= 5
