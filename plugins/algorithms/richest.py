"""Greedy by revenue."""

from arena import Action, Algorithm, Serve, View, Wait, hookimpl


class Richest(Algorithm):
    """Serve the servable request with the most revenue."""

    name = "richest"

    def act(self, view: View) -> Action:
        if not view.servable:
            return Wait()
        return Serve(
            max(view.servable, key=lambda ride: (ride.revenue, -view.duration(ride)))
        )


@hookimpl
def arena_algorithms() -> list[type[Algorithm]]:
    return [Richest]
