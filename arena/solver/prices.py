"""Lagrange multipliers on "each ride at most once", tuned by the volume algorithm.

Floats only steer. Every bound comes from whole-number prices and whole-number sums.
"""

import math
from collections import defaultdict, deque

import numpy as np
from numpy.typing import NDArray

from .compiled import SPENT, Integers, lasts
from .grid import coarsen
from .problem import Problem
from .relaxation import Memory, new_labels, relax
from .search import UNKNOWN, Bound

_MOST_LABELS = 10_000_000
_MEMORY_BITS = 63
_OVERHEAD = 30_000


class Pricing:
    """The best prices found so far for one problem, and the bound that they give."""

    def __init__(
        self, problem: Problem, lower: int, most_slots: int, meter: Integers
    ) -> None:
        self.problem, self.meter = problem, meter
        self.grid = coarsen(problem, most_slots)
        rides, clusters = len(problem.revenue), len(self.grid.travel)
        self.scale = max(1, 2**32 // int(problem.revenue.sum()))
        self.memory = Memory(np.zeros(rides, np.int64), np.zeros(clusters, np.int64))
        self.bound: Bound | None = None
        self.cost = 0
        """The work that the latest relaxation took."""
        self._ceiling = problem.revenue * self.scale
        self._labels = new_labels(
            min(self.grid.slots * clusters, 2**18) + 2 * clusters + rides
        )
        self._value = UNKNOWN
        self._routes: deque[Integers] = deque(maxlen=20)
        self._usage = np.ones(rides)
        self._stride = 0.1
        # Start from what each ride pays beyond the worth of its time.
        ticks = problem.length + (0.35 * sum(problem.length.tolist()) / rides)
        worth = 0.6 * lower / (problem.horizon + 1) * ticks
        self._price = np.maximum(problem.revenue - worth, 0) * self.scale

    @property
    def upper(self) -> int:
        return UNKNOWN if self.bound is None else self._value // self.scale

    def tune(self, lower: int, steps: int) -> None:
        """Raise the price of rides that recent relaxed routes overuse, and lower the others."""
        if self.bound is None and self.consider(self._price) is None:
            return
        failures = 0
        for _ in range(steps):
            if self.upper <= lower:
                return
            excess = self._usage - 1
            excess[(self._price <= 0) & (excess < 0)] = 0
            excess[(self._price >= self._ceiling) & (excess > 0)] = 0
            norm = max(math.fsum((excess * excess).tolist()), 0.01)
            size = self._stride * (self._value - lower * self.scale) / norm
            before = self._value
            route = self.consider(
                np.clip(self._price + size * excess, 0, self._ceiling)
            )
            if route is None:
                return
            self._usage += 0.2 * (
                np.bincount(route, minlength=len(excess)) - self._usage
            )
            if self._value < before:
                failures, self._stride = 0, self._stride * 1.05
            elif (failures := failures + 1) % 2 == 0:
                self._stride = max(0.003, self._stride * 0.7)

    def consider(self, price: NDArray[np.float64]) -> Integers | None:
        """Keep these prices if their bound is the best yet. Returns the relaxed route, if any."""
        whole = price.astype(np.int64)
        gain = self._ceiling - whole
        spent = int(self.meter[SPENT])
        while True:
            most, route, table = relax(
                self.grid, gain, self.memory, self._labels, self.meter
            )
            self.meter[SPENT] += _OVERHEAD
            self.cost = int(self.meter[SPENT]) - spent
            if most >= 0:
                break
            if not lasts(self.meter) or len(self._labels) >= _MOST_LABELS:
                return None
            self._labels = new_labels(min(4 * len(self._labels), _MOST_LABELS))
        self._routes.append(route)
        value = most + int(whole.sum())
        if value < self._value:
            # The table always counts a zero-length ride where it stands, even one just served.
            recounted = np.where(self.problem.length == 0, gain, 0)
            self._value, self._price = value, price
            self.bound = Bound(
                table, self.grid.cluster, self.grid.step, whole, recounted, self.scale
            )
        return route

    def forbid_cycles(self, most: int) -> None:
        """Remember a ride along the short cycles that recent relaxed routes used to repeat it."""
        weights: dict[tuple[int, frozenset[int]], float] = defaultdict(float)
        for route in self._routes:
            passed = self.grid.destination[route].tolist()
            last: dict[int, int] = {}
            for position, ride in enumerate(route.tolist()):
                if ride in last:
                    size = position - last[ride]
                    weights[ride, frozenset(passed[last[ride] : position])] += (
                        1 / size / size
                    )
                last[ride] = position
        bit, keep = self.memory
        for ride, clusters in sorted(weights, key=weights.__getitem__, reverse=True)[
            :most
        ]:
            taken = int(np.count_nonzero(bit))
            if not bit[ride] and taken < _MEMORY_BITS:
                bit[ride] = 1 << taken
            keep[list(clusters)] |= bit[ride]
        self._routes.clear()
        self._stride = max(self._stride, 0.04)
