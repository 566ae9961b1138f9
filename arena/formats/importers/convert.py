"""Recognises a file by its content and turns it into an instance."""

import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ...game.errors import InputError
from ...game.instance import Instance
from ...game.limits import MAX_REQUESTS, whole
from ..files import (
    FilePath,
    about,
    check_distinct,
    check_writable,
    parse_json,
    to_text,
    write_whole,
)
from ..instance_file import FORMAT, instance_from_json
from . import benchmark_files, table
from .draft import Choices, Draft
from .text import MAX_LOG_BYTES, normalise

_OPTIONS = {
    "revenue": ("fare", "duration", "uniform"),
    "dates": ("day-first", "month-first"),
    "decimal": ("point", "comma"),
}


@dataclass(frozen=True)
class Imported:
    """An instance, and the account of every row that did not become one of its requests."""

    instance: Instance
    kind: str
    rows: int
    dropped: dict[str, int]
    notes: tuple[str, ...]
    ignored: str


def import_trips(
    file: FilePath,
    out: FilePath | None = None,
    *,
    start: str | None = None,
    hours: float | None = None,
    requests: int | None = None,
    revenue: Literal["fare", "duration", "uniform"] | None = None,
    dates: Literal["day-first", "month-first"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    trip_minutes: float | None = None,
    columns: Mapping[str, str] | None = None,
) -> Imported:
    """Read a trip log or a benchmark file; with `out`, also write the instance file.

    The options are those of `arena import`. `columns` maps any of source, destination, time,
    end_time, duration and fare to a column's name.
    """
    choices = Choices(
        start, hours, requests, revenue, dates, decimal, encoding, trip_minutes, columns or {}
    )
    _check(choices)
    if out is not None:
        check_writable(out)
        check_distinct(out, file)
    with about(file), tempfile.TemporaryDirectory(prefix="arena-") as scratch:
        draft = _read(Path(file), Path(scratch), choices)
        data = {"format": FORMAT, "time_limit": draft.time_limit, "segments": None}
        data |= {key: vars(draft)[key] for key in ("origin", "edges", "requests")}
        instance = instance_from_json(parse_json(to_text(data).encode()))
    data["segments"] = segments = instance.board.segments
    if segments < 3:
        draft.notes.append(
            f"The longest trip leaves only f = {segments}, too few segments for a competitive "
            "ratio; a longer shift has more."
        )
    if out is not None:
        write_whole(out, to_text(data))
    notes = tuple(draft.notes)
    return Imported(instance, draft.kind, draft.rows, draft.dropped, notes, draft.ignored)


def _check(choices: Choices) -> None:
    for name, allowed in _OPTIONS.items():
        if getattr(choices, name) not in (None, *allowed):
            raise InputError(f"{name} must be one of {', '.join(allowed)}")
    if choices.requests is not None:
        whole(choices.requests, "requests", 1, MAX_REQUESTS)
    if choices.hours is not None and not 1 / 60 <= choices.hours <= 10_000:
        raise InputError(f"hours must be between a minute and 10,000, not {choices.hours}")
    if choices.trip_minutes is not None and not 0 < choices.trip_minutes < 10**6:
        raise InputError(f"trip minutes must be above 0, not {choices.trip_minutes}")


def _read(path: Path, scratch: Path, choices: Choices) -> Draft:
    if path.stat().st_size > MAX_LOG_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_LOG_BYTES // 10**9} GB")
    if not (path.is_file() or path.is_dir()):
        raise InputError("a pipe cannot be imported; save it to a file first")
    with open(path, "rb") as file:
        parquet = file.read(4) == b"PAR1"
    notes = []
    if not parquet:
        source, path = path, scratch / "text.csv"
        if normalise(source, path, choices.encoding) == "cp1252" and not choices.encoding:
            notes.append("The text is not UTF-8, and was read as Windows-1252 (--encoding).")
        with open(path, encoding="utf-8") as text:
            head = text.read(100_000)
            text.seek(0)
            if head.lstrip().startswith("{"):
                raise InputError("this is JSON; an instance file needs no importing")
            if benchmark_files.recognise(head.splitlines()):
                return benchmark_files.read(text, choices)
    from . import shift  # SciPy takes a while to import

    with table.connect(scratch) as database:
        layout, comma = (table.open_parquet if parquet else table.open_csv)(database, path, choices)
        ignored = "deadlines, capacity, and the direction and hour of travel"
        draft = Draft(layout.kind, 0, ignored, notes=notes)
        table.load_trips(database, layout, comma, choices, draft)
        shift.fill(database, layout, choices, draft)
    return draft
