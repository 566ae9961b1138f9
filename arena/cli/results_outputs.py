"""The options and the output that `tournament` and `report` share."""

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


def entrants_option(side: str, short: str, metavar: str, text: str) -> Any:
    return typer.Option(
        f"--{side}", short, metavar=metavar, help=f"{text}; may be repeated."
    )


def file_option(text: str) -> Any:
    return typer.Option(metavar="FILE", help=text)


def show_results(
    screen: "Screen", results: "Results", json: bool, asked: "list[Comparison]"
) -> None:
    from . import scoreboard

    if not json:
        scoreboard.show(screen, results, asked)
        return
    screen.json(
        {
            "matches": results.matches,
            "standings": results.standings_json(),
            "ranked_by": results.ranked_by,
            "comparisons": [
                vars(p) | {"differ": p.differ} for p in asked or results.comparisons
            ],
            "findings": results.findings_json(),
        }
    )
