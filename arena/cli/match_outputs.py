"""The output options that `play` and `replay` share."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from ..game.record import Match
    from .screen import Screen

Html = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Write a page that replays the match."),
]
Plot = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Draw the match: .svg, .png or .pdf."),
]
Opt = Annotated[
    bool,
    typer.Option("--opt", help="Show OPT's route instead of OPT_early's."),
]
Everything = Annotated[
    bool,
    typer.Option("--all", help="Fold no long or repeated stretch."),
]


def check_match_outputs(
    files: Sequence[Path | None], plot: Path | None, inputs: Sequence[Path]
) -> None:
    """Refuse a bad output path before the match, which may be long or played by hand.

    Args:
        files: The values of the output options other than `--plot`.
        plot: The value of `--plot`.
        inputs: What the command reads, which no output may replace.
    """
    from ..formats.files import check_outputs
    from ..replays.plotting import check_plot_path

    check_outputs([*files, plot], inputs)
    if plot:
        check_plot_path(plot)


def write_pictures(
    screen: "Screen", match: "Match", html: Path | None, plot: Path | None, early: bool
) -> None:
    """Write the replay page and the figure, each if it was asked for."""
    from ..replays.figure import plot_match
    from ..replays.page import save_replay

    if html:
        save_replay(match, html, early=early)
        screen.say(f"Wrote {html}.")
    if plot:
        plot_match(match, plot, early=early)
        screen.say(f"Wrote {plot}.")
