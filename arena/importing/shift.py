"""Picks one shift's requests from the SQL table `trips`, and builds their board."""

from collections import Counter
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..game.errors import InputError
from ..game.limits import MAX_NODES, whole
from .columns import Layout
from .database import Database
from .dates import DAY, EARLIEST_DATE, HOUR, MINUTE, format_moment, parse_start
from .draft import OUTSIDE_SHIFT, Draft, Report, sample_evenly
from .errors import REMEDIES, Reason
from .options import DEFAULT_REQUESTS, ImportOptions
from .places import clean_places
from .travel import MedianTimes, StraightTimes, TravelTimes
from .trips import reject

_UNREADABLE = (Reason.NO_TIME, Reason.NO_DURATION, Reason.NO_FARE)
_REVENUE_IN_WORDS = {
    "fare": "the fare",
    "duration": "the ride's minutes",
    "uniform": "1 for each ride",
}


@dataclass(frozen=True)
class _Ride:
    source: str
    destination: str
    release: int
    """In minutes from the start of the shift."""
    fare: float


def build_shift(
    database: Database, layout: Layout, options: ImportOptions, report: Report
) -> Draft:
    """The instance, with its times in minutes."""
    report.ignored = "deadlines, capacity, and the direction and hour of travel"
    if not layout.has_named_places and (options.keep_places or options.drop_places):
        raise InputError(
            "--keep-place and --drop-place are for named places, not coordinates"
        )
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
        travel = StraightTimes(database, options.shift_seconds)
    reject(database, Reason.UNREACHABLE, travel.unreachable)
    usable = _count_rows(database, report)
    report.notes += _unreadable_examples(database)
    _report_missing_request_times(database, usable, report)

    start = _choose_start(database, options, report)
    rides = _choose_rides(database, travel, start, usable, options, report)
    draft = _draft(rides, travel, options.shift_minutes, revenue)
    report.note(travel.note)
    earning = _REVENUE_IN_WORDS[revenue]
    if not (options.revenue or "fare" in layout.roles):
        earning += ", as no column of fares was found (--fare)"
    report.note(f"Time is in minutes. Revenue is {earning}.")
    return draft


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
        clues = [*_unreadable_examples(database), *report.notes, *report.warnings]
        raise InputError(
            f"no row can be used ({why or 'there are none'}). {' '.join(clues)}"
        )
    return usable


def _unreadable_examples(database: Database) -> list[str]:
    """A sentence for each kind of value that could not be read, with an example."""
    rows = database.rows(
        """SELECT reason, min(unread) FROM trips WHERE unread IS NOT NULL
        GROUP BY reason ORDER BY reason"""
    )
    return [
        f"One row with {reason} has {value[:60]!r}; {REMEDIES[reason]}."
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


def _choose_start(database: Database, options: ImportOptions, report: Report) -> float:
    latest = database.value("SELECT max(start) FROM trips WHERE reason IS NULL")
    day_starts = _move_day_boundary(database, report) if latest < DAY else 0
    if options.start:
        dated = latest > EARLIEST_DATE
        start = parse_start(options.start, dated)
        if not dated and start < day_starts:
            start += DAY
    else:
        start = _busiest_start(database, options.shift_minutes)
    end = start + options.shift_seconds
    note = f"The shift runs from {format_moment(start)} to {format_moment(end)}"
    report.note(f"{note}." if options.start else f"{note}, the busiest of its length.")
    return start


def _move_day_boundary(database: Database, report: Report) -> float:
    """In a log of clock times, start the day after the longest pause between trips.

    Trips before that move to the next day. Returns the middle of the pause, or 0 if the
    day still starts at midnight.
    """
    (times,) = database.arrays(
        f"""SELECT DISTINCT floor(start / {MINUTE}) * {MINUTE} AS time
        FROM trips WHERE reason IS NULL ORDER BY time"""
    )
    pauses = np.diff(times, prepend=times[-1] - DAY)  # The first spans midnight.
    first = int(pauses.argmax())
    if pauses[first] < max(4 * HOUR, 2 * pauses[0]):
        return 0
    database.run(f"UPDATE trips SET start = start + {DAY} WHERE start < {times[first]}")
    report.note(
        "The log has no dates, and is taken to run from "
        f"{format_moment(times[first])} past midnight."
    )
    return float(times[first] - pauses[first] / 2)


def _busiest_start(database: Database, shift_minutes: int) -> float:
    minutes, counts = database.arrays(
        f"""SELECT floor(start / {MINUTE})::BIGINT AS minute, count(*)
        FROM trips WHERE reason IS NULL GROUP BY minute ORDER BY minute"""
    )
    trips_before = np.concatenate([[0], np.cumsum(counts)])
    ends = np.searchsorted(minutes, minutes + shift_minutes)
    trips_in_shift = trips_before[ends] - trips_before[:-1]
    return float(MINUTE * minutes[trips_in_shift.argmax()])


def _choose_rides(
    database: Database,
    travel: TravelTimes,
    start: float,
    usable: int,
    options: ImportOptions,
    report: Report,
) -> list[_Ride]:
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
        f"""SELECT a, b, start, fare FROM (
            SELECT *, row_number() OVER (ORDER BY start, a, b, fare) - 1 AS position
            FROM (SELECT {travel.names}, start, fare FROM trips WHERE {in_shift})
                AS shift(a, b, start, fare))
        WHERE position IN (SELECT unnest(?)) ORDER BY position""",
        list(positions),
    )
    return [
        _Ride(source, destination, int((time - start) // MINUTE), fare)
        for source, destination, time, fare in rows
    ]


def _draft(
    rides: list[_Ride], travel: TravelTimes, shift_minutes: int, revenue: str
) -> Draft:
    places = sorted({end for ride in rides for end in (ride.source, ride.destination)})
    # A ride within one place ends at a twin of it, so that it takes time.
    twinned = sorted({ride.source for ride in rides if ride.source == ride.destination})
    twins = {place: f"{place} (within)" for place in twinned}
    nodes = [*places, *twins.values()]
    whole(len(nodes), "the number of places (lower --requests)", 1, MAX_NODES)
    index = {node: number for number, node in enumerate(nodes)}
    rows = [index[place] for place in (*places, *twins)]
    seconds = travel.between(places)[np.ix_(rows, rows)]
    minutes = np.maximum(np.floor(seconds / MINUTE + 0.5), 1).astype(int).tolist()

    edges = [[a, b, minutes[index[a]][index[b]]] for a, b in combinations(nodes, 2)]
    origin, _ = Counter(ride.source for ride in rides).most_common(1)[0]
    draft = Draft(shift_minutes, origin, edges)
    for ride in rides:
        end = ride.destination
        if end == ride.source:
            end = twins[end]
        if revenue == "fare":
            pay = round(ride.fare, 2)
        elif revenue == "duration":
            pay = minutes[index[ride.source]][index[end]]
        else:
            pay = 1
        draft.add_request(ride.source, end, ride.release, pay)
    return draft
