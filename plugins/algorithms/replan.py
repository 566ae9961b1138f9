"""Planning two segments ahead, with a new plan after each ride."""

from arena import Action, Algorithm, Serve, View, Wait, hookimpl, solve


class Replan(Algorithm):
    """Serve the first ride of the best route for the next two segments."""

    name = "replan"

    def __init__(self, work: int = 100_000_000) -> None:
        if work < 1:
            raise ValueError("work must be at least 1")
        self.work = work

    def act(self, view: View) -> Action:
        deadline = min(view.time + 2 * view.segment, view.time_limit)
        plan = solve(view, deadline=deadline, quickest=True, work=self.work)
        if not plan.proved:
            self.caveat = "a plan was not proved best within its budget; raise `work`"
        return Serve(plan.route[0]) if plan.route else Wait()


@hookimpl
def arena_algorithms() -> list[type[Algorithm]]:
    return [Replan]
