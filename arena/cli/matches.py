"""`play` and `replay`."""

from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from . import options

if TYPE_CHECKING:
    from ..game.record import Match
    from .screen import Screen

Html = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write a page that replays the match.")
]
Plot = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Draw the match: .svg, .png or .pdf.")
]
Opt = Annotated[bool, typer.Option("--opt", help="Show OPT's route instead of OPT_early's.")]
Everything = Annotated[bool, typer.Option("--all", help="Fold no long or repeated stretch.")]


def play(
    algorithm: options.Algorithm,
    adversary: options.Adversary,
    seed: options.Seed = 0,
    save: options.Save = None,
    html: Html = None,
    plot: Plot = None,
    opt: Opt = False,
    everything: Everything = False,
    plugin: options.Plugins = None,
    timeout: options.Timeout = 60,
    memory: options.Memory = 2000,
    debug: Annotated[
        bool, typer.Option("--debug", help="Run in this process, for breakpoint() and tracebacks.")
    ] = False,
    json: options.Json = False,
) -> None:
    """Play one match and tell it move by move.

    With `human` as ALG, you are the algorithm.
    """
    from ..formats.record_file import match_to_json, save_match, score_to_json
    from ..workers.play import play
    from ..workers.worker import Limits
    from . import human
    from .screen import FAILED, command
    from .story import tell

    with command(keep_stdout=debug and not json) as screen:
        _check_outputs([save, html], plot, algorithm, adversary, *plugin or ())
        plugins = plugin or ()
        limits = Limits(timeout, memory)
        by_hand = algorithm == human.NAME and human.play(adversary, seed, plugins, limits, debug)
        match, sbp = by_hand or (
            play(
                algorithm,
                adversary,
                seed=seed,
                plugins=plugins,
                timeout=timeout,
                memory=memory,
                debug=debug,
            ),
            None,
        )
        if save:
            save_match(match, save)
        # A failure must be told even if it left nothing to plot.
        _draw(screen, match, html, plot if match.instance else None, early=not opt)
        if json:
            screen.json(match_to_json(match) | ({"sbp": score_to_json(sbp)} if sbp else {}))
        else:
            tell(screen, match, early=not opt, fold=not everything, beside=sbp)
        if match.fault:
            screen.status = FAILED


def replay(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="From play --save.")],
    html: Html = None,
    plot: Plot = None,
    opt: Opt = False,
    everything: Everything = False,
    json: options.Json = False,
) -> None:
    """Show a saved match beside the optimum."""
    from ..formats.record_file import load_match, match_to_json
    from .screen import command
    from .story import tell

    with command() as screen:
        match = load_match(file)
        _check_outputs([html], plot, file)
        _draw(screen, match, html, plot, early=not opt)
        if json:
            screen.json(match_to_json(match))
        else:
            tell(screen, match, timeline=True, early=not opt, fold=not everything)


def _check_outputs(files: list[Path | None], plot: Path | None, *inputs: Path | str) -> None:
    """Refuse a bad path before the match, which may be long or played by hand."""
    from ..formats.files import check_distinct, check_writable
    from ..game.errors import InputError
    from ..reports.plot import check_plot

    outputs = [path for path in (*files, plot) if path]
    for path in outputs:
        check_writable(path)
        check_distinct(path, *inputs)
    for first, second in combinations(outputs, 2):
        if first.resolve() == second.resolve():
            raise InputError(f"{second}: two options name this file; give each its own")
    if plot:
        check_plot(plot)


def _draw(
    screen: "Screen", match: "Match", html: Path | None, plot: Path | None, early: bool
) -> None:
    from ..reports.plot import plot_match
    from ..reports.replay import save_replay

    for path, write in [(html, save_replay), (plot, plot_match)]:
        if path:
            write(match, path, early=early)
            screen.say(f"Wrote {path}.")
