"""`import_trips`: recognises a file by its content and turns it into an instance."""

import os
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ..formats.files import (
    FilePath,
    about,
    check_outputs,
    parse_json,
    to_text,
    write_whole,
)
from ..formats.instance_file import instance_from_json
from ..game.errors import InputError
from ..game.instance import Instance
from .advice import advise
from .benchmark_files import is_benchmark, read_benchmark
from .cells import open_cells
from .database import connect, reading
from .draft import Draft, Report, listed
from .options import ImportOptions
from .trips import load_trips
from .unpack import Part, unpack


@dataclass(frozen=True)
class Imported:
    """An imported instance, with a report of how it was made.

    Attributes:
        instance: The instance.
        kind: What the file was recognised as, such as "bike-share trips".
        rows: The number of rows read.
        dropped: How many rows did not become requests, by reason.
        notes: Sentences that say how the file was read. They include the warnings.
        ignored: What such files hold that the game has no use for.
        warnings: The notes that need attention: a poor game, or a doubt about the file.
        game_minutes: How long the requests' rides take in the game, in all. None for a
            benchmark file, or a log that does not say how long its trips took.
        logged_minutes: How long the same rides took in the log, or None likewise.
    """

    instance: Instance
    kind: str
    rows: int
    dropped: dict[str, int]
    notes: tuple[str, ...]
    ignored: str
    warnings: tuple[str, ...] = ()
    game_minutes: float | None = None
    logged_minutes: float | None = None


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
    overlay_days: bool = False,
) -> Imported:
    """Turn a trip log or a benchmark file into an instance, as `arena import` does.

    An option that is left out is inferred from the file, or takes its default.

    Args:
        file: The file, or the several files of one log.
        out: Where to write the instance file, if anywhere.
        start: When the shift starts, such as "2019-03-06 08:00". The default is the
            start of the busiest shift.
        hours: The length of the shift. The default is 8.
        requests: The most requests to keep. The default is 60 from a log, and all from
            a benchmark file.
        revenue: What a ride pays. The default is its fare if the log has fares, and
            otherwise 1.
        dates: How to read a date such as 01/02/2024.
        decimal: The decimal mark, which settles what 1,234 means.
        encoding: The encoding of the text, such as "cp1251".
        trip_minutes: How long a trip lasts in a log with neither end times nor
            durations. The default is 10.
        columns: The header or number of the column for any of the roles "source",
            "destination", "time", "end_time", "request_time", "duration" and "fare".
        time_unit: The unit of times that are plain numbers.
        duration_unit: The unit of durations that are plain numbers.
        keep_places: Names that are real places, whatever they seem to be.
        drop_places: Names that stand for no place. Their trips are dropped.
        time_limit: T for a benchmark file, in place of the file's own.
        overlay_days: Whether to lay all days of a log over one another, keeping each
            trip's time of day. This fills a shift from a log with few trips a day.

    Returns:
        The instance, and a report of how the file was read.

    Raises:
        InputError: If an option is bad, or the file cannot be read, or it can be read
            in two ways. The message names the option that settles the reading.
    """
    options = ImportOptions.from_arguments(locals())
    files = [file] if isinstance(file, str | os.PathLike) else file
    return import_files([Path(each) for each in files], out, options)


def import_files(
    files: Sequence[Path], out: FilePath | None, options: ImportOptions
) -> Imported:
    """`import_trips`, for callers that have the options in one object."""
    if not files:
        raise InputError("no file was given")
    check_outputs([out], files)

    report = Report()
    name = name_of_files(files)
    with tempfile.TemporaryDirectory(prefix="arena-") as scratch:
        parts = unpack(files, Path(scratch), options.encoding, report)
        benchmark = _find_benchmark(parts, name, report)
        if benchmark:
            with about(benchmark.name):
                draft = read_benchmark(benchmark.path, options, report)
        else:
            draft = _read_log(parts, name, Path(scratch), options, report)

    # Read the text that will be written, so that the file gives this very instance.
    with about(name):
        text = to_text(draft.to_json(segments=None))
        instance = instance_from_json(parse_json(text.encode()))
    if out is not None:
        write_whole(out, to_text(draft.to_json(instance.board.segments)))

    advise(instance, report, is_benchmark=benchmark is not None)
    return Imported(
        instance=instance,
        kind=report.kind,
        rows=report.rows,
        dropped=report.dropped,
        notes=(*report.notes, *report.warnings),
        ignored=report.ignored,
        warnings=tuple(report.warnings),
        game_minutes=report.game_minutes,
        logged_minutes=report.logged_minutes,
    )


def name_of_files(files: Sequence[Path]) -> str:
    """What messages call the files of an import."""
    return listed([str(file) for file in files], 3)


def _find_benchmark(parts: Sequence[Part], name: str, report: Report) -> Part | None:
    """The part that is a benchmark file, if any. Only an archive may hold others."""
    found = [part for part in parts if not part.parquet and is_benchmark(part.path)]
    if not found:
        return None
    others = [part for part in parts if part not in found]
    if len(found) > 1 or not all(part.in_archive for part in others):
        shown = listed([part.name for part in found], 3)
        raise InputError(
            f"{name}: a benchmark file is a whole instance, so give one alone: {shown}"
        )
    if others:
        shown = listed([part.name for part in others])
        report.note(f"Left out, as they are not benchmark files: {shown}.")
    return found[0]


def _read_log(
    parts: Sequence[Part],
    name: str,
    scratch: Path,
    options: ImportOptions,
    report: Report,
) -> Draft:
    # These refusals come first, so that nobody installs DuckDB only to get them.
    for part in parts:
        if part.problem and not part.in_archive:
            raise InputError(f"{part.name}: {part.problem}")
    if options.time_limit:
        raise InputError(
            f"{name}: --time-limit is for benchmark files; --hours sets a log's T"
        )
    from .shift import build_shift  # It needs SciPy, which is slow to import.

    with connect(scratch) as database:
        groups = open_cells(database, parts, options, report)
        layout = load_trips(database, groups, options, report)
        with reading(name):
            return build_shift(database, layout, options, report)
