"""Greedy by revenue."""

from arena import Action, Algorithm, Request, Serve, View, Wait, hookimpl


class Richest(Algorithm):
    """Serve the servable request with the most revenue."""

    name = "richest"

    def act(self, view: View) -> Action:
        def preference(ride: Request) -> tuple[int, int]:
            # Ties go to the ride that ends sooner.
            return ride.revenue, -view.duration(ride)

        if not view.servable:
            return Wait()
        return Serve(max(view.servable, key=preference))


@hookimpl
def arena_algorithms() -> list[type[Algorithm]]:
    return [Richest]
