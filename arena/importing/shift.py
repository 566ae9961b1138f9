"""From a table of trips to one shift's instance, in minutes."""

import re
from collections import Counter
from datetime import UTC, datetime
from typing import Any

import numpy as np

from ..game.errors import InputError
from ..game.limits import MAX_NODES, whole
from .columns import Layout
from .draft import REMEDIES, Choices, Draft
from .places import tidy_places
from .travel import Medians, Straight, Travel
from .trips import reject
from .units import DATED, DAY, HOUR, clock

DEFAULT_REQUESTS = 60


def fill(database: Any, layout: Layout, choices: Choices, draft: Draft) -> None:
    minutes = choices.minutes
    draft.ignored = "deadlines, capacity, and the direction and hour of travel"
    named = len(layout.roles["source"]) == 1
    if not named and (choices.keep_places or choices.drop_places):
        raise InputError(
            "--keep-place and --drop-place are for named places, not coordinates"
        )
    _tally(database, draft)
    places = tidy_places(database, layout, choices, draft) if named else None
    revenue = _choose_revenue(database, layout, choices, draft)
    reject(database, "longer than the shift", f"seconds > {60 * minutes}")
    _tally(database, draft)
    travel: Travel = (
        Medians(database, places, 60 * minutes, draft)
        if places
        else Straight(database, 60 * minutes)
    )
    reject(database, "unreachable from the other places", travel.unreachable)
    usable = _tally(database, draft)
    for example in _unread(database):
        draft.note(example)
    counts = "SELECT count(*) FILTER (unrequested), max(start) FROM trips WHERE reason IS NULL"
    unrequested, latest = database.execute(counts).fetchone()
    if unrequested:
        draft.note(
            f"Trips with no readable request time before their pick-up are released at the "
            f"pick-up: {unrequested:,} of {usable:,}."
        )
    dawn = _join_night(database, draft) if latest < DAY else 0

    if choices.start:
        start = _given_start(choices.start, latest > DATED, dawn)
    else:
        start = _busiest_start(database, minutes)
    in_shift = f"reason IS NULL AND start >= {start} AND start < {start + 60 * minutes}"
    count = database.execute(f"SELECT count(*) FROM trips WHERE {in_shift}").fetchone()[
        0
    ]
    if not count:
        span = "SELECT min(start), max(start) FROM trips WHERE reason IS NULL"
        first, last = map(clock, database.execute(span).fetchone())
        raise InputError(
            f"no trip starts in the shift from {clock(start)}; the log runs from {first} to {last}"
        )
    draft.drop("outside the shift (--start, --hours)", usable - count)
    rides = database.execute(
        f"""SELECT a, b, start, fare FROM (
            SELECT *, row_number() OVER (ORDER BY start, a, b, fare) - 1 AS place
            FROM (SELECT {travel.names}, start, fare FROM trips WHERE {in_shift})
                AS t(a, b, start, fare))
        WHERE place IN (SELECT unnest(?)) ORDER BY place""",
        [list(draft.sample(count, choices.requests or DEFAULT_REQUESTS))],
    ).fetchall()

    draft.time_limit = minutes
    _add_rides(draft, rides, travel, start, revenue)
    earning = {
        "fare": "the fare",
        "duration": "the ride's minutes",
        "uniform": "1 for each ride",
    }
    if not (choices.revenue or "fare" in layout.roles):
        earning["uniform"] += ", as no column of fares was found (--fare)"
    draft.notes += [
        f"The shift runs from {clock(start)} to {clock(start + 60 * minutes)}"
        + ("." if choices.start else ", the busiest of its length."),
        travel.note,
        f"Time is in minutes. Revenue is {earning[revenue]}.",
    ]


def _tally(database: Any, draft: Draft) -> int:
    """Count the rows by their fate, and return the number that can be used."""
    rows = (
        "SELECT reason, count(*) FROM trips GROUP BY 1 ORDER BY 2 DESC, reason::VARCHAR"
    )
    counts = dict(database.execute(rows).fetchall())
    draft.rows, usable = sum(counts.values()), int(counts.pop(None, 0))
    draft.dropped = counts
    if not usable:
        why = ", ".join(f"{count:,} {reason}" for reason, count in counts.items())
        said = " ".join([*_unread(database), *draft.notes, *draft.warnings])
        raise InputError(f"no row can be used ({why or 'there are none'}). {said}")
    return usable


def _unread(database: Any) -> list[str]:
    """For each kind of value that could not be read, one of them."""
    rows = "SELECT reason, min(unread) FROM trips WHERE unread IS NOT NULL GROUP BY 1 ORDER BY 1"
    return [
        f"One row with {reason} has {value[:60]!r}; {REMEDIES[reason]}."
        for reason, value in database.execute(rows).fetchall()
        if reason and reason.startswith("no readable")
    ]


def _choose_revenue(
    database: Any, layout: Layout, choices: Choices, draft: Draft
) -> str:
    if choices.revenue not in (None, "fare"):
        return choices.revenue
    fares, example = database.execute(
        "SELECT count(fare), min(place(unread)) FILTER (reason IS NULL) FROM trips"
    ).fetchone()
    if fares:
        reject(database, "no readable fare", "fare IS NULL")
        return "fare"
    if "fare" not in layout.roles:
        if choices.revenue:
            raise InputError(
                "the log has no readable fares; name their column with --fare"
            )
        return "uniform"
    if example or choices.revenue or "fare" in choices.columns:
        holds = f"values such as {example[:60]!r}" if example else "nothing"
        raise InputError(
            f"the log has no readable fares: {layout.named('fare')} holds {holds}; name another "
            "column with --fare, or use --revenue uniform"
        )
    draft.warn(
        f"{layout.named('fare')} is empty, so revenue is uniform (--fare, --revenue)."
    )
    return "uniform"


def _join_night(database: Any, draft: Draft) -> float:
    """Times of day begin after their longest pause. Returns that time, or 0 if it is midnight's."""
    rows = "SELECT DISTINCT floor(start / 60) * 60 FROM trips WHERE reason IS NULL ORDER BY 1"
    times = np.array([row[0] for row in database.execute(rows).fetchall()])
    pauses = np.diff(times, prepend=times[-1] - DAY)
    first = int(pauses.argmax())
    if not first or pauses[first] < max(4 * HOUR, 2 * pauses[0]):
        return 0
    database.execute(
        f"UPDATE trips SET start = start + {DAY} WHERE start < {times[first]}"
    )
    draft.note(
        f"The log has no dates, and is taken to run from {clock(times[first])} past midnight."
    )
    return float(times[first] - pauses[first] / 2)


def _add_rides(
    draft: Draft, rides: list[Any], travel: Travel, start: float, revenue: str
) -> None:
    places = sorted({place for ride in rides for place in ride[:2]})
    # A ride within one place ends at a twin of it, so that it takes time.
    twins = {
        place: f"{place} (within)"
        for place in sorted({r[0] for r in rides if r[0] == r[1]})
    }
    names = [*places, *twins.values()]
    whole(len(names), "the number of places (lower --requests)", 1, MAX_NODES)
    rows = [places.index(place) for place in (*places, *twins)]
    seconds = travel.between(places)[np.ix_(rows, rows)]
    lengths = np.maximum(np.floor(seconds / 60 + 0.5), 1).astype(int).tolist()
    draft.edges = [
        [a, b, lengths[i][j]]
        for i, a in enumerate(names)
        for j, b in enumerate(names)
        if i < j
    ]
    index = {name: number for number, name in enumerate(names)}
    for source, destination, began, fare in rides:
        end = twins[source] if source == destination else destination
        pay = {"uniform": 1, "duration": lengths[index[source]][index[end]]}.get(
            revenue
        )
        draft.add(source, end, int((began - start) // 60), pay or round(fare, 2))
    draft.origin = Counter(ride[0] for ride in rides).most_common(1)[0][0]


def _given_start(text: str, dated: bool, dawn: float) -> float:
    if not dated:
        if not (match := re.fullmatch(r"(\d{1,5}):([0-5]\d)(?::00)?", text.strip())):
            raise InputError(
                f'the log has no dates, so write --start like "08:00", not {text!r}'
            )
        seconds = int(match[1]) * HOUR + int(match[2]) * 60
        return seconds + DAY * (seconds < dawn)
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        raise InputError(
            f'--start must be written like "2019-03-06 08:00", not {text!r}'
        ) from None
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def _busiest_start(database: Any, minutes: int) -> float:
    minute, count = (
        database.execute(
            """SELECT floor(start / 60)::BIGINT, count(*) FROM trips
            WHERE reason IS NULL GROUP BY 1 ORDER BY 1"""
        )
        .fetchnumpy()
        .values()
    )
    before = np.concatenate([[0], np.cumsum(count)])
    within = before[np.searchsorted(minute, minute + minutes)] - before[:-1]
    return 60.0 * int(minute[within.argmax()])
