"""What the importers are asked for, and what they hand back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..game.board import Node

DEFAULT_HOURS = 8
REMEDIES = {
    "no place": "check --source and --destination, or use --keep-place",
    "no readable time": "check --time, --time-unit and --dates",
    "no readable end time or duration": "check --end-time and --duration",
    "no readable fare": "check --fare, or use --revenue uniform",
    "negative fare": "check --fare",
    "more cells than the header": "put quotes round the cells that hold the separator",
    "longer than the shift": "raise --hours, or check --duration-unit",
    "ends before it starts": "check --time, --end-time and --dates",
    "takes no time": "name a column of durations with --duration",
    "already in an earlier file": "give each file once",
    "unreachable from the other places": "give more of the log, or name larger areas or "
    "coordinates with --source and --destination",
}
"""Each reason why a row of a log cannot be used, and what to do if there are many such rows."""


@dataclass(frozen=True)
class Choices:
    """The user's options; None leaves a choice to the importer."""

    start: str | None = None
    hours: float | None = None
    requests: int | None = None
    revenue: str | None = None
    dates: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    trip_minutes: float | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    time_unit: str | None = None
    duration_unit: str | None = None
    keep_places: Sequence[str] = ()
    drop_places: Sequence[str] = ()
    time_limit: float | None = None

    @property
    def minutes(self) -> int:
        """The length of the shift."""
        return round(60 * (self.hours or DEFAULT_HOURS))


@dataclass
class Draft:
    """An instance in the file's own units, and the account of how it was made."""

    kind: str = ""
    rows: int = 0
    ignored: str = ""
    dropped: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    time_limit: float = 0
    origin: Node = 0
    edges: list[list[Any]] = field(default_factory=list)
    requests: list[dict[str, Any]] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def drop(self, reason: str, count: int) -> None:
        if count:
            self.dropped[reason] = self.dropped.get(reason, 0) + count

    def add(
        self, source: Node, destination: Node, release: float, revenue: float
    ) -> None:
        self.requests.append(
            {
                "source": source,
                "destination": destination,
                "release": release,
                "revenue": revenue,
            }
        )

    def sample(self, count: int, most: int) -> Sequence[int]:
        """Evenly spaced places in a list of `count` rides; the rest are recorded as dropped."""
        self.drop(f"sampled out to keep {most} (--requests)", max(0, count - most))
        if count <= most:
            return range(count)
        return [(2 * step + 1) * count // (2 * most) for step in range(most)]


def listed(names: Sequence[str], most: int = 5) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
