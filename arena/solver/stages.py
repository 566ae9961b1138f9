"""Run the solver's stages in order, until the bounds meet or the budget ends.

1. `quick_search` tries every route, and settles small problems.
2. `first_stage` searches forwards, bounded by a relaxation that is cheap to tune.
3. `second_stage` searches backwards, bounded by a tighter relaxation.
"""

import functools
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from .compiled import ALLOWED, SPENT, Integers, kernel, new_meter
from .first_stage import FirstStage
from .incumbent import Incumbent
from .local_search import greedy_route, ruin_and_recreate
from .prices import Pricing
from .problem import Problem, prepare, route_end, route_revenue
from .search import beam_search, revenue_bound
from .second_stage import SecondStage

# The work after which the quick search gives way to the first stage.
QUICK_WORK = 1_000_000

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
) -> tuple[Integers, int, int, int, int]:
    """Solve a small problem in a single call from Python.

    The first five arguments are those of `prepare`. Routes that earn `floor` or less
    are not looked for.

    Returns:
        The rows of the best route found, its revenue, the time at which it ends, an
        upper bound on the optimum, and the work done.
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
    revenue, end = route_revenue(problem, route), now + route_end(problem, route)
    for position in range(len(route)):
        route[position] = problem.request[route[position]]
    return route, revenue, end, upper, meter[SPENT]


class Refinement:
    """The two stages for a large problem.

    Args:
        problem: The problem.
        route: A route to start from.
        floor: Routes that earn this or less are not looked for.
        work: The budget.
        first_stage_work: The work after which the second stage takes over. If that
            would leave it less than as much again, the first stage goes on instead.

    Attributes:
        best: The best route and bound so far, which another thread may read.
    """

    def __init__(
        self,
        problem: Problem,
        route: Integers,
        floor: int,
        work: int,
        first_stage_work: int,
    ) -> None:
        self._problem = problem
        self._meter = new_meter(work)
        self._first_work = first_stage_work if work >= 2 * first_stage_work else work
        self.best = Incumbent(problem, route, floor, self._meter)

    @property
    def spent(self) -> int:
        """The work done so far."""
        return int(self._meter[SPENT])

    def run(self, stop_at: float | None, report: Callable[[], None]) -> None:
        """Run the stages.

        Args:
            stop_at: The reading of `time.monotonic` at which to stop, if there is one.
                Time spent on compiling is added to it.
            report: Called from time to time.
        """
        first = FirstStage(self._problem, self.best, self._meter, self._first_work)
        self._run_in_thread(first.run, stop_at, report)
        if self.best.finished:
            return
        began = time.monotonic()
        load_second_stage()
        if stop_at is not None:
            stop_at += time.monotonic() - began
        second = SecondStage(self._problem, self.best, self._meter)
        self._run_in_thread(second.run, stop_at, report)

    def _run_in_thread(
        self, run: Callable[[], None], stop_at: float | None, report: Callable[[], None]
    ) -> None:
        """Wait for a second thread, so that this one can keep time and take Ctrl-C."""
        with ThreadPoolExecutor(1) as executor:
            running = executor.submit(run)
            try:
                while wait([running], timeout=_POLL_SECONDS).not_done:
                    if stop_at is not None and time.monotonic() >= stop_at:
                        self._meter[ALLOWED] = -1
                    report()
            except BaseException:
                self._meter[ALLOWED] = -1
                raise
        running.result()


def load_first_stage() -> None:
    """Compile or load the kernels of the quick search and of the first stage."""
    quick_search(*_tiny_arrays(), 0, 1000)
    problem = prepare(*_tiny_arrays())
    meter = new_meter(10**9)
    route = ruin_and_recreate(problem, greedy_route(problem, meter), 0, 1, meter)
    route_end(problem, route)
    Pricing(problem, route_revenue(problem, route), 100, meter).tune(0, 1)
    beam_search(problem, revenue_bound(problem), 0, 1, meter)


@functools.cache
def load_second_stage() -> None:
    """Compile or load the second stage's kernels, which most programs never need."""
    problem = prepare(*_tiny_arrays())
    meter = new_meter(10**9)
    nothing_yet = Incumbent(problem, np.empty(0, np.int64), 0, meter)
    SecondStage(problem, nothing_yet, meter).run()


def _tiny_arrays() -> tuple[Integers, Integers, int, int, int]:
    """Return arguments for `prepare` that have the types of real ones."""
    matrix = np.array([[0, 1], [1, 0]], dtype=np.int64)
    matrix.flags.writeable = False
    rows = np.array([[0, 1, 0, 1]], dtype=np.int64)
    return matrix, rows, 0, 0, 2
