"""Rows from all through a log, and the kind of value that each column holds."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

Shape = Literal["empty", "timestamp", "date", "clock", "number", "point", "text"]
STRETCHES, STRETCH_ROWS = 20, 100
"""A sample is this many runs of rows, evenly spaced, or the whole of a smaller log."""

MISSING = ("na", "n/a", "#n/a", "nan", "nat", "null", "none", "unknown", "\\n", "-")

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = (
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+)?(?:\d{4}[^\w\s]\d\d?[^\w\s]\d\d?"
    r"|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)|\d{4}年\d\d?月\d\d?日"
    r"|(?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d"
    rf"|\d{{1,4}}(?:st|nd|rd|th)?\W*{_MONTH}\W*\d{{1,4}}"
    rf"|{_MONTH}\W*\d\d?(?:st|nd|rd|th)?(?:\W+\d{{2,4}})?)"
)
_SHAPES: dict[Shape, str] = {
    "date": rf"{_DATE}(?:[ t](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?am))?",
    "timestamp": rf"{_DATE}(?:\W+(?:at )?|t|_)\d.*",
    "clock": r"\d\d?(?:[:h]\d\d(?::\d\d(?:[.,]\d+)?)?|\.\d\d\.\d\d| ?[ap]\.?m\.?)(?:[ a-z+-].*)?",
    "point": r"(?:point ?)?[(\[]?-?\d+\.\d+(?:, ?| )-?\d+\.\d+[)\]]?",
    "number": r"[-+\u2212]?[\d.,]*\d(?:e[-+]?\d+)?",
}


def shape_of(value: str) -> Shape:
    text = " ".join(value[:200].lower().split()).strip('"')
    if not text or text in MISSING:
        return "empty"
    return next(
        (shape for shape, form in _SHAPES.items() if re.fullmatch(form, text)), "text"
    )


@dataclass
class Sample:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    _shapes: dict[int, Shape] = field(default_factory=dict)

    def cells(self, column: int) -> list[str]:
        return [row[column].strip() if column < len(row) else "" for row in self.rows]

    def values(self, column: int) -> list[str]:
        return [
            cell for cell in self.cells(column) if cell and cell.lower() not in MISSING
        ]

    def shape(self, column: int) -> Shape:
        if column not in self._shapes:
            values = self.values(column)
            counts = Counter(map(shape_of, values[:: len(values) // 200 + 1]))
            if (
                counts["timestamp"] > counts["date"] / 20
            ):  # the dates are then its midnights
                counts["timestamp"] += counts.pop("date", 0)
            self._shapes[column] = counts.most_common(1)[0][0] if values else "empty"
        return self._shapes[column]

    def example(self, column: int) -> str:
        return repr(next(iter(self.values(column)), "")[:60])

    def shared(self, first: int, second: int) -> float:
        """The share of the two columns' distinct values that both hold."""
        a, b = set(self.values(first)), set(self.values(second))
        return len(a & b) / max(1, len(a | b))
