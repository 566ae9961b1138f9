"""The command `arena derive-relay`."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from . import options

if TYPE_CHECKING:
    pass


def derive_relay(
    out: Annotated[Path, typer.Option(metavar="FILE", help="Write the table here.")],
    segment: Annotated[int, typer.Option(metavar="X", help="Ticks a segment.")] = 12,
    rides: Annotated[
        int, typer.Option(metavar="N", help="The most rides on a line.")
    ] = 5,
    ratio: Annotated[
        str, typer.Option(metavar="C", help="The ratio to stay above.")
    ] = "2.12",
    segments: Annotated[
        int, typer.Option(metavar="F", help="7 to 9; with more, lines begin earlier.")
    ] = 7,
    tries: Annotated[
        int, typer.Option(metavar="N", help="Shapes to try for each line.")
    ] = 300,
    json: options.Json = False,
) -> None:
    """Search for a table for the adversary relay."""
    from ..bounds.derive import derive_relay
    from .screen import FAILED, columns, command, plain

    with command() as screen:
        with screen.activity("starting") as update:
            table = derive_relay(
                out,
                segment=segment,
                rides=rides,
                ratio=ratio,
                segments=segments,
                tries=tries,
                progress=update,
            )
        screen.status = 0 if table else FAILED
        if json:
            screen.json(table)
        elif table is None:
            screen.show(
                f"No table was found for {ratio}, though one may exist. Try a lower --ratio, or "
                "more --segment, --rides, --segments or --tries."
            )
        else:
            rows = [["free at", "copies", "first revenue", "rides"]]
            for line in table["lines"]:
                figures = line["free"], line["copies"], line["rules"][0]["revenue"]
                rows.append(
                    [
                        *map(str, figures),
                        " ".join(f"({a},{b})" for a, b in line["rides"]),
                    ]
                )
            screen.lines(columns(rows, right=(0, 1, 2)))
            screen.show(
                "", f"Wrote {out}. It proves nothing until it has been checked:"
            )
            check = f"relay:table={out}" + f",segments={segments}" * (segments != 7)
            screen.lines([plain(f"  arena best-response {shlex.quote(check)}")])
