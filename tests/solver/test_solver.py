import random
import signal
import subprocess
import sys

import numpy as np
import pytest
from arena_plugins.adversaries.random import RandomCity
from helpers import on_line, write
from hypothesis import given
from hypothesis import strategies as st
from reference import best_route, distances, instances, optimum, small_instance

from arena import Board, InputError, Instance, Request, play, solve
from arena.game.instance import Pickup
from arena.matches.referee import optima, scored
from arena.solver import stages
from arena.solver.compiled import new_meter
from arena.solver.prices import Pricing
from arena.solver.problem import earnings, knapsack_bound, prepare
from arena.solver.search import _same_set, plain_bound, search
from arena.solver.solution import InvalidSchedule, validate


def city(requests, seed=0):
    adversary = RandomCity(requests=requests)
    adversary.rng = random.Random(seed)
    return adversary.setup()


def stretched(instance, factor):
    board = instance.board
    requests = [r._replace(release=r.release * factor) for r in instance.requests]
    return Instance(
        board.retimed(board.time_limit * factor, board.segments, factor), requests
    )


def as_problem(instance):
    board = instance.board
    rides = sorted(instance.requests, key=lambda ride: -ride.revenue)
    rows = [(board.index(r.source), board.index(r.destination), *r[2:4]) for r in rides]
    rows = np.array(rows, np.int64).reshape(-1, 4)
    return prepare(board.matrix, rows, board.index(board.origin), 0, board.time_limit)


def test_agrees_with_brute_force_on_thousands_of_instances():
    for seed in range(4000):
        instance = small_instance(seed)
        for deadline in (instance.board.time_limit, instance.board.early_limit):
            solution = solve(instance, deadline=deadline)
            assert solution.lower == solution.upper == optimum(instance, deadline), seed


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("free_start", [False, True])
def test_ties_go_to_the_quickest_route(large, free_start, monkeypatch):
    if large:
        monkeypatch.setattr(stages, "QUICK_WORK", 0)
    for seed in range(150 if large else 1000):
        instance = small_instance(seed)
        board, far = instance.board, distances(instance)
        solution = solve(instance, free_start=free_start, quickest=True)
        end = max(
            (start + far[ride[:2]] for ride, start in solution.schedule), default=0
        )
        origin = None if free_start else board.origin
        assert (solution.lower, end) == best_route(
            far, instance.requests, origin, 0, board.time_limit
        )
        assert solution.quickest


@pytest.mark.parametrize("slots", [1, 3, 10, 8192])
def test_the_large_path_alone_agrees_with_brute_force(slots, monkeypatch):
    """With no heuristic to find the optimum for it, on exact and on coarse grids."""
    monkeypatch.setattr(stages, "QUICK_WORK", 0)
    monkeypatch.setattr(stages, "MOST_SLOTS", slots)
    monkeypatch.setattr(stages.Refinement, "_improve", lambda *_: None)
    for seed in range(300):
        instance = small_instance(seed, most=8, stretch=1 + seed % 3 * 7)
        solution = solve(instance)
        assert solution.lower == solution.upper == optimum(instance), seed


@pytest.mark.parametrize("slots", [2, 5, 16, 8192])
def test_no_prices_or_memory_can_prune_the_optimum(slots):
    """The hardest test of a bound: only routes as good as the optimum are wanted."""
    for seed in range(1200):
        instance = small_instance(seed, most=8, stretch=1 + seed % 3 * 7)
        problem, best = as_problem(instance), optimum(instance)
        if not best:
            continue
        draw, meter = np.random.default_rng(seed), new_meter(10**12)
        pricing = Pricing(problem, best, slots, meter)
        bit, keep = pricing.memory
        bit[:] = draw.integers(0, 2, len(bit)) << np.arange(len(bit))
        keep[:] = draw.integers(0, 256, len(keep)) | draw.integers(0, 256, len(keep))
        share = draw.choice([0, 1, draw.random(), draw.random()], len(bit))
        pricing.consider(problem.revenue * pricing.scale * share)
        for steps in (0, 15):
            pricing.tune(best - 1, steps)
            assert pricing.upper >= best, seed
            route, upper = search(problem, pricing.bound, best - 1, 10**5, meter)
            assert earnings(problem, route) == upper == best, seed


@given(instances, st.integers(1, 4))
def test_a_narrow_beam_still_gives_a_valid_interval(instance, width):
    problem, best = as_problem(instance), optimum(instance)
    route, upper = search(problem, plain_bound(problem), 0, width, new_meter(10**9))
    assert earnings(problem, route) <= best <= upper
    assert knapsack_bound(problem) >= best


def test_sets_are_compared_by_their_members_in_every_word():
    served = np.array([[1, 0], [0, 1], [2, 0]], np.int64)
    assert _same_set(served, 0, 64, 1, 0)
    assert not _same_set(served, 0, 64, 2, 64)
    assert not _same_set(served, 0, 127, 0, 63)


@given(instances, st.sampled_from([1, 30, 1000, 100_000]))
def test_any_budget_gives_an_interval_around_the_optimum(instance, work):
    solution = solve(instance, work=work)
    assert solution.lower <= optimum(instance) <= solution.upper


@pytest.mark.parametrize("large", [False, True])
def test_the_largest_numbers_do_not_overflow(large, monkeypatch):
    monkeypatch.setattr(stages, "QUICK_WORK", 0 if large else stages.QUICK_WORK)
    for seed in range(60):
        instance = small_instance(seed, stretch=10**13)
        rich = [
            r._replace(revenue=r.revenue * 2 * 10**11 + r.id) for r in instance.requests
        ]
        instance = Instance(instance.board, rich)
        solution = solve(instance)
        assert solution.lower == solution.upper == optimum(instance), seed


def test_larger_numbers_are_refused():
    with pytest.raises(InputError, match="limit"):
        on_line(("a", "b", 0, 10**14), ("a", "b", 0, 1))


def test_the_two_paths_agree_beyond_the_reach_of_brute_force():
    for seed in range(6):
        instance = city(17, seed)
        problem = as_problem(instance)
        _, exact = search(problem, plain_bound(problem), 0, 10**6, new_meter(10**12))
        solution = solve(instance)
        assert solution.lower == solution.upper == exact


def test_a_real_size_is_proved_whatever_the_unit_of_time():
    instance = city(70)
    solution, again = solve(instance), solve(stretched(instance, 3600))
    assert solution.proved and (again.lower, again.upper) == (
        solution.lower,
        solution.upper,
    )


@pytest.mark.parametrize("work", [1, 10**5, 10**7])
def test_a_budget_that_ends_while_breaking_ties_keeps_the_revenue(work):
    instance = city(22)
    solution = solve(instance, deadline=5000, quickest=True, work=work)
    assert solution.upper == sum(request.revenue for request in instance.requests)
    assert work == 1 or solution.proved


def test_warming_up_leaves_nothing_to_compile_on_a_plugins_clock():
    code = """
        from arena.workers.worker import warm_up
        warm_up()
        import arena
        from arena.solver import stages, grid, relaxation
        kernels = [k for m in (stages, grid, relaxation) for k in vars(m).values()]
        count = lambda: sum(len(getattr(k, "signatures", ())) for k in kernels)
        before = count()
        for name in ("random", "decoy", "theorem2:segments=20", "random:nodes=250,requests=20"):
            arena.play("replan", name)
        assert count() == before > 0
    """
    assert subprocess.run([sys.executable, write("warm.py", code)]).returncode == 0


def test_a_budget_in_work_repeats():
    instance = city(300)
    first = solve(instance, work=50_000_000)
    assert not first.proved and first == solve(instance, work=50_000_000)


def test_progress_reports_closing_bounds_and_a_clock_stops_the_solve():
    seen = []
    final = solve(city(600), seconds=1.5, progress=seen.append)
    lowers, uppers = (
        [s.lower for s in (*seen, final)],
        [s.upper for s in (*seen, final)],
    )
    assert seen and not final.proved
    assert lowers == sorted(lowers) and uppers == sorted(uppers, reverse=True)


def test_an_interrupt_stops_the_kernels():
    with pytest.raises(KeyboardInterrupt):
        solve(
            city(600), work=2**60, progress=lambda _: signal.raise_signal(signal.SIGINT)
        )


def test_many_identical_rides_are_no_obstacle():
    board = Board(time_limit=101, segments=1, origin=0, edges=[(0, 1, 1)])
    solution = solve(Instance(board, [Request(0, 1, 0, 3)] * 200))
    assert solution.lower == solution.upper == 51 * 3


def test_a_matchs_lower_bound_is_never_below_what_the_algorithm_earned():
    match = play("best-rate", "random:requests=25")
    weak = scored(match, optima(match.instance, work=1))
    assert (weak.opt.lower, weak.alg_over_opt.upper) == (match.alg, 1)
    assert weak.opt_schedule == match.schedule and not weak.alg_over_opt.exact


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        ([(0, 1)], "as early as 1"),
        ([(1, 5)], "as early as 5"),
        ([(0, 2), (0, 8)], "served twice"),
        ([(0, 18)], "ends at 21"),
    ],
)
def test_the_validator_catches_each_kind_of_bad_schedule(steps, words):
    instance = on_line(("a", "b", 0, 1), ("b", "a", 9, 1))
    schedule = [Pickup(instance.requests[number], start) for number, start in steps]
    with pytest.raises(InvalidSchedule, match=words):
        validate(instance.board, instance.requests, schedule, "o", 0, 20)
