"""Picks one shift's requests from the SQL table `trips`."""

from itertools import compress

from ..game.errors import InputError
from .columns import Layout
from .database import Database
from .dates import MINUTE, format_moment
from .draft import OUTSIDE_SHIFT, Draft, Report, sample_evenly
from .errors import Reason
from .median_times import MedianTimes
from .options import DEFAULT_REQUESTS, ImportOptions
from .places import clean_places
from .rides import Ride, build_draft, compare_with_log
from .shift_start import choose_start
from .straight_times import StraightTimes
from .travel import TravelTimes
from .trips import reject

_ROUNDINGS = {60: "the hour", 30: "half an hour", 15: "a quarter of an hour"}
_LEAST_TRIPS_TO_SHOW_ROUNDING = 8
_UNREADABLE = (Reason.NO_TIME, Reason.NO_DURATION, Reason.NO_FARE)
_REVENUE_IN_WORDS = {
    "fare": "the fare",
    "duration": "the ride's minutes",
    "uniform": "1 for each ride",
}


def build_shift(
    database: Database, layout: Layout, options: ImportOptions, report: Report
) -> Draft:
    """The instance, with its times in minutes."""
    report.ignored = "deadlines, capacity, and the direction and hour of travel"
    if not layout.has_named_places and (options.keep_places or options.drop_places):
        raise InputError(
            "--keep-place and --drop-place are for named places, not coordinates"
        )
    _suggest_coordinates(database, layout, report)
    _count_rows(database, report)
    places = None
    if layout.has_named_places:
        places = clean_places(database, layout, options, report)
    revenue = _choose_revenue(database, layout, options, report)
    reject(database, Reason.TOO_LONG, f"seconds > {options.shift_seconds}")
    _count_rows(database, report)

    travel: TravelTimes
    if places:
        travel = MedianTimes(database, places, options.shift_seconds, report)
    else:
        travel = StraightTimes(database, options.shift_seconds, report)
    reject(database, Reason.UNREACHABLE, travel.unreachable)
    usable = _count_rows(database, report)
    report.notes += _unreadable_examples(database, report)
    _report_missing_request_times(database, usable, report)
    _report_rounding(database, report)

    start = choose_start(database, options, report)
    rides = _choose_rides(database, travel, start, usable, options, report)
    draft, lengths = build_draft(rides, travel, options.shift_minutes, revenue)
    if report.has_durations:
        compare_with_log(rides, lengths, layout.options_for_coordinates(), report)
    earning = _REVENUE_IN_WORDS[revenue]
    if not (options.revenue or "fare" in layout.roles):
        earning += ", as no column of fares was found (--fare)"
    report.note(f"Time is in minutes. Revenue is {earning}.")
    return draft


def _suggest_coordinates(database: Database, layout: Layout, report: Report) -> None:
    """Advise a log's coordinates for rows with no place name, if those have them."""
    options = layout.options_for_coordinates()
    has_them = "coalesce(on_earth(y1, x1) AND on_earth(y2, x2), false)"
    if options and database.value(
        f"""SELECT avg({has_them}::INT) > 0.5
        FROM trips WHERE reason = '{Reason.NO_PLACE}'"""
    ):
        report.remedies[Reason.NO_PLACE] = f"use the coordinates, with {options}"


def _count_rows(database: Database, report: Report) -> int:
    """Update the report's counts, and return the number of usable rows.

    Raises `InputError` if there is none, since no later step can work without trips.
    """
    counts = dict(
        database.rows(
            """SELECT reason, count(*) FROM trips
            GROUP BY reason ORDER BY count(*) DESC, reason::VARCHAR"""
        )
    )
    report.rows = sum(counts.values())
    usable: int = counts.pop(None, 0)
    report.dropped = counts
    if not usable:
        why = ", ".join(f"{count:,} {reason}" for reason, count in counts.items())
        remedies = [
            f"For {reason!r}, {report.remedies[reason]}."
            for reason in counts
            if reason in report.remedies and reason not in _UNREADABLE
        ]
        clues = [
            *remedies,
            *_unreadable_examples(database, report),
            *report.notes,
            *report.warnings,
        ]
        raise InputError(
            f"no row can be used ({why or 'there are none'}). {' '.join(clues)}"
        )
    return usable


def _unreadable_examples(database: Database, report: Report) -> list[str]:
    """A sentence for each kind of value that could not be read, with an example."""
    rows = database.rows(
        """SELECT reason, min(unread) FROM trips WHERE unread IS NOT NULL
        GROUP BY reason ORDER BY reason"""
    )
    return [
        f"One row with {reason} has {value[:60]!r}; {report.remedies[reason]}."
        for reason, value in rows
        if reason in _UNREADABLE
    ]


def _report_missing_request_times(
    database: Database, usable: int, report: Report
) -> None:
    missing = database.value(
        "SELECT count(*) FROM trips WHERE reason IS NULL AND lacks_request_time"
    )
    if missing:
        report.note(
            "Trips with no readable request time before their pick-up are released at "
            f"the pick-up: {missing:,} of {usable:,}."
        )


def _report_rounding(database: Database, report: Report) -> None:
    """Say so if times are rounded, as some publishers do for their riders' privacy."""
    is_multiple = (f"bool_and(start % {step * MINUTE} = 0)" for step in _ROUNDINGS)
    trips, differ, *fits = database.row(
        f"""SELECT count(*), min(start) < max(start), {", ".join(is_multiple)}
        FROM trips WHERE reason IS NULL"""
    )
    rounding = next(compress(_ROUNDINGS.values(), fits), None)
    if rounding and differ and trips >= _LEAST_TRIPS_TO_SHOW_ROUNDING:
        report.note(
            f"The log's times seem to be rounded to {rounding}, and requests are "
            "released at those times."
        )


def _choose_revenue(
    database: Database, layout: Layout, options: ImportOptions, report: Report
) -> str:
    if options.revenue and options.revenue != "fare":
        return options.revenue
    if "fare" not in layout.roles:
        if options.revenue:
            raise InputError(
                "the log has no readable fares; name their column with --fare"
            )
        return "uniform"
    readable, example = database.row(
        "SELECT count(fare), min(place_name(unread)) FILTER (reason IS NULL) FROM trips"
    )
    if readable:
        reject(database, Reason.NO_FARE, "fare IS NULL")
        return "fare"
    column = layout.quote_role("fare")
    if example or options.revenue or "fare" in options.columns:
        holds = f"values such as {example[:60]!r}" if example else "nothing"
        raise InputError(
            f"the log has no readable fares: {column} holds {holds}; name another "
            "column with --fare, or use --revenue uniform"
        )
    report.warn(f"{column} is empty, so revenue is uniform (--fare, --revenue).")
    return "uniform"


def _choose_rides(
    database: Database,
    travel: TravelTimes,
    start: float,
    usable: int,
    options: ImportOptions,
    report: Report,
) -> list[Ride]:
    """The trips of the shift, thinned evenly to the number of requests wanted."""
    end = start + options.shift_seconds
    in_shift = f"reason IS NULL AND start >= {start} AND start < {end}"
    count = database.value(f"SELECT count(*) FROM trips WHERE {in_shift}")
    if not count:
        first, last = database.row(
            "SELECT min(start), max(start) FROM trips WHERE reason IS NULL"
        )
        raise InputError(
            f"no trip starts in the shift from {format_moment(start)}; the log runs "
            f"from {format_moment(first)} to {format_moment(last)}"
        )
    report.drop(OUTSIDE_SHIFT, usable - count)
    positions = sample_evenly(count, options.requests or DEFAULT_REQUESTS, report)
    rows = database.rows(
        f"""SELECT a, b, start, fare, seconds FROM (
            SELECT *,
                row_number() OVER (ORDER BY start, a, b, fare, seconds) - 1 AS position
            FROM (SELECT {travel.names}, start, fare, seconds
                FROM trips WHERE {in_shift}) AS shift(a, b, start, fare, seconds))
        WHERE position IN (SELECT unnest(?)) ORDER BY position""",
        list(positions),
    )
    return [
        Ride(source, destination, int((time - start) // MINUTE), seconds / MINUTE, fare)
        for source, destination, time, fare, seconds in rows
    ]
