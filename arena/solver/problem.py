"""The routing problem as arrays, which is the form that the kernels work on."""

from typing import NamedTuple

import numpy as np

from .compiled import Integers, inlined, kernel

# The start of a server whose approach to the first source is free.
ANYWHERE = -1
# Larger than any time, revenue or bound, with room left to add one of those to it.
INFINITY = 2**62


class Problem(NamedTuple):
    """The rides that can be served at all, in order of falling revenue.

    Time counts from the server's start, and the server stands at place 0. A route is an
    array of indices of these rides.

    Attributes:
        distance: The ticks from one place to another.
        source: The place where each ride begins.
        destination: The place where each ride ends.
        release: The time from which each ride can be picked up.
        length: The ticks that each ride takes.
        revenue: What each ride pays, which is above 0.
        request: Each ride's row in the caller's list of requests.
        horizon: The time by which the last ride must end.
    """

    distance: Integers
    source: Integers
    destination: Integers
    release: Integers
    length: Integers
    revenue: Integers
    request: Integers
    horizon: int


@kernel
def prepare(
    matrix: Integers, rows: Integers, start: int, now: int, deadline: int
) -> Problem:
    """Build a problem, leaving out useless requests and the nodes that no ride uses.

    Args:
        matrix: The distances between the board's nodes.
        rows: Each request's source, destination, release and revenue, richest first.
        start: The server's node, or `ANYWHERE`.
        now: The time at which the server is there.
        deadline: The time by which the last ride must end.
    """
    place_of = np.zeros(len(matrix), np.int64)
    node_of = np.zeros(min(len(matrix), 2 * len(rows)) + 1, np.int64)
    columns = np.empty((6, len(rows)), np.int64)
    places = 1
    rides = 0
    for row in range(len(rows)):
        source = rows[row, 0]
        destination = rows[row, 1]
        release = max(rows[row, 2] - now, 0)
        revenue = rows[row, 3]
        length = matrix[source, destination]
        approach = 0 if start == ANYWHERE else matrix[start, source]
        if revenue == 0 or now + max(approach, release) + length > deadline:
            continue
        for node in (source, destination):
            if place_of[node] == 0:
                place_of[node] = places
                node_of[places] = node
                places += 1
        columns[0, rides] = place_of[source]
        columns[1, rides] = place_of[destination]
        columns[2, rides] = release
        columns[3, rides] = length
        columns[4, rides] = revenue
        columns[5, rides] = row
        rides += 1

    distance = np.zeros((places, places), np.int64)
    for a in range(1, places):
        distance[0, a] = 0 if start == ANYWHERE else matrix[start, node_of[a]]
        for b in range(1, places):
            distance[a, b] = matrix[node_of[a], node_of[b]]
    return Problem(
        distance=distance,
        source=columns[0, :rides],
        destination=columns[1, :rides],
        release=columns[2, :rides],
        length=columns[3, :rides],
        revenue=columns[4, :rides],
        request=columns[5, :rides],
        horizon=deadline - now,
    )


@inlined
def pickup_time(problem: Problem, place: int, time: int, ride: int) -> int:
    """Return when a server that is free at `place` at `time` can pick up the ride."""
    arrival = time + problem.distance[place, problem.source[ride]]
    return max(arrival, problem.release[ride])  # type: ignore[no-any-return]


@kernel
def route_revenue(problem: Problem, route: Integers) -> int:
    """Return the total revenue of the route's rides."""
    total = 0
    for ride in route:
        total += problem.revenue[ride]
    return total


@kernel
def route_end(problem: Problem, route: Integers) -> int:
    """Return the earliest time at which the route can end."""
    place = time = 0
    for ride in route:
        time = pickup_time(problem, place, time, ride) + problem.length[ride]
        place = problem.destination[ride]
    return time


def knapsack_bound(problem: Problem) -> int:
    """Return the bound of a fractional knapsack whose capacity is the horizon.

    Each ride takes at least its length plus its shortest possible approach.
    """
    stops = np.append(np.unique(problem.destination), 0)
    shortest_approach = problem.distance[stops].min(axis=0)[problem.source]
    ticks = problem.length + shortest_approach
    order = np.argsort(ticks / problem.revenue, kind="stable")
    revenues = problem.revenue[order].tolist()
    rides = list(zip(revenues, ticks[order].tolist(), strict=True))
    time_left = problem.horizon
    for last_revenue, last_ticks in rides:
        time_left -= last_ticks
        if time_left < 0:
            # Price time at the rate of the first ride that does not fit. Any price
            # gives a valid bound, so rounding in the order above is harmless.
            surplus = sum(
                max(0, revenue * last_ticks - last_revenue * cost)
                for revenue, cost in rides
            )
            return int((last_revenue * problem.horizon + surplus) // last_ticks)
    return int(problem.revenue.sum())
