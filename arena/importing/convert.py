"""Recognises a file by its content and turns it into an instance."""

import os
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ..formats.files import (
    FilePath,
    about,
    check_distinct,
    check_writable,
    parse_json,
    to_text,
    write_whole,
)
from ..formats.instance_file import FORMAT, instance_from_json
from ..game.errors import InputError
from ..game.instance import Instance
from ..game.limits import MAX_REQUESTS, whole
from . import advice, benchmark_files, cells as table, trips
from .draft import Choices, Draft, listed
from .unpack import Part, unpack
from .units import SECONDS_IN, TIME_UNITS

_OPTIONS = {
    "revenue": ("fare", "duration", "uniform"),
    "dates": ("day-first", "month-first"),
    "decimal": ("point", "comma"),
    "time_unit": tuple(TIME_UNITS),
    "duration_unit": tuple(SECONDS_IN),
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
    warnings: tuple[str, ...] = ()
    """Those of the notes that call for a look: a poor game, or something odd in the file."""


def import_trips(
    file: FilePath | Sequence[FilePath],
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
    time_unit: str | None = None,
    duration_unit: str | None = None,
    keep_places: Sequence[str] = (),
    drop_places: Sequence[str] = (),
    time_limit: float | None = None,
) -> Imported:
    """Read a trip log, in one file or several, or a benchmark file.

    With `out`, also write the instance file. The options are those of `arena import`. `columns`
    maps any of source, destination, time, end_time, request_time, duration and fare to a column.
    """
    choices = Choices(
        *(
            start,
            hours,
            requests,
            revenue,
            dates,
            decimal,
            encoding,
            trip_minutes,
            columns or {},
        ),
        *(
            time_unit,
            duration_unit,
            _names(keep_places),
            _names(drop_places),
            time_limit,
        ),
    )
    _check(choices)
    files = (
        [Path(file)] if isinstance(file, str | os.PathLike) else list(map(Path, file))
    )
    if not files:
        raise InputError("no file was given")
    if out is not None:
        check_writable(out)
        check_distinct(out, *files)
    draft, name = Draft(), listed(list(map(str, files)), 3)
    with tempfile.TemporaryDirectory(prefix="arena-") as scratch:
        parts = unpack(files, Path(scratch), encoding, draft)
        if not (benchmark := _read_benchmark(parts, name, choices, draft)):
            _read_log(parts, name, Path(scratch), choices, draft)
    with about(name):
        data = {"format": FORMAT, "time_limit": draft.time_limit, "segments": None}
        data |= {key: vars(draft)[key] for key in ("origin", "edges", "requests")}
        instance = instance_from_json(parse_json(to_text(data).encode()))
    data["segments"] = instance.board.segments
    if out is not None:
        write_whole(out, to_text(data))
    warnings = (*draft.warnings, *advice.on_game(instance, draft, benchmark))
    notes = (*draft.notes, *warnings)
    return Imported(
        instance, draft.kind, draft.rows, draft.dropped, notes, draft.ignored, warnings
    )


def _names(places: Sequence[str]) -> list[str]:
    return [places] if isinstance(places, str) else list(map(str, places))


def _check(choices: Choices) -> None:
    for name, allowed in _OPTIONS.items():
        if getattr(choices, name) not in (None, *allowed):
            raise InputError(f"{name} must be one of {', '.join(allowed)}")
    if choices.requests is not None:
        whole(choices.requests, "requests", 1, MAX_REQUESTS)
    if choices.hours is not None and not 1 / 60 <= choices.hours <= 10_000:
        raise InputError(
            f"hours must be between a minute and 10,000, not {choices.hours}"
        )
    if choices.trip_minutes is not None and not 0 < choices.trip_minutes < 10**6:
        raise InputError(f"trip minutes must be above 0, not {choices.trip_minutes}")
    if choices.time_limit is not None and not 0 < choices.time_limit < 10**9:
        raise InputError(
            f"the time limit must be above 0 and below 10^9, not {choices.time_limit}"
        )


def _read_benchmark(
    parts: Sequence[Part], name: str, choices: Choices, draft: Draft
) -> bool:
    """Returns False if there is none among the parts."""
    found = []
    for part in parts:
        if not part.parquet:
            with open(part.path, encoding="utf-8") as text:
                found += [part] * benchmark_files.recognise(
                    text.read(100_000).splitlines()
                )
    if not found:
        return False
    if len(found) > 1 or any(
        part not in found and not part.in_archive for part in parts
    ):
        shown = listed([part.name for part in found], 3)
        raise InputError(
            f"{name}: a benchmark file is a whole instance, so give one alone: {shown}"
        )
    with about(found[0].name), open(found[0].path, encoding="utf-8") as text:
        benchmark_files.read(text, choices, draft)
    if others := [part.name for part in parts if part not in found]:
        draft.note(f"Left out, as they are not benchmark files: {listed(others)}.")
    return True


def _read_log(
    parts: Sequence[Part], name: str, scratch: Path, choices: Choices, draft: Draft
) -> None:
    for part in parts:
        if part.complaint and not part.in_archive:  # which needs no DuckDB to be said
            raise InputError(f"{part.name}: {part.complaint}")
    if choices.time_limit:
        raise InputError(
            f"{name}: --time-limit is for benchmark files; --hours sets a log's T"
        )
    from . import shift  # SciPy takes a while to import

    with table.connect(scratch) as database:
        tables = table.open_tables(database, parts, choices, draft)
        layout = trips.load(database, tables, choices, draft)
        with table.reading(name):
            shift.fill(database, layout, choices, draft)
