"""SBP with windows of three segments and a second look, for a competitive ratio of 4.

This is exactly the algorithm of the proof in docs/theory/upper-bound.md.
"""

from collections.abc import Iterable

from arena import Action, Algorithm, Move, Request, Serve, View, Wait, hookimpl, solve

UNPROVED = "a plan was not proved best within the solver's budget"


def window_opens(view: View) -> bool:
    """Whether a window opens now. They open at T - 3X, T - 6X and so on."""
    time_left = view.time_limit - view.time
    return time_left > 0 and time_left % (3 * view.segment) == 0


def next_border(view: View) -> int:
    """The next opening of a window; or else the second look at T - 2X; or else T."""
    window = 3 * view.segment
    later_openings = range(view.time_limit - window, view.time, -window)
    if later_openings:
        return later_openings[-1]
    if view.time < view.board.early_limit:
        return view.board.early_limit
    return view.time_limit


def revenue_of(route: Iterable[Request]) -> int:
    """What the rides of a route pay together."""
    return sum(request.revenue for request in route)


def richest_sequence(view: View) -> tuple[list[Request], bool]:
    """The richest sequence that fits in two segments, and whether that is proved."""
    deadline = view.time + 2 * view.segment
    best = solve(view, deadline=deadline, free_start=True)
    return list(best.route), best.proved


def second_look(view: View, plan: list[Request]) -> tuple[list[Request], bool]:
    """The richest route from here that ends by T, and whether that is proved."""
    best = solve(view)
    # The plan is one such route, so it can be richer only if the solver gave up.
    return max(list(best.route), plan, key=revenue_of), best.proved


class Triple(Algorithm):
    """One segment to reach the richest sequence, two to serve it; a ratio of 4."""

    name = "triple"
    proved_ratio = 4
    proved_on = "boards that are not wide"

    def __init__(self) -> None:
        self.plan: list[Request] = []
        self.serve_at = 0
        self.looked_again = False

    def act(self, view: View) -> Action:
        proved = True
        # A plan that is left at an opening has only rides of length 0. They go first.
        if window_opens(view) and not self.plan:
            self.plan, proved = richest_sequence(view)
            self.serve_at = view.time + view.segment
        elif view.time >= view.board.early_limit and not self.looked_again:
            self.plan, proved = second_look(view, self.plan)
            self.looked_again = True
        if not proved:
            self.caveat = UNPROVED

        if not self.plan:
            return Wait(next_border(view))
        if view.time >= self.serve_at:
            return Serve(self.plan.pop(0))
        if view.position != self.plan[0].source:
            return Move(self.plan[0].source)
        return Wait(self.serve_at)


@hookimpl
def arena_algorithms() -> list[type[Algorithm]]:
    return [Triple]
