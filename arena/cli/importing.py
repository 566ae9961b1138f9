"""`import`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from . import options


def _column(what: str) -> object:
    return typer.Option(metavar="COLUMN", help=f"The column of {what}.")


def import_command(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A trip log (CSV, Parquet) or a benchmark file.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The instance to write.")],
    start: Annotated[
        str | None,
        typer.Option(metavar="TIME", help='As "2019-03-06 08:00".  [default: the busiest shift]'),
    ] = None,
    hours: Annotated[
        float | None, typer.Option(metavar="H", help="The shift's length.  [default: 8]")
    ] = None,
    requests: Annotated[
        int | None, typer.Option(metavar="N", help="The most requests.  [default: 60 from a log]")
    ] = None,
    revenue: Annotated[
        Literal["fare", "duration", "uniform"] | None,
        typer.Option(help="What a ride pays.  [default: fare if there is one, else uniform]"),
    ] = None,
    dates: Annotated[
        Literal["day-first", "month-first"] | None, typer.Option(help="How to read 01/02/2024.")
    ] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None, typer.Option(help="How to read 1,234.")
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="The text encoding, such as cp1251.")
    ] = None,
    trip_minutes: Annotated[
        float | None, typer.Option(metavar="M", help="For a log with no durations.  [default: 10]")
    ] = None,
    source: Annotated[str | None, _column("pick-up places, or LATITUDE,LONGITUDE")] = None,
    destination: Annotated[str | None, _column("drop-off places, or LATITUDE,LONGITUDE")] = None,
    time: Annotated[str | None, _column("pick-up times")] = None,
    end_time: Annotated[str | None, _column("drop-off times")] = None,
    duration: Annotated[str | None, _column("durations: minutes, unless its name says")] = None,
    fare: Annotated[str | None, _column("fares")] = None,
    json: options.Json = False,
) -> None:
    """Turn real trips into an instance."""
    from ..formats.importers.convert import import_trips
    from .screen import command, plain
    from .story import outline

    with command() as screen:
        named = {"source": source, "destination": destination, "time": time}
        named |= {"end_time": end_time, "duration": duration, "fare": fare}
        with screen.activity(f"reading {file}"):
            done = import_trips(
                file,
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
            )
        if json:
            board = done.instance.board
            summary = {key: value for key, value in vars(done).items() if key != "instance"}
            summary |= {"requests": len(done.instance.requests), "nodes": len(board.nodes)}
            summary |= {"time_limit": board.time_limit, "segments": board.segments}
            screen.json(summary | {"scale": done.instance.scale._asdict(), "out": str(out)})
            return
        screen.show(plain(f"{file}: {done.kind}", "bold"))
        counts = [(done.rows, "rows read")]
        counts += [(count, f"dropped: {reason}") for reason, count in done.dropped.items()]
        counts.append((len(done.instance.requests), "requests kept"))
        width = len(f"{done.rows:,}")
        screen.show(*(f"{count:>{width},} {text}" for count, text in counts), "", indent=2)
        screen.show(*done.notes, f"ROLDARP ignores {done.ignored}.", "")
        screen.show(outline(done.instance), f"Wrote {out}.")
