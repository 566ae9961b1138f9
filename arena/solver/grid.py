"""Round a problem to a grid of time slots and clusters of places, for the relaxation.

All rounding favours the server, so a bound for the grid is a bound for the problem.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .compiled import Integers, kernel
from .problem import INFINITY, Problem

# The largest product of slots and places, which limits the relaxation's memory.
MAX_CELLS = 4_000_000


class Grid(NamedTuple):
    """A problem with its times in slots and its places in clusters.

    Places that are less than a slot apart share a cluster.

    Attributes:
        step: The ticks in a slot.
        slots: The number of slots.
        cluster: The cluster of each place.
        travel: The slots needed to go from one cluster to another.
        earliest: The first slot in which the server can be in each cluster.
        source: The cluster of each ride's source.
        destination: The cluster of each ride's destination.
        release: The slot of each ride's release.
        length: Each ride's length in slots.
    """

    step: int
    slots: int
    cluster: Integers
    travel: Integers
    earliest: Integers
    source: Integers
    destination: Integers
    release: Integers
    length: Integers


def coarsen(problem: Problem, max_slots: int) -> Grid:
    """Return the finest grid with at most `max_slots` slots.

    Nothing is rounded if the times, divided by their common divisor, fit in so many.
    """
    places = len(problem.distance)
    max_slots = max(1, min(max_slots, MAX_CELLS // places))
    unit = _common_divisor(problem)
    step = unit * (problem.horizon // unit // max_slots + 1)
    cluster, travel, earliest = _cluster_places(problem.distance, step)
    return Grid(
        step=step,
        slots=problem.horizon // step + 1,
        cluster=cluster,
        travel=travel,
        earliest=earliest,
        source=cluster[problem.source],
        destination=cluster[problem.destination],
        release=problem.release // step,
        length=problem.length // step,
    )


@kernel
def _common_divisor(problem: Problem) -> int:
    """Return the greatest common divisor of all releases and distances, or else 1."""
    divisor = 0
    for times in (problem.release, problem.distance.ravel()):
        for time in times:
            while time and divisor != 1:
                divisor, time = time, divisor % time
    return max(divisor, 1)


@kernel
def _cluster_places(
    distance: Integers, step: int
) -> tuple[Integers, Integers, Integers]:
    """Return the `cluster`, `travel` and `earliest` of a grid with this step.

    Places are joined until every move between clusters takes at least a slot. Otherwise
    a relaxed route could go round a cycle for ever in no time.
    """
    places = len(distance)
    cluster = np.full(places, -1, np.int64)
    stack = np.empty(places, np.int64)
    clusters = 0
    # Place 0 is the server's start, to which no route returns.
    for first in range(1, places):
        if cluster[first] >= 0:
            continue
        cluster[first] = clusters
        stack[0] = first
        depth = 1
        while depth:
            depth -= 1
            here = stack[depth]
            for place in range(1, places):
                if cluster[place] < 0 and distance[here, place] < step:
                    cluster[place] = clusters
                    stack[depth] = place
                    depth += 1
        clusters += 1

    travel = np.full((clusters, clusters), INFINITY, np.int64)
    earliest = np.full(clusters, INFINITY, np.int64)
    for a in range(1, places):
        earliest[cluster[a]] = min(earliest[cluster[a]], distance[0, a] // step)
        for b in range(1, places):
            pair = cluster[a], cluster[b]
            travel[pair] = min(travel[pair], distance[a, b] // step)
    return cluster, travel, earliest


class RidesByCluster(NamedTuple):
    """Cluster `c` has the rides `rides[first[c] : first[c + 1]]`."""

    first: Integers
    rides: Integers


@kernel
def group_rides(
    cluster: Integers, wanted: NDArray[np.bool_], clusters: int
) -> RidesByCluster:
    """Sort the wanted rides by their cluster, with a counting sort."""
    first = np.zeros(clusters + 1, np.int64)
    for ride in range(len(cluster)):
        first[cluster[ride] + 1] += wanted[ride]
    for each in range(clusters):
        first[each + 1] += first[each]
    rides = np.empty(first[clusters], np.int64)
    next_entry = first.copy()
    for ride in range(len(cluster)):
        if wanted[ride]:
            rides[next_entry[cluster[ride]]] = ride
            next_entry[cluster[ride]] += 1
    return RidesByCluster(first, rides)
