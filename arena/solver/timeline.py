"""Arrange a problem by time of release, which is the form the second stage works on."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from .compiled import Integers, kernel, subroutine
from .grid import Grid, coarsen
from .problem import Problem

NO_RIDE = -1


class Timeline(NamedTuple):
    """A problem with its rides in order of release, and what follows from that order.

    *Twins* are rides between the same two places.

    Attributes:
        problem: The problem. Each release allows for the approach from the server's
            start, and `request` holds each ride's index in the original problem.
        grid: Its grid.
        next_twin: Each ride's next twin, or `NO_RIDE`.
        richer_twin: Each ride's next twin that pays at least as much, or `NO_RIDE`.
        reachable: For each slot and cluster, the rides that the server can have served
            before it is there, as bits.
    """

    problem: Problem
    grid: Grid
    next_twin: Integers
    richer_twin: Integers
    reachable: Integers


def make_timeline(original: Problem, max_slots: int) -> Timeline:
    """Sort the problem's rides, and lay them on a grid of at most `max_slots` slots."""
    release = np.maximum(original.release, original.distance[0, original.source])
    order = np.lexsort((original.revenue, release))
    problem = original._replace(
        source=original.source[order],
        destination=original.destination[order],
        release=release[order],
        length=original.length[order],
        revenue=original.revenue[order],
        request=order,
    )
    next_twin = np.full(len(order), NO_RIDE, np.int64)
    richer_twin = next_twin.copy()
    revenue = problem.revenue.tolist()
    for twins in twin_groups(problem):
        next_twin[twins[:-1]] = twins[1:]
        unmatched: list[int] = []
        for ride in twins:
            while unmatched and revenue[unmatched[-1]] <= revenue[ride]:
                richer_twin[unmatched.pop()] = ride
            unmatched.append(ride)
    grid = coarsen(problem, max_slots)
    return Timeline(problem, grid, next_twin, richer_twin, _reachable_rides(grid))


def twin_groups(problem: Problem) -> list[list[int]]:
    """Return the rides between each pair of places, in the problem's order."""
    groups = defaultdict(list)
    ends = zip(problem.source.tolist(), problem.destination.tolist(), strict=True)
    for ride, pair in enumerate(ends):
        groups[pair].append(ride)
    return list(groups.values())


@kernel
def _reachable_rides(grid: Grid) -> Integers:
    rides, clusters = len(grid.source), len(grid.travel)
    words = (rides + 63) // 64
    reachable = np.zeros((grid.slots, clusters, words), np.int64)
    for ride in range(rides):
        for cluster in range(clusters):
            slot = _first_slot_after(grid, ride, cluster)
            if slot < grid.slots:
                reachable[slot, cluster, ride >> 6] |= 1 << (ride & 63)
    for slot in range(1, grid.slots):
        for cluster in range(clusters):
            for word in range(words):
                reachable[slot, cluster, word] |= reachable[slot - 1, cluster, word]
    return reachable


@kernel
def reachable_prices(grid: Grid, price: Integers) -> Integers:
    """Return the total price of the reachable rides, for each slot and cluster."""
    clusters = len(grid.travel)
    total = np.zeros((grid.slots, clusters), np.int64)
    for ride in range(len(price)):
        for cluster in range(clusters):
            slot = _first_slot_after(grid, ride, cluster)
            if slot < grid.slots:
                total[slot, cluster] += price[ride]
    for slot in range(1, grid.slots):
        for cluster in range(clusters):
            total[slot, cluster] += total[slot - 1, cluster]
    return total


@subroutine
def _first_slot_after(grid: Grid, ride: int, cluster: int) -> int:
    """Return the first slot in which the cluster can be reached after the ride."""
    end = grid.release[ride] + grid.length[ride]
    return int(end + grid.travel[grid.destination[ride], cluster])
