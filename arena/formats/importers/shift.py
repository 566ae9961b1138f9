"""From a table of trips to one shift's instance, in minutes."""

from collections import Counter
from datetime import UTC, datetime
from typing import Any

import numpy as np

from ...game.errors import InputError
from ...game.limits import MAX_NODES, whole
from .columns import Layout
from .draft import Choices, Draft
from .travel import Medians, Straight, Travel

DEFAULT_HOURS = 8
DEFAULT_REQUESTS = 60


def fill(database: Any, layout: Layout, choices: Choices, draft: Draft) -> None:
    minutes = round(60 * (choices.hours or DEFAULT_HOURS))

    def reject(reason: str, condition: str) -> None:
        database.execute(
            f"UPDATE trips SET reason = ? WHERE reason IS NULL AND {condition}", [reason]
        )

    def tally() -> int:
        rows = "SELECT reason, count(*) FROM trips GROUP BY ALL ORDER BY 2 DESC, 1"
        counts = dict(database.execute(rows).fetchall())
        draft.rows, usable = sum(counts.values()), int(counts.pop(None, 0))
        draft.dropped = counts
        if not usable:
            why = ", ".join(f"{count:,} {reason}" for reason, count in counts.items())
            raise InputError(f"no row can be used ({why or 'there are none'}). {draft.notes[-1]}")
        return usable

    fares = database.execute("SELECT count(fare) FROM trips").fetchone()[0]
    revenue = choices.revenue or ("fare" if fares else "uniform")
    if revenue == "fare":
        if not fares:
            raise InputError("the log has no readable fares; name their column with --fare")
        reject("no readable fare", "fare IS NULL")
    reject("longer than the shift", f"seconds > {60 * minutes}")
    tally()
    named = len(layout.roles["source"]) == 1
    travel: Travel = Medians(database) if named else Straight(database, 60 * minutes)
    reject("unreachable from the other places", travel.unreachable)
    usable = tally()

    start = _given_start(choices.start) if choices.start else _busiest_start(database, minutes)
    in_shift = f"reason IS NULL AND start >= {start} AND start < {start + 60 * minutes}"
    count = database.execute(f"SELECT count(*) FROM trips WHERE {in_shift}").fetchone()[0]
    if not count:
        span = "SELECT min(start), max(start) FROM trips WHERE reason IS NULL"
        first, last = map(_clock, database.execute(span).fetchone())
        raise InputError(
            f"no trip starts in the shift from {_clock(start)}; the log runs from {first} to {last}"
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
    earning = {"fare": "the fare", "duration": "the ride's minutes", "uniform": "1 for each ride"}
    draft.notes += [
        f"The shift runs from {_clock(start)} to {_clock(start + 60 * minutes)}"
        + ("." if choices.start else ", the busiest of its length."),
        travel.note,
        f"Time is in minutes. Revenue is {earning[revenue]}.",
    ]


def _add_rides(draft: Draft, rides: list[Any], travel: Travel, start: float, revenue: str) -> None:
    places = sorted({place for ride in rides for place in ride[:2]})
    # A ride within one place ends at a twin of it, so that it takes time.
    twins = {place: f"{place} (within)" for place in sorted({r[0] for r in rides if r[0] == r[1]})}
    names = [*places, *twins.values()]
    whole(len(names), "the number of places (lower --requests)", 1, MAX_NODES)
    rows = [places.index(place) for place in (*places, *twins)]
    seconds = travel.between(places)[np.ix_(rows, rows)]
    lengths = np.maximum(np.floor(seconds / 60 + 0.5), 1).astype(int).tolist()
    draft.edges = [
        [a, b, lengths[i][j]] for i, a in enumerate(names) for j, b in enumerate(names) if i < j
    ]
    index = {name: number for number, name in enumerate(names)}
    for source, destination, began, fare in rides:
        end = twins[source] if source == destination else destination
        pay = {"uniform": 1, "duration": lengths[index[source]][index[end]]}.get(revenue)
        draft.add(source, end, int((began - start) // 60), pay or round(fare, 2))
    draft.origin = Counter(ride[0] for ride in rides).most_common(1)[0][0]


def _given_start(text: str) -> float:
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f'--start must be written like "2019-03-06 08:00", not {text!r}') from None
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


def _clock(seconds: float) -> str:
    return str(np.datetime64(int(seconds // 60), "m")).replace("T", " ")
