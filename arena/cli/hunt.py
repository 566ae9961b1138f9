"""`hunt`."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from . import options

if TYPE_CHECKING:
    from ..hunting.hunt import Finding
    from .screen import Screen


def hunt(
    algorithm: options.Algorithm,
    segments: Annotated[
        int, typer.Option(metavar="F", help="The number of segments.")
    ] = 6,
    seconds: Annotated[
        float | None,
        typer.Option(metavar="S", help="Search for this long.  [default: 30]"),
    ] = None,
    evaluations: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Try this many instances; repeats from the seed."
        ),
    ] = None,
    seed: options.Seed = 0,
    uniform: Annotated[
        bool, typer.Option("--uniform", help="All revenues are 1.")
    ] = False,
    bipartite: Annotated[
        bool, typer.Option("--bipartite", help="Bipartite boards.")
    ] = False,
    requests: Annotated[
        int | None,
        typer.Option(metavar="N", help="The most requests.  [default: 2F + 2]"),
    ] = None,
    revenue: Annotated[
        int, typer.Option(metavar="N", help="The largest revenue.")
    ] = 1000,
    zero_length: Annotated[
        bool,
        typer.Option("--zero-length", help="Allow rides that end where they start."),
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The instance.  [default: worst-case.json]"),
    ] = None,
    workers: options.Workers = None,
    timeout: options.Timeout = 10,
    plugin: options.Plugins = None,
    json: options.Json = False,
) -> None:
    """Search for an algorithm's worst case."""
    from ..display.numbers import decimal
    from ..formats.files import check_distinct, check_writable
    from ..formats.instance_file import save_instance
    from ..formats.record_file import match_to_json, ratio_to_json
    from ..hunting.hunt import hunt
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
                zero_length=zero_length,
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
            summary = {
                "ratio": ratio_to_json(found.ratio),
                "seeds": found.seeds,
                "grows_with_revenue": found.grows_with_revenue,
                "evaluations": found.evaluations,
                "interrupted": found.interrupted,
                "capped": found.capped,
                "saved": str(out),
            }
            screen.json(match_to_json(found.match) | summary)
        else:
            _show_finding(screen, found, out)


def _show_finding(screen: "Screen", found: "Finding", out: Path) -> None:
    from ..display.numbers import counted
    from .screen import plain
    from .story import tell

    tell(screen, found.match, early=True)
    screen.show("", plain(_verdict(found), "bold"), *_explanations(found))
    stop = "Interrupted after" if found.interrupted else "Tried"
    if found.ratio == math.inf:
        stop = "Nothing is worse, so the search stopped after"
    screen.show(f"{stop} {counted(found.evaluations, 'instance')}. Saved as {out}.")


def _verdict(found: "Finding") -> str:
    from ..display.numbers import decimal, ratio_text

    if found.match.fault:
        return f"Found an instance on which the algorithm fails ({found.match.status})"
    if found.ratio is None:
        return "Found no instance with a defined and proved ratio"
    if found.grows_with_revenue:
        return "The competitive ratio appears unbounded"
    if found.seeds > 1 and found.ratio < math.inf:
        return f"Worst competitive ratio found: about {decimal(found.ratio)}, in expectation"
    return f"Worst competitive ratio found: {ratio_text(found.ratio)}"


def _explanations(found: "Finding") -> Iterator[str]:
    from ..display.numbers import decimal

    if found.ratio and found.seeds > 1 and (early := found.match.opt_early):
        yield (
            f"The algorithm is randomised, so its ratio is OPT_early over its mean ALG: "
            f"{early.lower} over {decimal(early.lower / found.ratio)}, from {found.seeds} fresh "
            f"seeds. The match above is a single run, which earned {found.match.alg}."
        )
    if found.grows_with_revenue:
        yield (
            "It grows with the revenue cap: on this instance, raising the larger revenues a "
            "hundredfold raises the ratio at least thirtyfold."
        )
    elif found.ratio and found.ratio < math.inf:
        yield "This is a lower bound: more time, --segments or --requests may find worse."
    if found.capped:
        yield "--seconds cut the hunt short, so the same seed may give another result."
