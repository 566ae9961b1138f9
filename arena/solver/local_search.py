"""Good routes quickly, by greedy construction and by ruin and recreate. These prove nothing."""

import numpy as np

from .compiled import Integers, inlined, kernel, spend
from .problem import Problem, earnings


@kernel
def greedy(problem: Problem, meter: Integers) -> Integers:
    """The better of two routes: always the soonest pick-up, and always the best rate."""
    distance, source, destination, release, length, revenue, _, horizon = problem
    rides = len(source)
    best = np.empty(0, np.int64)
    for by_rate in range(2):
        route, taken = np.empty(rides, np.int64), np.zeros(rides, np.int64)
        size = place = time = 0
        while spend(meter, rides):
            choice, choice_end, choice_cost = -1, 0, np.inf
            for ride in range(rides):
                start = max(time + distance[place, source[ride]], release[ride])
                end = start + length[ride]
                cost = (end - time) / revenue[ride] if by_rate else float(start)
                if cost < choice_cost and end <= horizon and not taken[ride]:
                    choice, choice_end, choice_cost = ride, end, cost
            if choice < 0:
                break
            route[size], taken[choice] = choice, 1
            size, place, time = size + 1, destination[choice], choice_end
        if earnings(problem, route[:size]) > earnings(problem, best):
            best = route[:size]
    return best


@kernel
def improve(
    problem: Problem, first: Integers, seed: int, work: int, meter: Integers
) -> Integers:
    """Ruin and recreate from the route `first`, accepting ever smaller losses."""
    rides = len(problem.source)
    state = np.full(1, seed, np.int64)
    best, best_revenue = first, earnings(problem, first)
    current, current_value = first, -1.0
    typical = best_revenue / max(len(first), 1)
    rate = best_revenue / (problem.horizon + 1)
    route = np.empty(rides, np.int64)
    done = 0
    while done < work and spend(meter, 0):
        size = _ruin(current, route, state)
        size, finish, spent = _recreate(problem, route, size, state, meter)
        done += spent
        revenue = earnings(problem, route[:size])
        # Time saved counts for something, since it is what lets the next ride in.
        value = revenue + 0.5 * rate * (problem.horizon - finish)
        if value >= current_value - typical * (1 - done / work) * _uniform(state) ** 2:
            current, current_value = route[:size].copy(), value
        if revenue > best_revenue:
            best, best_revenue = route[:size].copy(), revenue
    return best


@inlined
def _uniform(state: Integers) -> float:
    state[0] = state[0] * 6364136223846793005 + 1442695040888963407
    return float(state[0] >> 33 & (2**30 - 1)) / 2**30


@kernel
def _ruin(current: Integers, route: Integers, state: Integers) -> int:
    """Copy `current` into `route`, with a stretch reversed or rotated and some rides left out."""
    size = len(current)
    low = int(_uniform(state) * size)
    span = 1 + int(_uniform(state) * (size - low))
    shift = int(_uniform(state) * span)
    gap = int(_uniform(state) * size)
    gap_size = 1 + int(_uniform(state) * _uniform(state) * min(size, 16))
    style, thinning = _uniform(state), _uniform(state) * 2 / (size + 1)
    kept = 0
    for position in range(size):
        taken = position
        if low <= position < low + span and style < 0.1:
            taken = 2 * low + span - 1 - position
        elif low <= position < low + span and style < 0.2:
            taken = low + (position - low + shift) % span
        if not gap - gap_size // 2 <= position < gap + (gap_size + 1) // 2 and (
            _uniform(state) >= thinning
        ):
            route[kept] = current[taken]
            kept += 1
    return kept


@kernel
def _recreate(
    problem: Problem, route: Integers, size: int, state: Integers, meter: Integers
) -> tuple[int, int, int]:
    """Drop what no longer fits, then insert rides by revenue per added tick, with noise.

    Returns the route's size, its finishing time and the work done.
    """
    distance, source, destination, release, length, revenue, _, horizon = problem
    rides = len(source)
    free_at, place = np.zeros(rides + 1, np.int64), np.zeros(rides + 1, np.int64)
    latest = np.empty(rides + 1, np.int64)
    appeal = np.empty(rides)
    for ride in range(rides):
        appeal[ride] = revenue[ride] * (0.5 + _uniform(state))
    work = 100 + 4 * rides
    while True:
        kept = 0
        for position in range(size):
            ride = route[position]
            start = max(
                free_at[kept] + distance[place[kept], source[ride]], release[ride]
            )
            if start + length[ride] <= horizon:
                route[kept], appeal[ride] = ride, 0.0
                kept += 1
                free_at[kept], place[kept] = start + length[ride], destination[ride]
        size = kept
        latest[size] = horizon
        for position in range(size - 1, -1, -1):
            ride = route[position]
            onward = 0
            if position + 1 < size:
                onward = distance[destination[ride], source[route[position + 1]]]
            latest[position] = latest[position + 1] - onward - length[ride]

        choice, choice_position, choice_score, scanned = -1, 0, 0.0, rides
        for ride in range(rides):
            if appeal[ride] == 0.0:
                continue
            least, where = horizon + 1, -1
            for position in range(size, -1, -1):
                scanned += 2
                if latest[position] < release[ride] + length[ride]:
                    break
                start = max(
                    free_at[position] + distance[place[position], source[ride]],
                    release[ride],
                )
                arrival, before = start + length[ride], free_at[position]
                if position < size:
                    arrival += distance[destination[ride], source[route[position]]]
                    before = free_at[position + 1] - length[route[position]]
                if arrival <= latest[position] and arrival - before < least:
                    least, where = arrival - before, position
            if where < 0:
                appeal[ride] = 0.0  # a fuller route has no room for it either
            elif appeal[ride] / (max(least, 0) + 0.5) > choice_score:
                choice, choice_position = ride, where
                choice_score = appeal[ride] / (max(least, 0) + 0.5)
        work += scanned
        if not spend(meter, scanned) or choice < 0:
            return size, int(free_at[size]), work
        for position in range(size, choice_position, -1):
            route[position] = route[position - 1]
        route[choice_position] = choice
        size += 1
