"""The command `arena report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from . import options
from .results_outputs import (
    Details,
    Rank,
    adversaries_option,
    algorithms_option,
    file_option,
    show_results,
)

if TYPE_CHECKING:
    from ..tournaments.results import Results

File = Annotated[Path, typer.Argument(metavar="FILE", help="From tournament --out.")]
Algorithms = Annotated[
    list[str] | None, algorithms_option("Only this label, name or file")
]
Adversaries = Annotated[
    list[str] | None, adversaries_option("Only this label, name or file")
]
Compare = Annotated[
    tuple[str, str] | None,
    typer.Option(metavar="ALG ALG", help="Give the paired difference of these two."),
]
Csv = Annotated[Path | None, file_option("Write one row a match.")]
Markdown = Annotated[Path | None, file_option("Write the scoreboard as Markdown.")]
Latex = Annotated[Path | None, file_option("Write it as LaTeX tables, for booktabs.")]
Html = Annotated[Path | None, file_option("Write it as one page, with replays.")]
Plot = Annotated[Path | None, file_option("Draw a sweep: .svg, .png or .pdf.")]
Along = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The parameter to plot, if several vary."),
]
Title = Annotated[str | None, typer.Option(metavar="TEXT", help="A document's title.")]
OneTable = Annotated[
    Literal["standings", "means", "ratios", "comparisons"] | None,
    typer.Option(
        metavar="NAME",
        help="In LaTeX or Markdown, only standings, means, ratios or comparisons.",
    ),
]
Tracebacks = Annotated[
    bool,
    typer.Option(
        "--tracebacks", help="Let documents keep absolute paths and lines of source."
    ),
]


def report(
    file: File,
    algorithm: Algorithms = None,
    adversary: Adversaries = None,
    rank: Rank = "worst",
    details: Details = False,
    compare: Compare = None,
    csv: Csv = None,
    markdown: Markdown = None,
    latex: Latex = None,
    html: Html = None,
    title: Title = None,
    table: OneTable = None,
    tracebacks: Tracebacks = False,
    plot: Plot = None,
    along: Along = None,
    json: options.Json = False,
) -> None:
    """Show the scoreboard of stored results, or publish it."""
    from ..formats.files import check_outputs
    from ..game.errors import InputError
    from ..reports.documents import KINDS_WITH_ONE_TABLE, save_report
    from ..tournaments.loading import load_results
    from .screen import command

    paths = {
        "plot": plot,
        "csv": csv,
        "markdown": markdown,
        "latex": latex,
        "html": html,
    }
    outputs = {kind: path for kind, path in paths.items() if path}
    with command() as screen:
        if table and not (markdown or latex):
            raise InputError("--table needs --latex FILE or --markdown FILE")
        check_outputs(outputs.values(), inputs=[file])
        results = load_results(
            file, algorithms=algorithm or (), adversaries=adversary or (), rank=rank
        )
        check_outputs(outputs.values(), inputs=_entrants_files(results))
        asked = [results.compare(*compare)] if compare else []
        for kind, path in outputs.items():
            save_report(
                results,
                path,
                kind=kind,
                along=along,
                title=title,
                table=table if kind in KINDS_WITH_ONE_TABLE else None,
                tracebacks=tracebacks,
            )
            screen.say(f"Wrote {path}.")
        show_results(screen, results, json=json, details=details, asked=asked)


def _entrants_files(results: "Results") -> list[str]:
    return [
        path
        for identities in results.entries.values()
        for identity in identities.values()
        for path in identity.origin.digests
    ]
