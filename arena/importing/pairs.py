"""What a log's trips say about each pair of named places."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from .database import Database

WELL_SEEN = 3
"""A pair with this many trips has a median that one bad row cannot move."""


@dataclass(frozen=True)
class Pairs:
    """The pairs that have trips, both directions together. Each array has one a pair.

    Attributes:
        numbers: The number of each place, in the order of their names.
        a: The lower number of the pair.
        b: The higher number. For rides within one place it equals `a`.
        seconds: The median duration of the pair's trips.
        quick: The lower quartile of those durations.
        trips: How many trips the pair has.
    """

    numbers: dict[str, int]
    a: NDArray[np.int64]
    b: NDArray[np.int64]
    seconds: NDArray[np.float64]
    quick: NDArray[np.float64]
    trips: NDArray[np.int64]

    @classmethod
    def measure(cls, database: Database) -> Self:
        """Summarise the usable trips, and number places in the SQL table `places`."""
        database.run(
            """CREATE OR REPLACE TABLE pairs AS
            SELECT least(source, destination) AS a, greatest(source, destination) AS b,
                quantile_cont(seconds, [0.5, 0.25]) AS quantiles, count(*) AS trips
            FROM trips WHERE reason IS NULL GROUP BY ALL;
            CREATE OR REPLACE TABLE places AS
            SELECT name, row_number() OVER (ORDER BY name) - 1 AS number
            FROM (SELECT a AS name FROM pairs UNION SELECT b FROM pairs)"""
        )
        arrays = database.arrays(
            """SELECT p.number AS a, q.number AS b, quantiles[1], quantiles[2], trips
            FROM pairs
            JOIN places p ON p.name = pairs.a JOIN places q ON q.name = pairs.b"""
        )
        return cls(dict(database.rows("FROM places ORDER BY number")), *arrays)

    def matrix(self, values: NDArray[Any], wanted: Any = slice(None)) -> Any:
        """A value of each wanted pair, as a symmetric sparse array."""
        size = len(self.numbers)
        entries = (values[wanted], (self.a[wanted], self.b[wanted]))
        half = csr_array(entries, shape=(size, size))
        return half.maximum(half.T).tocsr()

    def graph(self, least_trips: int) -> Any:
        """The median seconds of the pairs that have at least this many trips."""
        return self.matrix(self.seconds, self.trips >= least_trips)

    def median(self, values: NDArray[np.float64]) -> float:
        """The median over all trips of a positive value of their pair, or NaN."""
        positive = values > 0
        if not positive.any():
            return np.nan
        weights = self.trips[positive]
        return float(
            np.quantile(values[positive], 0.5, weights=weights, method="inverted_cdf")
        )


def among(matrix: Any, numbers: NDArray[np.int64]) -> NDArray[Any]:
    """The rows and columns of some places in a sparse array, with 0 for no entry."""
    return np.asarray(matrix[numbers][:, numbers].toarray())


def paths_among(graph: Any, numbers: NDArray[np.int64]) -> NDArray[np.float64]:
    """The lengths of the shortest paths between some places, through any others."""
    # One row at a time, since a log may have far more places than a shift.
    return np.array([dijkstra(graph, indices=number)[numbers] for number in numbers])
