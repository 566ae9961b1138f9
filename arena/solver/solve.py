"""The solver's one entry point."""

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
_UNLIMITED = 2**62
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
    """Find the route with the most revenue, or an interval around it if the budget ends first.

    An instance is solved from its origin at time 0; a view from the server's position and time,
    over the pending requests.

    Args:
        deadline: when the last ride must end. The default is the time limit.
        free_start: do not count the approach to the first source.
        quickest: among routes with the most revenue, find one that ends soonest.
        work: a budget in steps of the kernels, so that the result repeats on any machine.
        seconds: a wall-clock budget. Given alone, it lifts the default budget of work.
        progress: called with the best so far during a long solve.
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
        work = DEFAULT_WORK if seconds is None else _UNLIMITED
    stop_at = None
    check_seconds(seconds)
    if seconds is not None:
        warm_up()
        stop_at = time.monotonic() + seconds
    job = _Job(
        board,
        sorted(requests, key=attrgetter("revenue"), reverse=True),
        None if free_start else position,
        now,
        whole(work, "work", 1, _UNLIMITED),
        stop_at,
    )
    best = job.best(deadline, 0, progress)
    return job.hasten(best) if quickest and best.proved else best


@dataclass
class _Job:
    """One call's requests, richest first, and what is left of its budget."""

    board: Board
    requests: list[Request]
    position: Node | None
    now: int
    work: int
    stop_at: float | None

    def best(
        self, deadline: int, floor: int, progress: Progress | None = None
    ) -> Solution:
        """The best route by `deadline`; the search ignores those that earn `floor` or less."""
        if not self.requests:
            return Solution(0, 0, ())
        from . import stages  # Numba takes a while to import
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
        setting = self.board._distances, rows, start, self.now, deadline
        found, upper = stages.attempt(
            *setting, floor, min(self.work, stages.QUICK_WORK)
        )
        first = self._solution(found.tolist(), upper, deadline)
        if upper <= max(first.lower, floor):
            return first

        problem = prepare(*setting)
        route = np.searchsorted(problem.request, found)
        refinement = stages.Refinement(problem, route, floor, self.work)

        def so_far() -> Solution:
            chosen = problem.request[refinement.route].tolist()
            return self._solution(chosen, min(upper, refinement.upper), deadline)

        stages.run_watched(
            refinement, self.stop_at, progress and (lambda: progress(so_far()))
        )
        self.work -= refinement.spent
        return so_far()

    def hasten(self, best: Solution) -> Solution:
        """Ask for the same revenue a tick sooner, until that is proved impossible."""
        while best.schedule:
            request, start = best.schedule[-1]
            end = start + self.board.distance(request.source, request.destination)
            sooner = self.best(end - 1, best.lower - 1)
            if sooner.lower < best.lower:
                return replace(best, quickest=sooner.upper < best.lower)
            best = Solution(best.lower, best.upper, sooner.schedule)
        return replace(best, quickest=True)

    def _solution(self, rows: Iterable[int], upper: int, deadline: int) -> Solution:
        distance, here, clock = self.board.distance, self.position, self.now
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

    stages.exercise()
