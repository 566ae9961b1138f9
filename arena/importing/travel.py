"""Travel times between places: from the log's durations, or from distance and speed."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from ..game.errors import InputError
from .database import Database
from .dates import format_duration
from .draft import Report
from .geography import metres_between
from .places import Places, drop_places
from .short_cuts import find_short_cuts

Seconds = NDArray[np.float64]

_WELL_SEEN = 3
"""A pair of places with this many trips has a median that one bad row cannot move."""
_MOST_SCREENED = 1000
_DETOUR = 900
"""A path is believed up to this many seconds beyond three times the straight line."""


class TravelTimes(Protocol):
    """Estimates how long it takes to travel between the places of a log.

    Attributes:
        names: SQL for the names of a trip's source and destination.
        unreachable: SQL that is true of a trip cut off from the main body of places.
        note: Tells the user where the times come from.
    """

    names: str
    unreachable: str
    note: str

    def between(self, places: Sequence[str]) -> Seconds:
        """A matrix of times. Its diagonal holds the time of a ride within one place."""


class MedianTimes:
    """Each pair's median duration, both ways together, and shortest paths for the rest.

    Where trips are too few and places have coordinates, straight lines stand in.
    """

    names = "source, destination"
    unreachable = "source NOT IN (SELECT name FROM main_places)"

    def __init__(
        self, database: Database, places: Places, shift_seconds: float, report: Report
    ) -> None:
        self._database = database
        self._measure(places)
        if self._drop_short_cuts(places, report):
            self._measure(places)
        self._find_main_places(shift_seconds)
        self.note = (
            "Travel times are the log's median durations, joined by shortest paths."
        )
        if self._doubted:
            self.note += (
                f" For {self._doubted:,} pairs seen only once or twice, the path over "
                "well-seen pairs is used, as it takes over four times as long."
            )

    def _measure(self, places: Places) -> None:
        self._database.run(
            """CREATE OR REPLACE TABLE pairs AS
            SELECT least(source, destination) AS a, greatest(source, destination) AS b,
                median(seconds) AS seconds, count(*) AS seen
            FROM trips WHERE reason IS NULL GROUP BY ALL;
            CREATE OR REPLACE TABLE places AS
            SELECT name, row_number() OVER (ORDER BY name) - 1 AS number
            FROM (SELECT a AS name FROM pairs UNION SELECT b FROM pairs)"""
        )
        self._index = dict(self._database.rows("FROM places ORDER BY number"))
        size = len(self._index)
        a, b, seconds, seen = self._database.arrays(
            """SELECT p.number AS a, q.number AS b, seconds, seen FROM pairs
            JOIN places p ON p.name = pairs.a JOIN places q ON q.name = pairs.b"""
        )

        def graph(wanted: Any) -> Any:
            entries = (seconds[wanted], (a[wanted], b[wanted]))
            half = csr_array(entries, shape=(size, size))
            return half.maximum(half.T).tocsr()

        self._well_seen = graph(seen >= _WELL_SEEN)
        kept = np.ones(len(a), np.bool_)
        if size <= _MOST_SCREENED:
            # One mistimed trip would otherwise be a short cut for every route.
            usual = dijkstra(self._well_seen)[a, b]
            kept = (seen >= _WELL_SEEN) | np.isinf(usual) | (seconds >= usual / 4)
        self._graph = graph(kept)
        self._doubted = int((~kept).sum())
        self._trips = np.bincount(a, seen, size)
        self._typical = _weighted_median(seconds, seen)
        self._points = np.array(
            [places.points.get(name, (np.nan, np.nan)) for name in self._index]
        )
        self._speed = _weighted_median(self._metres(a, b) / seconds, seen)

    def _metres(self, a: Any, b: Any) -> NDArray[np.float64]:
        return metres_between(self._database, self._points[a], self._points[b])

    def _drop_short_cuts(self, places: Places, report: Report) -> bool:
        kept = [self._index[name] for name in places.kept if name in self._index]
        entries = self._graph.tocoo()
        straight = self._metres(entries.row, entries.col) / self._speed
        cuts = find_short_cuts(self._graph, self._well_seen, straight, kept)
        names = list(self._index)
        for cut in cuts:
            why = (
                f"they are short cuts, joining {names[cut.a]!r} and {names[cut.b]!r} "
                f"in {format_duration(cut.through)} where direct trips take "
                f"{format_duration(cut.direct)}"
            )
            report.warn(drop_places(self._database, [names[cut.hub]], why))
        return bool(cuts)

    def _find_main_places(self, shift_seconds: float) -> None:
        _, component = connected_components(self._graph, directed=False)
        main = component == np.bincount(component, self._trips).argmax()
        if np.isfinite(self._points[main]).all():
            centre = np.median(self._points[main], axis=0)
            metres = metres_between(self._database, self._points, centre)
            main |= metres <= self._speed * shift_seconds / 2
        self._database.run(
            """CREATE TABLE main_places AS
            FROM places WHERE number IN (SELECT unnest(?))""",
            np.flatnonzero(main).tolist(),
        )

    def between(self, places: Sequence[str]) -> Seconds:
        numbers = np.array([self._index[place] for place in places])
        seconds: Seconds = np.array(
            [dijkstra(self._graph, indices=number)[numbers] for number in numbers]
        )
        np.fill_diagonal(seconds, self._graph.diagonal()[numbers])
        straight = self._metres(numbers[:, None], numbers) / self._speed
        absurd = seconds > 3 * straight + _DETOUR
        np.fill_diagonal(absurd, False)
        if absurd.mean() > 0.1:
            unknown = self._well_seen[numbers][:, numbers].toarray() == 0
            np.fill_diagonal(straight, np.minimum(seconds.diagonal(), self._typical))
            self.note = (
                "The log is too sparse for paths over its trips to give travel times."
            )
        else:
            body = connected_components(self._well_seen, directed=False)[1][numbers]
            unknown = absurd & (body[:, None] != body)
        unknown &= np.isfinite(straight)
        if unknown.any():
            pairs = len(numbers) * (len(numbers) - 1) // 2
            self.note += (
                f" For {np.triu(unknown, 1).sum():,} of the {pairs:,} pairs of places, "
                "which have too few trips, times come from the coordinates: straight "
                f"lines at the log's median speed, {self._speed * 3.6:.1f} km/h."
            )
        return np.where(unknown, straight, seconds)


def _weighted_median(values: NDArray[np.float64], weights: NDArray[np.int64]) -> float:
    """The weighted median of the positive values, or NaN."""
    positive = values > 0
    if not positive.any():
        return np.nan
    median = np.quantile(
        values[positive], 0.5, weights=weights[positive], method="inverted_cdf"
    )
    return float(median)


class StraightTimes:
    """Straight lines at the log's median speed, between points rounded to 100 m."""

    names = "printf('%.3f,%.3f', y1, x1), printf('%.3f,%.3f', y2, x2)"

    def __init__(self, database: Database, shift_seconds: float) -> None:
        self._database = database
        self._speed, y, x, within = database.row(
            """SELECT median(far / seconds) FILTER (far > 0), median(y1), median(x1),
                median(seconds) FILTER (far < 100)
            FROM (SELECT *, metres(y1, x1, y2, x2) AS far
                FROM trips WHERE reason IS NULL)"""
        )
        if not self._speed:
            raise InputError(
                "every trip ends where it starts, so no speed can be measured"
            )
        self._within = within or 0
        reach = self._speed * shift_seconds / 2
        self.unreachable = (
            f"greatest(metres(y1, x1, {y}, {x}), metres(y2, x2, {y}, {x})) > {reach}"
        )
        self.note = (
            "Travel times are straight lines at the log's median speed, "
            f"{self._speed * 3.6:.1f} km/h."
        )

    def between(self, places: Sequence[str]) -> Seconds:
        points = np.array([place.split(",") for place in places], dtype=np.float64)
        metres = metres_between(self._database, points[:, None], points)
        seconds: Seconds = metres / self._speed
        np.fill_diagonal(seconds, self._within)
        return seconds
