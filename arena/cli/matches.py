"""`play` and `replay`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from . import options

if TYPE_CHECKING:
    from ..game.record import Match
    from .screen import Screen


def play(
    algorithm: options.Algorithm,
    adversary: options.Adversary,
    seed: options.Seed = 0,
    save: options.Save = None,
    plugin: options.Plugins = None,
    timeout: options.Timeout = 60,
    debug: Annotated[
        bool, typer.Option("--debug", help="Run in this process, for breakpoint() and tracebacks.")
    ] = False,
    json: options.Json = False,
) -> None:
    """Play one match and tell it move by move."""
    from ..formats.files import check_distinct, check_writable
    from ..formats.record_file import save_match
    from ..workers.play import play
    from .screen import FAILED, command

    with command(keep_stdout=debug and not json) as screen:
        if save:
            check_writable(save)
            check_distinct(save, algorithm, adversary)
        match = play(
            algorithm, adversary, seed=seed, plugins=plugin or (), timeout=timeout, debug=debug
        )
        if save:
            save_match(match, save)
        _show_match(screen, match, json)
        if match.fault:
            screen.status = FAILED


def replay(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="From play --save.")],
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw both routes: .svg, .png or .pdf.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Show a saved match beside the optimum."""
    from ..formats.files import check_distinct
    from ..formats.record_file import load_match
    from ..reports.plot import plot_match
    from .screen import command

    with command() as screen:
        match = load_match(file)
        if plot:
            check_distinct(plot, file)
            plot_match(match, plot)
            screen.say(f"Wrote {plot}.")
        _show_match(screen, match, json, timeline=True)


def _show_match(screen: "Screen", match: "Match", json: bool, timeline: bool = False) -> None:
    from ..formats.record_file import match_to_json
    from .story import tell

    if json:
        screen.json(match_to_json(match))
    else:
        tell(screen, match, timeline)
