"""Choose the matches that a randomised algorithm repeats with other seeds of its own.

Measuring every case well would be slow, and only the worst one counts. So a first
round plays the cases a few times, and a second measures those that look worst.
"""

from collections.abc import Container, Sequence
from dataclasses import dataclass

from ..game.record import Match
from ..registry.entrants import Entrant
from .ratios import MEASURING_RUNS, Case, cases_worst_first
from .store import Pairing


@dataclass(frozen=True)
class Round:
    """A round of repeats: the `cases` that look worst are each played `runs` times."""

    cases: int
    runs: int


ROUNDS = (Round(cases=20, runs=8), Round(cases=2, runs=MEASURING_RUNS))


def cases_to_repeat(
    matches: Sequence[Match], most: int, own_findings: Container[str]
) -> list[Case]:
    """Choose among one algorithm's cases against one adversary, or from one hunt.

    Args:
        matches: The matches so far.
        most: How many of the cases that look worst to choose.
        own_findings: The findings that were made for this algorithm. They are chosen
            as well, since the hunt has seen more of them than a few runs can show.
    """
    cases = cases_worst_first(matches)
    if cases[0].failed:
        return []
    chosen: list[Case] = []
    for case in cases:
        if len(chosen) == most:
            break
        never_has_a_ratio = case.ratio is None and case.runs > 1
        if not (never_has_a_ratio or any(_are_alike(case, other) for other in chosen)):
            chosen.append(case)
    return chosen + [case for case in cases if case.matches[0].finding in own_findings]


def _are_alike(first: Case, second: Case) -> bool:
    """Whether two cases went the same way in several runs.

    They do when the adversary makes no use of its seed.
    """
    return first.runs > 1 and _outcomes(first) == _outcomes(second)


def _outcomes(case: Case) -> list[tuple[str, int]]:
    return sorted(
        (match.shape.instance if match.shape else "", match.alg)
        for match in case.matches
    )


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
