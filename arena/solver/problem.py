"""A routing problem as arrays: time counts from the start, and the server stands at place 0."""

from typing import NamedTuple

import numpy as np

from .compiled import Integers, kernel

ANYWHERE = -1


class Problem(NamedTuple):
    """The rides that could be served at all, richest first."""

    distance: Integers
    source: Integers
    destination: Integers
    release: Integers
    length: Integers
    revenue: Integers
    request: Integers
    """Each ride's row in the caller's list."""
    horizon: int


@kernel
def prepare(
    matrix: Integers, rows: Integers, start: int, now: int, deadline: int
) -> Problem:
    """Rows are (source, destination, release, revenue), richest first; `start` may be ANYWHERE."""
    place = np.zeros(len(matrix), np.int64)
    node = np.zeros(min(len(matrix), 2 * len(rows)) + 1, np.int64)
    columns = np.empty((6, len(rows)), np.int64)
    places, count = 1, 0
    for row in range(len(rows)):
        source, destination = rows[row, 0], rows[row, 1]
        release, length = max(rows[row, 2] - now, 0), matrix[source, destination]
        approach = 0 if start == ANYWHERE else matrix[start, source]
        if rows[row, 3] == 0 or now + max(approach, release) + length > deadline:
            continue
        for end in (source, destination):
            if place[end] == 0:
                place[end], node[places] = places, end
                places += 1
        columns[0, count], columns[1, count] = place[source], place[destination]
        columns[2, count], columns[3, count] = release, length
        columns[4, count], columns[5, count] = rows[row, 3], row
        count += 1
    distance = np.zeros((places, places), np.int64)
    for a in range(1, places):
        distance[0, a] = 0 if start == ANYWHERE else matrix[start, node[a]]
        for b in range(1, places):
            distance[a, b] = matrix[node[a], node[b]]
    return Problem(
        distance,
        columns[0, :count],
        columns[1, :count],
        columns[2, :count],
        columns[3, :count],
        columns[4, :count],
        columns[5, :count],
        deadline - now,
    )


@kernel
def earnings(problem: Problem, route: Integers) -> int:
    total = 0
    for ride in route:
        total += problem.revenue[ride]
    return total


def knapsack_bound(problem: Problem) -> int:
    """A first upper bound: each ride costs at least its length and its shortest approach."""
    stops = np.append(np.unique(problem.destination), 0)
    cost = problem.length + problem.distance[stops].min(axis=0)[problem.source]
    order = np.argsort(cost / problem.revenue, kind="stable")
    rides = list(
        zip(problem.revenue[order].tolist(), cost[order].tolist(), strict=True)
    )
    left = problem.horizon
    for marginal_revenue, marginal_cost in rides:
        left -= marginal_cost
        if left < 0:
            # Any price of time gives a valid bound, so rounding in the order above is harmless.
            surplus = sum(
                max(0, r * marginal_cost - marginal_revenue * c) for r, c in rides
            )
            return int((marginal_revenue * problem.horizon + surplus) // marginal_cost)
    return int(problem.revenue.sum())
