"""The second stage, for problems that the first does not settle soon.

Each round tightens a relaxation (`tuning`), and then spends a share of work on searches
that are bounded by it (`backward_search`). Narrow beams, dives (`diving`) and a local
search look for better routes. Complete searches for routes just below the upper bound
bring that bound down. The share triples each round, as tuning pays less and less.
"""

import numpy as np

from .backward_search import PrefixBound, search_backwards
from .compiled import SPENT, Integers
from .diving import Diver
from .incumbent import Incumbent
from .local_search import ruin_and_recreate
from .prices import first_prices
from .problem import Problem
from .timeline import make_timeline
from .tuning import Tuner

# With more slots, the gain of a relaxed route could overflow.
MAX_SLOTS = 32_768

# The grid is as fine as this work for one relaxation allows, or has the least slots.
_MIN_SLOTS = 2048
_RELAXATION_WORK = 20_000_000
# Limits on memory.
_MAX_REACHABLE_WORDS = 20_000_000
_MAX_SEARCH_BYTES = 400_000_000
_MIN_WIDTH = 4
# The steps of tuning in one round.
_MIN_STEPS, _MAX_STEPS = 50, 300
# The typical work for each label of a search.
_LABEL_WORK = 600


class SecondStage:
    """The second stage on one problem.

    It counts revenue in units of the revenues' greatest common divisor, so that its
    bounds round down to a revenue that is possible.

    Args:
        problem: The problem.
        best: The bounds so far, which the stage improves.
        meter: The work spent and allowed.
    """

    def __init__(self, problem: Problem, best: Incumbent, meter: Integers) -> None:
        self._problem = problem
        self._best = best
        self._meter = meter
        self._unit = int(np.gcd.reduce(problem.revenue))
        in_units = problem._replace(revenue=problem.revenue // self._unit)
        self._timeline = make_timeline(in_units, _affordable_slots(problem))
        label_bytes = 100 + 8 * self._timeline.reachable.shape[2]
        self._max_labels = _MAX_SEARCH_BYTES // label_bytes
        self._beam_width = _MIN_WIDTH
        # How far below the upper bound the next complete search will look.
        self._depth_step = 1

    def run(self) -> None:
        """Run rounds until the bounds meet or the budget ends."""
        problem = self._timeline.problem
        gains = problem.revenue - first_prices(problem, self._to_beat)
        tuner = Tuner(self._timeline, gains, self._meter)
        diver = Diver(self._timeline, tuner, self._meter)
        first_bound = None
        share = 0
        while not self._best.finished:
            before = self._spent
            tuner.take_steps(self._to_beat, _MIN_STEPS, _MAX_STEPS)
            bound = tuner.update_bound(self._to_beat)
            share = max(3 * share, (self._spent - before) // 4)
            if bound is not None:
                first_bound = first_bound or bound
                self._best.limit(bound.value // bound.scale * self._unit)
                self._find_routes(bound, share // 4)
                # A dive forbids no cycles, so it misleads where that has mattered.
                gap = bound.value - self._to_beat * bound.scale
                if first_bound.value - bound.value < gap:
                    self._dive(diver, share)
                self._lower_the_bound(bound, share)
            self._search_locally(share // 20)

    def _dive(self, diver: Diver, work: int) -> None:
        began = self._spent
        while not self._best.finished and self._spent - began < work:
            route = diver.step(self._to_beat)
            self._best.offer(self._timeline.problem.request[route])

    def _search_locally(self, work: int) -> None:
        if not self._best.finished:
            route, seed = self._best.route, self._spent
            self._best.offer(
                ruin_and_recreate(self._problem, route, seed, work, self._meter)
            )

    @property
    def _spent(self) -> int:
        return int(self._meter[SPENT])

    @property
    def _to_beat(self) -> int:
        return self._best.to_beat // self._unit

    def _find_routes(self, bound: PrefixBound, work: int) -> None:
        """Look for any better route, with ever wider beams until one takes `work`."""
        while not self._best.finished:
            width = self._beam_width
            cost = self._search(bound, self._to_beat, width, self._max_labels)
            affordable = max(_MIN_WIDTH, min(width * work // cost, 16 * width))
            self._beam_width = affordable
            if affordable < 3 * width or width >= self._max_labels:
                return

    def _lower_the_bound(self, bound: PrefixBound, work: int) -> None:
        """Search ever further below the upper bound, while the searches are complete.

        The work of a search grows exponentially with that depth. So the steps are sized
        to make each search a few times as dear as the last.
        """
        began = self._spent
        last_cost = 0
        while not self._best.finished and self._spent - began < work // 2:
            floor = max(
                self._to_beat, self._best.upper // self._unit - self._depth_step
            )
            labels = min(1 + work // _LABEL_WORK, self._max_labels)
            cost = self._search(bound, floor, labels, labels)
            if self._best.upper // self._unit > floor:
                self._depth_step = max(1, self._depth_step // 2)
                return  # Labels had to be cut.
            if cost < 2 * last_cost:
                self._depth_step *= 2
            last_cost = cost

    def _search(
        self, bound: PrefixBound, floor: int, width: int, max_labels: int
    ) -> int:
        """Run one backward search, and report what it finds. Return its work."""
        before = self._spent
        width = min(width, self._max_labels)
        route, upper = search_backwards(
            self._timeline, bound, floor, width, max_labels, self._meter
        )
        self._best.offer(self._timeline.problem.request[route])
        self._best.limit(upper * self._unit)
        return max(self._spent - before, 1)


def _affordable_slots(problem: Problem) -> int:
    """Return how many slots the time for a relaxation and the memory allow."""
    places, rides = len(problem.distance), len(problem.revenue)
    work_per_slot = places**2 // 3 + 20 * places + rides
    words_per_slot = places * (rides // 64 + 1)
    by_time = max(_MIN_SLOTS, _RELAXATION_WORK // work_per_slot)
    return min(MAX_SLOTS, by_time, _MAX_REACHABLE_WORDS // words_per_slot)
