"""Tune the price of each ride, so that the relaxation gives a low upper bound.

A price is a Lagrange multiplier on "serve this ride at most once". A relaxed route pays
it each time that it uses the ride, and is refunded it once. Any prices of 0 or more
give a valid bound. They are tuned with the volume algorithm, in floats, and rounded to
whole numbers before a bound is computed from them.
"""

import math
from collections import defaultdict, deque

import numpy as np

from .compiled import SPENT, Floats, Integers, within_budget
from .grid import coarsen
from .problem import INFINITY, Problem
from .relaxation import OUT_OF_ROOM, TOO_CROWDED, Memory, new_labels, relax
from .search import Bound

_MAX_LABELS = 10_000_000
_MEMORY_BITS = 63
# The work charged for the Python code around each relaxation.
_CALL_WORK = 30_000


class Pricing:
    """The best prices found so far for one problem, and the bound that they give.

    Attributes:
        scale: Prices and bounds are in units of 1/`scale` of a unit of revenue.
        memory: The rides that relaxed routes remember, and where.
        bound: The bound from the best prices, or None before the first relaxation.
        cost: The work that the latest relaxation took.
    """

    def __init__(
        self, problem: Problem, lower: int, max_slots: int, meter: Integers
    ) -> None:
        self._problem = problem
        self._meter = meter
        self._grid = coarsen(problem, max_slots)
        rides = len(problem.revenue)
        clusters = len(self._grid.travel)
        self.scale = price_scale(problem)
        self.memory = Memory(np.zeros(rides, np.int64), np.zeros(clusters, np.int64))
        self.bound: Bound | None = None
        self.cost = 0

        self._revenue = problem.revenue * self.scale
        cells = self._grid.slots * clusters
        self._labels = new_labels(min(cells, 2**18) + 2 * clusters + rides)
        self._best_value = INFINITY
        self._best_price = first_prices(problem, lower) * self.scale
        self._recent_routes: deque[Integers] = deque(maxlen=20)
        self._mean_usage = np.ones(rides)
        self._step_factor = 0.1

    @property
    def upper(self) -> int:
        """The least upper bound on the optimum that any prices have given."""
        return INFINITY if self.bound is None else self._best_value // self.scale

    def tune(self, lower: int, steps: int) -> None:
        """Take steps of the volume algorithm, or stop when the bound meets `lower`."""
        if self.bound is None and self.try_prices(self._best_price) is None:
            return
        failures = 0
        for _ in range(steps):
            if self.upper <= lower:
                return
            before = self._best_value
            route = self.try_prices(self._next_prices(lower))
            if route is None:
                return
            usage = np.bincount(route, minlength=len(self._revenue))
            self._mean_usage += 0.2 * (usage - self._mean_usage)
            if self._best_value < before:
                failures = 0
                self._step_factor *= 1.05
            else:
                failures += 1
                if failures % 2 == 0:
                    self._step_factor = max(0.003, self._step_factor * 0.7)

    def _next_prices(self, lower: int) -> Floats:
        """Raise the prices of rides that recent routes overuse, and lower the rest."""
        price = self._best_price
        excess = self._mean_usage - 1
        excess[(price <= 0) & (excess < 0)] = 0
        excess[(price >= self._revenue) & (excess > 0)] = 0
        # Unlike NumPy's sum, fsum gives the same result on every machine.
        norm = max(math.fsum((excess * excess).tolist()), 0.01)
        size = self._step_factor * (self._best_value - lower * self.scale) / norm
        return np.clip(price + size * excess, 0, self._revenue)

    def try_prices(self, price: Floats) -> Integers | None:
        """Solve the relaxation, and keep these prices if their bound is the best yet.

        Returns:
            The best relaxed route, or None if the relaxation was not solved.
        """
        whole_price = price.astype(np.int64)
        gain = self._revenue - whole_price
        before = int(self._meter[SPENT])
        while True:
            best_gain, route, table = relax(
                self._grid, gain, self.memory, self._labels, self._meter
            )
            self._meter[SPENT] += _CALL_WORK
            self.cost = int(self._meter[SPENT]) - before
            if best_gain == TOO_CROWDED:
                return None
            if best_gain != OUT_OF_ROOM:
                break
            if not within_budget(self._meter) or len(self._labels) >= _MAX_LABELS:
                return None
            self._labels = new_labels(min(4 * len(self._labels), _MAX_LABELS))

        self._recent_routes.append(route)
        value = best_gain + int(whole_price.sum())
        if value < self._best_value:
            self._best_value = value
            self._best_price = price
            self.bound = Bound(
                table=table,
                cluster=self._grid.cluster,
                step=self._grid.step,
                price=whole_price,
                recounted=np.where(self._problem.length == 0, gain, 0),
                scale=self.scale,
            )
        return route

    def forbid_cycles(self, count: int) -> None:
        """Forbid the `count` cycles by which recent routes most often repeated a ride.

        The ride is then remembered in every cluster that the cycle passes.
        """
        weights: dict[tuple[int, frozenset[int]], float] = defaultdict(float)
        for route in self._recent_routes:
            passed = self._grid.destination[route].tolist()
            last_seen: dict[int, int] = {}
            for position, ride in enumerate(route.tolist()):
                if ride in last_seen:
                    cycle = passed[last_seen[ride] : position]
                    # Short cycles come first, as they are the cheapest to forbid.
                    weights[ride, frozenset(cycle)] += 1 / len(cycle) / len(cycle)
                last_seen[ride] = position

        bit, keep = self.memory
        heaviest = sorted(weights, key=weights.__getitem__, reverse=True)
        for ride, clusters in heaviest[:count]:
            bits_used = int(np.count_nonzero(bit))
            if not bit[ride] and bits_used < _MEMORY_BITS:
                bit[ride] = 1 << bits_used
            keep[list(clusters)] |= bit[ride]
        self._recent_routes.clear()
        self._step_factor = max(self._step_factor, 0.04)


def price_scale(problem: Problem) -> int:
    """Return into how many parts a unit of revenue can be split without overflow."""
    return max(1, 2**32 // int(problem.revenue.sum()))


def first_prices(problem: Problem, lower: int) -> Floats:
    """Guess each price as what the ride pays beyond the worth of its time."""
    typical_approach = 0.35 * sum(problem.length.tolist()) / len(problem.length)
    tick_worth = 0.6 * lower / (problem.horizon + 1)
    time_worth = tick_worth * (problem.length + typical_approach)
    return np.maximum(problem.revenue - time_worth, 0)
