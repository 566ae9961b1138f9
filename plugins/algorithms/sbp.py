"""Segmented Best Path.

This is Algorithm 1 of "The SBP Algorithm for Maximizing Revenue in Online Dial-a-Ride",
by Christman, Chung, Jaczko, Li, Westvold and Xu.
"""

from arena import Action, Algorithm, Move, Request, Serve, View, Wait, hookimpl, solve

UNPROVED = "a max-revenue set was not proved best within the solver's budget"


def max_revenue_set(view: View) -> tuple[list[Request], bool]:
    """The richest sequence that fits in one segment, and whether that is proved."""
    deadline = view.time + view.segment
    best = solve(view, deadline=deadline, free_start=True, quickest=True)
    return list(best.route), best.proved and best.quickest


class SegmentedBestPath(Algorithm):
    """The paper's SBP: one segment to reach the max-revenue set, one to serve it."""

    name = "sbp"
    proved_ratio = 5

    def __init__(self) -> None:
        self.plan: list[Request] = []
        self.serve_at = 0

    def choose(self, view: View) -> list[Request]:
        """The set to serve in the window that starts now."""
        plan, proved = max_revenue_set(view)
        if not proved:
            self.caveat = UNPROVED
        return plan

    def act(self, view: View) -> Action:
        # Windows count from the end, so with odd f the first segment starts none.
        window_opens = view.window_end - view.time == 2 * view.segment
        if window_opens and not self.plan:
            self.plan = self.choose(view)
            self.serve_at = view.time + view.segment
        if not self.plan:
            return Wait(view.window_end)
        if view.time >= self.serve_at:
            return Serve(self.plan.pop(0))
        if view.position != self.plan[0].source:
            return Move(self.plan[0].source)
        return Wait(self.serve_at)


@hookimpl
def arena_algorithms() -> list[type[Algorithm]]:
    return [SegmentedBestPath]
