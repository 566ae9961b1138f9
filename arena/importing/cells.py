"""Presents the parts of a trip log to DuckDB as columns of text: c0, c1 and so on."""

import glob
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..game.errors import InputError
from .columns import find_layout
from .database import Database, reading
from .delimited import Header, blank_header, find_header, sample_rows
from .draft import Report, listed
from .errors import NotALog
from .headers import header_key
from .options import ImportOptions
from .quotes import count_lines, has_quotes, repair_quotes
from .sample import SAMPLE_SIZE, Sample
from .unpack import Part
from .values import quoted

_SURPLUS_COLUMNS = 4
"""This many columns beyond the header are read, to notice rows with too many cells."""
_PARQUET_RUNS = 4
"""Fewer than for CSV, since each run of rows decompresses a whole row group."""
_LARGE_SAMPLE = 5000


@dataclass(frozen=True)
class PartGroup:
    """One or more parts of a log that have the same header.

    Attributes:
        names: The name of each part.
        queries: For each part, SQL that selects its columns and `surplus`, the text of
            any cells beyond the header.
        header: The names of the columns.
        separator: The character between cells, or None for Parquet.
        rows: A sample of the rows.
    """

    names: list[str]
    queries: list[str]
    header: Sequence[str]
    separator: str | None
    rows: list[list[str]]

    def extend(self, other: "PartGroup") -> None:
        self.names.extend(other.names)
        self.queries.extend(other.queries)
        # Take ever fewer rows, so that a thousand parts still give a small sample.
        step = 1 + len(self.rows) // _LARGE_SAMPLE
        self.rows.extend(other.rows[::step])


def open_cells(
    database: Database, parts: Sequence[Part], options: ImportOptions, report: Report
) -> list[PartGroup]:
    """Group the parts by header. A member of an archive that is no log is left out."""
    groups: dict[tuple[str | None, ...], PartGroup] = {}
    left_out: dict[Part, str] = {}
    previous_header: Sequence[str] = ()
    for part in parts:
        with reading(part.name):
            try:
                if part.problem:
                    raise NotALog(part.problem)
                if part.parquet:
                    group = _open_parquet(database, part, options)
                else:
                    group = _open_csv(database, part, previous_header, options, report)
            except NotALog as error:
                if not part.in_archive:
                    raise
                left_out[part] = str(error)
                continue
        previous_header = group.header
        key = (group.separator, *map(header_key, group.header))
        if key in groups:
            groups[key].extend(group)
        else:
            groups[key] = group

    if not groups:
        largest = max(left_out, key=lambda part: part.path.stat().st_size)
        raise InputError(f"{largest.name}: {left_out[largest]}")
    if len(parts) > 1:
        read = [_member(name) for group in groups.values() for name in group.names]
        report.note(f"Read: {listed(read, 12)}.")
    _report_left_out(left_out, report)
    return list(groups.values())


def _member(part_name: str) -> str:
    return part_name.split(": ")[-1]


def _report_left_out(left_out: dict[Part, str], report: Report) -> None:
    not_tables = []
    for part, why in left_out.items():
        # Only a part that might have held trips was copied, so the others are empty.
        if part.path.stat().st_size:
            report.warn(f"{part.name} is left out: {why}.")
        else:
            not_tables.append(_member(part.name))
    if not_tables:
        report.note(f"Left out, as they are not tables: {listed(not_tables)}.")


def _path_sql(path: Path) -> str:
    """DuckDB takes a path for a pattern, in which brackets and stars are special."""
    return quoted(glob.escape(str(path.resolve())))


def _open_parquet(database: Database, part: Part, options: ImportOptions) -> PartGroup:
    arguments = f"{_path_sql(part.path)}, hive_partitioning = false"
    source = f"read_parquet({arguments})"
    header = [column[0] for column in database.rows(f"DESCRIBE FROM {source}")]
    cells = ", ".join(f"#{n + 1}::VARCHAR AS c{n}" for n in range(len(header)))

    count = database.value(f"SELECT count(*) FROM {source}")
    run_length = SAMPLE_SIZE // _PARQUET_RUNS
    rows = []
    for first in range(0, count, max(run_length, math.ceil(count / _PARQUET_RUNS))):
        run = database.rows(
            f"""SELECT {cells} FROM read_parquet({arguments}, file_row_number = true)
            WHERE file_row_number BETWEEN {first} AND {first + run_length - 1}
            ORDER BY file_row_number"""
        )
        rows += [[cell or "" for cell in row] for row in run]
    find_layout(Sample(header, rows), options.columns)  # raises if it is no log

    query = f"SELECT {cells}, NULL::VARCHAR AS surplus FROM {source}"
    return PartGroup([part.name], [query], header, None, rows)


def _open_csv(
    database: Database,
    part: Part,
    previous_header: Sequence[str],
    options: ImportOptions,
    report: Report,
) -> PartGroup:
    header = find_header(part.path, options.columns)
    rows = sample_rows(part.path, header)
    names = _column_names(header, previous_header)
    try:
        find_layout(Sample(names, rows), options.columns)
    except NotALog as error:
        if header.names:
            raise
        raise NotALog(
            "this seems to be a table with no header row; add one, or give the columns "
            f"by number. As it is, {error}"
        ) from None

    blank_header(part.path, header)
    columns = [f"c{n}" for n in range(header.width + _SURPLUS_COLUMNS)]
    source = rf"""read_csv({_path_sql(part.path)},
        columns = {dict.fromkeys(columns, "VARCHAR")},
        delim = {quoted(header.separator)}, quote = '"', escape = '"', new_line = '\n',
        header = false, auto_detect = false, null_padding = true, strict_mode = false,
        buffer_size = 8000000)"""
    if not _has_one_row_a_line(database, source, part.path):
        if unclosed := repair_quotes(part.path, header):
            report.warn(
                f"{part.name}: a quote is never closed on line "
                f"{listed(list(map(str, unclosed)))}; it is read as part of its cell."
            )
        if not _has_one_row_a_line(database, source, part.path):
            raise InputError(
                "its quotes do not pair up, so rows would be lost; save it again"
            )

    cells = ", ".join(columns[: header.width])
    surplus = ", ".join(columns[header.width :])
    any_cell = ", ".join(f"trimmed({column})" for column in columns)
    query = f"""SELECT {cells}, trimmed(concat({surplus})) AS surplus
        FROM {source} WHERE coalesce({any_cell}) IS NOT NULL"""
    return PartGroup([part.name], [query], names, header.separator, rows)


def _column_names(header: Header, previous_header: Sequence[str]) -> Sequence[str]:
    if header.names:
        return header.names
    if len(previous_header) == header.width:  # a later piece of a file that was split
        return previous_header
    return [str(column + 1) for column in range(header.width)]


def _has_one_row_a_line(database: Database, source: str, path: Path) -> bool:
    """Whether DuckDB finds as many rows as there are lines, so that none is lost."""
    import duckdb

    if not has_quotes(path):
        return True
    try:
        rows: int = database.value(f"SELECT count(*) FROM {source}")
    except duckdb.Error:
        return False
    return rows == count_lines(path)
