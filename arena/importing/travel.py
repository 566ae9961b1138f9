"""Travel times between a log's places: from its median durations, or from distance and speed."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from ..game.errors import InputError
from .draft import Draft
from .places import Places, drop_places
from .short_cuts import find_short_cuts
from .units import spoken

Seconds = NDArray[np.float64]
_WELL_SEEN = 3
_MOST_SCREENED = 1000
_DETOUR = 900
"""Seconds that a path may take beyond three times the straight line, and still be believed."""


class Travel(Protocol):
    names: str
    """SQL for a trip's source and destination."""
    unreachable: str
    """SQL that is true of a trip cut off from the main body of places."""
    note: str

    def between(self, places: Sequence[str]) -> Seconds:
        """Travel times. The diagonal holds the time of a ride within one place."""


class Medians:
    """Each pair's median duration, both directions together; shortest paths for the rest.

    Where the trips are too few for that and places have coordinates, straight lines stand in.
    """

    names = "source, destination"
    unreachable = "source NOT IN (SELECT name FROM main_places)"

    def __init__(
        self, database: Any, places: Places, shift_seconds: float, draft: Draft
    ) -> None:
        self._measure(database, places)
        kept = [self._index[name] for name in places.kept if name in self._index]
        if cuts := find_short_cuts(self._graph, self._well_seen, self._straight, kept):
            names = list(self._index)
            for hub, a, b, through, direct in cuts:
                why = (
                    f"they are short cuts, joining {names[a]!r} and {names[b]!r} in "
                    f"{spoken(through)} where direct trips take {spoken(direct)}"
                )
                draft.warn(drop_places(database, [names[hub]], why))
            self._measure(database, places)
        self.note = (
            "Travel times are the log's median durations, joined by shortest paths."
        )
        if self._doubted:
            self.note += (
                f" For {self._doubted:,} pairs seen only once or twice, the path over well-seen "
                "pairs is used, as it takes over four times as long."
            )
        component = connected_components(self._graph, directed=False)[1]
        main = component == np.bincount(component, self._trips).argmax()
        if np.isfinite(self._points[main]).all():
            centre = np.median(self._points[main], axis=0)
            main |= _metres(self._points, centre) <= self._speed * shift_seconds / 2
        database.execute(
            "CREATE TABLE main_places AS FROM places WHERE number IN (SELECT unnest(?))",
            [np.flatnonzero(main).tolist()],
        )

    def _measure(self, database: Any, places: Places) -> None:
        database.execute(
            """CREATE OR REPLACE TABLE pairs AS SELECT least(source, destination) a,
                greatest(source, destination) b, median(seconds) AS seconds, count(*) AS seen
            FROM trips WHERE reason IS NULL GROUP BY ALL;
            CREATE OR REPLACE TABLE places AS
            SELECT name, row_number() OVER (ORDER BY name) - 1 AS number
            FROM (SELECT a AS name FROM pairs UNION SELECT b FROM pairs)"""
        )
        self._index = dict(database.execute("FROM places ORDER BY number").fetchall())
        size = len(self._index)
        a, b, seconds, seen = (
            database.execute(
                """SELECT p.number a, q.number b, seconds, seen FROM pairs
                JOIN places p ON p.name = pairs.a JOIN places q ON q.name = pairs.b"""
            )
            .fetchnumpy()
            .values()
        )

        def graph(wanted: Any) -> Any:
            half = csr_array(
                (seconds[wanted], (a[wanted], b[wanted])), shape=(size, size)
            )
            return half.maximum(half.T).tocsr()

        self._well_seen = graph(seen >= _WELL_SEEN)
        kept = np.ones(len(a), np.bool_)
        if size <= _MOST_SCREENED:
            # One mistimed trip would otherwise be a short cut for every route.
            usual = dijkstra(self._well_seen)[a, b]
            kept = (seen >= _WELL_SEEN) | np.isinf(usual) | (seconds >= usual / 4)
        self._graph, self._doubted = graph(kept), int((~kept).sum())
        self._trips = np.bincount(a, seen, size)
        self._typical = _weighted_median(seconds, seen)
        self._points = np.array(
            [places.points.get(name, (np.nan, np.nan)) for name in self._index]
        )
        self._speed = _weighted_median(
            _metres(self._points[a], self._points[b]) / seconds, seen
        )

    def _straight(self, a: Any, b: Any) -> Seconds:
        """At the log's median speed, or NaN without coordinates."""
        return _metres(self._points[a], self._points[b]) / self._speed

    def between(self, places: Sequence[str]) -> Seconds:
        numbers = np.array([self._index[place] for place in places])
        seconds: Seconds = np.array(
            [dijkstra(self._graph, indices=n)[numbers] for n in numbers]
        )
        np.fill_diagonal(seconds, self._graph.diagonal()[numbers])
        straight = self._straight(numbers[:, None], numbers)
        absurd = (seconds > 3 * straight + _DETOUR) & ~np.eye(
            len(numbers), dtype=np.bool_
        )
        if absurd.mean() > 0.1:
            unknown = self._well_seen[numbers][:, numbers].toarray() == 0
            np.fill_diagonal(straight, np.minimum(seconds.diagonal(), self._typical))
            self.note = (
                "The log is too sparse for paths over its trips to give travel times."
            )
        else:
            body = connected_components(self._well_seen, directed=False)[1][numbers]
            unknown = absurd & (body[:, None] != body)
        if (unknown := unknown & np.isfinite(straight)).any():
            pairs = len(numbers) * (len(numbers) - 1) // 2
            self.note += (
                f" For {np.triu(unknown, 1).sum():,} of the {pairs:,} pairs of places, which have "
                "too few trips, times come from the coordinates: straight lines at the log's "
                f"median speed, {self._speed * 3.6:.1f} km/h."
            )
        return np.where(unknown, straight, seconds)


def _weighted_median(values: NDArray[np.float64], weights: NDArray[np.int64]) -> float:
    """Of the positive values, or NaN."""
    if not (positive := values > 0).any():
        return np.nan
    median = np.quantile(
        values[positive], 0.5, weights=weights[positive], method="inverted_cdf"
    )
    return float(median)


def _metres(a: NDArray[np.float64], b: NDArray[np.float64]) -> NDArray[np.float64]:
    """Between points whose last axis is latitude and longitude."""
    a, b = np.radians(a), np.radians(b)
    half = np.sin((b - a) / 2) ** 2
    chord = np.sqrt(half[..., 0] + np.cos(a[..., 0]) * np.cos(b[..., 0]) * half[..., 1])
    metres: NDArray[np.float64] = 12_742_000 * np.arcsin(np.minimum(chord, 1))
    return metres


class Straight:
    """Straight lines at the log's median speed. Places are points to three decimals, or 100 m."""

    names = "printf('%.3f,%.3f', y1, x1), printf('%.3f,%.3f', y2, x2)"

    def __init__(self, database: Any, shift_seconds: float) -> None:
        self._speed, y, x, within = database.execute(
            """SELECT median(far / seconds) FILTER (far > 0), median(y1), median(x1),
                median(seconds) FILTER (far < 100)
            FROM (SELECT *, metres(y1, x1, y2, x2) far FROM trips WHERE reason IS NULL)"""
        ).fetchone()
        if not self._speed:
            raise InputError(
                "every trip ends where it starts, so no speed can be measured"
            )
        self._within = within or 0
        reach = self._speed * shift_seconds / 2
        self.unreachable = (
            f"greatest(metres(y1, x1, {y}, {x}), metres(y2, x2, {y}, {x})) > {reach}"
        )
        speed = f"{self._speed * 3.6:.1f} km/h"
        self.note = (
            f"Travel times are straight lines at the log's median speed, {speed}."
        )

    def between(self, places: Sequence[str]) -> Seconds:
        points = np.array([place.split(",") for place in places], dtype=np.float64)
        seconds: Seconds = _metres(points[:, None], points) / self._speed
        np.fill_diagonal(seconds, self._within)
        return seconds
