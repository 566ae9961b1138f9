"""Greedy by revenue per tick."""

import math
from fractions import Fraction

from arena import Action, Algorithm, Request, Serve, View, Wait, hookimpl


class BestRate(Algorithm):
    """Serve the request with the most revenue per tick, approach included."""

    name = "best-rate"

    def act(self, view: View) -> Action:
        def rate(ride: Request) -> tuple[float | Fraction, int]:
            ticks = view.duration(ride)
            per_tick = Fraction(ride.revenue, ticks) if ticks else math.inf
            return per_tick, ride.revenue

        if not view.servable:
            return Wait()
        return Serve(max(view.servable, key=rate))


@hookimpl
def arena_algorithms() -> list[type[Algorithm]]:
    return [BestRate]
