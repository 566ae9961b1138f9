"""The header, the sample and the quotes of a CSV file in plain UTF-8."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Mapping
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from .columns import NotALog
from .headers import key, meaning
from .sample import STRETCH_ROWS, STRETCHES, shape_of
from .text import CHUNK

_TITLE_LINES, _LONGEST_LINE = 60, 100_000
_LONGEST_CELL = 200
"""In lines. A quote that stays open for longer is a stray one."""


class Header(NamedTuple):
    names: list[str] | None
    """None if the file starts straight with its rows."""
    width: int
    separator: str
    size: int
    """The bytes before the first row."""


def _split(line: str, separator: str) -> list[str]:
    try:
        cells = next(
            csv.reader([line.rstrip("\n")], delimiter=separator, skipinitialspace=True),
            [],
        )
    except csv.Error:
        return []
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def find_header(path: Path, named: Mapping[str, str]) -> Header:
    """The line, below any title, that has the most names of a trip's parts, or else of anything."""
    with open(path, encoding="utf-8", newline="\n") as file:
        lines = list(
            islice(iter(lambda: file.readline(_LONGEST_LINE), ""), _TITLE_LINES)
        )
    wanted = {key(name) for text in named.values() for name in (text, *text.split(","))}
    headers, rows = [], []
    for number, line in enumerate(lines):
        for separator in ",;\t|":
            cells = _split(line, separator)
            shapes = set(map(shape_of, cells))
            score = sum(
                _weight(cell, wanted) for cell in cells if shape_of(cell) == "text"
            )
            if shapes <= {"text", "empty"} or (
                score >= 5 and "timestamp" not in shapes
            ):
                headers.append(
                    (score if score > 2 else 0, len(cells), -number, separator, cells)
                )
            else:
                rows.append((len(cells), -number, separator))
    score, width, line_number, separator, names = max(
        headers, default=(0, 0, 0, ",", [])
    )
    if rows and not score and width < max(rows)[0] - 1:
        return Header(None, max(rows)[0], max(rows)[2], 0)
    if not names:
        raise NotALog("the file is empty")
    if width == 1:
        raise NotALog(
            f"this seems to be plain text, starting {names[0][:60]!r}: it is neither a benchmark "
            "file nor a table with commas, semicolons, tabs or bars between its cells"
        )
    return Header(
        names, width, separator, len("".join(lines[: 1 - line_number]).encode())
    )


def _weight(cell: str, wanted: set[str]) -> int:
    """2 for the name of a part of a trip, and 1 for one with other words in it, as in a title."""
    name = meaning(cell)
    if key(cell) in wanted:
        return 2
    return bool(name.side or name.says("time", "date", "duration", "fare")) * (
        2 - bool(name.strange)
    )


def blank_header(path: Path, header: Header) -> None:
    """Skipping the title would trip over any quote in it. Line numbers stay as they were."""
    with open(path, "r+b") as file:
        lines = file.read(header.size).count(b"\n")
        file.seek(0)
        file.write(b" " * (header.size - lines) + b"\n" * lines)


def sample_rows(path: Path, header: Header) -> list[list[str]]:
    size = path.stat().st_size
    with open(path, "rb") as file:
        file.seek(header.size)
        lines = list(islice(file, STRETCHES * STRETCH_ROWS + 1))
        if len(lines) > STRETCHES * STRETCH_ROWS:
            del lines[STRETCH_ROWS:]
            for stretch in range(1, STRETCHES):
                file.seek(header.size + (size - header.size) * stretch // STRETCHES)
                lines += islice(file, 1, STRETCH_ROWS + 1)
    return [row for line in lines if (row := _split(line.decode(), header.separator))]


def lines_if_quoted(path: Path) -> int | None:
    """The number of lines that are not empty, if there is a quote that might join some."""
    with open(path, "rb") as file:
        if not any(b'"' in chunk for chunk in iter(lambda: file.read(CHUNK), b"")):
            return None
        file.seek(0)
        return sum(line != b"\n" for line in file)


def mend_quotes(path: Path, header: Header) -> list[int]:
    """Put each row on one line. Returns the lines that open a quote and never close it."""
    gap = re.escape(header.separator)
    quoted = r' *"((?:[^"]++|"")*+)" *'
    any_cell = rf'(?:{quoted}|(?! *")[^{gap}\n]*+)'
    sound = re.compile(rf"{any_cell}(?:{gap}{any_cell})*+\n?")
    cell = re.compile(rf"{gap}(?:{quoted}(?={gap}|$)|([^{gap}]*))")
    mended, strays = path.with_suffix(".mended"), []
    with (
        open(path, encoding="utf-8", newline="\n") as file,
        open(mended, "w", encoding="utf-8", newline="\n") as out,
    ):
        writer = csv.writer(out, delimiter=header.separator, lineterminator="\n")
        ahead: deque[str] = deque()
        number = 0
        while line := (ahead.popleft() if ahead else file.readline()):
            number += 1
            if '"' not in line or sound.fullmatch(line):
                out.write(line)
                continue
            ahead.extend(islice(file, _LONGEST_CELL - len(ahead)))
            if more := _continuation(line, ahead, sound, header):
                line += "".join(ahead.popleft() for _ in range(more))
                out.write(line.rstrip("\n").replace("\n", " ") + "\n")
                number += more
            else:
                strays += [number] * (line.count('"') % 2)
                cells = cell.findall(header.separator + line.rstrip("\n"))
                writer.writerow(a.replace('""', '"') or b for a, b in cells)
    mended.replace(path)
    return strays


def _continuation(
    first: str, rest: Iterable[str], sound: re.Pattern[str], header: Header
) -> int:
    """How many more lines a row takes. Two lines that each look like a whole row are two rows."""
    text, whole = "", 0
    for more, line in enumerate(chain([first], rest)):
        text += line
        whole += line.count(header.separator) >= header.width - 1
        if whole > 1:
            break
        if '"' in line and sound.fullmatch(text):
            return more
    return 0
