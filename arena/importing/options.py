"""The options of an import, with their defaults and their checks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Self

from ..game.errors import InputError
from ..game.limits import MAX_REQUESTS, whole
from .units import SECONDS_IN, TIME_UNITS

DEFAULT_HOURS = 8
DEFAULT_REQUESTS = 60
DEFAULT_TRIP_MINUTES = 10

ROLES = (
    "source",
    "destination",
    "time",
    "end_time",
    "duration",
    "fare",
    "request_time",
)
"""What a column can be to the importer. Each role has a flag that names its column."""

_ALLOWED_VALUES = {
    "revenue": ("fare", "duration", "uniform"),
    "dates": ("day-first", "month-first"),
    "decimal": ("point", "comma"),
    "time_unit": tuple(TIME_UNITS),
    "duration_unit": tuple(SECONDS_IN),
}


def flag(role: str) -> str:
    """The command-line flag that names the column of a role."""
    return "--" + role.replace("_", "-")


def _only_for_logs(**default: Any) -> Any:
    """A field that `benchmark_files` refuses."""
    return field(metadata={"only_for_logs": True}, **default)


@dataclass(frozen=True, kw_only=True)
class ImportOptions:
    """The keyword arguments of `import_trips`, which describes them.

    None leaves the choice to the importer.
    """

    start: str | None = _only_for_logs(default=None)
    hours: float | None = _only_for_logs(default=None)
    overlay_days: bool = _only_for_logs(default=False)
    requests: int | None = None
    revenue: str | None = None
    dates: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    trip_minutes: float | None = _only_for_logs(default=None)
    columns: Mapping[str, str] = _only_for_logs(default_factory=dict)
    time_unit: str | None = _only_for_logs(default=None)
    duration_unit: str | None = _only_for_logs(default=None)
    keep_places: Sequence[str] = _only_for_logs(default=())
    drop_places: Sequence[str] = _only_for_logs(default=())
    time_limit: float | None = None

    @classmethod
    def from_arguments(cls, arguments: Mapping[str, Any]) -> Self:
        """Pick the options out of a function's arguments, which have the same names."""
        values = {each.name: arguments[each.name] for each in fields(cls)}
        values["columns"] = values["columns"] or {}
        for name in ("keep_places", "drop_places"):
            values[name] = _place_names(values[name])
        return cls(**values)

    def __post_init__(self) -> None:
        for name, allowed in _ALLOWED_VALUES.items():
            if getattr(self, name) not in (None, *allowed):
                raise InputError(f"{name} must be one of {', '.join(allowed)}")
        if self.requests is not None:
            whole(self.requests, "requests", 1, MAX_REQUESTS)
        if self.hours is not None and not 1 / 60 <= self.hours <= 10_000:
            raise InputError(
                f"hours must be between a minute and 10,000, not {self.hours}"
            )
        if self.trip_minutes is not None and not 0 < self.trip_minutes < 10**6:
            raise InputError(f"trip minutes must be above 0, not {self.trip_minutes}")
        if self.time_limit is not None and not 0 < self.time_limit < 10**9:
            raise InputError(
                f"the time limit must be above 0 and below 10^9, not {self.time_limit}"
            )

    @property
    def shift_minutes(self) -> int:
        return round(60 * (self.hours or DEFAULT_HOURS))

    @property
    def shift_seconds(self) -> int:
        return 60 * self.shift_minutes

    def given_for_logs(self) -> list[str]:
        """The names of the options that are set and apply only to trip logs."""
        return [
            each.name
            for each in fields(self)
            if each.metadata.get("only_for_logs") and getattr(self, each.name)
        ]


def _place_names(places: Sequence[str] | None) -> list[str]:
    if isinstance(places, str):
        return [places]
    return [] if places is None else [str(place) for place in places]
