"""The order in which the solver's methods take turns at closing the gap."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from .compiled import ALLOWED, SPENT, Integers, kernel, lasts, new_meter
from .local_search import greedy, improve
from .prices import Pricing
from .problem import Problem, earnings, knapsack_bound, prepare
from .search import plain_bound, search

QUICK_WORK = 1_000_000
MOST_SLOTS = 8192
_FIRST_SHARE = 10_000_000
_SEARCH_BYTES = 700_000_000


@kernel
def attempt(
    matrix: Integers,
    rows: Integers,
    start: int,
    now: int,
    deadline: int,
    floor: int,
    work: int,
) -> tuple[Integers, int]:
    """All that a small problem needs, in one call: the best route's rows and an upper bound."""
    problem = prepare(matrix, rows, start, now, deadline)
    meter = np.zeros(2, np.int64)
    meter[ALLOWED] = work
    route = greedy(problem, meter)
    lower, upper = earnings(problem, route), problem.revenue.sum()
    if max(lower, floor) < upper:
        better, proved = search(
            problem, plain_bound(problem), max(lower, floor), work, meter
        )
        route, upper = better if len(better) else route, min(upper, proved)
    for position in range(len(route)):
        route[position] = problem.request[route[position]]
    return route, upper


class Refinement:
    """Bounds on a large problem, closing as `run` goes on. Routes up to `floor` are not wanted."""

    def __init__(
        self, problem: Problem, route: Integers, floor: int, work: int
    ) -> None:
        self.problem, self.floor = problem, floor
        self.meter = new_meter(work)
        self.route = route
        self.upper = knapsack_bound(problem)
        self._lower = earnings(problem, route)

    @property
    def spent(self) -> int:
        return int(self.meter[SPENT])

    @property
    def _target(self) -> int:
        return max(self._lower, self.floor)

    def _open(self) -> bool:
        return self._target < self.upper and lasts(self.meter)

    def _offer(self, route: Integers) -> None:
        if (revenue := earnings(self.problem, route)) > self._lower:
            self.route, self._lower = route, revenue

    def run(self) -> None:
        """Give each method a share of work, and enlarge the shares until the bounds meet."""
        problem, meter = self.problem, self.meter
        self._improve(0, _FIRST_SHARE // 10)
        if not self._open():
            return
        pricing = Pricing(problem, self._target, MOST_SLOTS, meter)
        share, width, turn = _FIRST_SHARE, 32, 0
        while self._open():
            turn += 1
            if turn > 1 and 6 * pricing.cost < share:
                pricing.forbid_cycles(12)
            before = self.spent
            pricing.tune(self._target, 1)
            steps = min(24, max(12, share // pricing.cost))
            for _ in range(0, steps, 4):
                pricing.tune(self._target, 4)
                self.upper = min(self.upper, pricing.upper)
            share = max(share, self.spent - before)
            before = self.spent
            while self._open() and self.spent - before < share // 3:
                last, width = width, self._search(pricing, width, share)
                if width <= last:
                    break
            if self._open():
                self._improve(turn, share // 10)
            share += share // 2

    def _improve(self, turn: int, work: int) -> None:
        if turn == 0:
            self._offer(greedy(self.problem, self.meter))
        self._offer(improve(self.problem, self.route, turn, work, self.meter))

    def _search(self, pricing: Pricing, width: int, share: int) -> int:
        """Run one beam. Returns the width that the next share pays for and memory allows."""
        before = self.spent
        bound = pricing.bound or plain_bound(self.problem)
        route, upper = search(self.problem, bound, self._target, width, self.meter)
        self._offer(route)
        self.upper = min(self.upper, upper)
        affordable = width * share // max(self.spent - before, 1)
        label_bytes = 400 + len(self.problem.revenue) // 4 + 10 * len(self.route)
        return max(1, min(affordable, 16 * width, _SEARCH_BYTES // label_bytes))


def run_watched(
    refinement: Refinement, stop_at: float | None, report: Callable[[], None] | None
) -> None:
    """Run in a second thread, so that this one can keep time, report and take Ctrl-C."""
    with ThreadPoolExecutor(1) as executor:
        running = executor.submit(refinement.run)
        try:
            while wait([running], timeout=0.05).not_done:
                if stop_at is not None and time.monotonic() >= stop_at:
                    refinement.meter[ALLOWED] = -1
                if report:
                    report()
        finally:
            refinement.meter[ALLOWED] = -1
    running.result()


def exercise() -> None:
    """Call every kernel once on a tiny problem, with the types that real calls use."""
    matrix = np.array([[0, 1], [1, 0]], dtype=np.int64)
    matrix.flags.writeable = False
    setting = matrix, np.array([[0, 1, 0, 1]], dtype=np.int64), 0, 0, 2
    attempt(*setting, 0, 1000)
    problem, meter = prepare(*setting), new_meter(10**6)
    route = improve(problem, greedy(problem, meter), 0, 1, meter)
    Pricing(problem, earnings(problem, route), MOST_SLOTS, meter).tune(0, 1)
    search(problem, plain_bound(problem), 0, 1, meter)
