"""Turn the requests of one call into arrays for the stages, and the answer back."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..game.board import Board, Node
from ..game.instance import Pickup, Request, check_total_revenue
from . import stages, usage
from .compiled import Integers
from .problem import ANYWHERE, prepare, route_end
from .solution import Solution, validate

Progress = Callable[[Solution], None]


class Answer(NamedTuple):
    """A route as rows of the requests, its revenue and end, and an upper bound."""

    rows: Integers
    revenue: int
    end: int
    upper: int


class Job:
    """One call of `solve`.

    Args:
        board: The board.
        requests: The requests, richest first.
        position: Where the server starts, or None if its first approach is free.
        now: When the server starts.
        work: The budget of work.
        first_stage_work: The work after which the second stage takes over.
        stop_at: The reading of `time.monotonic` at which to stop, if there is one.
    """

    def __init__(
        self,
        board: Board,
        requests: list[Request],
        position: Node | None,
        now: int,
        work: int,
        first_stage_work: int,
        stop_at: float | None,
    ) -> None:
        self._board = board
        self._requests = requests
        self._position = position
        self._now = now
        self._work_left = work
        self._first_stage_work = first_stage_work
        self._stop_at = stop_at

        index = board.index
        numbers: list[int] = []
        total_revenue = 0
        for source, destination, release, revenue, _ in requests:
            numbers += index(source), index(destination), release, revenue
            total_revenue += revenue
        check_total_revenue(total_revenue)
        rows = np.array(numbers, np.int64).reshape(-1, 4)
        start = ANYWHERE if position is None else index(position)
        self._arrays = board._distances, rows, start, now

    def best_by(
        self, deadline: int, floor: int, progress: Progress | None = None
    ) -> Answer:
        """Find the best route that ends by `deadline`, if it earns above `floor`."""
        work = min(self._work_left, stages.QUICK_WORK)
        rows, revenue, end, upper, spent = stages.quick_search(
            *self._arrays, deadline, floor, work
        )
        usage.record(1, spent)
        quick = Answer(rows, revenue, end, upper)
        if quick.upper <= max(quick.revenue, floor):
            return quick
        return self._refine(quick, deadline, floor, progress)

    def _refine(
        self, quick: Answer, deadline: int, floor: int, progress: Progress | None
    ) -> Answer:
        problem = prepare(*self._arrays, deadline)
        route = np.searchsorted(problem.request, quick.rows)
        refinement = stages.Refinement(
            problem, route, floor, self._work_left, self._first_stage_work
        )
        best = refinement.best

        def report() -> None:
            if progress is not None:
                rows = problem.request[best.route].tolist()
                progress(self.solution(rows, min(quick.upper, best.upper), deadline))

        refinement.run(self._stop_at, report)
        self._work_left -= refinement.spent
        usage.record(0, refinement.spent)
        return Answer(
            rows=problem.request[best.route],
            revenue=best.lower,
            end=self._now + route_end(problem, best.route),
            upper=min(quick.upper, best.upper),
        )

    def make_quickest(self, best: Answer) -> tuple[Answer, bool]:
        """Ask for the same revenue a tick sooner, until that fails.

        Returns:
            The quickest route found, and whether a quicker one is proved impossible.
        """
        while best.revenue > 0:
            sooner = self.best_by(best.end - 1, best.revenue - 1)
            if sooner.revenue < best.revenue:
                return best, sooner.upper < best.revenue
            best = Answer(sooner.rows, sooner.revenue, sooner.end, best.upper)
        return best, True

    def solution(
        self, rows: list[int], upper: int, deadline: int, quickest: bool = False
    ) -> Solution:
        """Schedule these requests as early as possible, and validate the schedule."""
        distance = self._board.distance
        here = self._position
        clock = self._now
        schedule = []
        for row in rows:
            request = self._requests[row]
            approach = 0 if here is None else distance(here, request.source)
            start = max(clock + approach, request.release)
            schedule.append(Pickup(request, start))
            here = request.destination
            clock = start + distance(request.source, here)
        lower = validate(
            self._board, self._requests, schedule, self._position, self._now, deadline
        )
        if lower > upper:
            raise AssertionError(
                f"solver fault: a route earns {lower}, above the bound {upper}"
            )
        return Solution(lower, upper, tuple(schedule), quickest)
