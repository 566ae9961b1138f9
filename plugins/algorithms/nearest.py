"""Greedy by approach."""

from arena import Action, Algorithm, Request, Serve, View, Wait, hookimpl


class Nearest(Algorithm):
    """Serve the servable request with the nearest source."""

    name = "nearest"

    def act(self, view: View) -> Action:
        def remoteness(ride: Request) -> tuple[int, int, int]:
            return (
                view.distance(view.position, ride.source),
                -ride.revenue,
                view.duration(ride),
            )

        return Serve(min(view.servable, key=remoteness)) if view.servable else Wait()


@hookimpl
def arena_algorithms() -> list[type[Algorithm]]:
    return [Nearest]
