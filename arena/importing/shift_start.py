"""Chooses when the shift starts."""

import numpy as np
from numpy.typing import NDArray

from .database import Database
from .dates import (
    DAY,
    EARLIEST_DATE,
    HOUR,
    MINUTE,
    format_moment,
    is_clock,
    parse_start,
)
from .draft import Report
from .options import ImportOptions

_MINUTES_IN_A_DAY = DAY // MINUTE
_LEAST_NIGHT = 4 * HOUR


def choose_start(database: Database, options: ImportOptions, report: Report) -> float:
    """The moment at which the shift starts. Trips may be moved by whole days to fit."""
    if options.overlay_days:
        start, _ = _overlaid_shift(database, options)
        _overlay_days(database, start, report)
    else:
        start = _plain_start(database, options, report)
        _, report.overlaid_trips = _overlaid_shift(database, options)
    end = start + options.shift_seconds
    note = f"The shift runs from {format_moment(start)} to {format_moment(end)}"
    report.note(f"{note}." if options.start else f"{note}, the busiest of its length.")
    return start


def _plain_start(database: Database, options: ImportOptions, report: Report) -> float:
    latest = database.value("SELECT max(start) FROM trips WHERE reason IS NULL")
    day_starts = _move_day_boundary(database, report) if latest < DAY else 0
    if not options.start:
        minutes, counts = _trips_by_minute(database, "start")
        in_shift = _trips_in_shift_from(minutes, counts, options.shift_minutes)
        return float(MINUTE * minutes[in_shift.argmax()])
    dated = latest > EARLIEST_DATE
    start = parse_start(options.start, dated)
    return start + DAY if not dated and start < day_starts else start


def _overlaid_shift(database: Database, options: ImportOptions) -> tuple[float, int]:
    """With all days as one: the time of day of the shift, and its trips."""
    minutes, counts = _trips_by_minute(database, f"(start + {DAY}) % {DAY}")
    length = min(options.shift_minutes, _MINUTES_IN_A_DAY)
    if options.start:
        start = parse_start(options.start, dated=not is_clock(options.start)) % DAY
        in_shift = (minutes - start // MINUTE) % _MINUTES_IN_A_DAY < length
        return start, int(counts[in_shift].sum())
    # A second copy of the day lets a shift run past midnight.
    two_days = np.concatenate([minutes, minutes + _MINUTES_IN_A_DAY])
    trips = _trips_in_shift_from(two_days, np.tile(counts, 2), length)[: len(minutes)]
    return float(MINUTE * minutes[trips.argmax()]), int(trips.max())


def _overlay_days(database: Database, start: float, report: Report) -> None:
    """Move every trip by whole days, to within 24 hours after `start`."""
    days = database.value(
        f"SELECT count(DISTINCT floor(start / {DAY})) FROM trips WHERE reason IS NULL"
    )
    database.run(
        f"UPDATE trips SET start = start - {DAY} * floor((start - {start}) / {DAY})"
    )
    report.note(
        f"All days of the log ({days:,}) are laid over one, and each trip keeps its "
        "time of day (--overlay-days)."
    )


def _trips_by_minute(database: Database, moment: str) -> list[NDArray[np.int64]]:
    """The minutes in which trips start, in order, and how many start in each."""
    return database.arrays(
        f"""SELECT floor(({moment}) / {MINUTE})::BIGINT AS minute, count(*)
        FROM trips WHERE reason IS NULL GROUP BY minute ORDER BY minute"""
    )


def _trips_in_shift_from(
    minutes: NDArray[np.int64], counts: NDArray[np.int64], length: int
) -> NDArray[np.int64]:
    """For each of the minutes, the trips in a shift of `length` that starts then."""
    trips_before = np.concatenate([[0], np.cumsum(counts)])
    ends = np.searchsorted(minutes, minutes + length)
    return np.asarray(trips_before[ends] - trips_before[:-1])


def _move_day_boundary(database: Database, report: Report) -> float:
    """In a log of clock times, start the day after the longest pause between trips.

    Trips before that move to the next day. Returns the middle of the pause, or 0 if the
    day still starts at midnight.
    """
    minutes, _ = _trips_by_minute(database, "start")
    times = MINUTE * minutes
    pauses = np.diff(times, prepend=times[-1] - DAY)  # The first spans midnight.
    first = int(pauses.argmax())
    if pauses[first] < max(_LEAST_NIGHT, 2 * pauses[0]):
        return 0
    database.run(f"UPDATE trips SET start = start + {DAY} WHERE start < {times[first]}")
    report.note(
        "The log has no dates, and is taken to run from "
        f"{format_moment(times[first])} past midnight."
    )
    return float(times[first] - pauses[first] / 2)
