"""The solver's one entry point."""

import functools
import time
from collections.abc import Callable
from operator import attrgetter

from ..game.errors import InputError, brief
from ..game.instance import Instance
from ..game.limits import MAX_TICKS, check_seconds, whole
from ..game.views import View
from . import usage
from .solution import Solution

DEFAULT_WORK = 8_000_000_000
# The work after which the second stage takes over an instance.
FIRST_STAGE_WORK = 500_000_000

_UNLIMITED_WORK = 2**62
_REVENUE = attrgetter("revenue")


def solve(
    problem: Instance | View,
    *,
    deadline: int | None = None,
    free_start: bool = False,
    quickest: bool = False,
    work: int | None = None,
    seconds: float | None = None,
    progress: Callable[[Solution], None] | None = None,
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
        first_stage_work = FIRST_STAGE_WORK
    elif isinstance(problem, View):
        requests, position, now = problem.pending, problem.position, problem.time
        # The stages break ties differently, and a seeded match depends on its plans.
        first_stage_work = DEFAULT_WORK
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
    work = whole(work, "work", 1, _UNLIMITED_WORK)
    if not requests:
        return Solution(0, 0, (), bool(quickest))

    # Numba takes a while to import, and many commands never solve anything.
    from .job import Job

    job = Job(
        board=board,
        requests=sorted(requests, key=_REVENUE, reverse=True),
        position=None if free_start else position,
        now=now,
        work=usage.allowed(work),
        first_stage_work=first_stage_work,
        stop_at=stop_at,
    )
    best = job.best_by(deadline, 0, progress)
    is_quickest = False
    if quickest and best.revenue == best.upper:
        best, is_quickest = job.make_quickest(best)
    return job.solution(best.rows.tolist(), best.upper, deadline, is_quickest)


@functools.cache
def warm_up() -> None:
    """Compile or load the kernels now, so that no later clock is charged for it.

    The second stage is left until it is needed. It takes as long again to compile, and
    no plan within the default budget reaches it.
    """
    from . import stages

    stages.load_first_stage()
