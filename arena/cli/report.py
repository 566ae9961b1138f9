"""The command `arena report`."""

from pathlib import Path
from typing import Annotated

import typer

from . import options
from .results_outputs import Rank, entrants_option, file_option, show_results


def report(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="From tournament --out.")
    ],
    algorithm: Annotated[
        list[str] | None,
        entrants_option("algorithm", "-a", "ALG", "Only this label, name or file"),
    ] = None,
    adversary: Annotated[
        list[str] | None,
        entrants_option("adversary", "-d", "ADV", "Only this label, name or file"),
    ] = None,
    rank: Rank = "worst",
    compare: Annotated[
        tuple[str, str] | None,
        typer.Option(
            metavar="ALG ALG", help="Give the paired difference of these two."
        ),
    ] = None,
    csv: Annotated[Path | None, file_option("Write one row a match.")] = None,
    markdown: Annotated[
        Path | None, file_option("Write the scoreboard as Markdown.")
    ] = None,
    latex: Annotated[
        Path | None, file_option("Write it as LaTeX tables, for booktabs.")
    ] = None,
    html: Annotated[
        Path | None, file_option("Write it as one page, with replays.")
    ] = None,
    plot: Annotated[
        Path | None, file_option("Draw a sweep: .svg, .png or .pdf.")
    ] = None,
    along: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The parameter to plot, if several vary."),
    ] = None,
    json: options.Json = False,
) -> None:
    """Show the scoreboard of stored results, or publish it."""
    from ..formats.files import check_distinct, check_writable
    from ..reports.documents import save_report
    from ..tournaments.loading import load_results
    from .screen import command

    with command() as screen:
        asked = {
            "plot": plot,
            "csv": csv,
            "markdown": markdown,
            "latex": latex,
            "html": html,
        }
        outputs = {kind: path for kind, path in asked.items() if path}
        for path in outputs.values():
            check_writable(path)
            check_distinct(path, file)
        results = load_results(
            file, algorithms=algorithm or (), adversaries=adversary or (), rank=rank
        )
        pairs = [results.compare(*compare)] if compare else []
        for kind, path in outputs.items():
            save_report(results, path, kind=kind, along=along)
            screen.say(f"Wrote {path}.")
        show_results(screen, results, json, pairs)
