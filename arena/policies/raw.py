"""The encoding `raw`: distances, revenues and times, with nothing worked out from them."""

from collections.abc import Sequence

import numpy as np

from ..game.instance import Request
from ..game.views import View
from .features import Observation


def shapes(slots: int) -> dict[str, tuple[int, ...]]:
    return {"distances": (1 + 2 * slots,) * 2, "game": (4,), "requests": (slots, 3)}


def observe(view: View, requests: Sequence[Request | None]) -> dict[str, Observation]:
    board, slots = view.board, len(requests)
    rides = [request for request in requests if request]
    richest = max((ride.revenue for ride in rides), default=0)
    seen = {key: np.zeros(shape, np.float32) for key, shape in shapes(slots).items()}

    seen["game"][:] = (
        1 - view.time / view.time_limit,
        1 / view.segments,
        (view.window_end - view.time) / (2 * view.segment),
        view.revenue / (view.revenue + richest or 1),
    )
    for slot, ride in enumerate(rides):
        seen["requests"][slot] = (
            1,
            ride.revenue / (richest or 1),
            ride.release / view.time_limit,
        )
    places = [
        view.position,
        *(r.source for r in rides),
        *(r.destination for r in rides),
    ]
    nodes = [board.index(place) for place in places]
    rows = [*range(1 + len(rides)), *range(1 + slots, 1 + slots + len(rides))]
    between = board._distances[np.ix_(nodes, nodes)] / (2 * view.segment)
    seen["distances"][np.ix_(rows, rows)] = np.minimum(between, 1)
    return seen
