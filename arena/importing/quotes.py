"""Repairs a CSV file in which a stray quote would swallow the rows after it."""

import csv
import re
from collections import deque
from collections.abc import Iterable
from itertools import chain, islice
from pathlib import Path

from .delimited import Header
from .text import CHUNK

_MOST_LINES_IN_A_CELL = 200
"""A quote that stays open for longer is a stray one."""

# No possessive quantifiers here: Python 3.11.2, which Debian 12 ships, gets them wrong.
_QUOTED_CELL = r' *"([^"]*(?:""[^"]*)*)" *'


def has_quotes(path: Path) -> bool:
    with open(path, "rb") as file:
        while chunk := file.read(CHUNK):
            if b'"' in chunk:
                return True
    return False


def count_lines(path: Path) -> int:
    """The number of lines that are not empty."""
    with open(path, "rb") as file:
        return sum(line != b"\n" for line in file)


def repair_quotes(path: Path, header: Header) -> list[int]:
    """Put each row on one line. Returns the lines whose quote is never closed."""
    separator = re.escape(header.separator)
    any_cell = rf'(?:{_QUOTED_CELL}|(?! *")[^{separator}\n]*)'
    valid_row = re.compile(rf"{any_cell}(?:{separator}{any_cell})*\n?")
    repaired = path.with_suffix(".repaired")
    unclosed = []
    with (
        open(path, encoding="utf-8", newline="\n") as file,
        open(repaired, "w", encoding="utf-8", newline="\n") as out,
    ):
        writer = csv.writer(out, delimiter=header.separator, lineterminator="\n")
        ahead: deque[str] = deque()
        number = 0
        while line := (ahead.popleft() if ahead else file.readline()):
            number += 1
            if '"' not in line or valid_row.fullmatch(line):
                out.write(line)
                continue
            ahead.extend(islice(file, _MOST_LINES_IN_A_CELL - len(ahead)))
            if more := _further_lines_of_row(line, ahead, valid_row, header):
                line += "".join(ahead.popleft() for _ in range(more))
                out.write(line.rstrip("\n").replace("\n", " ") + "\n")
                number += more
                continue
            if line.count('"') % 2:
                unclosed.append(number)
            writer.writerow(_split_leniently(line, header.separator))
    repaired.replace(path)
    return unclosed


def _further_lines_of_row(
    first: str, rest: Iterable[str], valid_row: re.Pattern[str], header: Header
) -> int:
    """How many lines after `first` belong to its row, because a cell spans them.

    Two lines that each have a whole row's separators are two rows.
    """
    text = ""
    whole_rows = 0
    for further, line in enumerate(chain([first], rest)):
        text += line
        if line.count(header.separator) >= header.width - 1:
            whole_rows += 1
        if whole_rows > 1:
            break
        if '"' in line and valid_row.fullmatch(text):
            return further
    return 0


def _split_leniently(line: str, separator: str) -> list[str]:
    """The cells of a line. A quote that does not enclose a whole cell is plain text."""
    gap = re.escape(separator)
    cell = rf"{gap}(?:{_QUOTED_CELL}(?={gap}|$)|([^{gap}]*))"
    matches = re.findall(cell, separator + line.rstrip("\n"))
    return [quoted.replace('""', '"') or bare for quoted, bare in matches]
