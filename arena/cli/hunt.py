"""`hunt`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from . import options

if TYPE_CHECKING:
    from ..hunting.hunt import Finding
    from .screen import Screen


def hunt(
    algorithm: options.Algorithm,
    segments: Annotated[int, typer.Option(metavar="F", help="The number of segments.")] = 6,
    seconds: Annotated[
        float | None, typer.Option(metavar="S", help="Search for this long.  [default: 30]")
    ] = None,
    evaluations: Annotated[
        int | None,
        typer.Option(metavar="N", help="Try this many instances; repeats from the seed."),
    ] = None,
    seed: options.Seed = 0,
    uniform: Annotated[bool, typer.Option("--uniform", help="All revenues are 1.")] = False,
    bipartite: Annotated[bool, typer.Option("--bipartite", help="Bipartite boards.")] = False,
    requests: Annotated[
        int | None, typer.Option(metavar="N", help="The most requests.  [default: 2F + 2]")
    ] = None,
    revenue: Annotated[int, typer.Option(metavar="N", help="The largest revenue.")] = 1000,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The instance.  [default: worst-case.json]")
    ] = None,
    workers: options.Workers = None,
    timeout: options.Timeout = 10,
    plugin: options.Plugins = None,
    json: options.Json = False,
) -> None:
    """Search for an algorithm's worst case."""
    from ..formats.files import check_distinct, check_writable
    from ..formats.instance_file import save_instance
    from ..formats.record_file import match_to_json, ratio_to_json
    from ..hunting.hunt import hunt
    from ..reports.figures import decimal
    from .screen import FAILED, command

    with command() as screen:
        out = out or options.unused_path("worst-case")
        check_writable(out)
        check_distinct(out, algorithm)
        with screen.activity("starting") as update:
            found = hunt(
                algorithm,
                segments=segments,
                seconds=seconds,
                evaluations=evaluations,
                seed=seed,
                uniform=uniform,
                bipartite=bipartite,
                requests=requests,
                revenue=revenue,
                plugins=plugin or (),
                workers=workers,
                timeout=timeout,
                progress=lambda ratio, n: update(
                    f"worst ratio {decimal(ratio)} in {n:,} instances"
                ),
            )
        if found.match.instance:
            save_instance(found.match.instance, out)
        screen.status = FAILED if found.match.fault else 0
        if json:
            summary = vars(found) | {"ratio": ratio_to_json(found.ratio), "saved": str(out)}
            del summary["match"]
            screen.json(match_to_json(found.match) | summary)
        else:
            _show_finding(screen, found, out)


def _show_finding(screen: "Screen", found: "Finding", out: Path) -> None:
    from ..reports.figures import counted, ratio_text
    from .screen import plain
    from .story import tell

    tell(screen, found.match, early=True)
    if found.match.fault:
        verdict = f"Found an instance on which the algorithm fails ({found.match.status})"
    elif found.ratio is None:
        verdict = "Found no instance with a defined and proved ratio"
    else:
        verdict = f"Worst competitive ratio found: {ratio_text(found.ratio)}"
    screen.show("", plain(verdict, "bold"))
    if found.seeds > 1:
        screen.show(f"The algorithm is randomised: ALG is its mean over {found.seeds} fresh seeds.")
    if found.grows_with_revenue:
        screen.show("The ratio grows with the revenue cap: a larger --revenue gives a larger one.")
    stop = "Interrupted after" if found.interrupted else "Tried"
    if found.ratio == math.inf:
        stop = "Nothing is worse, so the search stopped after"
    screen.show(f"{stop} {counted(found.evaluations, 'instance')}. Saved as {out}.")
