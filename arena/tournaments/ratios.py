"""The competitive ratio that a group of one algorithm's matches shows."""

import math
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction

from ..game.record import Interval, Match, Ratio
from ..hunting.findings import Finding
from .grouping import group_by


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


def counts(match: Match) -> bool:
    """Whether a match counts for the algorithm. It does unless the adversary failed."""
    return match.alg_over_opt is not None


def ratio_order(ratio: Interval | None) -> tuple[Ratio, Ratio]:
    """Return a key that sorts ratios by their pessimistic end, undefined ones first."""
    if ratio is None:
        return -1, -1
    return ratio.upper, ratio.lower


def worst_match(matches: Iterable[Match]) -> Match | None:
    """Return the match with the worst ratio, or if none has one, the least ALG/OPT."""
    counted = [match for match in matches if counts(match)]
    if any(match.competitive_ratio for match in counted):
        return max(
            counted,
            key=lambda match: (ratio_order(match.competitive_ratio), match.forfeited),
        )
    return min(counted, key=lambda match: match.alg_over_opt or (), default=None)


def ratio_of(matches: Sequence[Match], randomised: bool) -> Interval | None:
    """Return the worst ratio, or if randomised, mean OPT_early over mean ALG."""
    worst = worst_match(matches)
    if worst is None:
        return None
    if worst.forfeited or worst.competitive_ratio is None or not randomised:
        return worst.competitive_ratio
    played = [match for match in matches if not match.fault]
    earned = sum(match.alg for match in played)
    optima = [match.opt_early for match in played if match.opt_early]
    return Interval(
        lower=_quotient(sum(optimum.lower for optimum in optima), earned),
        upper=_quotient(sum(optimum.upper for optimum in optima), earned),
    )


def _quotient(optimum: int, earned: int) -> Ratio:
    if earned:
        return Fraction(optimum, earned)
    return math.inf if optimum else Fraction(0)


def findings_worst_first(
    matches: Iterable[Match], randomised: bool
) -> list[list[Match]]:
    """Return one algorithm's matches on each finding of a hunt, the worst first.

    A ratio that rests on few seeds may be bad luck, so the findings on which a
    randomised algorithm was measured best come first.
    """

    def severity(group: list[Match]) -> tuple[object, ...]:
        failed = any(match.forfeited for match in group)
        seeds = len(group) if randomised else 0
        return failed, seeds, ratio_order(ratio_of(group, randomised)), group[0].finding

    groups = group_by(matches, lambda match: match.finding)
    return sorted(groups.values(), key=severity, reverse=True)
