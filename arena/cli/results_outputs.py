"""The options and the output that `arena tournament` and `arena report` share."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

if TYPE_CHECKING:
    from ..tournaments.comparison import Comparison
    from ..tournaments.results import Results
    from .screen import Screen

Rank = Annotated[
    Literal["worst", "mean"],
    typer.Option(help="Rank by the worst ratio, or by mean ALG/OPT."),
]
Details = Annotated[
    bool,
    typer.Option(
        "--details",
        help="Add the ratio grid, the comparisons, each worst match and the legend.",
    ),
]


def algorithms_option(text: str) -> Any:
    help_text = f"{text}; may be repeated."
    return typer.Option("--algorithm", "-a", metavar="ALG", help=help_text)


def adversaries_option(text: str) -> Any:
    help_text = f"{text}; may be repeated."
    return typer.Option("--adversary", "-d", metavar="ADV", help=help_text)


def file_option(text: str) -> Any:
    return typer.Option(metavar="FILE", help=text)


def show_results(
    screen: "Screen",
    results: "Results",
    *,
    json: bool,
    details: bool,
    asked: "Sequence[Comparison]" = (),
) -> None:
    """Print the scoreboard, or with `json` all the results as one JSON value."""
    from .scoreboard import show_scoreboard

    if not json:
        show_scoreboard(screen, results, details, asked)
        return
    pairs = asked or results.comparisons
    screen.json(
        {
            "matches": results.matches,
            "standings": results.standings_json(),
            "ranked_by": results.ranked_by,
            "comparisons": [asdict(pair) | {"differ": pair.differ} for pair in pairs],
            "findings": results.findings_json(),
        }
    )
