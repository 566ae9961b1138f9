"""Travel times for a log that has only coordinates: straight lines at one speed."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..game.errors import InputError
from .database import Database
from .draft import Report
from .geography import busiest_centre, metres_between
from .travel import format_speed, whole_minutes

_ONE_PLACE = 100
"""Metres. Rounding coordinates to three decimals merges points about this close."""


class StraightTimes:
    """The `TravelTimes` between points. The area is what half a shift can reach."""

    names = "printf('%.3f,%.3f', y1, x1), printf('%.3f,%.3f', y2, x2)"

    def __init__(
        self, database: Database, shift_seconds: float, report: Report
    ) -> None:
        self._database = database
        self._report = report
        self._measure("true")
        reach = self._speed * shift_seconds / 2
        self.unreachable = self._beyond(reach)
        share_beyond = database.value(
            f"SELECT avg(({self.unreachable})::INT) FROM trips WHERE reason IS NULL"
        )
        if share_beyond >= 0.5:
            # The log covers several cities, and its median point may lie in none.
            self._centre = self._busiest_centre(reach)
            self._measure(f"metres(y1, x1, {self._centre}) <= {reach}")
            self.unreachable = self._beyond(reach)

    def _measure(self, condition: str) -> None:
        """Take the medians over the usable trips that meet an SQL condition."""
        self._speed, self._within, y, x = self._database.row(
            f"""SELECT median(far / seconds) FILTER (far > 0),
                median(seconds) FILTER (far < {_ONE_PLACE}), median(y1), median(x1)
            FROM (SELECT *, metres(y1, x1, y2, x2) AS far
                FROM trips WHERE reason IS NULL AND {condition})"""
        )
        if not self._speed:
            raise InputError(
                "every trip ends where it starts, so no speed can be measured"
            )
        self._centre = f"{y}, {x}"

    def _beyond(self, reach: float) -> str:
        ends = f"metres(y1, x1, {self._centre}), metres(y2, x2, {self._centre})"
        return f"coalesce(greatest({ends}) > {reach}, true)"

    def _busiest_centre(self, reach: float) -> str:
        # Squares of a tenth of a degree stand in for the trips that start in them.
        y, x, trips = self._database.arrays(
            """SELECT median(y1) AS y, median(x1) AS x, count(*) FROM trips
            WHERE reason IS NULL GROUP BY round(y1, 1), round(x1, 1) ORDER BY y, x"""
        )
        centre = busiest_centre(self._database, np.column_stack([y, x]), trips, reach)
        return f"{centre[0]}, {centre[1]}"

    def minutes(
        self, places: Sequence[str], ridden: Sequence[tuple[int, int]]
    ) -> NDArray[np.float64]:
        self._report.note(
            "Travel times are straight lines at the log's median speed, "
            f"{format_speed(self._speed)}."
        )
        points = np.array([place.split(",") for place in places], dtype=np.float64)
        seconds = metres_between(self._database, points[:, None], points) / self._speed
        np.fill_diagonal(seconds, self._within or 0)
        return whole_minutes(seconds)
