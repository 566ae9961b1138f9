"""The interface of the two ways to estimate travel times.

`median_times` serves a log whose places have names, and `straight_times` one that has
only coordinates.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Seconds = NDArray[np.float64]


class TravelTimes(Protocol):
    """Estimates how long it takes to travel between the places of a log.

    Attributes:
        names: SQL for the names of a trip's source and destination.
        unreachable: SQL that is true of a trip outside the log's busiest area.
    """

    names: str
    unreachable: str

    def minutes(
        self, places: Sequence[str], ridden: Sequence[tuple[int, int]]
    ) -> NDArray[np.float64]:
        """The whole minutes between places. Also reports where they come from.

        The diagonal holds the time of a ride within one place. `ridden` holds the
        indices of the two ends of each request.
        """


def whole_minutes(seconds: Seconds) -> NDArray[np.float64]:
    """Round to the nearest minute, but not to 0. Infinity stays as it is."""
    return np.maximum(np.floor(seconds / 60 + 0.5), 1)


def format_speed(metres_a_second: float) -> str:
    return f"{metres_a_second * 3.6:.1f} km/h"
