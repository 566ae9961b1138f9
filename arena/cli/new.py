"""The command `arena new`."""

from typing import Annotated, Literal

import typer

from . import options


def new(
    kind: Annotated[
        Literal["algorithm", "adversary"], typer.Argument(metavar="algorithm|adversary")
    ],
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="The file will be NAME.py.")
    ],
    json: options.Json = False,
) -> None:
    """Start a plugin that already plays."""
    from ..registry.templates import new_plugin
    from .screen import command

    with command() as screen:
        path = new_plugin(kind, name)
        if json:
            screen.json({"file": str(path)})
            return
        sides = f"{path} theorem1" if kind == "algorithm" else f"sbp {path}"
        screen.show(f"Wrote {path}. Next:")
        steps = [
            f"arena play {sides}",
            f"arena check {path}",
            f"arena tournament --plugin {path}",
        ]
        screen.show(*steps, indent=2)
