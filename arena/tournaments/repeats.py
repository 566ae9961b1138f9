"""Choose the matches that a randomised algorithm repeats with other seeds of its own.

Measuring every case well would be slow, and only the worst one counts. So a first
round plays the cases a few times. Each further round measures the case that looks
worst, unless one that has been measured is worse still.
"""

from collections.abc import Container, Sequence
from dataclasses import dataclass

from ..game.record import GameShape, Match
from ..registry.entrants import Entrant
from .ratios import MEASURING_RUNS, Case, cases_worst_first, own_seed, ratio_order
from .store import Pairing

_SCREENING_RUNS = 8


@dataclass(frozen=True)
class Round:
    """A round that takes up to `cases` cases from `runs_before` runs to `runs`."""

    cases: int
    runs_before: int
    runs: int


_SCREENING = Round(cases=20, runs_before=1, runs=_SCREENING_RUNS)
_MEASURING = Round(cases=1, runs_before=_SCREENING_RUNS, runs=MEASURING_RUNS)
ROUNDS = (_SCREENING, _MEASURING, _MEASURING, _MEASURING, _MEASURING)


def cases_to_repeat(
    matches: Sequence[Match], this_round: Round, own_findings: Container[str]
) -> list[Case]:
    """Choose among one algorithm's cases against one adversary, or from one hunt.

    Args:
        matches: The matches so far.
        this_round: The round that is to be played.
        own_findings: The findings that were made for this algorithm. They are chosen
            as well, since the hunt has seen more of them than a few runs can show.
    """
    cases = cases_worst_first(matches)
    if cases[0].failed:
        return []
    measured = [case for case in cases if case.runs == MEASURING_RUNS]
    waiting = [case for case in cases if case.runs == this_round.runs_before]
    own = [case for case in waiting if case.matches[0].finding in own_findings]
    if this_round.runs == MEASURING_RUNS:
        waiting = [case for case in waiting if _may_be_worse(case, measured)]
    return waiting[: this_round.cases] + own


def _may_be_worse(case: Case, measured: Sequence[Case]) -> bool:
    return case.ratio is not None and all(
        ratio_order(case.ratio) > ratio_order(other.ratio)
        and not _are_alike(case, other)
        for other in measured
    )


def _are_alike(first: Case, second: Case) -> bool:
    """Whether two cases went the same way on each seed that the algorithm had in both.

    They do when the adversary makes no use of its own seed.
    """
    of_first, of_second = _outcomes(first), _outcomes(second)
    seeds = of_first.keys() & of_second.keys()
    return all(of_first[seed] == of_second[seed] for seed in seeds)


def _outcomes(case: Case) -> dict[int, tuple[GameShape | None, int]]:
    return {own_seed(match): (match.shape, match.alg) for match in case.matches}


def runs_of(
    case: Case, algorithm: Entrant, adversary: Entrant, runs: int
) -> list[Pairing]:
    """Return the matches that bring a case up to this many runs."""
    first = case.matches[0]
    if first.finding:
        return [Pairing(algorithm, adversary, seed) for seed in range(runs)]
    # The regular match, in which both sides have the same seed, is one of the runs.
    own_seeds = [seed for seed in range(runs) if seed != first.seed][: runs - 1]
    return [Pairing(algorithm, adversary, first.seed, seed) for seed in own_seeds]
