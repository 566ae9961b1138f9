"""The command `arena import`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from . import options

if TYPE_CHECKING:
    from ..importing.convert import Imported
    from .screen import Screen


def _column(what: str) -> object:
    return typer.Option(metavar="COLUMN", help=f"The column of {what}.")


def import_command(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE",
            help="A trip log (CSV, Parquet, JSON, an archive) or a benchmark file.",
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The instance to write.")],
    start: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help='As "2019-03-06 08:00".  [default: the busiest shift]'
        ),
    ] = None,
    hours: Annotated[
        float | None,
        typer.Option(metavar="H", help="The shift's length.  [default: 8]"),
    ] = None,
    overlay_days: Annotated[
        bool,
        typer.Option(
            "--overlay-days", help="Lay all days over one shift, for a thin log."
        ),
    ] = False,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="T", help="For a benchmark file.  [default: its own]"),
    ] = None,
    requests: Annotated[
        int | None,
        typer.Option(metavar="N", help="The most requests.  [default: 60 from a log]"),
    ] = None,
    revenue: Annotated[
        Literal["fare", "duration", "uniform"] | None,
        typer.Option(
            help="What a ride pays.  [default: fare if there is one, else uniform]"
        ),
    ] = None,
    dates: Annotated[
        Literal["day-first", "month-first"] | None,
        typer.Option(help="How to read 01/02/2024."),
    ] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None, typer.Option(help="How to read 1,234.")
    ] = None,
    time_unit: Annotated[
        str | None,
        typer.Option(
            metavar="UNIT",
            help="Of times that are numbers: seconds, minutes, hhmm, ...",
        ),
    ] = None,
    duration_unit: Annotated[
        str | None,
        typer.Option(metavar="UNIT", help="Of durations: seconds, minutes, hours, ..."),
    ] = None,
    encoding: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The text encoding, such as cp1251."),
    ] = None,
    trip_minutes: Annotated[
        float | None,
        typer.Option(metavar="M", help="For a log with no durations.  [default: 10]"),
    ] = None,
    source: Annotated[
        str | None, _column("pick-up places, or LATITUDE,LONGITUDE")
    ] = None,
    destination: Annotated[
        str | None, _column("drop-off places, or LATITUDE,LONGITUDE")
    ] = None,
    time: Annotated[str | None, _column("pick-up times")] = None,
    request_time: Annotated[
        str | None, _column("request times, if apart from pick-ups")
    ] = None,
    end_time: Annotated[str | None, _column("drop-off times")] = None,
    duration: Annotated[str | None, _column("durations")] = None,
    fare: Annotated[str | None, _column("fares")] = None,
    keep_places: Annotated[
        list[str] | None,
        typer.Option(
            "--keep-place", metavar="NAME", help="A real place, whatever it seems."
        ),
    ] = None,
    drop_places: Annotated[
        list[str] | None,
        typer.Option(
            "--drop-place", metavar="NAME", help="A name that stands for no place."
        ),
    ] = None,
    json: options.Json = False,
) -> None:
    """Turn real trips into an instance."""
    arguments = dict(locals())

    from ..importing.convert import import_files, name_of_files
    from ..importing.options import ROLES, ImportOptions
    from .screen import command

    with command() as screen:
        columns = {role: arguments[role] for role in ROLES if arguments[role]}
        import_options = ImportOptions.from_arguments(arguments | {"columns": columns})
        name = name_of_files(files)
        with screen.activity(f"reading {name}"):
            imported = import_files(files, out, import_options)
        if json:
            screen.json(_summary(imported, out))
        else:
            _show(screen, imported, name, out)


def _summary(imported: "Imported", out: Path) -> dict[str, Any]:
    report = dict(vars(imported))
    instance = report.pop("instance")
    return report | {
        "requests": len(instance.requests),
        "nodes": len(instance.board.nodes),
        "time_limit": instance.board.time_limit,
        "segments": instance.board.segments,
        "scale": instance.scale._asdict(),
        "out": str(out),
    }


def _show(screen: "Screen", imported: "Imported", name: str, out: Path) -> None:
    from ..replays.words import outline
    from .screen import plain

    screen.show(plain(f"{name}: {imported.kind}", "bold"))
    counts = {"rows read": imported.rows}
    for reason, count in imported.dropped.items():
        counts[f"dropped: {reason}"] = count
    counts["requests kept"] = len(imported.instance.requests)
    width = len(f"{imported.rows:,}")
    for what, count in counts.items():
        screen.show(f"{count:>{width},} {what}", indent=2)
    screen.show("")

    screen.show(*(note for note in imported.notes if note not in imported.warnings))
    screen.show(f"ROLDARP ignores {imported.ignored}.", "")
    for warning in imported.warnings:
        screen.show(plain(f"warning: {warning}", "yellow"), "")
    screen.show(outline(imported.instance), f"Wrote {out}.")
