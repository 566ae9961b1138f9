"""The solver's one entry point, which turns requests into arrays and back."""

import functools
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from ..game.board import Board, Node
from ..game.errors import InputError, brief
from ..game.instance import Instance, Pickup, Request, check_total_revenue
from ..game.limits import MAX_TICKS, check_seconds, whole
from ..game.views import View
from .solution import Solution, validate

DEFAULT_WORK = 8_000_000_000
_UNLIMITED_WORK = 2**62
Progress = Callable[[Solution], None]


def solve(
    problem: Instance | View,
    *,
    deadline: int | None = None,
    free_start: bool = False,
    quickest: bool = False,
    work: int | None = None,
    seconds: float | None = None,
    progress: Progress | None = None,
) -> Solution:
    """Find the route with the most revenue.

    Args:
        problem: An instance, which is solved from its origin at time 0, or a view,
            which is solved from the server's position and time over the pending
            requests.
        deadline: When the last ride must end. The default is the time limit.
        free_start: Do not count the approach to the first source.
        quickest: Among the routes with the most revenue, find one that ends soonest.
        work: A budget in steps of the search. The result under such a budget is the
            same on every run.
        seconds: A wall-clock budget. Given without `work`, it replaces the default
            budget of work.
        progress: Called with the best solution so far during a long solve.

    Returns:
        The best schedule found and an upper bound on the optimum. If the budget ends
        before they meet, the solution is not `proved`.

    Raises:
        InputError: If an argument has the wrong type or is out of range.
    """
    if isinstance(problem, Instance):
        requests, position, now = problem.requests, problem.board.origin, 0
    elif isinstance(problem, View):
        requests, position, now = problem.pending, problem.position, problem.time
    else:
        raise InputError(f"solve needs an Instance or a View, not {brief(problem)}")
    board = problem.board
    if deadline is None:
        deadline = board.time_limit
    deadline = whole(deadline, "deadline", -3 * MAX_TICKS, 3 * MAX_TICKS)
    if work is None:
        work = DEFAULT_WORK if seconds is None else _UNLIMITED_WORK
    stop_at = None
    check_seconds(seconds)
    if seconds is not None:
        warm_up()
        stop_at = time.monotonic() + seconds
    job = _Job(
        board=board,
        requests=sorted(requests, key=attrgetter("revenue"), reverse=True),
        position=None if free_start else position,
        now=now,
        work=whole(work, "work", 1, _UNLIMITED_WORK),
        stop_at=stop_at,
    )
    best = job.best_by(deadline, floor=0, progress=progress)
    if quickest and best.proved:
        return job.make_quickest(best)
    return best


@dataclass
class _Job:
    """One call of `solve`.

    Attributes:
        board: The board.
        requests: The requests, richest first.
        position: Where the server starts, or None if its first approach is free.
        now: When the server starts.
        work: What is left of the budget of work.
        stop_at: The reading of `time.monotonic` at which to stop, if there is one.
    """

    board: Board
    requests: list[Request]
    position: Node | None
    now: int
    work: int
    stop_at: float | None

    def best_by(
        self, deadline: int, floor: int, progress: Progress | None = None
    ) -> Solution:
        """Find the best route that ends by `deadline`, if it earns above `floor`."""
        if not self.requests:
            return Solution(0, 0, ())
        # Numba takes a while to import, and many commands never solve anything.
        from . import stages
        from .problem import ANYWHERE, prepare

        index = self.board.index
        check_total_revenue(sum([request.revenue for request in self.requests]))
        rows = np.array(
            [
                (index(r.source), index(r.destination), r.release, r.revenue)
                for r in self.requests
            ],
            dtype=np.int64,
        )
        start = ANYWHERE if self.position is None else index(self.position)
        arrays = self.board._distances, rows, start, self.now, deadline
        quick_work = min(self.work, stages.QUICK_WORK)
        served_rows, upper = stages.quick_search(*arrays, floor, quick_work)
        first = self._solution(served_rows.tolist(), upper, deadline)
        if upper <= max(first.lower, floor):
            return first

        problem = prepare(*arrays)
        route = np.searchsorted(problem.request, served_rows)
        refinement = stages.Refinement(problem, route, floor, self.work)

        def best_so_far() -> Solution:
            chosen = problem.request[refinement.route].tolist()
            return self._solution(chosen, min(upper, refinement.upper), deadline)

        def report() -> None:
            if progress is not None:
                progress(best_so_far())

        stages.run_in_thread(refinement, self.stop_at, report)
        self.work -= refinement.spent
        return best_so_far()

    def make_quickest(self, best: Solution) -> Solution:
        """Ask for the same revenue a tick sooner, until that is proved impossible."""
        while best.schedule:
            request, start = best.schedule[-1]
            end = start + self.board.distance(request.source, request.destination)
            sooner = self.best_by(end - 1, floor=best.lower - 1)
            if sooner.lower < best.lower:
                return replace(best, quickest=sooner.upper < best.lower)
            best = Solution(best.lower, best.upper, sooner.schedule)
        return replace(best, quickest=True)

    def _solution(self, rows: Iterable[int], upper: int, deadline: int) -> Solution:
        """Schedule these requests as early as possible, and validate the schedule."""
        distance = self.board.distance
        here = self.position
        clock = self.now
        schedule = []
        for row in rows:
            request = self.requests[row]
            approach = 0 if here is None else distance(here, request.source)
            start = max(clock + approach, request.release)
            schedule.append(Pickup(request, start))
            here = request.destination
            clock = start + distance(request.source, here)
        lower = validate(
            self.board, self.requests, schedule, self.position, self.now, deadline
        )
        if lower > upper:
            raise AssertionError(
                f"solver fault: a route earns {lower}, above the bound {upper}"
            )
        return Solution(lower, upper, tuple(schedule))


@functools.cache
def warm_up() -> None:
    """Compile or load every kernel now, so that no later clock is charged for it."""
    from . import stages

    stages.call_every_kernel()
