"""The first stage for a large problem, which settles most of them.

In each round, three methods get a share of work: the tuning of prices (`prices`), a
forward beam search that is bounded by them (`search`), and a local search. Algorithms
plan with this stage, so any change to the order in which it finds equally good routes
changes seeded matches.
"""

from .compiled import SPENT, Integers
from .incumbent import Incumbent
from .local_search import greedy_route, ruin_and_recreate
from .prices import Pricing
from .problem import Problem
from .search import beam_search, revenue_bound

MAX_SLOTS = 8192

_FIRST_SHARE = 10_000_000
_FIRST_WIDTH = 32
_MAX_SEARCH_BYTES = 700_000_000


class FirstStage:
    """The first stage on one problem.

    Args:
        problem: The problem.
        best: The bounds so far, which the stage improves.
        meter: The work spent and allowed.
        work: The work after which the stage starts nothing new.
    """

    def __init__(
        self, problem: Problem, best: Incumbent, meter: Integers, work: int
    ) -> None:
        self._problem = problem
        self._best = best
        self._meter = meter
        self._work = work
        self._width = _FIRST_WIDTH

    def run(self) -> None:
        """Give each method a share of work, and enlarge the share each round."""
        self._best.offer(greedy_route(self._problem, self._meter))
        self._search_locally(seed=0, work=_FIRST_SHARE // 10)
        if self._finished:
            return
        pricing = Pricing(self._problem, self._best.to_beat, MAX_SLOTS, self._meter)
        share = _FIRST_SHARE
        rounds = 0
        while not self._finished:
            rounds += 1
            # Memory makes each relaxation dearer, so add it only while they are cheap.
            if rounds > 1 and 6 * pricing.cost < share:
                pricing.forbid_cycles(12)
            before = self._spent
            self._tune_prices(pricing, share)
            share = max(share, self._spent - before)
            self._widen_beam(pricing, share)
            if not self._finished:
                self._search_locally(seed=rounds, work=share // 10)
            share += share // 2

    @property
    def _spent(self) -> int:
        return int(self._meter[SPENT])

    @property
    def _finished(self) -> bool:
        return self._best.finished or self._spent > self._work

    def _search_locally(self, seed: int, work: int) -> None:
        route = self._best.route
        self._best.offer(
            ruin_and_recreate(self._problem, route, seed, work, self._meter)
        )

    def _tune_prices(self, pricing: Pricing, share: int) -> None:
        pricing.tune(self._best.to_beat, 1)
        steps = min(24, max(12, share // pricing.cost))
        for _ in range(0, steps, 4):
            pricing.tune(self._best.to_beat, 4)
            self._best.limit(pricing.upper)
            if self._spent > self._work:
                return

    def _widen_beam(self, pricing: Pricing, share: int) -> None:
        """Run ever wider beams, until one has taken a fair part of the share."""
        before = self._spent
        while not self._finished and self._spent - before < share // 3:
            last_width = self._width
            self._run_beam(pricing, share)
            if self._width <= last_width:
                break

    def _run_beam(self, pricing: Pricing, share: int) -> None:
        """Run one beam, then set the width that the share and memory allow."""
        problem, best, width = self._problem, self._best, self._width
        before = self._spent
        bound = pricing.bound or revenue_bound(problem)
        route, upper = beam_search(problem, bound, best.to_beat, width, self._meter)
        best.offer(route)
        best.limit(upper)

        affordable = width * share // max(self._spent - before, 1)
        label_bytes = 400 + len(problem.revenue) // 4 + 10 * len(best.route)
        fits_in_memory = _MAX_SEARCH_BYTES // label_bytes
        self._width = max(1, min(affordable, 16 * width, fits_in_memory))
