"""Opens the parts of a trip log in DuckDB, as tables of text cells c0, c1 and so on."""

import glob
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..formats.files import about
from ..game.errors import InputError
from . import dates, delimited, values
from .columns import NotALog, find_layout
from .draft import Choices, Draft, listed
from .headers import key
from .unpack import Part
from .sample import STRETCH_ROWS, STRETCHES, Sample
from .values import quoted

_SPARE_COLUMNS = 4


@dataclass(frozen=True)
class Table:
    """One or more parts with the same header."""

    names: list[str]
    queries: list[str]
    """For each part, SQL for its cells, and for any `surplus` beyond the header."""
    header: Sequence[str]
    separator: str | None
    rows: list[list[str]]
    """A sample."""


@contextmanager
def connect(scratch: Path) -> Iterator[Any]:
    try:
        import duckdb
    except ImportError:
        raise InputError(
            'trip logs need the extra "trips": pip install ".[trips]"'
        ) from None
    settings: dict[str, Any] = {
        "memory_limit": "500MB",
        "threads": 4,
        "temp_directory": str(scratch),
        "autoinstall_known_extensions": False,
        "preserve_insertion_order": False,
    }
    with duckdb.connect(config=settings) as database:
        database.execute("SET enable_progress_bar = false; SET TimeZone = 'UTC'")
        database.execute(values.MACROS + dates.MACROS)
        yield database


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Name the file in any complaint, DuckDB's included."""
    import duckdb

    with about(name):
        try:
            yield
        except duckdb.Error as error:
            raise InputError(
                f"the table cannot be read: {str(error).splitlines()[0]}"
            ) from None
        except RuntimeError as error:
            if "interrupted" not in str(error).lower():
                raise
            raise KeyboardInterrupt from None


def open_tables(
    database: Any, parts: Sequence[Part], choices: Choices, draft: Draft
) -> list[Table]:
    """Only the members of an archive may turn out not to be logs."""
    tables: dict[tuple[str | None, ...], Table] = {}
    left_out: dict[Part, str] = {}
    table = None
    for part in parts:
        with reading(part.name):
            try:
                if part.complaint:
                    raise NotALog(part.complaint)
                if part.parquet:
                    table = _open_parquet(database, part, choices)
                else:
                    table = _open_csv(database, part, table, choices, draft)
            except NotALog as error:
                if not part.in_archive:
                    raise
                left_out[part] = str(error)
                continue
        known = tables.setdefault((table.separator, *map(key, table.header)), table)
        if known is not table:
            known.names.extend(table.names)
            known.queries.extend(table.queries)
            known.rows.extend(table.rows[:: 1 + len(known.rows) // 5000])
    if not tables:
        largest = max(left_out, key=lambda part: part.path.stat().st_size)
        raise InputError(f"{largest.name}: {left_out[largest]}")
    if len(parts) > 1:
        read = [name for table in tables.values() for name in table.names]
        draft.note(f"Read: {listed([name.split(': ')[-1] for name in read], 12)}.")
    for part, why in left_out.items():
        if (
            part.path.stat().st_size
        ):  # text that was looked at, and might have been trips
            draft.warn(f"{part.name} is left out: {why}.")
    if other := [
        part.name.split(": ")[-1] for part in left_out if not part.path.stat().st_size
    ]:
        draft.note(f"Left out, as they are not tables: {listed(other)}.")
    return list(tables.values())


def _open_parquet(database: Any, part: Part, choices: Choices) -> Table:
    file = f"{quoted(glob.escape(str(part.path.resolve())))}, hive_partitioning = false"
    header = [
        row[0]
        for row in database.execute(f"DESCRIBE FROM read_parquet({file})").fetchall()
    ]
    cells = ", ".join(f"#{n + 1}::VARCHAR AS c{n}" for n in range(len(header)))
    count = database.execute(f"SELECT count(*) FROM read_parquet({file})").fetchone()[0]
    run = (
        STRETCHES * STRETCH_ROWS // 4
    )  # fewer and longer runs, as each unpacks a row group
    firsts = range(0, count, max(run, -(-count // 4)))
    runs = (
        f"SELECT {cells} FROM read_parquet({file}, file_row_number = true) WHERE file_row_number "
        f"BETWEEN {first} AND {first + run - 1} ORDER BY file_row_number"
        for first in firsts
    )
    rows = [
        [cell or "" for cell in row]
        for sql in runs
        for row in database.execute(sql).fetchall()
    ]
    find_layout(Sample(header, rows), choices.columns)
    query = f"SELECT {cells}, NULL::VARCHAR AS surplus FROM read_parquet({file})"
    return Table([part.name], [query], header, None, rows)


def _open_csv(
    database: Any, part: Part, previous: Table | None, choices: Choices, draft: Draft
) -> Table:
    header = delimited.find_header(part.path, choices.columns)
    rows = delimited.sample_rows(part.path, header)
    names: Sequence[str] | None = header.names
    if not names and previous and len(previous.header) == header.width:
        names = previous.header  # a file that was cut in pieces
    try:
        names = names or [str(number + 1) for number in range(header.width)]
        find_layout(Sample(names, rows), choices.columns)
    except NotALog as error:
        if header.names:
            raise
        raise NotALog(
            "this seems to be a table with no header row; add one, or give the columns by number. "
            f"As it is, {error}"
        ) from None
    delimited.blank_header(part.path, header)
    columns = [f"c{n}" for n in range(header.width + _SPARE_COLUMNS)]
    source = (
        f"read_csv({quoted(glob.escape(str(part.path)))}, "
        f"columns = {dict.fromkeys(columns, 'VARCHAR')}, delim = {quoted(header.separator)}, "
        "quote = '\"', escape = '\"', new_line = '\\n', header = false, auto_detect = false, "
        "null_padding = true, strict_mode = false, buffer_size = 8000000)"
    )
    if not _one_row_a_line(database, source, part.path):
        if strays := delimited.mend_quotes(part.path, header):
            draft.warn(
                f"{part.name}: a quote is never closed on line {listed(list(map(str, strays)))}; "
                "it is read as part of its cell."
            )
        if not _one_row_a_line(database, source, part.path):
            raise InputError(
                "its quotes do not pair up, so rows would be lost; save it again"
            )
    cells, spare = (
        ", ".join(columns[: header.width]),
        ", ".join(columns[header.width :]),
    )
    query = f"""SELECT {cells}, tidy(concat({spare})) AS surplus FROM {source}
        WHERE coalesce({", ".join(f"tidy({column})" for column in columns)}) IS NOT NULL"""
    return Table([part.name], [query], names, header.separator, rows)


def _one_row_a_line(database: Any, source: str, path: Path) -> bool:
    """A stray quote swallows the rows after it, so DuckDB's count is checked against the file."""
    import duckdb

    if (lines := delimited.lines_if_quoted(path)) is None:
        return True
    try:
        return bool(
            database.execute(f"SELECT count(*) FROM {source}").fetchone()[0] == lines
        )
    except duckdb.Error:
        return False
