"""The command `arena replay`."""

from pathlib import Path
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
        check_match_outputs([html], plot, inputs=[file])
        write_pictures(screen, match, html, plot, early=not opt)
        if json:
            screen.json(match_to_json(match))
        else:
            tell(screen, match, timeline=True, early=not opt, fold=not everything)
