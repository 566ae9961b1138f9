"""Distances on the globe. In SQL, `y` is a latitude and `x` a longitude, in degrees."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from .database import Database

_EARTH_DIAMETER = 12_742_000  # metres
_MOST_CENTRES = 100

MACROS = rf"""
-- Logs write 0 for a coordinate that they do not have.
CREATE MACRO on_earth(y, x) AS abs(y) <= 90 AND abs(x) <= 180 AND y <> 0 AND x <> 0;

-- The great-circle distance, by the haversine formula.
CREATE MACRO haversine(degrees) AS sin(radians(degrees) / 2) ** 2;
CREATE MACRO metres(y1, x1, y2, x2) AS CASE WHEN on_earth(y1, x1) AND on_earth(y2, x2)
    THEN {_EARTH_DIAMETER} * asin(least(1, sqrt(
        haversine(y2 - y1) + cos(radians(y1)) * cos(radians(y2)) * haversine(x2 - x1)
    ))) END;

-- One coordinate of "(47.1, 9.2)", or of "POINT (9.2 47.1)", which has longitude first.
CREATE MACRO coordinate(v, is_latitude) AS TRY_CAST(
    regexp_extract_all(v, '-?\d+\.\d+')[if((v ILIKE 'p%') = is_latitude, 2, 1)]
    AS DOUBLE);
"""


def busiest_centre(
    database: "Database",
    points: NDArray[np.float64],
    trips: NDArray[Any],
    reach: float,
) -> NDArray[np.float64]:
    """Of the busier points, the one with the most trips within `reach` metres."""
    candidates = points[np.argsort(-trips, kind="stable")[:_MOST_CENTRES]]
    is_near = metres_between(database, candidates[:, None], points) <= reach
    centre: NDArray[np.float64] = candidates[(is_near @ trips).argmax()]
    return centre


def metres_between(
    database: "Database", a: NDArray[np.float64], b: NDArray[np.float64]
) -> NDArray[np.float64]:
    """The SQL macro `metres` for arrays of points, with NaN for a missing point.

    The last axis holds latitude and longitude. The other axes are broadcast.
    """
    a, b = np.broadcast_arrays(a, b)
    columns = {"y1": a[..., 0], "x1": a[..., 1], "y2": b[..., 0], "x2": b[..., 1]}
    table = {name: column.flatten() for name, column in columns.items()}
    table["position"] = np.arange(a.size // 2, dtype=np.float64)
    database.connection.register("point_pairs", table)
    (metres,) = database.arrays(
        """SELECT coalesce(metres(y1, x1, y2, x2), 'NaN'::DOUBLE)
        FROM point_pairs ORDER BY position"""
    )
    return metres.reshape(a.shape[:-1])
