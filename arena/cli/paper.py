"""`best-response`, `verify` and `derive-relay`."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from . import options

if TYPE_CHECKING:
    from ..paper.claims import Claim
    from .screen import Screen


def best_response(
    adversary: options.Adversary,
    full: Annotated[bool, typer.Option("--full", help="Maximise ALG/OPT instead.")] = False,
    plain_search: Annotated[
        bool, typer.Option("--plain", help="Do not count interchangeable copies as one.")
    ] = False,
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
    from ..formats.files import check_distinct, check_writable
    from ..formats.record_file import match_to_json, save_match
    from ..paper.best_response import best_response
    from ..reports.figures import counted, ratio_text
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
                plain=plain_search,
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
            bound = None if best.lower_bound is None else str(best.lower_bound)
            proof = {"copies_merged": best.copies_merged, "lower_bound": bound}
            screen.json(match_to_json(best.match) | found | extent | proof)
            return
        tell(screen, best.match, early=best.objective == "ALG/OPT_early")
        visited = counted(best.positions, "position")
        visited += ", counting interchangeable copies as one" * best.copies_merged
        title = "Best possible" if best.complete else "Best found"
        screen.show("", plain(f"{title} {best.objective}: {ratio_text(best.ratio)}", "bold"))
        screen.show(
            f"All deterministic play was searched ({visited})."
            if best.complete
            else f"A budget ended after {visited}, so better play may exist."
        )
        if best.lower_bound is not None and best.lower_bound > 1:
            screen.show(
                "No deterministic algorithm has a competitive ratio below "
                f"{ratio_text(best.lower_bound)}."
            )


def verify(
    algorithm: Annotated[
        str | None,
        typer.Option("--algorithm", "-a", metavar="ALG", help="Hold this to SBP's guarantees."),
    ] = None,
    deep: Annotated[
        bool, typer.Option("--deep", help="More sizes and more instances, and relay too.")
    ] = False,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="CLAIM", help="Such as theorem3, or relay; may be repeated."),
    ] = None,
    workers: options.Workers = None,
    timeout: options.Timeout = 60,
    plugin: options.Plugins = None,
    json: options.Json = False,
) -> None:
    """Check the paper's eight claims."""
    from ..paper.verify import BEYOND, CLAIMS, verify
    from .screen import FAILED, command

    with command() as screen:
        if deep and not only and algorithm is None:
            only = [*CLAIMS, *BEYOND]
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
        holds = all(claim.holds for claim in claims)
        screen.status = 0 if holds else FAILED
        papers = [claim for claim in claims if claim.name not in BEYOND]
        ours = [claim for claim in claims if claim.name in BEYOND]
        if json:
            entries = {claim.name: _claim_to_json(claim, saved[claim.name]) for claim in claims}
            screen.json(
                {
                    "claims": [entries[claim.name] for claim in papers],
                    "beyond_the_paper": [entries[claim.name] for claim in ours],
                    "holds": holds,
                }
            )
            return
        _show_claims(screen, ["  case", "paper"], papers, saved)
        _show_claims(screen, ["Beyond the paper", "claimed"], ours, saved)
        _show_verdict(screen, papers, ours, algorithm)


def derive_relay(
    out: Annotated[Path, typer.Option(metavar="FILE", help="Write the table here.")],
    segment: Annotated[int, typer.Option(metavar="X", help="Ticks a segment.")] = 12,
    rides: Annotated[int, typer.Option(metavar="N", help="The most rides on a line.")] = 5,
    ratio: Annotated[str, typer.Option(metavar="C", help="The ratio to stay above.")] = "2.12",
    segments: Annotated[
        int, typer.Option(metavar="F", help="7 to 9; with more, lines begin earlier.")
    ] = 7,
    tries: Annotated[int, typer.Option(metavar="N", help="Shapes to try for each line.")] = 300,
    json: options.Json = False,
) -> None:
    """Search for a table for the adversary relay."""
    from ..paper.derive import derive_relay
    from .screen import FAILED, columns, command, plain

    with command() as screen:
        with screen.activity("starting") as update:
            table = derive_relay(
                out,
                segment=segment,
                rides=rides,
                ratio=ratio,
                segments=segments,
                tries=tries,
                progress=update,
            )
        screen.status = 0 if table else FAILED
        if json:
            screen.json(table)
        elif table is None:
            screen.show(
                f"No table was found for {ratio}, though one may exist. Try a lower --ratio, or "
                "more --segment, --rides, --segments or --tries."
            )
        else:
            rows = [["free at", "copies", "first revenue", "rides"]]
            for line in table["lines"]:
                figures = line["free"], line["copies"], line["rules"][0]["revenue"]
                rows.append([*map(str, figures), " ".join(f"({a},{b})" for a, b in line["rides"])])
            screen.lines(columns(rows, right=(0, 1, 2)))
            screen.show("", f"Wrote {out}. It proves nothing until it has been checked:")
            check = f"relay:table={out}" + f",segments={segments}" * (segments != 7)
            screen.lines([plain(f"  arena best-response {shlex.quote(check)}")])


def _claim_to_json(claim: "Claim", saved: str | None) -> dict[str, Any]:
    from ..formats.record_file import match_to_json

    return {
        "name": claim.name,
        "holds": claim.holds,
        "statement": claim.statement,
        "evidence": claim.evidence,
        "cases": list(map(vars, claim.cases)),
        "saved": saved,
        "match": claim.match and match_to_json(claim.match),
    }


def _save_violation(screen: "Screen", claim: "Claim") -> str | None:
    from ..formats.instance_file import save_instance
    from ..game.errors import InputError

    if claim.holds or claim.match is None or claim.match.instance is None:
        return None
    path = options.unused_path(f"{claim.name}-violation")
    try:
        save_instance(claim.match.instance, path)
    except InputError as error:
        screen.say(f"warning: {error}; --json holds the instance")
        return None
    return str(path)


def _show_claims(
    screen: "Screen", headings: list[str], claims: "list[Claim]", saved: dict[str, str | None]
) -> None:
    from .screen import columns, plain

    if not claims:
        return
    rows = [[*headings, "measured", ""]]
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
    screen.show("")


def _show_verdict(
    screen: "Screen", papers: "list[Claim]", ours: "list[Claim]", algorithm: str | None
) -> None:
    from ..reports.figures import counted
    from .screen import plain

    screen.show(
        "An exhaustive search or a proved optimum settles a claim at the sizes shown. "
        "Seeded instances are evidence, not proof.",
        "",
    )
    if failed := [claim.name for claim in papers + ours if not claim.holds]:
        total = counted(len(papers + ours), "claim")
        screen.show(plain(f"FAILED: {len(failed)} of {total}: {', '.join(failed)}.", "bold red"))
        return
    kind = "the paper's claims" if algorithm is None else "SBP's guarantees"
    checked = [f"{len(papers)} of {kind}"] * bool(papers) + [claim.name for claim in ours]
    screen.show(plain(f"All that was checked holds: {', and '.join(checked)}.", "bold green"))
