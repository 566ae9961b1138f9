"""`tournament` and `report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from . import options

if TYPE_CHECKING:
    from ..tournaments.results import Results
    from .screen import Screen


def tournament(
    algorithm: Annotated[
        list[str] | None,
        typer.Option("--algorithm", "-a", metavar="ALG", help="An algorithm; may be repeated."),
    ] = None,
    adversary: options.Adversaries = None,
    seeds: Annotated[int, typer.Option(metavar="N", help="Play the seeds 0 to N - 1.")] = 5,
    workers: options.Workers = None,
    timeout: options.Timeout = 60,
    memory: Annotated[int, typer.Option(metavar="MB", help="Memory for one match.")] = 2000,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Keep results here, and resume from it.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Play on this Dask cluster.")
    ] = None,
    plugin: options.Plugins = None,
    json: options.Json = False,
) -> None:
    """Play all against all, with the scoreboard.

    Without -a every algorithm enters, and without -d every adversary.
    """
    import logging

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
                    scheduler=scheduler,
                    progress=progress,
                )
        except KeyboardInterrupt:
            if out:
                screen.say(f"Finished matches are in {out}; the same command plays the rest.")
            raise
        _show_results(screen, results, json)
        if results.broken or any(match.fault for match in results.matches):
            screen.status = FAILED


def report(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="From tournament --out.")],
    csv: Annotated[Path | None, typer.Option(metavar="FILE", help="Write one row a match.")] = None,
    json: options.Json = False,
) -> None:
    """Show the scoreboard of stored results."""
    from ..formats.files import check_distinct
    from ..tournaments.results import load_results
    from .screen import command

    with command() as screen:
        results = load_results(file)
        if csv:
            check_distinct(csv, file)
            results.to_csv(csv)
            screen.say(f"Wrote {csv}.")
        _show_results(screen, results, json)


def _show_results(screen: "Screen", results: "Results", json: bool) -> None:
    from . import scoreboard

    if json:
        screen.json({"matches": results.matches, "standings": results.standings_json()})
    else:
        scoreboard.show(screen, results)
