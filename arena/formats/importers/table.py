"""Reads a trip log into DuckDB as the table `trips`, with a `reason` on each unusable row."""

import csv
import glob
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from ...game.errors import InputError
from . import values
from .columns import Layout, find_header, find_layout, key
from .draft import Choices, Draft

DEFAULT_TRIP_MINUTES = 10
_SPARE_COLUMNS = 4
_TLC_UNKNOWN_ZONES = "('264', '265')"


@contextmanager
def connect(scratch: Path) -> Iterator[Any]:
    try:
        import duckdb
    except ImportError:
        raise InputError('trip logs need the extra "trips": pip install ".[trips]"') from None
    settings: dict[str, Any] = {
        "memory_limit": "500MB",
        "threads": 4,
        "temp_directory": str(scratch),
        "autoinstall_known_extensions": False,
        "preserve_insertion_order": False,
    }
    try:
        with duckdb.connect(config=settings) as database:
            database.execute("SET enable_progress_bar = false; SET TimeZone = 'UTC'")
            database.execute(values.MACROS)
            yield database
    except duckdb.Error as error:
        raise InputError(f"the table cannot be read: {str(error).splitlines()[0]}") from None
    except RuntimeError as error:
        if "interrupted" not in str(error).lower():
            raise
        raise KeyboardInterrupt from None


def _quoted(text: str, mark: str = "'") -> str:
    return mark + text.replace(mark, 2 * mark) + mark


def open_parquet(database: Any, path: Path, choices: Choices) -> tuple[Layout, bool]:
    """Make the view `cells`. Returns the layout, and whether the decimal mark is a comma."""
    source = f"read_parquet({_quoted(glob.escape(str(path.resolve())))}, hive_partitioning = false)"
    header = [row[0] for row in database.execute(f"DESCRIBE FROM {source}").fetchall()]
    cells = ", ".join(f"#{n + 1}::VARCHAR AS c{n}" for n in range(len(header)))
    database.execute(f"CREATE VIEW cells AS SELECT {cells}, NULL AS surplus FROM {source}")
    return find_layout(header, choices.columns), choices.decimal == "comma"


def open_csv(database: Any, path: Path, choices: Choices) -> tuple[Layout, bool]:
    """Make the view `cells`. Returns the layout, and whether the decimal mark is a comma."""
    with open(path, encoding="utf-8", newline="\n") as file:
        head = list(islice(iter(lambda: file.readline(100_000), ""), 2000))
    skipped, separator, layout = find_header(head[:60], choices.columns)
    width = len(layout.header)
    names = [f"c{n}" for n in range(width + _SPARE_COLUMNS)]
    # Blank out the title and header: to skip them would trip over any stray quote there.
    with open(path, "r+b") as raw:
        raw.write(b"\n" * len("".join(head[: skipped + 1]).encode()))
    options = (
        f"{_quoted(glob.escape(str(path)))}, columns = {dict.fromkeys(names, 'VARCHAR')}, "
        f"delim = {_quoted(separator)}, quote = '\"', escape = '\"', new_line = '\\n', "
        "header = false, auto_detect = false, null_padding = true, strict_mode = false, "
        f"parallel = {not _has_quotes(path)}, buffer_size = 8000000"
    )
    database.execute(
        f"""CREATE VIEW cells AS SELECT *, tidy(concat({", ".join(names[width:])})) AS surplus
        FROM read_csv({options})"""
    )
    if choices.decimal:
        return layout, choices.decimal == "comma"
    rows = list(csv.reader(head[skipped + 1 :], delimiter=separator, skipinitialspace=True))
    numeric = [column for role in ("fare", "duration") for column in layout.roles.get(role, ())]
    amounts = [row[column] for row in rows for column in numeric if column < len(row)]
    cells = (cell for row in rows for cell in row)
    return layout, values.has_decimal_comma(cells, amounts, separator)


def _has_quotes(path: Path) -> bool:
    """Quotes may hide line breaks, which a parallel reader cannot follow in ragged rows."""
    with open(path, "rb") as file:
        return any(b'"' in chunk for chunk in iter(lambda: file.read(2**22), b""))


def load_trips(database: Any, layout: Layout, comma: bool, choices: Choices, draft: Draft) -> None:
    """The columns are source, destination (or four coordinates), start, seconds, fare, reason."""
    roles = layout.roles

    def cell(role: str) -> str:
        parts = [f"tidy(c{column})" for column in roles.get(role, ())]
        return " || ' ' || ".join(parts) or "NULL::VARCHAR"

    day_first = choices.dates == "day-first"
    if not choices.dates:
        assumed = False if layout.kind.startswith("Chicago") else None
        day_first = values.is_day_first(database, cell("time"), assumed)
    if len(roles["source"]) == 1:
        places = f"place({cell('source')}) AS source, place({cell('destination')}) AS destination"
        placed = "source IS NOT NULL AND destination IS NOT NULL"
        if key(layout.header[roles["source"][0]]) == "pulocationid":
            placed += f" AND source NOT IN {_TLC_UNKNOWN_ZONES}"
            placed += f" AND destination NOT IN {_TLC_UNKNOWN_ZONES}"
    else:
        columns = zip(
            (*roles["source"], *roles["destination"]), ("y1", "x1", "y2", "x2"), strict=True
        )
        places = ", ".join(f"degrees(tidy(c{column})) AS {name}" for column, name in columns)
        placed = " AND ".join(
            f"abs(y{n}) <= 90 AND abs(x{n}) <= 180 AND y{n} <> 0 AND x{n} <> 0" for n in (1, 2)
        )
    used = sorted({column for columns in roles.values() for column in columns})
    database.execute(
        f"""CREATE TABLE trips AS
        WITH raw AS (
            SELECT {places}, {cell("time")} AS began, {cell("end_time")} AS ended,
                {cell("duration")} AS lasted, {cell("fare")} AS paid, surplus
            FROM cells WHERE coalesce({", ".join(f"tidy(c{n})" for n in used)}) IS NOT NULL
        ), timed AS (
            SELECT *, {values.moment("began", day_first)} AS start, number(paid, {comma}) AS fare
            FROM raw
        ), parsed AS (
            SELECT *, {_seconds(layout, comma, day_first, choices, draft)} AS seconds FROM timed
        )
        SELECT * EXCLUDE (began, ended, lasted, paid, surplus), (CASE
            WHEN surplus IS NOT NULL THEN 'more cells than the header'
            WHEN NOT coalesce(start BETWEEN 0 AND 1e11, false) THEN 'no readable time'
            WHEN NOT coalesce({placed}, false) THEN 'no place'
            WHEN fare < 0 THEN 'negative fare'
            WHEN seconds IS NULL THEN 'no readable end time or duration'
            WHEN seconds < 0 THEN 'ends before it starts'
            WHEN seconds = 0 THEN 'takes no time'
        END) AS reason FROM parsed"""
    )
    draft.notes.append(
        "Columns: " + "; ".join(f"{r.replace('_', ' ')} {layout.named(r)}" for r in roles) + "."
    )


def _seconds(layout: Layout, comma: bool, day_first: bool, choices: Choices, draft: Draft) -> str:
    if "end_time" in layout.roles:
        lasted = f"({values.moment('ended', day_first)}) - start"
        # A trip past midnight, where the end has no date of its own.
        shared = (
            len(layout.roles["time"]) == 2 and layout.roles["time"][0] in layout.roles["end_time"]
        )
        return f"({lasted} + 129600) % 86400 - 43200" if shared else lasted
    if "duration" in layout.roles:
        name = key(layout.header[layout.roles["duration"][0]])
        units = {"sec|tripduration$|durations$": 1, "ms$": 0.001, "hour": 3600, "min": 60}
        unit = next((unit for hint, unit in units.items() if re.search(hint, name)), None)
        if unit is None:
            draft.notes.append("Durations are read as minutes; for seconds, say so in the header.")
        return f"""CASE WHEN lasted LIKE '%:%:%' THEN epoch(TRY_CAST(lasted AS INTERVAL))
            ELSE number(lasted, {comma}) * {unit or 60} END"""
    minutes = choices.trip_minutes or DEFAULT_TRIP_MINUTES
    draft.notes.append(
        f"The log has no end times or durations, so a trip is taken to last {minutes:g} minutes "
        "(--trip-minutes)."
    )
    return f"{minutes * 60}::DOUBLE"
