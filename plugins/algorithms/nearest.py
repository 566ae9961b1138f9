"""Greedy by the distance to the source."""

from arena import Action, Algorithm, Request, Serve, View, Wait, hookimpl


class Nearest(Algorithm):
    """Serve the servable request with the nearest source."""

    name = "nearest"

    def act(self, view: View) -> Action:
        def preference(ride: Request) -> tuple[int, int, int]:
            # Ties go to the richer ride, and then to the shorter one.
            approach = view.distance(view.position, ride.source)
            return approach, -ride.revenue, view.duration(ride)

        if not view.servable:
            return Wait()
        return Serve(min(view.servable, key=preference))


@hookimpl
def arena_algorithms() -> list[type[Algorithm]]:
    return [Nearest]
