"""Find good routes by following the relaxation, a few rides at a time.

When many routes tie under the relaxation's prices, a beam cannot tell which of them
will end well. A *dive* fixes the beginning of a relaxed route, tunes the gains again
for what remains, and repeats until a search can finish the route. It proves nothing.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .backward_search import search_backwards
from .compiled import SPENT, Integers
from .problem import Problem, route_end
from .timeline import Timeline, make_timeline, twin_groups
from .tuning import Tuner

_CANDIDATES = 3
_TUNING_STEPS = 20
# A dive fixes about 1/n of the remaining time at once, with each of these n in turn.
_FRACTIONS = (6, 9, 4, 12)
_MAX_WIDTH = 5000
_MAX_LABELS = 1_000_000
# The work charged for setting up what remains after a prefix.
_SETUP_WORK = 1_000_000


@dataclass(frozen=True)
class _Remainder:
    """What remains of the whole problem after some rides have been fixed.

    Attributes:
        fixed: Those rides, as indices in the whole problem.
        revenue: Their revenue.
        rides: The index in the whole problem of each remaining ride.
        timeline: The remaining problem.
        tuner: Its gains and relaxed routes.
    """

    fixed: Integers
    revenue: int
    rides: Integers
    timeline: Timeline
    tuner: Tuner

    @property
    def estimate(self) -> float:
        """About the most that a route which begins so can earn."""
        return self.revenue + self.tuner.estimate


class Diver:
    """Dives again and again on one problem, from the whole problem's tuned gains."""

    def __init__(self, timeline: Timeline, tuner: Tuner, meter: Integers) -> None:
        rides = np.arange(len(timeline.problem.revenue))
        self._whole = _Remainder(rides[:0], 0, rides, timeline, tuner)
        self._meter = meter
        self._dives = 0
        self._position = self._whole

    def step(self, lower: int) -> Integers:
        """Fix a few more rides, and return the best route that a search then finds.

        The next step begins a new dive if this one can no longer beat `lower`.
        """
        remainder = self._best_next(self._position, lower)
        route, exhausted = np.empty(0, np.int64), True
        if remainder is not None and remainder.estimate >= lower + 1:
            self._position = remainder
            route, exhausted = self._finish(remainder, lower)
        if exhausted:
            self._dives += 1
            self._position = self._whole
        return route

    def _best_next(self, parent: _Remainder, lower: int) -> _Remainder | None:
        """Try a few prefixes, and return the remainder with the highest estimate."""
        self._meter[SPENT] += _SETUP_WORK
        good_enough = parent.estimate - 0.1 * (parent.estimate - (lower + 1))
        best = None
        for prefix in itertools.islice(self._prefixes(parent), _CANDIDATES):
            child = self._after(parent, prefix, lower)
            if child is not None and (best is None or child.estimate > best.estimate):
                best = child
                if best.estimate >= good_enough:
                    break
        return best

    def _prefixes(self, parent: _Remainder) -> Iterator[list[int]]:
        """Yield the different real prefixes of the relaxed routes, heaviest first."""
        problem = parent.timeline.problem
        until = problem.horizon // _FRACTIONS[self._dives % len(_FRACTIONS)]
        routes = parent.tuner.relaxed_routes()
        # Later dives begin with other routes.
        first = self._dives % max(len(routes), 1) if parent is self._whole else 0
        seen: list[list[int]] = [[]]
        for route in routes[first:] + routes[:first]:
            prefix = _real_prefix(problem, route, until)
            if prefix not in seen:
                seen.append(prefix)
                yield prefix

    def _after(
        self, parent: _Remainder, prefix: list[int], lower: int
    ) -> _Remainder | None:
        """Return what remains after the prefix, tuned, or None if no ride does."""
        self._meter[SPENT] += _SETUP_WORK
        problem = _remaining_problem(parent.timeline.problem, prefix)
        if len(problem.revenue) == 0:
            return None
        slots = problem.horizon // parent.timeline.grid.step + 1
        timeline = make_timeline(problem, slots)
        kept = problem.request[timeline.problem.request]
        revenue = parent.revenue + int(parent.timeline.problem.revenue[prefix].sum())
        tuner = Tuner(timeline, parent.tuner.gains[kept], self._meter)
        tuner.take_steps(lower - revenue, _TUNING_STEPS, _TUNING_STEPS)
        fixed = np.concatenate([parent.fixed, parent.rides[prefix]])
        return _Remainder(fixed, revenue, parent.rides[kept], timeline, tuner)

    def _finish(self, remainder: _Remainder, lower: int) -> tuple[Integers, bool]:
        """Search the remainder. Return a route, and whether no better one begins so."""
        bound = remainder.tuner.update_bound(lower - remainder.revenue)
        if bound is None:
            return remainder.fixed, True
        floor = max(0, lower - remainder.revenue)
        # A search is hopeless at first, and gets cheap towards the end.
        whole, left = self._whole.timeline.problem, remainder.timeline.problem
        width = min(4 * (whole.horizon + 1) ** 4 // (left.horizon + 1) ** 4, _MAX_WIDTH)
        rest, upper = search_backwards(
            remainder.timeline, bound, floor, width, _MAX_LABELS, self._meter
        )
        found = int(left.revenue[rest].sum())
        route = np.concatenate([remainder.fixed, remainder.rides[rest]])
        return route, upper <= max(floor, found)


def _real_prefix(problem: Problem, relaxed: list[int], until: int) -> list[int]:
    """Follow a relaxed route until this time, or until it cannot really be followed.

    In place of each ride, take the richest of its twins that is released and unserved.
    """
    twins_of = {ride: twins for twins in twin_groups(problem) for ride in twins}
    release, revenue = problem.release.tolist(), problem.revenue.tolist()
    prefix: list[int] = []
    place = time = 0
    for ride in relaxed:
        arrival = time + problem.distance[place, problem.source[ride]]
        start = max(arrival, release[ride])
        available = [
            twin
            for twin in twins_of[ride]
            if release[twin] <= start and twin not in prefix
        ]
        place, time = problem.destination[ride], start + problem.length[ride]
        if not available or time > problem.horizon:
            break
        prefix.append(max(available, key=revenue.__getitem__))
        if time >= until:
            break
    return prefix


def _remaining_problem(problem: Problem, prefix: list[int]) -> Problem:
    """Return the problem after this prefix, with `request` holding the old indices."""
    now = route_end(problem, np.array(prefix, np.int64))
    distance = problem.distance.copy()
    distance[0] = distance[problem.destination[prefix[-1]]]
    release = np.maximum(problem.release - now, distance[0, problem.source])
    horizon = problem.horizon - now
    remains = release + problem.length <= horizon
    remains[prefix] = False
    return Problem(
        distance=distance,
        source=problem.source[remains],
        destination=problem.destination[remains],
        release=release[remains],
        length=problem.length[remains],
        revenue=problem.revenue[remains],
        request=np.flatnonzero(remains),
        horizon=horizon,
    )
