import math
import random
import signal
import threading
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction

import pytest
from helpers import algorithm_file, run, run_json
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import optimum

from arena import InputError, hunt, load_instance, play
from arena.game.players import NO_CLOCK
from arena.hunting import search, shrinking
from arena.hunting.hunt import HuntOptions, find
from arena.hunting.line_mutations import mutate
from arena.hunting.lines import Job, Line
from arena.hunting.trials import Runs, play_instance, trial
from arena.paper.guarantees import guarantees
from arena.registry.catalog import Catalog, run_here
from arena.workers.discovery import discover
from arena.workers.worker import Limits, Worker


@pytest.fixture(scope="module")
def worker():
    with Worker(Limits(30)) as worker:
        yield worker


@pytest.fixture
def quick(worker):
    def quick(algorithm, **terms):
        return find(
            worker,
            discover([], worker).one("algorithm", algorithm),
            HuntOptions(**terms),
        )

    return quick


def lengths(instance):
    return [instance.board.distance(r.source, r.destination) for r in instance.requests]


@settings(max_examples=25)
@given(st.integers(0, 999), st.integers(3, 7), st.integers(1, 9), *[st.booleans()] * 3)
def test_every_line_is_in_its_class_and_its_total_can_be_earned(
    seed, f, most, one, two, zero
):
    family = HuntOptions(
        f, requests=most, uniform=one, bipartite=two, zero_length=zero
    ).family
    line, trips, stream = Line(family), (), random.Random(seed)
    entrant = Catalog().one("algorithm", "nearest")
    for _ in range(40):
        line = mutate(line, trips, stream)
        assert line.sketch().fits()
        instance = line.sketch().instance()
        assert lengths(instance) == [job.length for job in line.jobs + line.baits]
        trips = play_instance(entrant, instance, 0, NO_CLOCK)[0].trips
    assert optimum(instance, instance.board.early_limit) >= line.total


def test_it_finds_the_papers_ratio_for_sbp_from_nothing():
    record = run_json(
        "hunt", "sbp", "--evaluations", 4000, "--workers", 1, "--out", "w.json"
    )
    instance = load_instance("w.json")
    ratio = Fraction(
        optimum(instance, instance.board.early_limit), play("sbp", "w.json").alg
    )
    assert 3.95 <= ratio == Fraction(record["ratio"]) <= 5
    assert len(instance.requests) <= 9 and min(lengths(instance)) > 0
    keys = (
        "seeds",
        "grows_with_revenue",
        "evaluations",
        "interrupted",
        "capped",
        "saved",
    )
    assert [record[key] for key in keys] == [1, False, 4000, False, False, "w.json"]


@pytest.mark.parametrize("name", ["sbp-plus", "legs"])
def test_a_small_budget_takes_a_planner_to_three(quick, name):
    found = quick(name, evaluations=1200)
    assert 2.95 <= found.ratio == found.match.competitive_ratio.lower
    assert not found.grows_with_revenue and (name == "legs" or found.ratio <= 5)


def test_a_budget_in_evaluations_repeats_with_any_number_of_workers():
    first, second = (
        hunt("nearest", evaluations=2101, seed=3, workers=n) for n in (1, 2)
    )
    assert first == second and first.evaluations == 2101


def test_shrinking_does_not_depend_on_where_it_pauses(monkeypatch):
    class Here:
        call = staticmethod(run_here)

    entrant, runs = Catalog().one("algorithm", "sbp"), Runs(range(1), math.inf)
    jobs = tuple(Job(7 + 30 * n, 27, 900 + n) for n in range(6))
    sketch = Line(HuntOptions().family, jobs, (Job(3, 48, 5),)).sketch()
    best = trial(entrant, sketch, runs, NO_CLOCK)
    *_, whole = shrinking.shrink(Here, entrant, best, best.ratio, runs, 150)
    monkeypatch.setattr(shrinking, "_SECONDS_A_CALL", 0.002)
    *pauses, sliced = shrinking.shrink(Here, entrant, best, best.ratio, runs, 150)
    assert sliced == whole and len(pauses) > 3
    assert whole.ratio >= best.ratio and len(whole.sketch.rides) < len(sketch.rides)


def test_it_keeps_to_a_class(quick):
    found = quick(
        "richest", evaluations=400, segments=5, uniform=True, bipartite=True, requests=4
    )
    instance = found.match.instance
    assert (
        len(instance.requests) <= 4 and instance.board.segments == 5 and found.ratio > 1
    )
    assert "theorem6" in [each.name for each in guarantees(found.match)]


def test_rides_of_length_zero_are_tried_only_when_allowed(quick):
    path = algorithm_file(
        "purist", "assert all(r.source != r.destination for r in view.pending)"
    )
    assert quick(path, evaluations=400, uniform=True).match.status == "ok"
    assert lengths(quick(path, evaluations=400, zero_length=True).match.instance) == [0]


def test_an_unbounded_ratio_ends_a_find_and_is_shown_by_two_rides(quick):
    found = quick("replan")
    assert found.grows_with_revenue and len(found.match.instance.requests) == 2
    assert (
        found.ratio >= 1000
        and found.evaluations < HuntOptions.evaluations
        and not found.capped
    )


def test_the_screen_explains_an_unbounded_and_an_expected_ratio():
    shown = run(
        "hunt", "random", "--evaluations", 400, "--revenue", 50, "--workers", 1
    ).stdout
    shown = " ".join(shown.split())
    assert "appears unbounded" in shown and "grows with the revenue cap" in shown
    assert "over its mean ALG" in shown and "The match above is a single run" in shown
    assert (
        max(request.revenue for request in load_instance("worst-case.json").requests)
        <= 50
    )


def test_it_stops_at_an_infinite_ratio_and_shrinks_to_one_ride(quick):
    found = quick(algorithm_file("idle", "return Wait()"))
    assert found.ratio == math.inf and len(found.match.instance.requests) == 1


@pytest.mark.parametrize(
    ("status", "deed"),
    [("error", "1 / 0"), ("illegal", "return 5"), ("crash", "os._exit(1)")],
)
def test_a_failure_is_a_finding_too(quick, status, deed):
    found = quick(algorithm_file("fragile", f"if len(view.pending) == 2: {deed}"))
    assert found.match.status == status and len(found.match.instance.requests) == 2
    assert found.ratio == math.inf and found.evaluations < 250


def test_a_hang_is_given_its_full_time_only_once(monkeypatch):
    monkeypatch.setattr(search, "_HASTY_SECONDS", 0.2)
    wait = "time.sleep(0.8); open('waited', 'a').write('.'); time.sleep(99)"
    path = algorithm_file("stuck", f"if len(view.pending) == 2: {wait}")
    with Worker(Limits(2)) as worker:
        found = find(worker, discover([], worker).one("algorithm", path), HuntOptions())
    assert found.match.status == "timeout" and "2 s" in found.match.fault.message
    with open("waited") as file:
        assert file.read() == "."


def test_an_algorithm_that_is_only_slow_is_not_taken_for_a_hung_one(quick, monkeypatch):
    monkeypatch.setattr(search, "_HASTY_SECONDS", 1e-9)
    found = quick("nearest", evaluations=400)
    assert found.match.status == "ok" and found.grows_with_revenue


def test_state_left_in_a_module_does_not_mislead_the_search(quick):
    once = "if view.time == 0: starts.append(1)\nif len(starts) > 1: return Wait()"
    leaky = quick(algorithm_file("leaky", once, top="starts = []"), evaluations=320)
    tidy = quick(algorithm_file("tidy"), evaluations=320)
    assert (leaky.ratio, leaky.match.instance) == (tidy.ratio, tidy.match.instance)
    assert leaky.ratio > 100 and leaky.seeds == 1


def test_a_randomised_algorithm_is_measured_again_on_fresh_seeds(quick):
    found = quick("random", evaluations=200, uniform=True, segments=4)
    entrant, instance = Catalog().one("algorithm", "random"), found.match.instance
    earned = [
        play_instance(entrant, instance, 1000 + n, NO_CLOCK)[0].alg for n in range(200)
    ]
    assert found.seeds == 200
    assert found.ratio == Fraction(
        optimum(instance, instance.board.early_limit) * 200, sum(earned)
    )


def test_a_generator_that_ignores_the_seed_is_noticed(quick):
    coin = "self.idle = vars(self).get('idle', os.urandom(1)[0] % 2)\nif self.idle: return Wait()"
    found = quick(algorithm_file("coin", coin), evaluations=16, requests=1)
    assert found.seeds == 200 and 1.4 < found.ratio < 3.4


def test_the_cap_on_time_is_marked_when_it_bites(quick):
    found = quick("sbp", evaluations=10**6, seconds=0.2, requests=4)
    assert found.capped and found.evaluations < 10**6
    assert not quick("sbp", evaluations=None, seconds=0.2, requests=4).capped


def test_find_runs_from_a_thread_and_stops_when_cancelled(worker):
    entrant = Catalog().one("algorithm", "sbp")
    with ThreadPoolExecutor(1) as executor:
        running = executor.submit(find, worker, entrant, HuntOptions(evaluations=10**6))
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
        {"evaluations": None, "seconds": None},
    ],
)
def test_bad_terms_are_refused_by_name(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        replace(HuntOptions(), **bad)


def test_ctrl_c_keeps_the_best_so_far():
    found = hunt(
        "sbp", workers=1, progress=lambda *_: signal.raise_signal(signal.SIGINT)
    )
    assert found.interrupted and found.ratio == found.match.competitive_ratio.lower >= 1
