"""`best-response` and `verify`."""

from typing import TYPE_CHECKING, Annotated

import typer

from . import options

if TYPE_CHECKING:
    from ..paper.claims import Claim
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
    from ..formats.record_file import match_to_json
    from ..paper.verify import verify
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
    path = options.unused_path(f"{claim.name}-violation")
    try:
        save_instance(claim.match.instance, path)
    except InputError as error:
        screen.say(f"warning: {error}; --json holds the instance")
        return None
    return str(path)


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
