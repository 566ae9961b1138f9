"""Run the solver's methods in turn, until the bounds meet or the budget ends.

Only routes that earn more than a `floor` are wanted. The floor is 0, except when the
caller already has a route and asks whether the same revenue can be had sooner.
"""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from .compiled import ALLOWED, SPENT, Integers, kernel, new_meter, within_budget
from .local_search import greedy_route, ruin_and_recreate
from .prices import Pricing
from .problem import Problem, knapsack_bound, prepare, route_revenue
from .search import beam_search, revenue_bound

# The work after which a problem counts as large.
QUICK_WORK = 1_000_000
MAX_SLOTS = 8192

_FIRST_SHARE = 10_000_000
_FIRST_WIDTH = 32
_MAX_SEARCH_BYTES = 700_000_000
_POLL_SECONDS = 0.05


@kernel
def quick_search(
    matrix: Integers,
    rows: Integers,
    start: int,
    now: int,
    deadline: int,
    floor: int,
    work: int,
) -> tuple[Integers, int]:
    """Solve a small problem in a single call from Python.

    The first five arguments are those of `prepare`.

    Returns:
        The rows of the best route found, and an upper bound on the optimum.
    """
    problem = prepare(matrix, rows, start, now, deadline)
    meter = np.zeros(2, np.int64)
    meter[ALLOWED] = work
    route = greedy_route(problem, meter)
    to_beat = max(route_revenue(problem, route), floor)
    upper = problem.revenue.sum()
    if to_beat < upper:
        # No layer can have as many labels as there are steps of work, so none is cut.
        width = work
        bound = revenue_bound(problem)
        better, search_upper = beam_search(problem, bound, to_beat, width, meter)
        upper = min(upper, search_upper)
        if len(better):
            route = better
    for position in range(len(route)):
        route[position] = problem.request[route[position]]
    return route, upper


class Refinement:
    """The bounds on a large problem, which close while `run` goes on.

    Attributes:
        route: The best route so far.
        upper: The least upper bound so far.
        meter: The work spent and allowed.
    """

    def __init__(
        self, problem: Problem, route: Integers, floor: int, work: int
    ) -> None:
        self.route = route
        self.upper = knapsack_bound(problem)
        self.meter = new_meter(work)
        self._problem = problem
        self._floor = floor
        self._lower = route_revenue(problem, route)
        self._width = _FIRST_WIDTH

    @property
    def spent(self) -> int:
        """The work done so far."""
        return int(self.meter[SPENT])

    def run(self) -> None:
        """Give each method a share of work, and enlarge the share each round."""
        self._offer(greedy_route(self._problem, self.meter))
        self._search_locally(seed=0, work=_FIRST_SHARE // 10)
        if self._finished():
            return
        pricing = Pricing(self._problem, self._to_beat, MAX_SLOTS, self.meter)
        share = _FIRST_SHARE
        rounds = 0
        while not self._finished():
            rounds += 1
            # Memory makes each relaxation dearer, so add it only while they are cheap.
            if rounds > 1 and 6 * pricing.cost < share:
                pricing.forbid_cycles(12)
            before = self.spent
            self._tune_prices(pricing, share)
            share = max(share, self.spent - before)
            self._widen_beam(pricing, share)
            if not self._finished():
                self._search_locally(seed=rounds, work=share // 10)
            share += share // 2

    @property
    def _to_beat(self) -> int:
        return max(self._lower, self._floor)

    def _finished(self) -> bool:
        return self.upper <= self._to_beat or not within_budget(self.meter)

    def _offer(self, route: Integers) -> None:
        """Keep the route if it is the best so far."""
        revenue = route_revenue(self._problem, route)
        if revenue > self._lower:
            self.route = route
            self._lower = revenue

    def _search_locally(self, seed: int, work: int) -> None:
        route = ruin_and_recreate(self._problem, self.route, seed, work, self.meter)
        self._offer(route)

    def _tune_prices(self, pricing: Pricing, share: int) -> None:
        pricing.tune(self._to_beat, 1)
        steps = min(24, max(12, share // pricing.cost))
        for _ in range(0, steps, 4):
            pricing.tune(self._to_beat, 4)
            self.upper = min(self.upper, pricing.upper)

    def _widen_beam(self, pricing: Pricing, share: int) -> None:
        """Run ever wider beams, until one has taken a fair part of the share."""
        before = self.spent
        while not self._finished() and self.spent - before < share // 3:
            last_width = self._width
            self._run_beam(pricing, share)
            if self._width <= last_width:
                break

    def _run_beam(self, pricing: Pricing, share: int) -> None:
        """Run one beam, then set the width that the share and memory allow."""
        problem, width = self._problem, self._width
        before = self.spent
        bound = pricing.bound or revenue_bound(problem)
        route, upper = beam_search(problem, bound, self._to_beat, width, self.meter)
        self._offer(route)
        self.upper = min(self.upper, upper)

        affordable = width * share // max(self.spent - before, 1)
        label_bytes = 400 + len(problem.revenue) // 4 + 10 * len(self.route)
        fits_in_memory = _MAX_SEARCH_BYTES // label_bytes
        self._width = max(1, min(affordable, 16 * width, fits_in_memory))


def run_in_thread(
    refinement: Refinement, stop_at: float | None, report: Callable[[], None]
) -> None:
    """Run the refinement in a second thread, and wait for it.

    The calling thread stays free to watch the clock, report progress and take Ctrl-C.
    """
    with ThreadPoolExecutor(1) as executor:
        running = executor.submit(refinement.run)
        try:
            while wait([running], timeout=_POLL_SECONDS).not_done:
                if stop_at is not None and time.monotonic() >= stop_at:
                    refinement.meter[ALLOWED] = -1
                report()
        finally:
            refinement.meter[ALLOWED] = -1
    running.result()


def call_every_kernel() -> None:
    """Call every kernel once on a tiny problem, with the types that real calls use."""
    matrix = np.array([[0, 1], [1, 0]], dtype=np.int64)
    matrix.flags.writeable = False
    rows = np.array([[0, 1, 0, 1]], dtype=np.int64)
    quick_search(matrix, rows, 0, 0, 2, 0, 1000)
    problem = prepare(matrix, rows, 0, 0, 2)
    meter = new_meter(10**6)
    route = ruin_and_recreate(problem, greedy_route(problem, meter), 0, 1, meter)
    Pricing(problem, route_revenue(problem, route), MAX_SLOTS, meter).tune(0, 1)
    beam_search(problem, revenue_bound(problem), 0, 1, meter)
