"""What the importers are asked for, and what they hand back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...game.board import Node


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


@dataclass
class Draft:
    """An instance in the file's own units, and the account of how it was made."""

    kind: str
    rows: int
    ignored: str
    dropped: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    time_limit: float = 0
    origin: Node = 0
    edges: list[list[Any]] = field(default_factory=list)
    requests: list[dict[str, Any]] = field(default_factory=list)

    def drop(self, reason: str, count: int) -> None:
        if count:
            self.dropped[reason] = self.dropped.get(reason, 0) + count

    def add(self, source: Node, destination: Node, release: float, revenue: float) -> None:
        self.requests.append(
            {"source": source, "destination": destination, "release": release, "revenue": revenue}
        )

    def sample(self, count: int, most: int) -> Sequence[int]:
        """Evenly spaced places in a list of `count` rides; the rest are recorded as dropped."""
        self.drop(f"sampled out to keep {most} (--requests)", max(0, count - most))
        if count <= most:
            return range(count)
        return [(2 * step + 1) * count // (2 * most) for step in range(most)]
