"""SBP without the idling.

The proof of Theorem 3 needs only two facts. Each window finds the server free, at the
origin or at a destination. In that window the server earns at least the max-revenue set
that was pending when it opened.
"""

from collections.abc import Sequence

from arena import (
    Action,
    Algorithm,
    Move,
    Node,
    Request,
    Serve,
    View,
    Wait,
    hookimpl,
    solve,
)

from .sbp import UNPROVED, max_revenue_set

_WORK = 100_000_000
"""The solver's budget for one plan."""


def _revenue(route: Sequence[Request]) -> int:
    return sum(request.revenue for request in route)


class SbpPlus(Algorithm):
    """Follow the best route that ends within the window; keeps SBP's ratio."""

    name = "sbp-plus"
    proved_ratio = 5

    def __init__(self) -> None:
        self.plan: list[Request] = []
        self.window_end = 0
        # The origin and all destinations seen. A dict keeps them in order.
        self.stops: dict[Node, None] = {}

    def act(self, view: View) -> Action:
        self.stops[view.board.origin] = None
        for request in view.pending:
            self.stops[request.destination] = None
        # A plan may end with rides of length 0 on the border. Serve those first.
        finishing_window = self.plan and view.time >= self.window_end
        if not finishing_window:
            self.replan(view)
        if self.plan:
            return Serve(self.plan.pop(0))
        return self.reposition(view)

    def replan(self, view: View) -> None:
        """Replace the plan if a route to the window's end pays more."""
        new_window = view.time >= self.window_end
        self.window_end = view.window_end
        full_window = self.window_end - view.time == 2 * view.segment
        best = solve(view, deadline=self.window_end, quickest=True, work=_WORK)
        # SBP's set fits in the window, so a route that is proved best pays as much.
        # Without that proof, start from the set itself.
        if new_window and full_window and not best.proved:
            self.plan, proved = max_revenue_set(view)
            if not proved:
                self.caveat = UNPROVED
        if best.lower > _revenue(self.plan):
            self.plan = list(best.route)

    def reposition(self, view: View) -> Action:
        """Get near the next window's first ride, since none fits in this window."""
        deadline = min(self.window_end + 2 * view.segment, view.time_limit)
        next_route = solve(view, deadline=deadline, quickest=True, work=_WORK).route
        if not next_route:
            return Wait(self.window_end)
        # Only from the origin or a destination is every future source within X.
        spare = self.window_end - view.time
        reachable = [view.position]
        for stop in self.stops:
            if view.distance(view.position, stop) <= spare:
                reachable.append(stop)
        source = next_route[0].source
        nearest = min(reachable, key=lambda stop: view.distance(stop, source))
        if nearest == view.position:
            return Wait(self.window_end)
        return Move(nearest)


@hookimpl
def arena_algorithms() -> list[type[Algorithm]]:
    return [SbpPlus]
