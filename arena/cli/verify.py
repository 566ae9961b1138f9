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
        typer.Option("--deep", help="More sizes and games, and our own bounds."),
    ] = False,
    only: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CLAIM", help="Such as theorem3, relay or triple; may be repeated."
        ),
    ] = None,
    workers: options.Workers = None,
    timeout: options.Timeout = 60,
    plugin: options.Plugins = None,
    json: options.Json = False,
) -> None:
    """Check the paper's claims, or hold an algorithm to SBP's guarantees.

    Our own bounds are checked with --only relay (no ratio below 2.12), --only triple
    (a ratio of 4) or --deep.
    """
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
        _show_verdict(screen, claims)


def _claim_to_json(claim: "Claim", saved: str | None) -> dict[str, Any]:
    from ..formats.record_file import match_to_json

    return {
        "name": claim.name,
        "holds": claim.holds,
        "verdict": claim.verdict,
        "statement": claim.statement,
        "evidence": claim.evidence,
        "cases": list(map(vars, claim.cases)),
        "saved": saved,
        "match": claim.match and match_to_json(claim.match),
    }


def _save_violation(screen: "Screen", claim: "Claim") -> str | None:
    """Save the instance that breaks a claim, if there is one. Return its path."""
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
    """Print each claim's verdict above its cases, with the cases in one table."""
    from .screen import columns, plain

    if not claims:
        return
    rows = [[*headings, "measured", ""]]
    for claim in claims:
        for case in claim.cases:
            mark = "" if case.holds else "<--"
            rows.append([f"  {case.case}", case.paper, case.measured, mark])
    table = iter(columns(rows))
    screen.lines([next(table)])
    for claim in claims:
        title = plain("") + plain(f"{claim.name}: ", "bold")
        if claim.holds:
            title += plain(claim.verdict, "green")
        else:
            title += plain("FAILS", "bold red")
        title += plain(f" ({claim.evidence})")
        screen.show(title, plain(claim.statement, "dim"))
        screen.lines([next(table) for _ in claim.cases])
        if saved[claim.name] and claim.match:
            note = (
                f"Saved as {saved[claim.name]}; it failed on seed {claim.match.seed}."
            )
            screen.show(note, indent=2)
    screen.show("")


def _show_verdict(screen: "Screen", claims: "list[Claim]") -> None:
    from ..display.numbers import counted
    from .screen import plain

    def with_verdict(verdict: str) -> list[str]:
        return [claim.name for claim in claims if claim.verdict == verdict]

    if any(claim.match and not claim.conclusive for claim in claims):
        screen.show("For an upper bound, each line gives the tightest of its games.")
    if held := with_verdict("holds"):
        screen.show(plain(f"Holds at the sizes shown: {', '.join(held)}.", "bold"))
    if unproved := with_verdict("no counterexample found"):
        line = f"No counterexample found, which is not a proof: {', '.join(unproved)}."
        screen.show(plain(line, "bold"))
    if failed := with_verdict("fails"):
        share = f"{len(failed)} of {counted(len(claims), 'claim')}"
        screen.show(plain(f"FAILED: {share}: {', '.join(failed)}.", "bold red"))
