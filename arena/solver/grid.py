"""A coarse copy of a problem for the relaxation. All rounding favours the server."""

from typing import NamedTuple

import numpy as np

from .compiled import Integers, kernel
from .problem import Problem

MOST_CELLS = 4_000_000


class Grid(NamedTuple):
    """Time in slots of `step` ticks; places less than a slot apart share a cluster."""

    step: int
    slots: int
    cluster: Integers
    travel: Integers
    earliest: Integers
    """The first slot in which the server can be in each cluster."""
    source: Integers
    destination: Integers
    release: Integers
    length: Integers


def coarsen(problem: Problem, most_slots: int) -> Grid:
    """The finest grid that has at most `most_slots` slots. It is exact when the ticks allow."""
    places = len(problem.distance)
    most_slots = max(1, min(most_slots, MOST_CELLS // places))
    unit = _common_divisor(problem)
    step = unit * (problem.horizon // unit // most_slots + 1)
    cluster, travel, earliest = _clusters(problem.distance, step)
    return Grid(
        step,
        problem.horizon // step + 1,
        cluster,
        travel,
        earliest,
        cluster[problem.source],
        cluster[problem.destination],
        problem.release // step,
        problem.length // step,
    )


@kernel
def _common_divisor(problem: Problem) -> int:
    unit = 0
    for times in (problem.release, problem.distance.ravel()):
        for time in times:
            while time and unit != 1:
                unit, time = time, unit % time
    return max(unit, 1)


@kernel
def _clusters(distance: Integers, step: int) -> tuple[Integers, Integers, Integers]:
    """Join places until every move between clusters takes a slot, so no cycle is free."""
    places = len(distance)
    cluster, stack = np.full(places, -1, np.int64), np.empty(places, np.int64)
    clusters = 0
    for seed in range(1, places):
        if cluster[seed] >= 0:
            continue
        cluster[seed], stack[0], depth = clusters, seed, 1
        while depth:
            depth -= 1
            here = stack[depth]
            for place in range(1, places):
                if cluster[place] < 0 and distance[here, place] < step:
                    cluster[place], stack[depth] = clusters, place
                    depth += 1
        clusters += 1
    travel = np.full((clusters, clusters), 2**62, np.int64)
    earliest = np.full(clusters, 2**62, np.int64)
    for a in range(1, places):
        earliest[cluster[a]] = min(earliest[cluster[a]], distance[0, a] // step)
        for b in range(1, places):
            pair = cluster[a], cluster[b]
            travel[pair] = min(travel[pair], distance[a, b] // step)
    return cluster, travel, earliest
