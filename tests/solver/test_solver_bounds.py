"""Each of the solver's bounds, on its own, against brute force."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import instances, optimum
from solver_cases import as_problem, small_or_stretched

from arena.solver.compiled import new_meter
from arena.solver.layers import same_set
from arena.solver.prices import Pricing
from arena.solver.problem import knapsack_bound, route_revenue
from arena.solver.search import beam_search, revenue_bound


@pytest.fixture(scope="module")
def solved_problems():
    cases = [small_or_stretched(seed) for seed in range(1200)]
    solved = [(as_problem(case), optimum(case)) for case in cases]
    return [(problem, best) for problem, best in solved if best > 0]


def randomise_memory(pricing, rng):
    bit, keep = pricing.memory
    bit[:] = rng.integers(0, 2, len(bit)) << np.arange(len(bit))
    keep[:] = rng.integers(0, 256, len(keep)) | rng.integers(0, 256, len(keep))


@pytest.mark.slow
@pytest.mark.parametrize("slots", [2, 5, 16, 8192])
def test_no_prices_or_memory_can_prune_the_optimum(slots, solved_problems):
    """Only routes as good as the optimum are wanted, so any error in a bound shows."""
    for seed, (problem, best) in enumerate(solved_problems):
        rng = np.random.default_rng(seed)
        meter = new_meter(10**12)
        pricing = Pricing(problem, best, slots, meter)
        randomise_memory(pricing, rng)
        share = rng.choice([0, 1, rng.random(), rng.random()], len(problem.revenue))
        pricing.try_prices(problem.revenue * pricing.scale * share)
        for steps in (0, 15):
            pricing.tune(best - 1, steps)
            assert pricing.upper >= best, seed
            route, upper = beam_search(problem, pricing.bound, best - 1, 10**5, meter)
            assert route_revenue(problem, route) == upper == best, seed


@given(instances, st.integers(1, 4))
def test_a_narrow_beam_still_gives_a_valid_interval(instance, width):
    problem = as_problem(instance)
    bound = revenue_bound(problem)
    route, upper = beam_search(problem, bound, 0, width, new_meter(10**9))
    assert route_revenue(problem, route) <= optimum(instance) <= upper


@given(instances)
def test_the_knapsack_bound_is_never_below_the_optimum(instance):
    assert knapsack_bound(as_problem(instance)) >= optimum(instance)


def test_sets_are_compared_by_their_members_in_every_word():
    compiled = numba.njit(lambda *arguments: same_set(*arguments))
    # The three sets are {0}, {64} and {1}.
    served = np.array([[1, 0], [0, 1], [2, 0]], np.int64)
    assert compiled(served, 0, 64, 1, 0)
    assert not compiled(served, 0, 64, 2, 64)
    assert not compiled(served, 0, 127, 0, 63)
