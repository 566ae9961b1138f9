"""Keeps pairs with few trips from making a pair with many trips quicker than it is.

The game takes shortest paths. So if two single trips of 8 minutes join places that 14
trips took 30 minutes between, one side has to give way, and it should be the two.
"""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import dijkstra, floyd_warshall

from .pairs import WELL_SEEN, Pairs, among, paths_among
from .travel import whole_minutes

Minutes = NDArray[np.float64]

_ALWAYS_TRUSTED = 10
"""A pair with this many trips never gives way, however many another has."""


def repair_undercuts(
    minutes: Minutes,
    ridden: Sequence[tuple[int, int]],
    pairs: Pairs,
    numbers: NDArray[np.int64],
) -> int:
    """Lengthen times in `minutes` until no well-seen ride is undercut by rarer pairs.

    Args:
        minutes: The times between the shift's places. It is changed in place.
        ridden: The two ends of each request, as indices into `minutes`.
        pairs: The log's evidence.
        numbers: The number in `pairs` of each of the shift's places.

    Returns:
        The number of pairs that were undercut.
    """
    trips = among(pairs.matrix(pairs.trips), numbers)
    quick = among(pairs.matrix(pairs.quick), numbers) / 60

    @cache
    def over_pairs_seen(least_trips: int) -> Minutes:
        paths = paths_among(pairs.graph(least_trips), numbers)
        closed: Minutes = floyd_warshall(whole_minutes(paths))
        return closed

    rides = {(min(a, b), max(a, b)) for a, b in ridden if a != b}
    repaired = 0
    for a, b in sorted(rides, key=lambda ride: (-trips[ride], ride)):
        if trips[a, b] < WELL_SEEN:
            break
        from_a, from_b = dijkstra(minutes, indices=[a, b])
        if from_a[b] + 1 > quick[a, b]:
            continue  # A good share of the pair's own trips is as quick.
        comparable = min(max(WELL_SEEN, math.ceil(trips[a, b] / 3)), _ALWAYS_TRUSTED)
        trusted = over_pairs_seen(comparable)
        if from_a[b] < trusted[a, b] - _tolerance(trusted[a, b]):
            progress = _progress(from_a, from_b, trusted, b, trusted[a, b])
            np.maximum(minutes, abs(progress[:, None] - progress), out=minutes)
            repaired += 1
    return repaired


def _tolerance(minutes: float) -> int:
    """How much quicker a path may be just because each of its legs is rounded."""
    return 1 if minutes < 10 else 2


def _progress(
    from_a: Minutes, from_b: Minutes, trusted: Minutes, b: int, target: float
) -> Minutes:
    """How far each place is along the way from `a`, at 0, to `b`, at `target`.

    If no time between two places is below their difference in progress, no path from
    `a` to `b` takes less than `target`. No such difference exceeds a `trusted` time.
    """
    # A place on a path that is too short has its two legs stretched in proportion.
    stretch = np.maximum(1, target / (from_a + from_b))
    progress = np.minimum(np.round(from_a * stretch), target)
    progress = np.maximum(progress, target - trusted[b])
    limited: Minutes = (progress + trusted).min(axis=1)
    return limited
