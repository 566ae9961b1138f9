"""Travel times for a log with named places: medians, joined by shortest paths."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components, dijkstra

from .database import Database
from .dates import MINUTE, format_duration
from .draft import Report
from .geography import busiest_centre, metres_between
from .pairs import WELL_SEEN, Pairs, among, paths_among
from .places import Places, drop_places
from .short_cuts import find_short_cuts
from .travel import Seconds, format_speed, whole_minutes
from .undercuts import repair_undercuts

_MOST_PLACES_SCREENED = 1000
"""Screening rare pairs needs the paths between all places, which is slow for more."""

# A path is a detour if it takes this long compared with the straight line.
_DETOUR_FACTOR = 3
_DETOUR_EXTRA = 15 * MINUTE
_SHARE_OF_DETOURS_IN_A_SPARSE_LOG = 0.1


class MedianTimes:
    """The `TravelTimes` between named places.

    Where trips are too few and places have coordinates, straight lines stand in.
    """

    names = "source, destination"
    unreachable = "source NOT IN (FROM area) OR destination NOT IN (FROM area)"

    def __init__(
        self, database: Database, places: Places, shift_seconds: float, report: Report
    ) -> None:
        self._database = database
        self._report = report
        self._measure(places)
        if self._drop_short_cuts(places):
            self._measure(places)
        area = self._busiest_area(shift_seconds)
        self._take_speed_from(area)
        database.run(
            """CREATE TABLE area AS
            SELECT name FROM places WHERE number IN (SELECT unnest(?))""",
            np.flatnonzero(area).tolist(),
        )

    def _measure(self, places: Places) -> None:
        self._pairs = pairs = Pairs.measure(self._database)
        self._well_seen = pairs.graph(WELL_SEEN)
        is_mistimed = np.zeros(len(pairs.trips), np.bool_)
        if len(pairs.numbers) <= _MOST_PLACES_SCREENED:
            # One mistimed trip would otherwise be a short cut for every route.
            usual = dijkstra(self._well_seen)[pairs.a, pairs.b]
            is_far_quicker = np.isfinite(usual) & (pairs.seconds < usual / 4)
            is_mistimed = (pairs.trips < WELL_SEEN) & is_far_quicker
        self._graph = pairs.matrix(pairs.seconds, ~is_mistimed)
        self._mistimed = int(is_mistimed.sum())
        self._points = np.array(
            [places.points.get(name, (np.nan, np.nan)) for name in pairs.numbers]
        )
        self._speeds = self._metres(pairs.a, pairs.b) / pairs.seconds
        self._speed = pairs.median(self._speeds)

    def _take_speed_from(self, area: NDArray[np.bool_]) -> None:
        """If most trips are in other cities, their speed says little about this one."""
        pairs = self._pairs
        inside = area[pairs.a]
        if 2 * pairs.trips[inside].sum() <= pairs.trips.sum():
            self._speed = pairs.median(np.where(inside, self._speeds, np.nan))

    def _metres(self, a: Any, b: Any) -> NDArray[np.float64]:
        """The distances between numbered places, or NaN without coordinates."""
        return metres_between(self._database, self._points[a], self._points[b])

    def _drop_short_cuts(self, places: Places) -> bool:
        """Drop the trips of names that are really many places. True if any is."""
        numbers = self._pairs.numbers
        kept = [numbers[name] for name in places.kept if name in numbers]
        entries = self._graph.tocoo()
        straight = self._metres(entries.row, entries.col) / self._speed
        cuts = find_short_cuts(self._graph, self._well_seen, straight, kept)
        names = list(numbers)
        for cut in cuts:
            why = (
                f"they are short cuts, joining {names[cut.a]!r} and {names[cut.b]!r} "
                f"in {format_duration(cut.through)} where direct trips take "
                f"{format_duration(cut.direct)}"
            )
            self._report.warn(drop_places(self._database, [names[cut.hub]], why))
        return bool(cuts)

    def _busiest_area(self, shift_seconds: float) -> NDArray[np.bool_]:
        """The places that most trips connect, and any others that lie near them."""
        pairs, points = self._pairs, self._points
        trips = np.bincount(pairs.a, pairs.trips, len(points))
        _, component = connected_components(self._graph, directed=False)
        area: NDArray[np.bool_] = component == np.bincount(component, trips).argmax()
        if not (np.isfinite(points[area]).all() and self._speed > 0):
            return area
        reach = self._speed * shift_seconds / 2

        def near(centre: NDArray[np.float64]) -> NDArray[np.bool_]:
            return metres_between(self._database, points, centre) <= reach

        area |= near(np.median(points[area], axis=0))
        if 2 * trips[area].sum() > trips.sum():
            return area
        # Another city may have more trips, but too few a place to connect them.
        other = near(busiest_centre(self._database, points, trips, reach))
        return other if trips[other].sum() > trips[area].sum() else area

    def minutes(
        self, places: Sequence[str], ridden: Sequence[tuple[int, int]]
    ) -> NDArray[np.float64]:
        numbers = np.array([self._pairs.numbers[place] for place in places])
        seconds = paths_among(self._graph, numbers)
        np.fill_diagonal(seconds, self._graph.diagonal()[numbers])
        minutes = whole_minutes(self._with_straight_lines(seconds, numbers))
        if undercut := repair_undercuts(minutes, ridden, self._pairs, numbers):
            self._report.note(
                "Rarely seen pairs of places would be a short cut for "
                f"{undercut:,} of the often seen pairs, and are lengthened."
            )
        return minutes

    def _with_straight_lines(
        self, seconds: Seconds, numbers: NDArray[np.int64]
    ) -> Seconds:
        """Replace the paths that only a lack of trips can explain."""
        straight = self._metres(numbers[:, None], numbers) / self._speed
        is_detour = seconds > _DETOUR_FACTOR * straight + _DETOUR_EXTRA
        np.fill_diagonal(is_detour, False)
        if is_detour.mean() > _SHARE_OF_DETOURS_IN_A_SPARSE_LOG:
            note = (
                "The log is too sparse for paths over its trips to give travel times."
            )
            replaced = among(self._well_seen, numbers) == 0
            # A round trip that was seen once or twice may have been a day out.
            typical = self._pairs.median(self._pairs.seconds)
            np.fill_diagonal(straight, np.minimum(seconds.diagonal(), typical))
        else:
            note = self._note_on_medians()
            _, component = connected_components(self._well_seen, directed=False)
            replaced = is_detour & (component[numbers, None] != component[numbers])
        replaced &= np.isfinite(straight)
        if replaced.any():
            total = len(numbers) * (len(numbers) - 1) // 2
            note += (
                f" For {np.triu(replaced, 1).sum():,} of the {total:,} pairs of "
                "places, which have too few trips, times come from the coordinates: "
                "straight lines at the log's median speed, "
                f"{format_speed(self._speed)}."
            )
        self._report.note(note)
        return np.where(replaced, straight, seconds)

    def _note_on_medians(self) -> str:
        note = "Travel times are the log's median durations, joined by shortest paths."
        if self._mistimed:
            note += (
                f" For {self._mistimed:,} pairs seen only once or twice, the path over "
                "well-seen pairs is used, as it takes over four times as long."
            )
        return note
