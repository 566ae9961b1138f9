"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Algorithm = Annotated[
    str,
    typer.Argument(
        metavar="ALG", help="A name, a .py file or a policy; NAME:key=value,..."
    ),
]
Adversary = Annotated[
    str,
    typer.Argument(
        metavar="ADV", help="A name, a .py file or an instance; NAME:key=value,..."
    ),
]
Adversaries = Annotated[
    list[str] | None,
    typer.Option(
        "--adversary", "-d", metavar="ADV", help="An adversary; may be repeated."
    ),
]
Plugins = Annotated[
    list[Path] | None,
    typer.Option(
        "--plugin", metavar="FILE_OR_FOLDER", help="More plugins; may be repeated."
    ),
]
Json = Annotated[
    bool, typer.Option("--json", help="Print one JSON value and nothing else.")
]
Seed = Annotated[int, typer.Option(metavar="N", help="The seed of all random numbers.")]
Workers = Annotated[
    int | None,
    typer.Option(metavar="N", help="Worker processes.  [default: one for each core]"),
]
Timeout = Annotated[
    float, typer.Option(metavar="S", help="Seconds for each side in one match.")
]
Memory = Annotated[
    int, typer.Option(metavar="MB", help="Memory for each side in one match.")
]
Seconds = Annotated[
    float | None, typer.Option(metavar="S", help="Stop after this many seconds.")
]
Save = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write the match record here.")
]


def unused_path(stem: str) -> Path:
    """The first of STEM.json, STEM-2.json, STEM-3.json and so on that is free."""
    path = Path(f"{stem}.json")
    number = 1
    while path.exists():
        number += 1
        path = Path(f"{stem}-{number}.json")
    return path
