"""Tighten the second stage's relaxation, by tuning gains and forbidding cycles.

Tuning uses quick relaxations, which keep only a few labels in each front and so prove
nothing. Each round ends with a sound relaxation in whole numbers, and only its result
is used as a bound.
"""

import copy
import math
from dataclasses import dataclass

import numpy as np

from .backward_search import PrefixBound
from .bundle import Bundle, Domain
from .compiled import SPENT, Floats, Integers, within_budget
from .cycles import CycleMemory, Neighbourhoods
from .prefixes import LABEL_COLUMNS, FrontLimit, Prefixes, relax_forwards
from .prices import price_scale
from .timeline import Timeline, reachable_prices, twin_groups

# So many twins are tuned as one class, and are not remembered one by one.
CLASS_SIZE = 6

# The steps of a round count as cheap until they have taken this much work.
_CHEAP_WORK = 150_000_000
# The steps before which cycles are forbidden. The last steps let the gains settle.
_FORBID_AT = (0, 10, 20, 30)
_CYCLES_AT_ONCE = 25
_FIRST_CYCLE_SIZE = 4
_FIRST_QUICK_FRONT = 6
_MAX_QUICK_FRONT = 12
# A sound front may hold so many times as many labels as a quick one.
_SOUND_FRONT_FACTOR = 16
_FIRST_LABELS = 2**16
_MAX_LABELS = 5_000_000
# The work charged for the Python code around a relaxation, and for choosing cycles.
_CALL_WORK = 100_000
_CYCLE_WORK = 2_000_000


@dataclass(frozen=True)
class _Relaxed:
    """A solved relaxation: its best route, what that gains, and the bounds."""

    gain: int
    route: list[int]
    prefixes: Prefixes


class Tuner:
    """The gains and neighbourhoods for one problem, and the best bound so far.

    A round is a call of `take_steps` and then one of `update_bound`.

    Args:
        timeline: The problem.
        gains: The gains to start from.
        meter: The work spent and allowed.
    """

    def __init__(self, timeline: Timeline, gains: Floats, meter: Integers) -> None:
        self._bound: PrefixBound | None = None
        self._timeline = timeline
        self._meter = meter
        problem, grid = timeline.problem, timeline.grid
        self._scale = price_scale(problem)
        self._nearest = np.argsort(grid.travel, axis=1, kind="stable")
        self._labels = np.empty((_FIRST_LABELS, LABEL_COLUMNS), np.int64)

        domain = _gain_domain(timeline)
        self._bundle = Bundle(problem.revenue.astype(float), domain, gains)
        in_class = np.isin(np.arange(len(gains)), domain.members)
        self._neighbourhoods = Neighbourhoods(grid, exempt=in_class)
        # The gains and neighbourhoods that gave the best bound.
        self._kept = self._bundle.centre, copy.deepcopy(self._neighbourhoods)

        self._rounds = 0
        self._quick_front = _FIRST_QUICK_FRONT
        self._cycles_at_once = _CYCLES_AT_ONCE

    @property
    def gains(self) -> Floats:
        """The best gains so far."""
        return self._bundle.centre

    @property
    def estimate(self) -> float:
        """About the bound that they give."""
        return self._bundle.value

    def relaxed_routes(self) -> list[list[int]]:
        """Return the routes of the relaxation's solution, heaviest first."""
        weighted = sorted(self._bundle.weighted_routes(), key=lambda pair: -pair[1])
        return [route for route, _ in weighted]

    def take_steps(self, lower: int, least: int, most: int) -> None:
        """Take steps of the bundle method, but none once they would prove `lower`.

        Beyond the least number, go on only while the steps are cheap and promising.
        """
        bundle = self._bundle
        began = int(self._meter[SPENT])
        bundle.add_cut(bundle.centre, self._quick_route(bundle.centre))
        for step in range(most):
            # Revenue is whole, so a bound below `lower + 1` proves `lower`.
            gap = bundle.value - (lower + 0.99)
            if gap < 0 or not within_budget(self._meter):
                return
            is_dear = self._meter[SPENT] - began > _CHEAP_WORK
            if step >= least and (is_dear or bundle.promised < gap / 100):
                return
            # The first round forbids nothing. On few places that is often enough.
            if step in _FORBID_AT and self._rounds > 0:
                self._forbid_cycles()
            gains = bundle.propose(self._meter)
            bundle.learn(gains, self._quick_route(gains))

    def update_bound(self, lower: int) -> PrefixBound | None:
        """End a round with a sound relaxation, and return the best bound so far."""
        self._rounds += 1
        front = _SOUND_FRONT_FACTOR * self._quick_front
        bound = self.sound_bound(self.gains, self._neighbourhoods.memory, front)
        old, new = self._value(self._bound), self._value(bound)
        if old - new < 0.1 * (old - (lower + 1)):
            # Memory is dear, and has stopped paying.
            self._cycles_at_once //= 3
        if new < old:
            self._bound = bound
            self._kept = self.gains, copy.deepcopy(self._neighbourhoods)
            if new - self.estimate > 0.1 * (self.estimate - lower):
                # The quick relaxations have missed too much.
                self._quick_front = min(2 * self._quick_front, _MAX_QUICK_FRONT)
        else:
            # With few places a route forgets little, and the fronts can overflow.
            self._bundle.centre, self._neighbourhoods = copy.deepcopy(self._kept)
        return self._bound

    def _value(self, bound: PrefixBound | None) -> float:
        return math.inf if bound is None else bound.value / self._scale

    def sound_bound(
        self, gains: Floats, memory: CycleMemory, front: int
    ) -> PrefixBound | None:
        """Return the bound that any gains and memory give, in whole numbers.

        It is None if the budget or the room for labels runs out.
        """
        revenue = self._timeline.problem.revenue * self._scale
        whole_gains = np.clip((gains * self._scale).astype(np.int64), 0, revenue)
        price = revenue - whole_gains
        relaxed = self._relax(whole_gains, memory, FrontLimit(front, sound=True))
        if relaxed is None:
            return None
        # The bound keeps the labels, so later relaxations need others.
        self._labels = np.empty_like(self._labels)
        return PrefixBound(
            prefixes=relaxed.prefixes,
            memory=copy.deepcopy(memory),
            price=price,
            reachable_price=reachable_prices(self._timeline.grid, price),
            scale=self._scale,
            value=relaxed.gain + int(price.sum()),
        )

    def _forbid_cycles(self) -> None:
        bundle, neighbourhoods = self._bundle, self._neighbourhoods
        self._meter[SPENT] += _CYCLE_WORK
        max_size = _FIRST_CYCLE_SIZE + self._rounds
        routes = bundle.weighted_routes()
        if neighbourhoods.forbid_cycles(routes, self._cycles_at_once, max_size):
            bundle.repair_routes(neighbourhoods.without_repeats)
            bundle.add_cut(bundle.centre, self._quick_route(bundle.centre))

    def _quick_route(self, gains: Floats) -> list[int]:
        """Return a relaxed route that is likely to be the best for these gains."""
        whole_gains = (gains * self._scale).astype(np.int64)
        limit = FrontLimit(self._quick_front, sound=False)
        relaxed = self._relax(whole_gains, self._neighbourhoods.memory, limit)
        return [] if relaxed is None else relaxed.route

    def _relax(
        self, gains: Integers, memory: CycleMemory, limit: FrontLimit
    ) -> _Relaxed | None:
        """Run the relaxation, with more room for labels until they suffice."""
        grid = self._timeline.grid
        while True:
            self._meter[SPENT] += _CALL_WORK
            solved, gain, route, prefixes = relax_forwards(
                grid, self._nearest, gains, memory, limit, self._labels, self._meter
            )
            if solved:
                return _Relaxed(gain, route.tolist(), prefixes)
            if not within_budget(self._meter) or len(self._labels) >= _MAX_LABELS:
                return None
            rows = min(4 * len(self._labels), _MAX_LABELS)
            self._labels = np.empty((rows, LABEL_COLUMNS), np.int64)


def _gain_domain(timeline: Timeline) -> Domain:
    """Make a class of each large group of twins that take at least a slot."""
    revenue = timeline.problem.revenue
    classes = [
        twins
        for twins in twin_groups(timeline.problem)
        if len(twins) >= CLASS_SIZE and timeline.grid.length[twins[0]] > 0
    ]
    cap = revenue.astype(float)
    for twins in classes:
        cap[twins] = revenue[twins].max()
    members = np.array([ride for twins in classes for ride in twins], np.int64)
    first = np.cumsum([0, *map(len, classes)], dtype=np.int64)
    return Domain(cap, members, first)
