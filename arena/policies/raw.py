"""The encoding `raw`: distances, revenues and times, with nothing derived from them.

docs/reference/environment.md describes the three arrays.
"""

from collections.abc import Sequence

import numpy as np

from ..game.instance import Request
from ..game.views import View
from .layout import Observation


def shapes(slots: int) -> dict[str, tuple[int, ...]]:
    """Return the shape of each array of an observation."""
    places = 1 + 2 * slots
    return {"distances": (places, places), "game": (4,), "requests": (slots, 3)}


def observe(view: View, requests: Sequence[Request | None]) -> dict[str, Observation]:
    """Make an observation from the view and each slot's request."""
    slots = len(requests)
    rides = [request for request in requests if request is not None]
    richest = max((ride.revenue for ride in rides), default=0)
    window = 2 * view.segment
    arrays = {key: np.zeros(shape, np.float32) for key, shape in shapes(slots).items()}

    arrays["game"][:] = (
        1 - view.time / view.time_limit,
        1 / view.segments,
        (view.window_end - view.time) / window,
        view.revenue / max(view.revenue + richest, 1),
    )

    for slot, ride in enumerate(rides):
        pay = ride.revenue / max(richest, 1)
        arrays["requests"][slot] = 1, pay, ride.release / view.time_limit

    node_at_row = {0: view.position}
    for slot, ride in enumerate(rides):
        node_at_row[1 + slot] = ride.source
        node_at_row[1 + slots + slot] = ride.destination
    rows = list(node_at_row)
    nodes = [view.board.index(node) for node in node_at_row.values()]
    distances = view.board._distances[np.ix_(nodes, nodes)]
    arrays["distances"][np.ix_(rows, rows)] = np.minimum(distances / window, 1)
    return arrays
