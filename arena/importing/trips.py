"""Reads a log's cells into the table `trips`, with a `reason` on each row that cannot be used."""

import re
from collections.abc import Sequence
from itertools import count
from typing import Any

from ..game.errors import InputError
from .columns import Layout, find_layout
from .draft import REMEDIES, Choices, Draft, listed
from .sample import Sample
from .cells import Table, reading
from .timing import Timing
from .values import cell, has_decimal_comma, quoted

_LONGEST_WAIT = 90 * 86400
"""Seconds. An earlier request time, such as 1970-01-01, stands for none."""


def load(
    database: Any, tables: Sequence[Table], choices: Choices, draft: Draft
) -> Layout:
    """`trips` has a source and destination, or coordinates y1, x1, y2 and x2, or both.

    Its other columns are part, start (the release), seconds, fare, reason, and unread, which holds
    the value that could not be read. Returns the first table's layout.
    """
    database.execute(f"CREATE TYPE reason AS ENUM {tuple(REMEDIES)}")  # a byte a row
    layouts, queries, kinds = [], [], set()
    numbers = count()
    for number, table in enumerate(tables):
        with reading(listed(table.names, 3)):
            layout = find_layout(Sample(table.header, table.rows), choices.columns)
            layouts.append(layout)
            parts = (
                f"SELECT *, {next(numbers)}::SMALLINT AS part FROM ({q})"
                for q in table.queries
            )
            database.execute(
                f"CREATE VIEW cells{number} AS {' UNION ALL '.join(parts)}"
            )
            database.execute(f"CREATE OR REPLACE VIEW cells AS FROM cells{number}")
            _load_sample(database, layout)
            _describe(layout, draft)
            comma = _has_comma(table, layout, choices)
            timing = Timing(database, layout, comma, choices, draft)
            queries.append(_query(f"cells{number}", layout, timing, comma))
            numbered = layout.sample.shape(layout.roles["source"][0]) == "number"
            kinds.add((len(layout.roles["source"]), numbered, timing.dated))
            if len(kinds) > 1:
                raise InputError(
                    f"its places or times are of another kind than those of {tables[0].names[0]}; "
                    "import the two apart, or name columns that both have"
                )
    with reading(listed([name for table in tables for name in table.names], 3)):
        database.execute(
            f"CREATE TABLE trips AS ({') UNION ALL BY NAME ('.join(queries)})"
        )
        if sum(len(table.names) for table in tables) > 1:
            _reject_copies(database, layouts[0])
    draft.kind = layouts[0].kind
    return next((layout for layout in layouts if "fare" in layout.roles), layouts[0])


def reject(database: Any, reason: str, condition: str) -> None:
    database.execute(
        f"UPDATE trips SET reason = {quoted(reason)} WHERE reason IS NULL AND ({condition})"
    )


def columns_of(database: Any) -> set[str]:
    return {row[0] for row in database.execute("DESCRIBE trips").fetchall()}


def _load_sample(database: Any, layout: Layout) -> None:
    used = sorted(
        set().union(*layout.roles.values(), layout.coordinates, layout.distance)
    )
    texts = (
        "\n".join(c.replace("\n", " ") for c in layout.sample.cells(n)) for n in used
    )
    columns = ", ".join(
        f"unnest(string_split({quoted(text.replace(chr(0), ''))}, chr(10))) AS c{n}"
        for n, text in zip(used, texts, strict=True)
    )
    database.execute(f"CREATE OR REPLACE TABLE sample AS SELECT {columns}")


def _describe(layout: Layout, draft: Draft) -> None:
    roles = "; ".join(
        f"{role.replace('_', ' ')} {layout.named(role)}" for role in layout.roles
    )
    draft.note(f"Columns: {roles}.")
    if layout.spare_times:
        untimed = layout.roles.keys().isdisjoint(["end_time", "duration"])
        (draft.warn if untimed else draft.note)(
            f"Times that are not used: {layout.name(*layout.spare_times[:5])} (--request-time, "
            "--time, --end-time)."
        )
    for column in layout.roles.get("fare", ()):
        amounts = (
            value for value in layout.sample.values(column) if re.search(r"\d", value)
        )
        marks = {
            re.sub(r"[\d\s.,:/()'\u2019\u2212+-]|e(?=[-+]?\d)", "", a.lower())
            for a in amounts
        }
        if len(marks := marks - {""}) > 1:
            draft.warn(
                f"Fares are marked {listed(sorted(map(repr, marks)))}, and are all taken to be in "
                "one currency; if they are not, use --revenue uniform or duration."
            )


def _has_comma(table: Table, layout: Layout, choices: Choices) -> bool:
    if choices.decimal or not table.separator:
        return choices.decimal == "comma"
    numeric = [
        column for role in ("fare", "duration") for column in layout.roles.get(role, ())
    ]
    amounts = [value for column in numeric for value in layout.sample.values(column)]
    return has_decimal_comma(
        (cell for row in table.rows for cell in row), amounts, table.separator
    )


def _places(layout: Layout) -> tuple[list[str], str]:
    """SQL for the columns that give a trip's ends, and for whether it has both."""
    source, destination = layout.roles["source"], layout.roles["destination"]
    axes = [f"real_number(c{column})" for column in layout.coordinates]
    if not axes and layout.sample.shape(source[0]) == "point":
        axes = [
            f"axis({cell(n)}, {first})"
            for n in source + destination
            for first in (True, False)
        ]
    names = ("y1", "x1", "y2", "x2")
    if len(source) == 2:
        columns = [f"{axis} AS {name}" for axis, name in zip(axes, names, strict=True)]
        return columns, "on_earth(y1, x1) AND on_earth(y2, x2)"
    columns = [
        f"TRY_CAST({a} AS FLOAT) AS {name}"
        for a, name in zip(axes, names, strict=False)
    ]
    columns += [
        f"place({cell(*source)}) AS source",
        f"place({cell(*destination)}) AS destination",
    ]
    return columns, "source IS NOT NULL AND destination IS NOT NULL"


def _query(cells: str, layout: Layout, timing: Timing, comma: bool) -> str:
    def written(*roles: str) -> str:
        columns = [
            f"c{column}" for role in roles for column in layout.roles.get(role, ())
        ]
        return (
            f"tidy(concat_ws(' ', {', '.join(columns)}))"
            if columns
            else "NULL::VARCHAR"
        )

    places, placed = _places(layout)
    paid = cell(*layout.roles["fare"]) if "fare" in layout.roles else "NULL::VARCHAR"
    timed = f"start BETWEEN {0 if timing.dated else -86400} AND 1e11"
    return f"""
        WITH begun AS (
            SELECT *, {", ".join(places)}, {timing.start} AS start, money({paid}, {comma}) AS fare
            FROM {cells}
        ), parsed AS (
            SELECT *, {timing.seconds} AS seconds, ({timing.wait or 0})::DOUBLE AS wait FROM begun
        )
        SELECT {", ".join(place.split()[-1] for place in places)}, part, seconds, fare,
            NOT coalesce(wait BETWEEN 0 AND {_LONGEST_WAIT}, false) AS unrequested,
            if(unrequested, start, start - wait) AS start,
            CASE
                WHEN surplus IS NOT NULL THEN 'more cells than the header'
                WHEN NOT coalesce({timed}, false) THEN 'no readable time'
                WHEN NOT coalesce({placed}, false) THEN 'no place'
                WHEN fare < 0 THEN 'negative fare'
                WHEN seconds IS NULL THEN 'no readable end time or duration'
                WHEN seconds < 0 THEN 'ends before it starts'
                WHEN seconds = 0 THEN 'takes no time'
            END::reason AS reason,
            CASE
                WHEN NOT coalesce({timed}, false) THEN {written("time")}
                WHEN seconds IS NULL THEN {written("end_time", "duration")}
                WHEN fare IS NULL THEN {paid}
            END AS unread
        FROM parsed"""


def _reject_copies(database: Any, layout: Layout) -> None:
    """Some archives hold a month both whole and in parts. Equal rows alone may be two trips."""
    ends = (
        "source, destination" if len(layout.roles["source"]) == 1 else "y1, x1, y2, x2"
    )
    trip = f"hash({ends}, start, seconds, fare)"
    database.execute(
        f"""CREATE TABLE copies AS
        SELECT {trip} AS trip, min(part) AS earliest FROM trips WHERE reason IS NULL
        GROUP BY 1 HAVING min(part) < max(part)"""
    )
    copied = f"EXISTS (FROM copies WHERE trip = {trip} AND earliest < part)"
    mostly = f"""SELECT part FROM trips WHERE reason IS NULL
        GROUP BY part HAVING avg(({copied})::INT) > 0.5"""
    if database.execute("SELECT count(*) FROM copies").fetchone()[0]:
        reject(
            database, "already in an earlier file", f"part IN ({mostly}) AND {copied}"
        )
