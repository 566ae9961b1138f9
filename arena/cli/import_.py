"""`import`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from . import options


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
    keep_place: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A real place, whatever it seems."),
    ] = None,
    drop_place: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A name that stands for no place."),
    ] = None,
    json: options.Json = False,
) -> None:
    """Turn real trips into an instance."""
    from ..importing.convert import import_trips
    from ..importing.draft import listed
    from .screen import command, plain
    from .story import outline

    with command() as screen:
        named = {"source": source, "destination": destination, "time": time}
        named |= {"end_time": end_time, "duration": duration, "fare": fare}
        named["request_time"] = request_time
        file = listed(list(map(str, files)), 3)
        with screen.activity(f"reading {file}"):
            done = import_trips(
                files,
                out,
                start=start,
                hours=hours,
                requests=requests,
                revenue=revenue,
                dates=dates,
                decimal=decimal,
                encoding=encoding,
                trip_minutes=trip_minutes,
                columns={role: name for role, name in named.items() if name},
                time_unit=time_unit,
                duration_unit=duration_unit,
                keep_places=keep_place or (),
                drop_places=drop_place or (),
                time_limit=time_limit,
            )
        if json:
            board = done.instance.board
            summary = {
                key: value for key, value in vars(done).items() if key != "instance"
            }
            summary |= {
                "requests": len(done.instance.requests),
                "nodes": len(board.nodes),
            }
            summary |= {"time_limit": board.time_limit, "segments": board.segments}
            screen.json(
                summary | {"scale": done.instance.scale._asdict(), "out": str(out)}
            )
            return
        screen.show(plain(f"{file}: {done.kind}", "bold"))
        counts = [(done.rows, "rows read")]
        counts += [
            (count, f"dropped: {reason}") for reason, count in done.dropped.items()
        ]
        counts.append((len(done.instance.requests), "requests kept"))
        width = len(f"{done.rows:,}")
        screen.show(
            *(f"{count:>{width},} {text}" for count, text in counts), "", indent=2
        )
        notes = [note for note in done.notes if note not in done.warnings]
        screen.show(*notes, f"ROLDARP ignores {done.ignored}.", "")
        for warning in done.warnings:
            screen.show(plain(f"warning: {warning}", "yellow"), "")
        screen.show(outline(done.instance), f"Wrote {out}.")
