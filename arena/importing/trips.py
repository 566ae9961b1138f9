"""Reads a log's cells into the SQL table `trips`, which has a row for each of its rows.

The columns of `trips` are:

- `source` and `destination`, if places have names, and `source_is_vehicle` and
  `destination_is_vehicle`, true if the name seems to be a vehicle's number;
- `y1`, `x1`, `y2` and `x2`, the coordinates of both ends, if the log has them;
- `start`, the release, and `lacks_request_time`, true if that had to be the pick-up;
- `seconds` and `fare`;
- `part`, the number of the file that the row came from;
- `reason`, why the row cannot be used, or NULL if it can;
- `unread`, the text of a value that could not be read.
"""

import re
from collections.abc import Sequence

from ..game.errors import InputError
from .cells import PartGroup
from .columns import Layout, find_layout
from .database import Database, reading
from .draft import Report, listed
from .durations import find_lengths_by_values, trip_seconds
from .errors import Reason
from .options import ImportOptions
from .sample import Sample
from .times import LONGEST_WAIT, TimeReader
from .values import cell, has_decimal_comma, quoted

_COORDINATES = ("y1", "x1", "y2", "x2")
_NOT_A_CURRENCY = re.compile(r"[\d\s.,:/()'\u2019\u2212+-]|e(?=[-+]?\d)")


def load_trips(
    database: Database,
    groups: Sequence[PartGroup],
    options: ImportOptions,
    report: Report,
) -> Layout:
    """Create `trips`. Returns the first layout with fares, or else the first."""
    # An enumeration takes one byte a row.
    database.run(f"CREATE TYPE reason AS ENUM {tuple(map(str, Reason))}")
    layouts, queries = [], []
    conventions = set()
    part_names: list[str] = []
    for number, group in enumerate(groups):
        with reading(listed(group.names, 3)):
            layout = find_layout(Sample(group.header, group.rows), options.columns)
            view = f"cells{number}"
            _create_view(database, view, group, first_part=len(part_names))
            _load_sample(database, layout)
            comma = _has_decimal_comma(group, layout, options)
            times = TimeReader(database, layout, comma, options, report)
            find_lengths_by_values(times)
            layout = times.layout
            _report_columns(layout, report)
            times.report_example()
            queries.append(_trips_query(view, times))

            numbered = layout.sample.type_of(layout.roles["source"][0]) == "number"
            conventions.add((layout.has_named_places, numbered, times.dated))
            if len(conventions) > 1:
                raise InputError(
                    "its places or times are of another kind than those of "
                    f"{part_names[0]}; import the two apart, or name columns that both "
                    "have"
                )
        layouts.append(layout)
        part_names += group.names

    with reading(listed(part_names, 3)):
        union = " UNION ALL BY NAME ".join(f"({query})" for query in queries)
        database.run(f"CREATE TABLE trips AS {union}")
        if len(part_names) > 1:
            _reject_repeats(database, layouts[0])
    report.kind = layouts[0].kind
    return next((layout for layout in layouts if "fare" in layout.roles), layouts[0])


def reject(database: Database, reason: Reason, condition: str) -> None:
    """Drop the usable trips for which the SQL `condition` holds."""
    database.run(
        f"UPDATE trips SET reason = '{reason}' WHERE reason IS NULL AND ({condition})"
    )


def has_coordinates(database: Database) -> bool:
    return any(column[0] == "y1" for column in database.rows("DESCRIBE trips"))


def _create_view(
    database: Database, name: str, group: PartGroup, first_part: int
) -> None:
    """Create a view of the group's cells. `cells` is always the latest such view."""
    union = " UNION ALL ".join(
        f"SELECT *, {part}::SMALLINT AS part FROM ({query})"
        for part, query in enumerate(group.queries, first_part)
    )
    database.run(f"CREATE VIEW {name} AS {union}")
    database.run(f"CREATE OR REPLACE VIEW cells AS FROM {name}")


def _load_sample(database: Database, layout: Layout) -> None:
    """Copy the columns that matter into the SQL table `sample`."""
    used = set().union(*layout.roles.values())
    used.update(layout.coordinates, layout.distance, layout.possible_lengths)
    columns = []
    for column in sorted(used):
        # One long literal is far quicker than a list of parameters.
        lines = (text.replace("\n", " ") for text in layout.sample.cells(column))
        literal = quoted("\n".join(lines).replace("\0", ""))
        columns.append(f"unnest(string_split({literal}, chr(10))) AS c{column}")
    database.run(f"CREATE OR REPLACE TABLE sample AS SELECT {', '.join(columns)}")


def _report_columns(layout: Layout, report: Report) -> None:
    roles = "; ".join(
        f"{role.replace('_', ' ')} {layout.quote_role(role)}" for role in layout.roles
    )
    report.note(f"Columns: {roles}.")
    if layout.unused_times:
        report.note(
            f"Times that are not used: {layout.quote(*layout.unused_times[:5])} "
            "(--request-time, --time, --end-time)."
        )
    currencies = _currencies(layout)
    if len(currencies) > 1:
        report.warn(
            f"Fares are marked {listed(sorted(map(repr, currencies)))}, and are all "
            "taken to be in one currency; if they are not, use --revenue uniform or "
            "duration."
        )


def _currencies(layout: Layout) -> set[str]:
    """The different signs and words that stand beside the sample's fares."""
    if "fare" not in layout.roles:
        return set()
    fares = layout.sample.values(layout.roles["fare"][0])
    amounts = [fare.lower() for fare in fares if re.search(r"\d", fare)]
    return {_NOT_A_CURRENCY.sub("", amount) for amount in amounts} - {""}


def _has_decimal_comma(
    group: PartGroup, layout: Layout, options: ImportOptions
) -> bool:
    if options.decimal or not group.separator:
        return options.decimal == "comma"
    columns = layout.roles.get("fare", ()) + layout.roles.get("duration", ())
    amounts = [value for column in columns for value in layout.sample.values(column)]
    cells = (text for row in group.rows for text in row)
    return has_decimal_comma(cells, amounts, group.separator)


def _place_columns(layout: Layout) -> dict[str, str]:
    """SQL for each column of `trips` that says where a trip starts or ends."""
    source, destination = layout.roles["source"], layout.roles["destination"]
    coordinates = [f"ungrouped_number(c{column})" for column in layout.coordinates]
    if not layout.has_named_places:
        return dict(zip(_COORDINATES, coordinates, strict=True))
    if not coordinates and layout.sample.type_of(source[0]) == "point":
        coordinates = [
            f"coordinate({cell(column)}, {is_latitude})"
            for column in source + destination
            for is_latitude in (True, False)
        ]
    # Beside names, coordinates are only a check, and single precision saves memory.
    columns = {
        name: f"TRY_CAST({sql} AS FLOAT)"
        for name, sql in zip(_COORDINATES, coordinates, strict=False)
    }
    for side, end in enumerate(("source", "destination")):
        name = cell(layout.roles[end][0])
        columns[end] = f"place_name({name})"
        columns[f"{end}_is_vehicle"] = _is_vehicle(layout, name, side)
    return columns


def _is_vehicle(layout: Layout, name: str, side: int) -> str:
    """SQL for whether a name ends in the vehicle's number, or in one and has no id.

    That is how bike-share logs name the spot where a bike was left outside a station.
    """
    signs = [
        f"length({cell(column)}) >= 3 AND length({name}) >= 4 "
        f"AND suffix({name}, {cell(column)})"
        for column in layout.vehicle_numbers
    ]
    if layout.place_ids:
        has_no_id = f"is_missing({cell(layout.place_ids[side])})"
        signs.append(rf"{has_no_id} AND regexp_matches({name}, '\d{{3}}$')")
    return f"coalesce({' OR '.join(signs) or 'false'}, false)"


def _text_of(layout: Layout, *roles: str) -> str:
    """SQL for the text in the columns of these roles, or for NULL."""
    columns = [f"c{column}" for role in roles for column in layout.roles.get(role, ())]
    if not columns:
        return "NULL::VARCHAR"
    return f"trimmed(concat_ws(' ', {', '.join(columns)}))"


def _never_started(times: TimeReader) -> str:
    """SQL for whether a ride was cancelled, going by its pick-up time.

    That is then a placeholder such as 1970-01-01, or is blank beside a request time.
    """
    roles = times.layout.roles
    signs = [f"prefix(c{roles['time'][0]}, '0000-00-00')"]
    if times.dated:
        signs.append(f"NOT ({times.start_is_real})")
    if "request_time" in roles:
        pickup, request = cell(roles["time"][-1]), cell(roles["request_time"][-1])
        signs.append(rf"is_missing({pickup}) AND regexp_matches({request}, '\d')")
    return " OR ".join(signs)


def _trips_query(view: str, times: TimeReader) -> str:
    """SQL that turns the cells in `view` into rows of `trips`."""
    layout = times.layout
    places = _place_columns(layout)
    if layout.has_named_places:
        has_places = "source IS NOT NULL AND destination IS NOT NULL"
    else:
        has_places = "on_earth(y1, x1) AND on_earth(y2, x2)"
    fare = cell(layout.roles["fare"][0]) if "fare" in layout.roles else "NULL::VARCHAR"
    seconds = trip_seconds(times)
    has_time = f"coalesce({times.start_is_real}, false)"
    return f"""
        WITH started AS (
            SELECT *, {", ".join(f"{sql} AS {name}" for name, sql in places.items())},
                {times.start} AS start, money({fare}, {times.comma}) AS fare
            FROM {view}
        ), timed AS (
            SELECT *, {seconds} AS seconds,
                ({times.wait(seconds) or 0})::DOUBLE AS wait
            FROM started
        )
        SELECT {", ".join(places)}, part, seconds, fare,
            NOT coalesce(wait BETWEEN 0 AND {LONGEST_WAIT}, false)
                AS lacks_request_time,
            if(lacks_request_time, start, start - wait) AS start,
            CASE
                WHEN surplus IS NOT NULL THEN '{Reason.EXTRA_CELLS}'
                WHEN {_never_started(times)} THEN '{Reason.NEVER_STARTED}'
                WHEN NOT {has_time} THEN '{Reason.NO_TIME}'
                WHEN NOT coalesce({has_places}, false) THEN '{Reason.NO_PLACE}'
                WHEN fare < 0 THEN '{Reason.NEGATIVE_FARE}'
                WHEN seconds IS NULL THEN '{Reason.NO_DURATION}'
                WHEN seconds < 0 THEN '{Reason.ENDS_BEFORE_START}'
                WHEN seconds = 0 THEN '{Reason.TAKES_NO_TIME}'
            END::reason AS reason,
            CASE
                WHEN NOT {has_time} THEN {_text_of(layout, "time")}
                WHEN seconds IS NULL THEN {_text_of(layout, "end_time", "duration")}
                WHEN fare IS NULL THEN {fare}
            END AS unread
        FROM timed"""


def _reject_repeats(database: Database, layout: Layout) -> None:
    """Drop the repeated trips of each part that mostly repeats earlier parts.

    Some archives hold a month both whole and in pieces. A few equal rows prove nothing,
    since two people can make the same trip.
    """
    ends = ("source", "destination") if layout.has_named_places else _COORDINATES
    trip = f"hash({', '.join(ends)}, start, seconds, fare)"
    database.run(
        f"""CREATE TABLE repeats AS
        SELECT {trip} AS trip, min(part) AS first_part FROM trips WHERE reason IS NULL
        GROUP BY 1 HAVING min(part) < max(part)"""
    )
    if not database.value("SELECT count(*) FROM repeats"):
        return
    is_repeat = f"EXISTS (FROM repeats WHERE trip = {trip} AND first_part < part)"
    repeating_parts = f"""SELECT part FROM trips WHERE reason IS NULL
        GROUP BY part HAVING avg(({is_repeat})::INT) > 0.5"""
    reject(database, Reason.REPEATED, f"part IN ({repeating_parts}) AND {is_repeat}")
