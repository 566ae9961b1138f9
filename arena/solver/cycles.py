"""Choose which rides a relaxed route must remember, so that it cannot circle on them.

A ride has a *neighbourhood* of clusters. A route that has served the ride remembers it,
and may not serve it again, until it stops outside that neighbourhood. A real route
repeats nothing, so any choice of neighbourhoods leaves the relaxation valid.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .compiled import Integers
from .grid import Grid

_BITS = 63


class CycleMemory(NamedTuple):
    """The neighbourhoods, as bits of one word.

    Rides whose neighbourhoods do not meet may share a bit.

    Attributes:
        bit: Each ride's bit, or 0 if it is never remembered.
        carried: For two clusters, the bits of the rides whose neighbourhoods hold both.
    """

    bit: Integers
    carried: Integers


class _Cycle(NamedTuple):
    """The way from one use of a ride to its next: how many rides, and where."""

    ride: int
    size: int
    clusters: frozenset[int]


class Neighbourhoods:
    """The neighbourhoods of one problem's rides, which only grow.

    Args:
        grid: The problem.
        exempt: The rides that are never to be remembered.
    """

    def __init__(self, grid: Grid, exempt: NDArray[np.bool_]) -> None:
        self.memory = CycleMemory(
            np.zeros_like(grid.source), np.zeros_like(grid.travel)
        )
        self._ends = list(
            zip(grid.source.tolist(), grid.destination.tolist(), strict=True)
        )
        self._exempt = exempt.tolist()
        self._clusters: dict[int, frozenset[int]] = {}

    def forbid_cycles(
        self, routes: Iterable[tuple[list[int], float]], count: int, max_size: int
    ) -> bool:
        """Forbid the `count` cycles that weigh most in these weighted routes.

        Returns:
            Whether there was any cycle of at most `max_size` rides to forbid.
        """
        weights: dict[_Cycle, float] = defaultdict(float)
        for route, weight in routes:
            for cycle in self._cycles(route, max_size):
                # Short cycles come first, as they are the cheapest to forbid.
                weights[cycle] += weight / cycle.size**2
        heaviest = sorted(weights, key=weights.__getitem__, reverse=True)
        forbidden = [self.grow(each.ride, each.clusters) for each in heaviest[:count]]
        return any(forbidden)

    def grow(self, ride: int, clusters: Iterable[int]) -> bool:
        """Add clusters to the ride's neighbourhood. Return False if no bit is free."""
        bit, carried = self.memory
        old = self._clusters.get(ride, frozenset())
        new = old.union(clusters, self._ends[ride])
        taken = 0
        for cluster in new:
            own = int(bit[ride]) if cluster in old else 0
            taken |= int(carried[cluster, cluster]) & ~own
        lowest_free = ~taken & (taken + 1)
        if lowest_free >> _BITS:
            return False
        if old:
            carried[np.ix_(list(old), list(old))] &= ~bit[ride]
        bit[ride] = lowest_free
        carried[np.ix_(list(new), list(new))] |= lowest_free
        self._clusters[ride] = new
        return True

    def without_repeats(self, route: list[int]) -> list[int]:
        """Return the route without the repeats that are now forbidden."""
        allowed: list[int] = []
        last_use: dict[int, int] = {}
        for ride in route:
            if ride in last_use and ride in self._clusters:
                neighbourhood = self._clusters[ride]
                since = allowed[last_use[ride] :]
                if all(neighbourhood.issuperset(self._ends[each]) for each in since):
                    continue
            last_use[ride] = len(allowed)
            allowed.append(ride)
        return allowed

    def _cycles(self, route: list[int], max_size: int) -> Iterator[_Cycle]:
        last_use: dict[int, int] = {}
        for position, ride in enumerate(route):
            if ride in last_use and not self._exempt[ride]:
                size = position - last_use[ride]
                if size <= max_size:
                    rides = route[last_use[ride] : position]
                    stops = [stop for each in rides for stop in self._ends[each]]
                    yield _Cycle(ride, size, frozenset(stops))
            last_use[ride] = position
