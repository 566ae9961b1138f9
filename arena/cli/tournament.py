"""The command `arena tournament`."""

import logging
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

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

Algorithms = Annotated[
    list[str] | None, algorithms_option("An algorithm, or a folder of them")
]
Adversaries = Annotated[
    list[str] | None, adversaries_option("An adversary, a folder, or hunt")
]
Seeds = Annotated[int, typer.Option(metavar="N", help="Play the seeds 0 to N - 1.")]
Out = Annotated[Path | None, file_option("Keep results here, and resume from it.")]
Fresh = Annotated[bool, typer.Option("--fresh", help="Reuse nothing from --out.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Play on this Dask cluster.")
]


def tournament(
    algorithm: Algorithms = None,
    adversary: Adversaries = None,
    seeds: Seeds = 5,
    rank: Rank = "worst",
    details: Details = False,
    workers: options.Workers = None,
    timeout: options.Timeout = 60,
    memory: options.Memory = 2000,
    out: Out = None,
    fresh: Fresh = False,
    scheduler: Scheduler = None,
    plugin: options.Plugins = None,
    json: options.Json = False,
) -> None:
    """Play all against all, with the scoreboard.

    Without -a every algorithm enters, and without -d every adversary and a hunt for
    worst cases. Label an entrant as in -a mine=idea.py, and sweep a parameter as in
    -d theorem2:segments=4..12..2 or -d random:requests=10,20,40.
    """
    from ..display.numbers import counted
    from ..tournaments.tournament import tournament
    from .scoreboard_live import LiveScoreboard
    from .screen import FAILED, command

    # A lost cluster gets one message, which is ours.
    logging.getLogger("distributed.client").disabled = True
    with command() as screen:
        try:
            with LiveScoreboard(screen) as live:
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
                    progress=live.progress,
                    activity=live.activity,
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
        show_results(screen, results, json=json, details=details)
        if _anything_failed(results):
            screen.status = FAILED


def _anything_failed(results: "Results") -> bool:
    return (
        bool(results.broken)
        or any(match.fault for match in results.matches)
        or any(line.refuted for line in results.standings)
    )
