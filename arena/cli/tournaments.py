"""`tournament` and `report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from . import options

if TYPE_CHECKING:
    from ..tournaments.comparison import Comparison
    from ..tournaments.results import Results
    from .screen import Screen

Rank = Annotated[
    Literal["worst", "mean"], typer.Option(help="Rank by the worst ratio, or by mean ALG/OPT.")
]


def _entrants(side: str, short: str, metavar: str, text: str) -> Any:
    return typer.Option(f"--{side}", short, metavar=metavar, help=f"{text}; may be repeated.")


def _output(text: str) -> Any:
    return typer.Option(metavar="FILE", help=text)


def tournament(
    algorithm: Annotated[
        list[str] | None, _entrants("algorithm", "-a", "ALG", "An algorithm, or a folder of them")
    ] = None,
    adversary: Annotated[
        list[str] | None, _entrants("adversary", "-d", "ADV", "An adversary, a folder, or hunt")
    ] = None,
    seeds: Annotated[int, typer.Option(metavar="N", help="Play the seeds 0 to N - 1.")] = 5,
    rank: Rank = "worst",
    workers: options.Workers = None,
    timeout: options.Timeout = 60,
    memory: options.Memory = 2000,
    out: Annotated[Path | None, _output("Keep results here, and resume from it.")] = None,
    fresh: Annotated[bool, typer.Option("--fresh", help="Reuse nothing from --out.")] = False,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Play on this Dask cluster.")
    ] = None,
    plugin: options.Plugins = None,
    json: options.Json = False,
) -> None:
    """Play all against all, with the scoreboard.

    Without -a every algorithm enters, and without -d every adversary and a hunt for worst cases.
    Label an entrant as in -a mine=idea.py, and sweep a parameter as in -d
    theorem2:segments=4..12..2 or -d random:requests=10,20,40.
    """
    import logging

    from ..reports.figures import counted
    from ..tournaments.tournament import tournament
    from . import scoreboard
    from .screen import FAILED, command

    logging.getLogger("distributed.client").disabled = True  # a lost cluster gets one message
    with command() as screen:
        try:
            with scoreboard.live(screen) as progress:
                results = tournament(
                    algorithm or (),
                    adversary or (),
                    seeds=seeds,
                    plugins=plugin or (),
                    workers=workers,
                    timeout=timeout,
                    memory=memory,
                    out=out,
                    fresh=fresh,
                    rank=rank,
                    scheduler=scheduler,
                    progress=progress,
                )
        except KeyboardInterrupt:
            if out:
                screen.say(f"Finished matches are in {out}; the same command plays the rest.")
            raise
        if out:
            reused = counted(results.reused, "match", "matches")
            screen.say(f"Reused {reused} from {out}, and played {results.played:,}.")
        _show_results(screen, results, json, [])
        failed = results.broken or any(match.fault for match in results.matches)
        if failed or any(line.refuted for line in results.standings):
            screen.status = FAILED


def report(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="From tournament --out.")],
    algorithm: Annotated[
        list[str] | None, _entrants("algorithm", "-a", "ALG", "Only this label, name or file")
    ] = None,
    adversary: Annotated[
        list[str] | None, _entrants("adversary", "-d", "ADV", "Only this label, name or file")
    ] = None,
    rank: Rank = "worst",
    compare: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="ALG ALG", help="Give the paired difference of these two."),
    ] = None,
    csv: Annotated[Path | None, _output("Write one row a match.")] = None,
    markdown: Annotated[Path | None, _output("Write the scoreboard as Markdown.")] = None,
    latex: Annotated[Path | None, _output("Write it as LaTeX tables, for booktabs.")] = None,
    html: Annotated[Path | None, _output("Write it as one page, with replays.")] = None,
    plot: Annotated[Path | None, _output("Draw a sweep: .svg, .png or .pdf.")] = None,
    along: Annotated[
        str | None, typer.Option(metavar="NAME", help="The parameter to plot, if several vary.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Show the scoreboard of stored results, or publish it."""
    from ..formats.files import check_distinct, check_writable
    from ..reports.documents import save_report
    from ..tournaments.results import load_results
    from .screen import command

    with command() as screen:
        asked = {"plot": plot, "csv": csv, "markdown": markdown, "latex": latex, "html": html}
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
        _show_results(screen, results, json, pairs)


def _show_results(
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
            "comparisons": [vars(p) | {"differ": p.differ} for p in asked or results.comparisons],
            "findings": results.findings_json(),
        }
    )
