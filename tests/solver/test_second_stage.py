"""The second stage and each of its parts, forced on small instances."""

import runpy
from dataclasses import replace

import numpy as np
import pytest
from helpers import ROOT, Scripted
from reference import best_route, distances, optimum
from solver_cases import as_problem, city, small_or_stretched, small_shift

import arena.solver.solve
from arena import Game, Instance, solve
from arena.solver import prices, relaxation, second_stage, stages, tuning
from arena.solver.backward_search import search_backwards
from arena.solver.compiled import new_meter
from arena.solver.cycles import Neighbourhoods
from arena.solver.diving import Diver
from arena.solver.first_stage import FirstStage
from arena.solver.problem import route_end, route_revenue
from arena.solver.timeline import make_timeline
from arena.solver.tuning import Tuner

shift = runpy.run_path(str(ROOT / "benchmarks" / "shifts.py"))["shift"]
UNLIMITED = 10**15


@pytest.fixture(scope="module")
def solved():
    """Small instances with many edge cases or many equal rides, and their optima."""
    cases = [
        make(seed) for seed in range(300) for make in (small_or_stretched, small_shift)
    ]
    return [(case, best) for case in cases if (best := optimum(case)) > 0]


@pytest.fixture
def second_stage_only(monkeypatch):
    monkeypatch.setattr(stages, "QUICK_WORK", 0)
    monkeypatch.setattr(FirstStage, "run", lambda stage: None)
    monkeypatch.setattr(tuning, "CLASS_SIZE", 3)


def random_bound(timeline, rng, front):
    """Return the bound for random gains and random neighbourhoods."""
    revenue, grid = timeline.problem.revenue, timeline.grid
    neighbourhoods = Neighbourhoods(grid, exempt=np.zeros(len(revenue), bool))
    for ride in rng.integers(0, len(revenue), rng.integers(0, 2 * len(revenue))):
        inside = rng.random(len(grid.travel)) < rng.random()
        neighbourhoods.grow(int(ride), np.flatnonzero(inside).tolist())
    gains = revenue * rng.choice([0, 1, rng.random(), rng.random()], len(revenue))
    tuner = Tuner(timeline, gains, new_meter(UNLIMITED))
    return tuner.sound_bound(gains, neighbourhoods.memory, front)


def assert_is_a_route(problem, route):
    assert len(set(route)) == len(route)
    assert route_end(problem, route) <= problem.horizon


@pytest.mark.parametrize(("slots", "front"), [(2, 64), (5, 1), (16, 2), (8192, 64)])
def test_no_gains_or_memory_can_prune_the_optimum(solved, slots, front):
    """Only routes as good as the optimum are wanted, so any error in a bound shows."""
    for seed, (instance, best) in enumerate(solved):
        timeline = make_timeline(as_problem(instance), slots)
        bound = random_bound(timeline, np.random.default_rng(seed), front)
        assert bound.value >= best * bound.scale, seed
        route, upper = search_backwards(
            timeline, bound, best - 1, 10**4, 10**4, new_meter(UNLIMITED)
        )
        assert route_revenue(timeline.problem, route) == upper == best, seed
        assert_is_a_route(timeline.problem, route)


@pytest.mark.parametrize(("width", "max_labels"), [(1, 1000), (1000, 3)])
def test_a_search_that_cuts_labels_still_gives_an_interval(solved, width, max_labels):
    unproved = 0
    for seed, (instance, best) in enumerate(solved):
        timeline = make_timeline(as_problem(instance), 8)
        bound = random_bound(timeline, np.random.default_rng(seed), 64)
        route, upper = search_backwards(
            timeline, bound, 0, width, max_labels, new_meter(UNLIMITED)
        )
        lower = route_revenue(timeline.problem, route)
        assert lower <= best <= upper, seed
        unproved += lower < upper
    assert unproved > 0


def test_full_memory_and_no_prices_give_the_optimum_itself(solved):
    """So the relaxation is not merely an upper bound: it does obey its memory."""
    for seed, (instance, best) in enumerate(solved):
        timeline = make_timeline(as_problem(instance), 8192)
        revenue, grid = timeline.problem.revenue, timeline.grid
        neighbourhoods = Neighbourhoods(grid, exempt=np.zeros(len(revenue), bool))
        for ride in range(len(revenue)):
            neighbourhoods.grow(ride, range(len(grid.travel)))
        tuner = Tuner(timeline, revenue.astype(float), new_meter(UNLIMITED))
        bound = tuner.sound_bound(revenue.astype(float), neighbourhoods.memory, 1024)
        assert bound.value == best * bound.scale, seed


def test_rides_share_a_bit_only_if_their_neighbourhoods_are_apart():
    grid = make_timeline(as_problem(city(300, nodes=60)), 8192).grid
    neighbourhoods = Neighbourhoods(grid, exempt=np.zeros(len(grid.source), bool))
    rng = np.random.default_rng(0)
    members = {}
    for ride in rng.integers(0, len(grid.source), 900).tolist():
        clusters = rng.integers(0, len(grid.travel), 4).tolist()
        if neighbourhoods.grow(ride, clusters):
            ends = grid.source[ride], grid.destination[ride]
            members.setdefault(ride, set(ends)).update(clusters)
    bit, carried = neighbourhoods.memory
    expected = np.zeros_like(carried)
    for ride, clusters in members.items():
        block = np.ix_(list(clusters), list(clusters))
        assert not (expected[block] & bit[ride]).any()
        expected[block] |= bit[ride]
    assert len(members) > 63
    assert (carried == expected).all()


def test_dives_find_only_real_routes(solved):
    optimal = 0
    for instance, best in solved[:80]:
        timeline, meter = (
            make_timeline(as_problem(instance), 8192),
            new_meter(UNLIMITED),
        )
        tuner = Tuner(timeline, timeline.problem.revenue / 2, meter)
        tuner.take_steps(0, 20, 20)
        diver = Diver(timeline, tuner, meter)
        routes = [diver.step(best - 1) for _ in range(2)]
        for route in routes:
            assert_is_a_route(timeline.problem, route)
        optimal += best in [route_revenue(timeline.problem, route) for route in routes]
    assert optimal > 40


@pytest.mark.slow
@pytest.mark.parametrize("slots", [3, 8192])
def test_the_stage_alone_agrees_with_brute_force(
    solved, slots, second_stage_only, monkeypatch
):
    monkeypatch.setattr(second_stage, "MAX_SLOTS", slots)
    for number, (instance, best) in enumerate(solved[:300]):
        solution = solve(instance)
        assert solution.lower == solution.upper == best, number


@pytest.mark.slow
@pytest.mark.parametrize("free_start", [False, True])
def test_the_stage_alone_finds_the_quickest_route(free_start, second_stage_only):
    for seed in range(50):
        instance = small_shift(seed, most=8)
        board, distance = instance.board, distances(instance)
        solution = solve(instance, free_start=free_start, quickest=True)
        ends = [start + distance[ride[:2]] for ride, start in solution.schedule]
        origin = None if free_start else board.origin
        expected = best_route(distance, instance.requests, origin, 0, board.time_limit)
        assert (solution.lower, max(ends, default=0)) == expected, seed
        assert solution.quickest, seed


@pytest.mark.parametrize("work", [1, 200_000, 3_000_000])
def test_any_budget_gives_an_interval(solved, work, second_stage_only):
    for number, (instance, best) in enumerate(solved[:30]):
        solution = solve(instance, work=work)
        assert solution.lower <= best <= solution.upper, number


def test_the_largest_numbers_do_not_overflow(second_stage_only):
    for seed in range(10):
        instance = small_shift(seed, most=8)
        board = instance.board
        requests = [
            ride._replace(
                release=ride.release * 10**12 + ride.id,
                revenue=ride.revenue * 4 * 10**11 + ride.id,
            )
            for ride in instance.requests
        ]
        huge = Instance(board.retimed(board.time_limit * 10**12, 1, 10**12), requests)
        solution = solve(huge)
        assert solution.lower == solution.upper == optimum(huge), seed


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_the_stages_agree_beyond_one_word_of_rides(seed, request):
    instance = city(70, seed, nodes=[8, 30][seed % 2], segments=4, uniform=seed > 3)
    first = solve(instance, work=2 * arena.solver.solve.FIRST_STAGE_WORK - 1)
    request.getfixturevalue("second_stage_only")
    second = solve(instance)
    assert second.proved
    assert first.lower <= second.lower <= first.upper


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_a_shift_with_a_dominant_pair_is_proved(seed):
    assert solve(shift(seed)).proved


@pytest.mark.slow
def test_a_relaxation_that_remembers_many_equal_rides_gives_up(monkeypatch):
    """Its labels grow exponentially, and comparing them is not counted as work."""
    outcomes = []

    def recording_relax(*arguments):
        result = relaxation.relax(*arguments)
        outcomes.append(result[0])
        return result

    monkeypatch.setattr(prices, "relax", recording_relax)
    solution = solve(shift(8))
    assert relaxation.TOO_CROWDED in outcomes
    assert solution.proved


def test_a_budget_in_work_repeats(second_stage_only):
    instance = shift(4, fares=True)
    first = solve(instance, work=120_000_000)
    assert not first.proved
    assert solve(instance, work=120_000_000) == first


def test_a_plan_stays_with_the_first_stage(monkeypatch):
    """The stages break ties differently, and seeded matches must not change."""
    monkeypatch.setattr(arena.solver.solve, "FIRST_STAGE_WORK", 1)
    stages.load_second_stage()
    runs = []
    monkeypatch.setattr(second_stage.SecondStage, "run", lambda stage: runs.append(1))
    instance = city(100)
    view = replace(Game(Scripted(instance)).view(), pending=instance.requests)
    assert not solve(view, work=30_000_000).proved
    assert runs == []
    solve(instance, work=30_000_000)
    assert runs == [1]
