"""The command `arena derive-relay`."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from . import options

if TYPE_CHECKING:
    from .screen import Screen

_RELAY_SEGMENTS = 7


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
    ] = _RELAY_SEGMENTS,
    tries: Annotated[
        int, typer.Option(metavar="N", help="Candidates to try for each line.")
    ] = 300,
    json: options.Json = False,
) -> None:
    """Search for a table for the adversary relay."""
    from ..bounds.derive import derive_relay
    from .screen import FAILED, command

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
        if table is None:
            screen.status = FAILED
        if json:
            screen.json(table)
        elif table is None:
            screen.show(
                f"No table was found for {ratio}, though one may exist. Try a lower "
                "--ratio, or more --segment, --rides, --segments or --tries."
            )
        else:
            _show(screen, table, out, segments)


def _show(screen: "Screen", table: dict[str, Any], out: Path, segments: int) -> None:
    """Show the table's lines, and the command that checks it."""
    from .screen import columns, plain

    rows = [["free at", "copies", "first revenue", "rides"]]
    for line in table["lines"]:
        first_revenue = line["rules"][0]["revenue"]
        rides = " ".join(f"({start},{end})" for start, end in line["rides"])
        rows.append([str(line["free"]), str(line["copies"]), str(first_revenue), rides])
    screen.lines(columns(rows, right=(0, 1, 2)))

    adversary = f"relay:table={out}"
    if segments != _RELAY_SEGMENTS:
        adversary += f",segments={segments}"
    screen.show("", f"Wrote {out}. It proves nothing until it has been checked:")
    screen.lines([plain(f"  arena best-response {shlex.quote(adversary)}")])
