"""Planning ahead, with a new decision after each leg.

A leg is one drive: the approach to a source, or a ride. Unlike `replan`, this algorithm
may change its mind when it reaches a source.
"""

from arena import Action, Algorithm, Move, Serve, View, Wait, hookimpl, solve

_WORK = 100_000_000
"""The solver's budget for one plan."""


class Legs(Algorithm):
    """Plan `reach` segments ahead, drive one leg of the plan, and decide again."""

    name = "legs"

    def __init__(self, reach: int = 2) -> None:
        if reach < 1:
            raise ValueError("reach must be at least 1")
        self.reach = reach

    def act(self, view: View) -> Action:
        deadline = min(view.time + self.reach * view.segment, view.time_limit)
        plan = solve(view, deadline=deadline, quickest=True, work=_WORK)
        if not plan.proved:
            self.caveat = "a plan was not proved best within the solver's budget"
        if not plan.route:
            return Wait()
        first = plan.route[0]
        return Serve(first) if first.source == view.position else Move(first.source)


@hookimpl
def arena_algorithms() -> list[type[Algorithm]]:
    return [Legs]
