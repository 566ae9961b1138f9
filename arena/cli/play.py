"""The command `arena play`."""

from typing import TYPE_CHECKING, Annotated

import typer

from . import options

if TYPE_CHECKING:
    pass
from .match_outputs import Everything, Html, Opt, Plot, check_outputs, write_pictures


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
        bool,
        typer.Option(
            "--debug", help="Run in this process, for breakpoint() and tracebacks."
        ),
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
        check_outputs([save, html], plot, algorithm, adversary, *plugin or ())
        plugins = plugin or ()
        limits = Limits(timeout, memory)
        by_hand = algorithm == human.NAME and human.play(
            adversary, seed, plugins, limits, debug
        )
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
        write_pictures(
            screen, match, html, plot if match.instance else None, early=not opt
        )
        if json:
            screen.json(
                match_to_json(match) | ({"sbp": score_to_json(sbp)} if sbp else {})
            )
        else:
            tell(screen, match, early=not opt, fold=not everything, beside=sbp)
        if match.fault:
            screen.status = FAILED
