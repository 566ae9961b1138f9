"""The instance that an import is building, and its report to the user."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ..formats.instance_file import FORMAT
from ..game.board import Node
from .errors import REMEDIES

OUTSIDE_SHIFT = "outside the shift (--start, --hours)"
SAMPLED_OUT = "sampled out"


@dataclass
class Report:
    """What was read, inferred and dropped. `Imported` describes most of the fields.

    Attributes:
        remedies: For each reason to drop a row, what would help with this log.
        has_durations: Whether the log says how long its trips took.
        overlaid_trips: How many trips the shift would hold with --overlay-days.
    """

    kind: str = ""
    rows: int = 0
    ignored: str = ""
    dropped: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    game_minutes: float | None = None
    logged_minutes: float | None = None
    remedies: dict[str, str] = field(default_factory=REMEDIES.copy)
    has_durations: bool = True
    overlaid_trips: int = 0

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def drop(self, reason: str, count: int) -> None:
        if count:
            self.dropped[reason] = self.dropped.get(reason, 0) + count


@dataclass
class Draft:
    """An instance in the file's own units, before they are scaled to whole numbers."""

    time_limit: float
    origin: Node
    edges: list[list[Any]]
    requests: list[dict[str, Any]] = field(default_factory=list)

    def add_request(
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

    def to_json(self, segments: int | None) -> dict[str, Any]:
        """The content of an instance file. Without `segments`, its reader finds f."""
        return {
            "format": FORMAT,
            "time_limit": self.time_limit,
            "segments": segments,
            "origin": self.origin,
            "edges": self.edges,
            "requests": self.requests,
        }


def sample_evenly(count: int, most: int, report: Report) -> Sequence[int]:
    """Up to `most` evenly spaced indices of `count` rides. Reports the rest."""
    if count <= most:
        return range(count)
    report.drop(f"{SAMPLED_OUT} to keep {most} (--requests)", count - most)
    # The middle of each of `most` equal parts.
    return [(2 * part + 1) * count // (2 * most) for part in range(most)]


def listed(names: Sequence[str], most: int = 5) -> str:
    """The first few names, and how many more there are."""
    text = ", ".join(names[:most])
    if len(names) > most:
        text += f" and {len(names) - most:,} more"
    return text
