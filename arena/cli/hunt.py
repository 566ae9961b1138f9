"""`arena hunt`: search for an algorithm's worst case, and save it."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from . import options

if TYPE_CHECKING:
    from ..hunting.findings import Finding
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
    from ..hunting.hunt import hunt
    from .screen import FAILED, command

    with command() as screen:
        out = out or options.unused_path("worst-case")
        check_writable(out)
        check_distinct(out, algorithm)
        with screen.activity("starting") as update:
            finding = hunt(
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
                progress=lambda ratio, tried: update(
                    f"worst ratio {decimal(ratio)} in {tried:,} instances"
                ),
            )
        if finding.instance:
            save_instance(finding.instance, out)
        if finding.status != "ok":
            screen.status = FAILED
        if json:
            screen.json(_to_json(finding, out))
        else:
            _show(screen, finding, out)


def _to_json(finding: "Finding", out: Path) -> dict[str, Any]:
    """Return the record of the finding's match, with the hunt's own keys added."""
    from ..formats.record_file import match_to_json, ratio_to_json

    assert finding.match is not None
    return match_to_json(finding.match) | {
        "ratio": ratio_to_json(finding.ratio),
        "seeds": finding.seeds,
        "grows_with_revenue": finding.grows_with_revenue,
        "evaluations": finding.evaluations,
        "interrupted": finding.interrupted,
        "capped": finding.capped,
        "saved": str(out),
    }


def _show(screen: "Screen", finding: "Finding", out: Path) -> None:
    from ..display.numbers import counted
    from .screen import plain
    from .story import tell

    assert finding.match is not None
    tell(screen, finding.match, early=True)
    screen.show("", plain(_verdict(finding), "bold"), *_explanations(finding))
    if finding.ratio == math.inf:
        ending = "Nothing is worse, so the search stopped after"
    elif finding.interrupted:
        ending = "Interrupted after"
    else:
        ending = "Tried"
    screen.show(f"{ending} {counted(finding.evaluations, 'instance')}. Saved as {out}.")


def _verdict(finding: "Finding") -> str:
    from ..display.numbers import decimal, ratio_text

    if finding.status != "ok":
        return f"Found an instance on which the algorithm fails ({finding.status})"
    if finding.ratio is None:
        return "Found no instance with a defined and proved ratio"
    if finding.unbounded:
        return "The competitive ratio appears unbounded"
    if finding.randomised and finding.ratio < math.inf:
        ratio = f"about {decimal(finding.ratio)}, in expectation"
    else:
        ratio = ratio_text(finding.ratio)
    return f"Worst competitive ratio found: {ratio}"


def _explanations(finding: "Finding") -> Iterator[str]:
    from ..display.numbers import decimal

    match, ratio = finding.match, finding.ratio
    if finding.randomised and ratio and match and match.opt_early:
        optimum = match.opt_early.lower
        yield (
            "The algorithm is randomised, so its ratio is OPT_early over its mean ALG: "
            f"{optimum} over {decimal(optimum / ratio)}, from {finding.seeds} fresh "
            f"seeds. The match above is a single run, which earned {match.alg}."
        )
    if finding.grows_with_revenue:
        yield (
            "It grows with the revenue cap: on this instance, raising the larger "
            "revenues a hundredfold raises the ratio at least thirtyfold."
        )
    elif ratio and ratio < math.inf:
        yield (
            "This is a lower bound: more time, --segments or --requests may find worse."
        )
    if finding.capped:
        yield "--seconds cut the hunt short, so the same seed may give another result."
