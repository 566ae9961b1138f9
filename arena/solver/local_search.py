"""Find good routes quickly, by greedy construction and by ruin and recreate.

These give lower bounds only.
"""

from typing import NamedTuple

import numpy as np

from .compiled import Integers, kernel, spend, subroutine
from .problem import Problem, pickup_time, route_revenue

_LONGEST_GAP = 16
_REVERSE_CHANCE = 0.1
_ROTATE_CHANCE = 0.1


@kernel
def greedy_route(problem: Problem, meter: Integers) -> Integers:
    """Return the better of two greedy routes.

    One always takes the ride that it can pick up soonest. The other always takes the
    ride with the most revenue for its time.
    """
    rides = len(problem.source)
    best = np.empty(0, np.int64)
    for by_rate in (False, True):
        route = np.empty(rides, np.int64)
        taken = np.zeros(rides, np.int64)
        size = place = time = 0
        while spend(meter, rides):
            choice, choice_end, choice_cost = -1, 0, np.inf
            for ride in range(rides):
                start = pickup_time(problem, place, time, ride)
                end = start + problem.length[ride]
                cost = (end - time) / problem.revenue[ride] if by_rate else float(start)
                if cost < choice_cost and end <= problem.horizon and not taken[ride]:
                    choice, choice_end, choice_cost = ride, end, cost
            if choice < 0:
                break
            route[size] = choice
            size += 1
            taken[choice] = 1
            place = problem.destination[choice]
            time = choice_end
        if route_revenue(problem, route[:size]) > route_revenue(problem, best):
            best = route[:size]
    return best


@kernel
def ruin_and_recreate(
    problem: Problem, first: Integers, seed: int, work: int, meter: Integers
) -> Integers:
    """Improve the route `first` for about `work` steps, and return the best route seen.

    Each step takes some rides out and fills the route again. A worse route is sometimes
    accepted, and the loss that is tolerated falls to 0 as the work is used up.
    """
    generator = np.full(1, seed, np.int64)
    best, best_revenue = first, route_revenue(problem, first)
    current, current_value = first, -1.0
    ride_worth = best_revenue / max(len(first), 1)
    tick_worth = best_revenue / (problem.horizon + 1)
    route = np.empty(len(problem.source), np.int64)
    done = 0
    while done < work and spend(meter, 0):
        size = _ruin(current, route, generator)
        size, finish, spent = _recreate(problem, route, size, generator, meter)
        done += spent
        revenue = route_revenue(problem, route[:size])
        # Time saved counts for something, since it is what lets the next ride in.
        value = revenue + 0.5 * tick_worth * (problem.horizon - finish)
        tolerated_loss = ride_worth * (1 - done / work) * _uniform(generator) ** 2
        if value >= current_value - tolerated_loss:
            current, current_value = route[:size].copy(), value
        if revenue > best_revenue:
            best, best_revenue = route[:size].copy(), revenue
    return best


@subroutine
def _uniform(generator: Integers) -> float:
    """Draw a number in [0, 1) from a linear congruential generator of one word."""
    generator[0] = generator[0] * 6364136223846793005 + 1442695040888963407
    return float((generator[0] >> 33) & (2**30 - 1)) / 2**30


@subroutine
def _ruin(current: Integers, route: Integers, generator: Integers) -> int:
    """Copy `current` into `route` with random damage, and return the new size.

    A stretch may be reversed or rotated. One run of rides is left out, and so are a few
    others at random.
    """
    size = len(current)
    stretch_start = int(_uniform(generator) * size)
    stretch_size = 1 + int(_uniform(generator) * (size - stretch_start))
    stretch_end = stretch_start + stretch_size
    shift = int(_uniform(generator) * stretch_size)
    gap_middle = int(_uniform(generator) * size)
    gap_share = _uniform(generator) * _uniform(generator)
    gap_size = 1 + int(gap_share * min(size, _LONGEST_GAP))
    gap_start = gap_middle - gap_size // 2
    style = _uniform(generator)
    drop_chance = _uniform(generator) * 2 / (size + 1)

    kept = 0
    for position in range(size):
        in_gap = gap_start <= position < gap_start + gap_size
        if in_gap or _uniform(generator) < drop_chance:
            continue
        taken = position
        if stretch_start <= position < stretch_end:
            offset = position - stretch_start
            if style < _REVERSE_CHANCE:
                taken = stretch_end - 1 - offset
            elif style < _REVERSE_CHANCE + _ROTATE_CHANCE:
                taken = stretch_start + (offset + shift) % stretch_size
        route[kept] = current[taken]
        kept += 1
    return kept


class _Timetable(NamedTuple):
    """For each position in a route, and for the position after its last ride.

    Attributes:
        free_at: When the server is free before that position.
        place: Where it is then.
        latest: The latest pick-up at that position that keeps the rest in time.
    """

    free_at: Integers
    place: Integers
    latest: Integers


@kernel
def _recreate(
    problem: Problem, route: Integers, size: int, generator: Integers, meter: Integers
) -> tuple[int, int, int]:
    """Fill the route by inserting rides in order of revenue per added tick, with noise.

    Returns:
        The route's size, the time at which it ends, and the work done.
    """
    rides = len(problem.source)
    timetable = _Timetable(
        free_at=np.zeros(rides + 1, np.int64),
        place=np.zeros(rides + 1, np.int64),
        latest=np.empty(rides + 1, np.int64),
    )
    # A ride's appeal is set to 0 once it is in the route, or is known not to fit.
    appeal = np.empty(rides)
    for ride in range(rides):
        appeal[ride] = problem.revenue[ride] * (0.5 + _uniform(generator))
    total_work = 100 + 4 * rides
    while True:
        size = _fill_timetable(problem, route, size, timetable)
        for position in range(size):
            appeal[route[position]] = 0.0

        choice, choice_position, choice_score = -1, 0, 0.0
        work = rides
        for ride in range(rides):
            if appeal[ride] == 0.0:
                continue
            position, delay, tried = _best_position(
                problem, route, size, timetable, ride
            )
            work += 2 * tried
            if position < 0:
                appeal[ride] = 0.0  # A fuller route has no room for it either.
                continue
            score = appeal[ride] / (max(delay, 0) + 0.5)
            if score > choice_score:
                choice, choice_position, choice_score = ride, position, score
        total_work += work
        if not spend(meter, work) or choice < 0:
            return size, int(timetable.free_at[size]), total_work

        for position in range(size, choice_position, -1):
            route[position] = route[position - 1]
        route[choice_position] = choice
        size += 1


@subroutine
def _fill_timetable(
    problem: Problem, route: Integers, size: int, timetable: _Timetable
) -> int:
    """Time the route, dropping the rides that end too late. Return its new size."""
    free_at, place, latest = timetable
    kept = 0
    for position in range(size):
        ride = route[position]
        start = pickup_time(problem, place[kept], free_at[kept], ride)
        if start + problem.length[ride] <= problem.horizon:
            route[kept] = ride
            kept += 1
            free_at[kept] = start + problem.length[ride]
            place[kept] = problem.destination[ride]

    latest[kept] = problem.horizon
    for position in range(kept - 1, -1, -1):
        ride = route[position]
        onward = 0
        if position + 1 < kept:
            next_source = problem.source[route[position + 1]]
            onward = problem.distance[problem.destination[ride], next_source]
        latest[position] = latest[position + 1] - onward - problem.length[ride]
    return kept


@subroutine
def _best_position(
    problem: Problem, route: Integers, size: int, timetable: _Timetable, ride: int
) -> tuple[int, int, int]:
    """Find where the ride delays the rest of the route least.

    Returns:
        The position, or -1 if the ride fits nowhere; the delay; and how many positions
        were tried.
    """
    free_at, place, latest = timetable
    length = problem.length[ride]
    best_position, least_delay = -1, problem.horizon + 1
    tried = 0
    for position in range(size, -1, -1):
        tried += 1
        if latest[position] < problem.release[ride] + length:
            break
        start = pickup_time(problem, place[position], free_at[position], ride)
        arrival = start + length
        planned = free_at[position]
        if position < size:
            following = route[position]
            next_source = problem.source[following]
            arrival += problem.distance[problem.destination[ride], next_source]
            planned = free_at[position + 1] - problem.length[following]
        if arrival <= latest[position] and arrival - planned < least_delay:
            best_position, least_delay = position, arrival - planned
    return best_position, least_delay, tried
