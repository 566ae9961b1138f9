"""`arena hunt`: search for an algorithm's worst case, and save it."""

import itertools
import math
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from . import options

if TYPE_CHECKING:
    from ..hunting.findings import Finding, Growth
    from .screen import Screen


def hunt(
    algorithm: options.Algorithm,
    segments: Annotated[
        int | None,
        typer.Option(
            metavar="F", help="Fix f, the number of segments.  [default: 3 to 24]"
        ),
    ] = None,
    ticks: Annotated[
        int | None,
        typer.Option(
            metavar="X", help="Fix the ticks in a segment.  [default: varied]"
        ),
    ] = None,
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
    least_weight: Annotated[
        str | None,
        typer.Option(
            "--least-weight",
            "-k",
            metavar="K",
            help="With --bipartite: no edge is shorter than K segments, such as 1/3.",
        ),
    ] = None,
    requests: Annotated[
        int | None,
        typer.Option(metavar="N", help="The most requests.  [default: varied]"),
    ] = None,
    revenue: Annotated[
        int, typer.Option(metavar="N", help="The largest revenue.")
    ] = 1000,
    zero_length: Annotated[
        bool,
        typer.Option("--zero-length", help="Allow rides that end where they start."),
    ] = False,
    start: Annotated[
        str | None,
        typer.Option(
            "--from", metavar="FILE", help="Continue from this instance or finding."
        ),
    ] = None,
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
    from ..formats.files import check_outputs
    from ..formats.instance_file import save_instance
    from ..hunting.hunt import hunt
    from ..registry.spec_files import input_files
    from .screen import FAILED, command

    with command() as screen:
        out = out or options.unused_path("worst-case")
        inputs = input_files([algorithm], plugin or ())
        check_outputs([out], [*inputs, start] if start else inputs)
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
                ticks=ticks,
                least_weight=least_weight,
                start=start,
                plugins=plugin or (),
                workers=workers,
                timeout=timeout,
                progress=lambda ratio, tried: update(
                    f"worst ratio {decimal(ratio)} in {tried:,} instances"
                ),
            )
        if finding.instance:
            save_instance(finding.instance, out)
        evidence = _save_evidence(finding, out)
        if finding.status != "ok":
            screen.status = FAILED
        if json:
            screen.json(_to_json(finding, out, evidence))
        else:
            _show(screen, finding, out, evidence)
            _show_replay(screen, finding, [algorithm, str(out)], plugin or [], timeout)


def _save_evidence(finding: "Finding", out: Path) -> dict["Growth", list[Path]]:
    """Save the instances that show growth, in a new folder beside the worst case."""
    from ..formats.files import about
    from ..formats.instance_file import save_instance

    if not finding.growth:
        return {}
    names = (f"{out.stem}-growth{f'-{n}' if n > 1 else ''}" for n in itertools.count(1))
    folder = next(path for path in map(out.with_name, names) if not path.exists())
    with about(folder):
        folder.mkdir()
    evidence = {}
    for growth in finding.growth:
        paths = [folder / f"{growth.cause}-{size}.json" for size in growth.sizes]
        for instance, path in zip(growth.instances, paths, strict=True):
            save_instance(instance, path)
        evidence[growth] = paths
    return evidence


def _to_json(
    finding: "Finding", out: Path, evidence: dict["Growth", list[Path]]
) -> dict[str, Any]:
    """Return the record of the finding's match, with the hunt's own keys added."""
    from ..formats.record_file import match_to_json
    from ..hunting.findings import finding_to_json

    assert finding.match is not None
    summary = finding_to_json(finding)
    del summary["hunt"]  # a label that only tournaments need
    for entry, paths in zip(summary["growth"], evidence.values(), strict=True):
        entry["saved"] = [str(path) for path in paths]
    summary["seeds"] = finding.seeds
    summary["appears_unbounded"] = finding.unbounded
    summary["grows_with_revenue"] = finding.grows_with_revenue
    summary["saved"] = str(out)
    return summary | match_to_json(finding.match)


def _show(
    screen: "Screen",
    finding: "Finding",
    out: Path,
    evidence: dict["Growth", list[Path]],
) -> None:
    from ..display.numbers import counted
    from ..hunting.wording import describe_coverage, describe_growth
    from .screen import plain
    from .story import tell

    assert finding.match is not None
    tell(screen, finding.match, early=True)
    screen.show("", plain(_verdict(finding), "bold"))
    for growth, paths in evidence.items():
        saved = f"Those games are saved in the folder {paths[0].parent}."
        screen.show(f"{describe_growth(growth)} {saved}")
    screen.show(*_caveats(finding))
    if finding.coverage:
        screen.show(describe_coverage(finding.coverage))
        least_ticks = min(finding.coverage.ticks, default=0)
        if finding.instance and finding.instance.board.segment < least_ticks:
            screen.show("The worst case was then simplified, which made X smaller.")

    if finding.ratio == math.inf:
        ending = "Nothing is worse, so the search stopped after"
    elif finding.interrupted:
        ending = "Interrupted after"
    else:
        ending = "Tried"
    screen.show(f"{ending} {counted(finding.evaluations, 'instance')}.")


def _show_replay(
    screen: "Screen",
    finding: "Finding",
    sides: list[str],
    plugins: list[Path],
    timeout: float,
) -> None:
    from .screen import plain

    if finding.instance is None:
        return
    words = ["arena", "play", *sides]
    if seed := finding.replay_seeds[0]:
        words += ["--seed", str(seed)]
    for plugin in plugins:
        words += ["--plugin", str(plugin)]
    if finding.status == "timeout":
        words += ["--timeout", f"{timeout:g}"]
    screen.show(f"Saved as {sides[1]}. To see this match again:")
    screen.lines([plain(f"  {shlex.join(words)}")])


def _verdict(finding: "Finding") -> str:
    from ..display.numbers import decimal, ratio_text

    if finding.status != "ok":
        return f"Found an instance on which the algorithm fails ({finding.status})"
    if finding.ratio is None:
        return "Found no instance with a defined and proved ratio"
    if finding.unbounded and finding.ratio < math.inf:
        return "The competitive ratio appears unbounded"
    if finding.randomised and finding.ratio < math.inf:
        ratio = f"about {decimal(finding.ratio)}, in expectation"
    else:
        ratio = ratio_text(finding.ratio)
    return f"Worst competitive ratio found: {ratio}"


def _caveats(finding: "Finding") -> Iterator[str]:
    from ..display.numbers import decimal

    match, ratio = finding.match, finding.ratio
    if finding.randomised and ratio and match and match.opt_early:
        optimum = match.opt_early.lower
        yield (
            "The algorithm is randomised, so its ratio is OPT_early over its mean ALG: "
            f"{optimum} over {decimal(optimum / ratio)}, from {finding.seeds} fresh "
            f"seeds. The match above is a single run, which earned {match.alg}."
        )
    if ratio and ratio < math.inf and not finding.unbounded:
        yield "This is a lower bound on the true ratio: a longer hunt may find worse."
    if finding.capped:
        yield "--seconds cut the hunt short, so the same seed may give another result."
