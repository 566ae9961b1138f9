"""Finds the header of a CSV file in plain UTF-8, and samples its rows."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice, product
from pathlib import Path

from .errors import NotALog
from .headers import header_key, meaning
from .other_formats import BENCHMARKS_READ
from .sample import ROWS_PER_RUN, SAMPLE_RUNS, SAMPLE_SIZE, value_type

_SEPARATORS = ",;\t|"
_LINES_SEARCHED = 60
_LONGEST_LINE = 100_000

# Scores of a line, as `_score` gives them. A title may have one telling word by chance.
_CHANCE_SCORE = 2
_CONVINCING_SCORE = 5


@dataclass(frozen=True)
class Header:
    """How a CSV file starts.

    Attributes:
        names: The names of the columns. None if the file starts with its rows.
        width: The number of columns.
        separator: The character between cells.
        size: The number of bytes before the first row.
    """

    names: list[str] | None
    width: int
    separator: str
    size: int


@dataclass(frozen=True)
class _Candidate:
    """A line near the top of a file, split at one of the separators."""

    index: int
    separator: str
    cells: list[str]
    score: int = 0


def find_header(path: Path, named: Mapping[str, str]) -> Header:
    """The line, below any title, whose cells are most like a trip log's column names.

    `named` holds the columns that the user has named, which count as such names.
    """
    with open(path, encoding="utf-8", newline="\n") as file:
        lines = [file.readline(_LONGEST_LINE) for _ in range(_LINES_SEARCHED)]
    user_keys = {
        header_key(name) for text in named.values() for name in (text, *text.split(","))
    }
    headers: list[_Candidate] = []
    rows: list[_Candidate] = []
    for (index, line), separator in product(enumerate(lines), _SEPARATORS):
        cells = _split(line, separator)
        types = {value_type(cell) for cell in cells}
        score = sum(_score(cell, user_keys) for cell in cells)
        convincing = score >= _CONVINCING_SCORE and "timestamp" not in types
        if convincing or types <= {"text", "empty"}:
            score = score if score > _CHANCE_SCORE else 0
            headers.append(_Candidate(index, separator, cells, score))
        else:
            rows.append(_Candidate(index, separator, cells))

    header, widest_row = _best(headers), _best(rows)
    if not header.score and len(header.cells) < len(widest_row.cells) - 1:
        return Header(None, len(widest_row.cells), widest_row.separator, size=0)
    if not header.cells:
        raise NotALog("the file is empty")
    if len(header.cells) == 1:
        raise NotALog(
            f"this seems to be plain text, starting {header.cells[0][:60]!r}: it is "
            "no table with commas, semicolons, tabs or bars between its cells, and "
            f"{BENCHMARKS_READ}"
        )
    size = len("".join(lines[: header.index + 1]).encode())
    return Header(header.cells, len(header.cells), header.separator, size)


def blank_header(path: Path, header: Header) -> None:
    """Overwrite the title and the header with spaces, keeping the line numbers.

    DuckDB could skip those lines, but a quote in a title would confuse it.
    """
    with open(path, "r+b") as file:
        lines = file.read(header.size).count(b"\n")
        file.seek(0)
        file.write(b" " * (header.size - lines) + b"\n" * lines)


def sample_rows(path: Path, header: Header) -> list[list[str]]:
    body_size = path.stat().st_size - header.size
    with open(path, "rb") as file:
        file.seek(header.size)
        lines = list(islice(file, SAMPLE_SIZE + 1))
        if len(lines) > SAMPLE_SIZE:
            del lines[ROWS_PER_RUN:]
            for run in range(1, SAMPLE_RUNS):
                file.seek(header.size + body_size * run // SAMPLE_RUNS)
                file.readline()  # the rest of the line that the seek landed in
                lines += islice(file, ROWS_PER_RUN)
    rows = (_split(line.decode(), header.separator) for line in lines)
    return [row for row in rows if row]


def _split(line: str, separator: str) -> list[str]:
    """The cells of a line, without the empty ones at its end."""
    reader = csv.reader([line.rstrip("\n")], delimiter=separator, skipinitialspace=True)
    try:
        cells = next(reader, [])
    except csv.Error:
        return []
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def _score(cell: str, user_keys: set[str]) -> int:
    """2 for the name of a part of a trip, 1 if it has unknown words too, or else 0."""
    if value_type(cell) != "text":
        return 0
    if header_key(cell) in user_keys:
        return 2
    name = meaning(cell)
    if name.side or name.says("time", "date", "duration", "fare"):
        return 1 if name.unknown else 2
    return 0


def _best(candidates: list[_Candidate]) -> _Candidate:
    """The one with the highest score, then the most cells, then nearest the top."""
    return max(
        candidates,
        key=lambda each: (each.score, len(each.cells), -each.index, each.separator),
        default=_Candidate(0, ",", []),
    )
