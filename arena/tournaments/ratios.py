"""The competitive ratio that one algorithm's matches show.

The matches are grouped into cases. Within a case only the algorithm's own chance
varies, so the ratio of a case is mean OPT_early over mean ALG. The algorithm's ratio
is that of its worst case. A deterministic algorithm has one match in each case, so
for it the same rule gives the ratio of its worst match.
"""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from ..game.record import Interval, Match, Ratio
from ..hunting.findings import Finding
from .grouping import group_by

MEASURING_RUNS = 100
"""How often a randomised algorithm plays a case before its ratio there is trusted."""


@dataclass(frozen=True)
class Case:
    """One algorithm's matches against one seed of an adversary, or on one finding."""

    matches: Sequence[Match]

    @property
    def failed(self) -> bool:
        return any(match.forfeited for match in self.matches)

    @property
    def runs(self) -> int:
        """How well the case was measured: its matches, up to `MEASURING_RUNS`."""
        return min(len(self.matches), MEASURING_RUNS)

    @property
    def wide(self) -> bool:
        return any(match.shape and match.shape.wide for match in self.matches)

    @cached_property
    def ratio(self) -> Interval | None:
        """Mean OPT_early over mean ALG. None if OPT_early was always 0."""
        if self.failed:
            return Interval(math.inf, math.inf)
        played = [match for match in self.matches if counts(match)]
        earned = sum(match.alg for match in played)
        optima = [match.opt_early for match in played if match.opt_early]
        lower = sum(optimum.lower for optimum in optima)
        upper = sum(optimum.upper for optimum in optima)
        if upper == 0:
            return None
        return Interval(_quotient(lower, earned), _quotient(upper, earned))


def _quotient(optimum: int, earned: int) -> Ratio:
    if earned:
        return Fraction(optimum, earned)
    return math.inf if optimum else Fraction(0)


def cases_worst_first(matches: Iterable[Match]) -> list[Case]:
    """Group one algorithm's matches into cases, and put the worst first.

    A bad ratio in a few runs may be bad luck, so the cases that were measured best
    come before all others, except for failures.
    """
    in_fixed_order = sorted(matches, key=_tie_order)
    cases = map(Case, group_by(in_fixed_order, _case_key).values())
    return sorted(cases, key=_severity, reverse=True)


def own_seed(match: Match) -> int:
    """Return the seed of the algorithm's random numbers in a match."""
    return match.seed if match.algorithm_seed is None else match.algorithm_seed


def _tie_order(match: Match) -> tuple[str, str, int, int]:
    return match.adversary, match.finding, match.seed, own_seed(match)


def _case_key(match: Match) -> Hashable:
    # A finding is a fixed instance, so there the seed affects only the algorithm.
    return match.adversary, match.finding or match.seed


def _severity(case: Case) -> tuple[object, ...]:
    defined = case.ratio is not None
    finding = case.matches[0].finding
    return case.failed, defined, case.runs, ratio_order(case.ratio), finding


def ratio_order(ratio: Interval | None) -> tuple[Ratio, Ratio]:
    """Return a key that sorts ratios by their pessimistic end, undefined ones first."""
    if ratio is None:
        return -1, -1
    return ratio.upper, ratio.lower


def counts(match: Match) -> bool:
    """Whether a match counts for the algorithm. It does unless the adversary failed."""
    return match.forfeited or (match.fault is None and match.opt is not None)


def is_regular(match: Match) -> bool:
    """Whether a match is one that every algorithm plays: an adversary on a seed.

    Only these make up mean ALG/OPT. The others are played to find the worst ratio.
    """
    return not match.finding and match.algorithm_seed is None


def worst_match(matches: Iterable[Match]) -> Match | None:
    """Return the match with the worst ratio, or if none has one, the least ALG/OPT."""
    counted = [match for match in matches if counts(match)]
    if any(match.competitive_ratio for match in counted):
        return max(
            counted,
            key=lambda match: (ratio_order(match.competitive_ratio), match.forfeited),
        )
    return min(counted, key=lambda match: match.alg_over_opt or (), default=None)


def randomised_algorithms(
    matches: Iterable[Match], findings: Iterable[Finding]
) -> set[str]:
    """Return the algorithms that drew numbers, or played one instance in two ways."""
    labels = {finding.algorithm for finding in findings if finding.randomised}
    first_earned: dict[Hashable, int] = {}
    for match in matches:
        if match.randomised:
            labels.add(match.algorithm)
        elif match.shape and not match.fault:
            game = match.algorithm, match.adversary, match.shape.instance
            if first_earned.setdefault(game, match.alg) != match.alg:
                labels.add(match.algorithm)
    return labels


def listed_matches(matches: Sequence[Match]) -> list[Match]:
    """Return those of one algorithm's matches that `Results.matches` lists.

    They are the regular matches, any other in which a side failed, and the matches on
    the worst finding of each hunt.
    """
    listed = [
        match
        for match in matches
        if is_regular(match) or (match.fault and not match.finding)
    ]
    on_findings = (match for match in matches if match.finding)
    for of_hunt in group_by(on_findings, lambda match: match.adversary).values():
        listed += cases_worst_first(of_hunt)[0].matches
    return sorted(listed, key=_tie_order)
