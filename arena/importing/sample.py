"""Rows from all through a log, and the type of value that each column holds."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from .dates import CLOCK_PATTERN, DATE_PATTERN, TIMESTAMP_PATTERN

ValueType = Literal["empty", "timestamp", "date", "clock", "number", "point", "text"]

# A sample is this many evenly spaced runs of rows, or the whole of a smaller log.
SAMPLE_RUNS = 20
ROWS_PER_RUN = 100
SAMPLE_SIZE = SAMPLE_RUNS * ROWS_PER_RUN

MISSING = ("na", "n/a", "#n/a", "nan", "nat", "null", "none", "unknown", "\\n", "-")
"""Ways to write that a cell has no value, in lower case."""

_FLAGS = {"0", "1", "-1", "true", "false", "t", "f", "yes", "no", "y", "n"}
_VALUES_TO_CLASSIFY = 200
_PATTERNS: dict[ValueType, str] = {
    "date": DATE_PATTERN,
    "timestamp": TIMESTAMP_PATTERN,
    "clock": CLOCK_PATTERN,
    "point": r"(?:point ?)?[(\[]?-?\d+\.\d+(?:, ?| )-?\d+\.\d+[)\]]?",
    "number": r"[-+\u2212]?[\d.,]*\d(?:e[-+]?\d+)?",
}


def value_type(value: str) -> ValueType:
    text = " ".join(value[:200].lower().split()).strip('"')
    if not text or text in MISSING:
        return "empty"
    for name, pattern in _PATTERNS.items():
        if re.fullmatch(pattern, text):
            return name
    return "text"


@dataclass
class Sample:
    """A header and some rows. Columns are given by their position."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    _types: dict[int, ValueType] = field(default_factory=dict)

    def cells(self, column: int) -> list[str]:
        """The column's cell in each row, even where it is empty."""
        return [row[column].strip() if column < len(row) else "" for row in self.rows]

    def values(self, column: int) -> list[str]:
        """The column's cells that have a value."""
        cells = self.cells(column)
        return [cell for cell in cells if cell and cell.lower() not in MISSING]

    def varies(self, column: int) -> bool:
        """Whether the column is more than a constant or a yes-or-no flag."""
        values = {value.lower() for value in self.values(column)}
        return len(values) > 1 and not values <= _FLAGS

    def type_of(self, column: int) -> ValueType:
        """The commonest type among the column's values."""
        if column not in self._types:
            self._types[column] = _commonest_type(self.values(column))
        return self._types[column]

    def example(self, column: int) -> str:
        """The column's first value, in quotes."""
        values = self.values(column)
        return repr(values[0][:60] if values else "")

    def overlap(self, first: int, second: int) -> float:
        """The share of the two columns' distinct values that both hold."""
        a, b = set(self.values(first)), set(self.values(second))
        return len(a & b) / max(1, len(a | b))


def _commonest_type(values: list[str]) -> ValueType:
    if not values:
        return "empty"
    step = len(values) // _VALUES_TO_CLASSIFY + 1
    counts = Counter(value_type(value) for value in values[::step])
    # Among timestamps, what looks like a date is a timestamp at midnight.
    if counts["timestamp"] > counts["date"] / 20:
        counts["timestamp"] += counts.pop("date", 0)
    return counts.most_common(1)[0][0]
