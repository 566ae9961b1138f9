"""`best-response`, `verify` and `hunt`."""

import itertools
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from . import options

if TYPE_CHECKING:
    from ..analysis.claims import Claim
    from ..analysis.hunt import Finding
    from .screen import Screen


def best_response(
    adversary: options.Adversary,
    full: Annotated[bool, typer.Option("--full", help="Maximise ALG/OPT instead.")] = False,
    positions: Annotated[
        int, typer.Option(metavar="N", help="Stop after this many positions.")
    ] = 2_000_000,
    seconds: options.Seconds = None,
    seed: options.Seed = 0,
    save: options.Save = None,
    plugin: options.Plugins = None,
    json: options.Json = False,
) -> None:
    """Find the best ALG/OPT_early of any algorithm."""
    from ..analysis.best_response import best_response
    from ..formats.files import check_distinct, check_writable
    from ..formats.record_file import match_to_json, save_match
    from .figures import counted, ratio_text
    from .screen import command, plain
    from .story import tell

    with command() as screen:
        if save:
            check_writable(save)
            check_distinct(save, adversary)
        with screen.activity("searching") as update:
            best = best_response(
                adversary,
                full=full,
                seed=seed,
                positions=positions,
                seconds=seconds,
                plugins=plugin or (),
                progress=lambda visited: update(counted(visited, "position")),
            )
        if save:
            save_match(best.match, save)
        if json:
            found = {"ratio": str(best.ratio), "objective": best.objective}
            extent = {"complete": best.complete, "positions": best.positions}
            screen.json(match_to_json(best.match) | found | extent)
            return
        tell(screen, best.match, early=best.objective == "ALG/OPT_early")
        visited = counted(best.positions, "position")
        title = "Best possible" if best.complete else "Best found"
        screen.show("", plain(f"{title} {best.objective}: {ratio_text(best.ratio)}", "bold"))
        screen.show(
            f"All deterministic play was searched ({visited})."
            if best.complete
            else f"A budget ended after {visited}, so better play may exist."
        )


def verify(
    algorithm: Annotated[
        str | None,
        typer.Option("--algorithm", "-a", metavar="ALG", help="Hold this to SBP's guarantees."),
    ] = None,
    deep: Annotated[bool, typer.Option("--deep", help="More sizes and more instances.")] = False,
    only: Annotated[
        list[str] | None, typer.Option(metavar="CLAIM", help="Such as theorem3; may be repeated.")
    ] = None,
    workers: options.Workers = None,
    timeout: options.Timeout = 60,
    plugin: options.Plugins = None,
    json: options.Json = False,
) -> None:
    """Check the paper's eight claims."""
    from ..analysis.verify import verify
    from ..formats.record_file import match_to_json
    from .screen import FAILED, command

    with command() as screen:
        with screen.activity("starting") as update:
            claims = verify(
                algorithm,
                deep=deep,
                only=only or (),
                plugins=plugin or (),
                workers=workers,
                timeout=timeout,
                progress=lambda done, total: update(f"{done} of {total} checks", done / total),
            )
        saved = {claim.name: _save_violation(screen, claim) for claim in claims}
        screen.status = 0 if all(claim.holds for claim in claims) else FAILED
        if not json:
            _show_claims(screen, claims, saved)
            return
        entries = [
            {
                "name": claim.name,
                "holds": claim.holds,
                "statement": claim.statement,
                "evidence": claim.evidence,
                "cases": list(map(vars, claim.cases)),
                "saved": saved[claim.name],
                "match": claim.match and match_to_json(claim.match),
            }
            for claim in claims
        ]
        screen.json({"claims": entries})


def _save_violation(screen: "Screen", claim: "Claim") -> str | None:
    from ..formats.instance_file import save_instance
    from ..game.errors import InputError

    if claim.holds or claim.match is None or claim.match.instance is None:
        return None
    path = _unused(f"{claim.name}-violation")
    try:
        save_instance(claim.match.instance, path)
    except InputError as error:
        screen.say(f"warning: {error}; --json holds the instance")
        return None
    return str(path)


def _unused(stem: str) -> Path:
    names = (f"{stem}-{n}.json" if n > 1 else f"{stem}.json" for n in itertools.count(1))
    return next(path for path in map(Path, names) if not path.exists())


def _show_claims(screen: "Screen", claims: "list[Claim]", saved: dict[str, str | None]) -> None:
    from .screen import columns, plain

    rows = [["  case", "paper", "measured", ""]]
    for case in (case for claim in claims for case in claim.cases):
        rows.append([f"  {case.case}", case.paper, case.measured, "" if case.holds else "<--"])
    header, *lines = columns(rows)
    screen.lines([header])
    for claim in claims:
        verdict = plain("holds", "green") if claim.holds else plain("FAILS", "bold red")
        title = plain("") + plain(f"{claim.name} ", "bold") + verdict
        screen.show(title + plain(f" ({claim.evidence})"), plain(claim.statement, "dim"))
        screen.lines(lines[: len(claim.cases)])
        del lines[: len(claim.cases)]
        if saved[claim.name] and claim.match:
            screen.show(
                f"Saved as {saved[claim.name]}; it failed on seed {claim.match.seed}.", indent=2
            )
    screen.show(
        "",
        "An exhaustive search or a proved optimum settles a claim at the sizes shown. "
        "Seeded instances are evidence, not proof.",
    )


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
    from ..analysis.hunt import hunt
    from ..formats.files import check_distinct, check_writable
    from ..formats.instance_file import save_instance
    from ..formats.record_file import match_to_json, ratio_to_json
    from .figures import decimal
    from .screen import FAILED, command

    with command() as screen:
        out = out or _unused("worst-case")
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
    from .figures import counted, ratio_text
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
