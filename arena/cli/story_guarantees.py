"""Print whether a match met the algorithm's declared ratio, and SBP's guarantees."""

from fractions import Fraction

from rich.text import Text

from ..display.numbers import in_units
from ..game.instance import Instance
from ..game.record import NOT_WIDE_BOARDS, Match
from ..paper.guarantees import guarantees
from .screen import Screen, plain

_MET = Text("met", "green")
_NOT_MET = Text("NOT met", "red")
_UNDECIDED = Text("undecided", "yellow")


def show_guarantees(screen: Screen, match: Match, instance: Instance) -> None:
    """Print the guarantees that bear on a scored match in which neither side failed."""
    if instance.board.segments < 2:
        return  # With one segment OPT_early is 0, so no ratio says anything.
    if match.proved_ratio is not None:
        heading = f"The algorithm's declared ratio, on {match.proved_on}"
        screen.show("", plain(heading, "bold"))
        claim = f"OPT_early <= {match.proved_ratio} x ALG: "
        verdict = _declared_verdict(match, instance, match.proved_ratio)
        screen.show(Text.assemble(claim, verdict), indent=2)
    _show_papers_guarantees(screen, match, instance)


def _declared_verdict(match: Match, instance: Instance, ratio: Fraction) -> Text:
    """Say whether a match meets a declared ratio, or why it is no test of it."""
    assert match.opt_early is not None
    if match.proved_on == NOT_WIDE_BOARDS and instance.board.wide:
        reason = "this board is wide, with two nodes more than X apart"
        return Text(f"does not apply, since {reason}", "yellow")
    allowed = ratio * match.alg
    if match.opt_early.upper <= allowed:
        return _MET
    if match.opt_early.lower <= allowed:
        return _UNDECIDED
    if match.randomised:
        return Text("not met in this run, but the ratio bounds only the mean", "yellow")
    if match.caveat:
        return Text.assemble(_NOT_MET, ", but see the note below")
    return _NOT_MET


def _show_papers_guarantees(screen: Screen, match: Match, instance: Instance) -> None:
    unit = instance.scale.revenue
    screen.show("", plain("What the paper guarantees for SBP, applied to ALG", "bold"))
    for guarantee in guarantees(match):
        theorem = guarantee.name.removeprefix("theorem")
        bound = f"{guarantee.factor} x ALG"
        if guarantee.added:
            bound += f" + {in_units(guarantee.added, unit)}"
        allowed = in_units(guarantee.allowed, unit)
        claim = f"Theorem {theorem}: {guarantee.optimum_name} <= {bound} = {allowed}: "
        verdict = {True: _MET, False: _NOT_MET, None: _UNDECIDED}[guarantee.met]
        screen.show(Text.assemble(claim, verdict), indent=2)
