"""The command `arena tournament`."""

from pathlib import Path
from typing import Annotated

import typer

from . import options
from .results_outputs import Rank, entrants_option, file_option, show_results


def tournament(
    algorithm: Annotated[
        list[str] | None,
        entrants_option("algorithm", "-a", "ALG", "An algorithm, or a folder of them"),
    ] = None,
    adversary: Annotated[
        list[str] | None,
        entrants_option("adversary", "-d", "ADV", "An adversary, a folder, or hunt"),
    ] = None,
    seeds: Annotated[
        int, typer.Option(metavar="N", help="Play the seeds 0 to N - 1.")
    ] = 5,
    rank: Rank = "worst",
    workers: options.Workers = None,
    timeout: options.Timeout = 60,
    memory: options.Memory = 2000,
    out: Annotated[
        Path | None, file_option("Keep results here, and resume from it.")
    ] = None,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Reuse nothing from --out.")
    ] = False,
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

    from ..display.numbers import counted
    from ..tournaments.tournament import tournament
    from . import scoreboard
    from .screen import FAILED, command

    logging.getLogger(
        "distributed.client"
    ).disabled = True  # a lost cluster gets one message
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
                screen.say(
                    f"Finished matches are in {out}; the same command plays the rest."
                )
            raise
        if out:
            reused = counted(results.reused, "match", "matches")
            screen.say(f"Reused {reused} from {out}, and played {results.played:,}.")
        show_results(screen, results, json, [])
        failed = results.broken or any(match.fault for match in results.matches)
        if failed or any(line.refuted for line in results.standings):
            screen.status = FAILED
