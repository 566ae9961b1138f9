"""The command `arena verify`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from . import options

if TYPE_CHECKING:
    from ..paper.claims import Claim
    from .screen import Screen


def verify(
    algorithm: Annotated[
        str | None,
        typer.Option(
            "--algorithm", "-a", metavar="ALG", help="Hold this to SBP's guarantees."
        ),
    ] = None,
    deep: Annotated[
        bool,
        typer.Option("--deep", help="More sizes and more instances, and relay too."),
    ] = False,
    only: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CLAIM", help="Such as theorem3, or relay; may be repeated."
        ),
    ] = None,
    workers: options.Workers = None,
    timeout: options.Timeout = 60,
    plugin: options.Plugins = None,
    json: options.Json = False,
) -> None:
    """Check the paper's eight claims."""
    from ..paper.verify import OUR_CLAIMS, PAPER_CLAIMS, verify
    from .screen import FAILED, command

    with command() as screen:
        if deep and not only and algorithm is None:
            only = [*PAPER_CLAIMS, *OUR_CLAIMS]
        with screen.activity("starting") as update:
            claims = verify(
                algorithm,
                deep=deep,
                only=only or (),
                plugins=plugin or (),
                workers=workers,
                timeout=timeout,
                progress=lambda done, total: update(
                    f"{done} of {total} checks", done / total
                ),
            )
        saved = {claim.name: _save_violation(screen, claim) for claim in claims}
        holds = all(claim.holds for claim in claims)
        screen.status = 0 if holds else FAILED
        papers = [claim for claim in claims if claim.name not in OUR_CLAIMS]
        ours = [claim for claim in claims if claim.name in OUR_CLAIMS]
        if json:
            entries = {
                claim.name: _claim_to_json(claim, saved[claim.name]) for claim in claims
            }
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
    screen: "Screen",
    headings: list[str],
    claims: "list[Claim]",
    saved: dict[str, str | None],
) -> None:
    from .screen import columns, plain

    if not claims:
        return
    rows = [[*headings, "measured", ""]]
    for case in (case for claim in claims for case in claim.cases):
        rows.append(
            [f"  {case.case}", case.paper, case.measured, "" if case.holds else "<--"]
        )
    header, *lines = columns(rows)
    screen.lines([header])
    for claim in claims:
        verdict = plain("holds", "green") if claim.holds else plain("FAILS", "bold red")
        title = plain("") + plain(f"{claim.name} ", "bold") + verdict
        screen.show(
            title + plain(f" ({claim.evidence})"), plain(claim.statement, "dim")
        )
        screen.lines(lines[: len(claim.cases)])
        del lines[: len(claim.cases)]
        if saved[claim.name] and claim.match:
            screen.show(
                f"Saved as {saved[claim.name]}; it failed on seed {claim.match.seed}.",
                indent=2,
            )
    screen.show("")


def _show_verdict(
    screen: "Screen", papers: "list[Claim]", ours: "list[Claim]", algorithm: str | None
) -> None:
    from ..display.numbers import counted
    from .screen import plain

    screen.show(
        "An exhaustive search or a proved optimum settles a claim at the sizes shown. "
        "Seeded instances are evidence, not proof.",
        "",
    )
    if failed := [claim.name for claim in papers + ours if not claim.holds]:
        total = counted(len(papers + ours), "claim")
        screen.show(
            plain(f"FAILED: {len(failed)} of {total}: {', '.join(failed)}.", "bold red")
        )
        return
    kind = "the paper's claims" if algorithm is None else "SBP's guarantees"
    checked = [claim.name for claim in ours]
    if papers:
        checked.insert(0, f"{len(papers)} of {kind}")
    screen.show(
        plain(f"All that was checked holds: {', and '.join(checked)}.", "bold green")
    )
