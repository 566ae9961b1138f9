"""The command `arena play`."""

from typing import Annotated

import typer

from . import options
from .match_outputs import (
    Everything,
    Html,
    Opt,
    Plot,
    check_match_outputs,
    write_pictures,
)

Debug = Annotated[
    bool,
    typer.Option(
        "--debug", help="Run in this process, for breakpoint() and tracebacks."
    ),
]

AlgorithmSeed = Annotated[
    int | None,
    typer.Option(
        metavar="N", help="Another seed for the algorithm's own random numbers."
    ),
]


def play(
    algorithm: options.Algorithm,
    adversary: options.Adversary,
    seed: options.Seed = 0,
    algorithm_seed: AlgorithmSeed = None,
    save: options.Save = None,
    html: Html = None,
    plot: Plot = None,
    opt: Opt = False,
    everything: Everything = False,
    plugin: options.Plugins = None,
    timeout: options.Timeout = 60,
    memory: options.Memory = 2000,
    debug: Debug = False,
    json: options.Json = False,
) -> None:
    """Play one match and tell it move by move.

    With `human` as ALG, you are the algorithm.
    """
    from ..formats.record_file import match_to_json, save_match, score_to_json
    from ..game.record import Limits
    from ..registry.spec_files import input_files
    from ..workers.play import play as play_match
    from .human import HUMAN, play_by_hand
    from .screen import FAILED, command
    from .story import tell

    # A debugger needs the real standard output, unless that is reserved for JSON.
    with command(keep_stdout=debug and not json) as screen:
        plugins = plugin or []
        if save or html or plot:
            inputs = input_files([algorithm, adversary], plugins)
            check_match_outputs([save, html], plot, inputs)
        limits = Limits(timeout, memory)

        by_hand = None
        if algorithm == HUMAN:
            by_hand = play_by_hand(adversary, seed, plugins, limits, debug)
        if by_hand:
            match, sbp_match = by_hand
        else:
            sbp_match = None
            match = play_match(
                algorithm,
                adversary,
                seed=seed,
                algorithm_seed=algorithm_seed,
                plugins=plugins,
                timeout=timeout,
                memory=memory,
                debug=debug,
            )

        if save:
            save_match(match, save)
        if match.instance is None:
            plot = None  # There is nothing to draw, but the failure must still be told.
        write_pictures(screen, match, html, plot, early=not opt)
        if json:
            record = match_to_json(match)
            if sbp_match:
                record["sbp"] = score_to_json(sbp_match)
            screen.json(record)
        else:
            tell(screen, match, early=not opt, fold=not everything, beside=sbp_match)
        if match.fault:
            screen.status = FAILED
