"""SBP without the idling.

Theorem 3 needs only that the server is free at the start of each window, at the origin or a
destination, and earns in that window at least the max-revenue set that was pending then.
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


def _revenue(route: Sequence[Request]) -> int:
    return sum(request.revenue for request in route)


class SbpPlus(Algorithm):
    """Follow the best route that ends within the window; keeps SBP's ratio."""

    name = "sbp-plus"
    proved_ratio = 5

    def __init__(self) -> None:
        self.plan: list[Request] = []
        self.window_end = 0
        self.stops: dict[Node, None] = {}

    def act(self, view: View) -> Action:
        self.stops[view.board.origin] = None
        self.stops.update((request.destination, None) for request in view.pending)
        # A plan may end with zero-length rides on the border; those belong to the old window.
        if view.time < self.window_end or not self.plan:
            self.replan(view)
        return Serve(self.plan.pop(0)) if self.plan else self.reposition(view)

    def replan(self, view: View) -> None:
        opening, self.window_end = view.time >= self.window_end, view.window_end
        best = solve(view, deadline=self.window_end, quickest=True, work=_WORK)
        if (
            opening
            and not best.proved
            and self.window_end - view.time == 2 * view.segment
        ):
            # SBP's set always fits in the window, so a proved route is at least as good.
            self.plan, proved = max_revenue_set(view)
            if not proved:
                self.caveat = UNPROVED
        if best.lower > _revenue(self.plan):
            self.plan = list(best.route)

    def reposition(self, view: View) -> Action:
        """Nothing fits before the border, so get near the next window's first ride."""
        spare = self.window_end - view.time
        deadline = min(self.window_end + 2 * view.segment, view.time_limit)
        if ahead := solve(view, deadline=deadline, quickest=True, work=_WORK).route:
            # Only from the origin or a destination is every future source within X.
            near = [
                stop
                for stop in self.stops
                if view.distance(view.position, stop) <= spare
            ]
            stop = min(
                [view.position, *near], key=lambda s: view.distance(s, ahead[0].source)
            )
            if stop != view.position:
                return Move(stop)
        return Wait(self.window_end)


@hookimpl
def arena_algorithms() -> list[type[Algorithm]]:
    return [SbpPlus]
