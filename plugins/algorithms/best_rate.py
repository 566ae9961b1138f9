"""Greedy by revenue per tick."""

from fractions import Fraction

from arena import Action, Algorithm, Request, Serve, View, Wait, hookimpl


class BestRate(Algorithm):
    """Serve the request with the most revenue per tick, approach included."""

    name = "best-rate"

    def act(self, view: View) -> Action:
        def rate(ride: Request) -> tuple[bool, Fraction, int]:
            ticks = view.duration(ride)
            return ticks == 0, Fraction(ride.revenue, ticks or 1), ride.revenue

        return Serve(max(view.servable, key=rate)) if view.servable else Wait()


@hookimpl
def arena_algorithms() -> list[type[Algorithm]]:
    return [BestRate]
