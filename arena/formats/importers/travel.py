"""Travel times between a log's places: from its median durations, or from distance and speed."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from ...game.errors import InputError

Seconds = NDArray[np.float64]
MAX_PLACES = 200_000
_WELL_SEEN = 3
_MOST_SCREENED = 1000


class Travel(Protocol):
    names: str
    """SQL for a trip's source and destination."""
    unreachable: str
    """SQL that is true of a trip cut off from the main body of places."""
    note: str

    def between(self, places: Sequence[str]) -> Seconds:
        """Travel times. The diagonal holds the time of a ride within one place."""


class Medians:
    """Each pair's median duration, both directions together; shortest paths for the rest."""

    names = "source, destination"
    unreachable = "source NOT IN (SELECT name FROM main_places)"
    note = "Travel times are the log's median durations, joined by shortest paths."

    def __init__(self, database: Any) -> None:
        database.execute(
            """CREATE TABLE pairs AS SELECT least(source, destination) a,
                greatest(source, destination) b, median(seconds) AS seconds, count(*) AS seen
            FROM trips WHERE reason IS NULL GROUP BY ALL;
            CREATE TABLE places AS SELECT name, row_number() OVER (ORDER BY name) - 1 AS number
            FROM (SELECT a AS name FROM pairs UNION SELECT b FROM pairs)"""
        )
        self._index = dict(database.execute(f"FROM places LIMIT {MAX_PLACES + 1}").fetchall())
        size = len(self._index)
        if size > MAX_PLACES:
            raise InputError(f"the log has more than the limit of {MAX_PLACES:,} named places")
        a, b, seconds, seen = (
            database.execute(
                """SELECT p.number a, q.number b, seconds, seen FROM pairs
                JOIN places p ON p.name = pairs.a JOIN places q ON q.name = pairs.b"""
            )
            .fetchnumpy()
            .values()
        )

        def graph(wanted: Any) -> Any:
            return csr_array((seconds[wanted], (a[wanted], b[wanted])), shape=(size, size))

        kept = np.ones(len(a), np.bool_)
        if size <= _MOST_SCREENED:
            # One mistimed trip would otherwise be a short cut for every route.
            usual = dijkstra(graph(seen >= _WELL_SEEN), directed=False)[a, b]
            kept = (seen >= _WELL_SEEN) | np.isinf(usual) | (seconds >= usual / 4)
            if doubted := int((~kept).sum()):
                self.note += (
                    f" For {doubted:,} pairs seen only once or twice, the path over well-seen "
                    "pairs is used, as it takes over four times as long."
                )
        self._graph = graph(kept)
        self._within = self._graph.diagonal()
        component = connected_components(self._graph, directed=False)[1]
        main = np.flatnonzero(component == np.bincount(component[a], seen).argmax())
        database.execute(
            "CREATE TABLE main_places AS FROM places WHERE number IN (SELECT unnest(?))",
            [main.tolist()],
        )

    def between(self, places: Sequence[str]) -> Seconds:
        numbers = [self._index[place] for place in places]
        rows = [dijkstra(self._graph, directed=False, indices=n)[numbers] for n in numbers]
        seconds: Seconds = np.array(rows)
        np.fill_diagonal(seconds, self._within[numbers])
        return seconds


class Straight:
    """Straight lines at the log's median speed. Places are points to three decimals, or 100 m."""

    names = "printf('%.3f,%.3f', y1, x1), printf('%.3f,%.3f', y2, x2)"

    def __init__(self, database: Any, shift_seconds: float) -> None:
        self._database = database
        database.execute(
            """CREATE MACRO metres(y1, x1, y2, x2) AS 12742000 * asin(least(1, sqrt(
                sin(radians(y2 - y1) / 2) ** 2
                + cos(radians(y1)) * cos(radians(y2)) * sin(radians(x2 - x1) / 2) ** 2)))"""
        )
        self._speed, y, x, within = database.execute(
            """SELECT median(far / seconds) FILTER (far > 0), median(y1), median(x1),
                median(seconds) FILTER (far < 100)
            FROM (SELECT *, metres(y1, x1, y2, x2) far FROM trips WHERE reason IS NULL)"""
        ).fetchone()
        if not self._speed:
            raise InputError("every trip ends where it starts, so no speed can be measured")
        self._within = within or 0
        reach = self._speed * shift_seconds / 2
        self.unreachable = f"greatest(metres(y1, x1, {y}, {x}), metres(y2, x2, {y}, {x})) > {reach}"
        speed = f"{self._speed * 3.6:.1f} km/h"
        self.note = f"Travel times are straight lines at the log's median speed, {speed}."

    def between(self, places: Sequence[str]) -> Seconds:
        ys, xs = zip(*(map(float, place.split(",")) for place in places), strict=True)
        metres = self._database.execute(
            """WITH p AS (SELECT unnest($1) y, unnest($2) x, unnest(range(len($1))) n)
            SELECT metres(a.y, a.x, b.y, b.x) m FROM p a, p b ORDER BY a.n, b.n""",
            [list(ys), list(xs)],
        ).fetchnumpy()["m"]
        seconds: Seconds = metres.reshape(len(places), -1) / self._speed
        np.fill_diagonal(seconds, self._within)
        return seconds
