"""`solve` as a whole: its answers, its budgets and its validator."""

import signal
import subprocess
import sys

import pytest
from helpers import on_line, write
from hypothesis import given
from hypothesis import strategies as st
from reference import best_route, distances, instances, optimum, small_instance
from solver_cases import as_problem, city, small_or_stretched

from arena import Board, InputError, Instance, Request, play, save_instance, solve
from arena.game.instance import Pickup
from arena.matches.scoring import score_match, solve_optima
from arena.solver import first_stage, stages
from arena.solver.compiled import new_meter
from arena.solver.search import beam_search, revenue_bound
from arena.solver.solution import InvalidSchedule, validate
from arena.solver.usage import usage


@pytest.fixture(params=["small", pytest.param("large", marks=pytest.mark.slow)])
def method(request, monkeypatch):
    """Run a test twice, the second time with the methods for large problems."""
    if request.param == "large":
        monkeypatch.setattr(stages, "QUICK_WORK", 0)
    return request.param


@pytest.mark.parametrize(
    "seeds", [range(500), pytest.param(range(500, 4000), marks=pytest.mark.slow)]
)
def test_agrees_with_brute_force(seeds):
    for seed in seeds:
        instance = small_instance(seed)
        for deadline in (instance.board.time_limit, instance.board.early_limit):
            solution = solve(instance, deadline=deadline)
            assert solution.lower == solution.upper == optimum(instance, deadline), seed


@pytest.mark.parametrize("free_start", [False, True])
def test_ties_go_to_the_quickest_route(method, free_start):
    for seed in range(150 if method == "large" else 1000):
        instance = small_instance(seed)
        board, distance = instance.board, distances(instance)
        solution = solve(instance, free_start=free_start, quickest=True)
        ends = [
            start + distance[ride.source, ride.destination]
            for ride, start in solution.schedule
        ]
        origin = None if free_start else board.origin
        expected = best_route(distance, instance.requests, origin, 0, board.time_limit)
        assert (solution.lower, max(ends, default=0)) == expected, seed
        assert solution.quickest, seed


@pytest.mark.slow
@pytest.mark.parametrize("slots", [1, 3, 10, 8192])
def test_the_priced_search_alone_agrees_with_brute_force(slots, monkeypatch):
    """No heuristic finds the optimum for it, and the grid is exact or coarse."""
    monkeypatch.setattr(stages, "QUICK_WORK", 0)
    monkeypatch.setattr(first_stage, "MAX_SLOTS", slots)
    monkeypatch.setattr(
        first_stage, "greedy_route", lambda problem, _: problem.source[:0]
    )
    monkeypatch.setattr(first_stage, "ruin_and_recreate", lambda _, route, *rest: route)
    for seed in range(300):
        instance = small_or_stretched(seed)
        solution = solve(instance)
        assert solution.lower == solution.upper == optimum(instance), seed


@given(instances, st.sampled_from([1, 30, 1000, 100_000]))
def test_any_budget_gives_an_interval_around_the_optimum(instance, work):
    solution = solve(instance, work=work)
    assert solution.lower <= optimum(instance) <= solution.upper


def test_the_largest_numbers_do_not_overflow(method):
    for seed in range(60):
        instance = small_instance(seed, stretch=10**13)
        rich = [
            ride._replace(revenue=ride.revenue * 2 * 10**11 + ride.id)
            for ride in instance.requests
        ]
        instance = Instance(instance.board, rich)
        solution = solve(instance)
        assert solution.lower == solution.upper == optimum(instance), seed


def test_larger_numbers_are_refused():
    with pytest.raises(InputError, match="limit"):
        on_line(("a", "b", 0, 10**14), ("a", "b", 0, 1))


@pytest.mark.parametrize("seed", range(6))
def test_the_two_searches_agree_beyond_the_reach_of_brute_force(seed):
    instance = city(17, seed)
    problem = as_problem(instance)
    _, exact = beam_search(problem, revenue_bound(problem), 0, 10**6, new_meter(10**12))
    solution = solve(instance)
    assert solution.lower == solution.upper == exact


@pytest.mark.slow
def test_a_real_size_is_proved_whatever_the_unit_of_time():
    in_hours = city(70)
    board = in_hours.board
    in_seconds = Instance(
        board.retimed(board.time_limit * 3600, board.segments, 3600),
        [ride._replace(release=ride.release * 3600) for ride in in_hours.requests],
    )
    solution, again = solve(in_hours), solve(in_seconds)
    assert solution.proved
    assert again.lower == again.upper == solution.lower


@pytest.mark.parametrize("work", [10**5, 10**7])
def test_a_budget_that_ends_while_breaking_ties_keeps_the_revenue(work):
    instance = city(22)
    everything = sum(request.revenue for request in instance.requests)
    solution = solve(instance, deadline=5000, quickest=True, work=work)
    assert solution.lower == solution.upper == everything


def test_the_smallest_budget_still_gives_a_valid_upper_bound():
    instance = city(22)
    everything = sum(request.revenue for request in instance.requests)
    assert solve(instance, deadline=5000, quickest=True, work=1).upper == everything


@pytest.mark.slow
def test_warming_up_leaves_nothing_to_compile_on_a_plugins_clock():
    code = """
        import sys

        import arena
        from arena.solver.solve import warm_up

        def compiled_signatures():
            modules = [m for name, m in sys.modules.items() if "arena.solver" in name]
            values = {id(each): each for m in modules for each in vars(m).values()}
            return sum(len(getattr(each, "signatures", ())) for each in values.values())

        warm_up()
        before = compiled_signatures()
        assert before > 0
        arena.play("replan", "random")
        arena.play("replan", "decoy")
        arena.play("replan", "theorem2:segments=20")
        arena.play("replan", "random:nodes=250,requests=20")
        assert compiled_signatures() == before

        arena.solver.stages.load_second_stage()
        before = compiled_signatures()
        arena.solver.solve.FIRST_STAGE_WORK = 1
        arena.solve(arena.load_instance("city.json"), work=10**9)
        assert compiled_signatures() == before
    """
    save_instance(city(100, nodes=5), "city.json")
    subprocess.run([sys.executable, write("warm.py", code)], check=True)


def test_a_budget_in_work_repeats():
    instance = city(300)
    first = solve(instance, work=50_000_000)
    assert not first.proved
    assert solve(instance, work=50_000_000) == first


@pytest.mark.slow
def test_progress_reports_closing_bounds():
    seen = []
    final = solve(city(600), work=300_000_000, progress=seen.append)
    assert seen
    lowers = [solution.lower for solution in (*seen, final)]
    uppers = [solution.upper for solution in (*seen, final)]
    assert lowers == sorted(lowers)
    assert uppers == sorted(uppers, reverse=True)


def test_usage_counts_the_searches_and_their_work():
    before = usage()
    solve(city(300), work=5_000_000)
    after = usage()
    assert after.searches == before.searches + 1
    assert after.steps >= before.steps + 5_000_000 + stages.QUICK_WORK


def test_a_clock_stops_the_solve():
    assert not solve(city(2000), seconds=0.2).proved


def test_an_interrupt_stops_the_kernels():
    def interrupt(solution):
        signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        solve(city(2000), work=2**60, progress=interrupt)


def test_many_identical_rides_are_no_obstacle():
    board = Board(time_limit=101, segments=1, origin=0, edges=[(0, 1, 1)])
    solution = solve(Instance(board, [Request(0, 1, 0, 3)] * 200))
    assert solution.lower == solution.upper == 51 * 3


def test_a_matchs_lower_bound_is_never_below_what_the_algorithm_earned():
    match = play("best-rate", "random:requests=25")
    weak = score_match(match, solve_optima(match.instance, work=1))
    assert weak.opt.lower == match.alg
    assert weak.opt_schedule == match.schedule
    assert weak.alg_over_opt.upper == 1
    assert not weak.alg_over_opt.exact


@pytest.mark.parametrize(
    ("pickups", "message"),
    [
        ([(0, 1)], "as early as 1"),
        ([(1, 5)], "as early as 5"),
        ([(0, 2), (0, 8)], "served twice"),
        ([(0, 18)], "ends at 21"),
    ],
)
def test_the_validator_catches_each_kind_of_bad_schedule(pickups, message):
    instance = on_line(("a", "b", 0, 1), ("b", "a", 9, 1))
    schedule = [Pickup(instance.requests[number], start) for number, start in pickups]
    with pytest.raises(InvalidSchedule, match=message):
        validate(instance.board, instance.requests, schedule, "o", 0, 20)
