"""Confidence intervals for mean ALG/OPT, and the paired test of two algorithms.

The matches of one seed are one random draw, so their mean is the unit of every
statistic here. All algorithms meet the same seeds, which is what allows pairing.
"""

import math
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ..game.record import Match
from .grouping import group_by
from .ratios import is_regular

_SIGNIFICANCE = 0.05

_Shares = dict[tuple[int, str], float]
"""A figure for each seed and adversary."""


@dataclass(frozen=True)
class Comparison:
    """The paired difference of two algorithms' mean ALG/OPT.

    One seed allows no test, so with fewer than two the last three figures are None.

    Attributes:
        first: The first algorithm's label.
        second: The second algorithm's label.
        seeds: How many seeds both have played.
        difference: The first's mean less the second's, over the matches that count
            for both. None if there is no such match.
        exact: Whether every optimum was proved. If not, both means are lower bounds.
        interval: A confidence interval for `difference`. The intervals of all the
            pairs in the field hold together, with 95% confidence.
        p: The p-value of Student's paired test, for this pair alone.
        p_adjusted: `p` with Bonferroni's correction for all the pairs in the field.
    """

    first: str
    second: str
    seeds: int
    difference: float | None
    exact: bool
    interval: tuple[float, float] | None = None
    p: float | None = None
    p_adjusted: float | None = None

    @property
    def differ(self) -> bool:
        """Whether the difference is significant at the 5% level, after correction."""
        return self.p_adjusted is not None and self.p_adjusted < _SIGNIFICANCE


def compare(
    first: str, second: str, matches: Sequence[Match], field_size: int
) -> Comparison:
    """Test two algorithms on these matches, allowing for every pair in the field."""
    matches = [
        match
        for match in matches
        if match.algorithm in (first, second) and is_regular(match)
    ]
    of_first = _shares(match for match in matches if match.algorithm == first)
    of_second = _shares(match for match in matches if match.algorithm == second)
    differences = _seed_means(
        {key: of_first[key] - of_second[key] for key in of_first if key in of_second}
    )
    seeds = len(differences)
    mean = statistics.fmean(differences) if differences else None
    exact = all(share.exact for match in matches if (share := match.alg_over_opt))
    if mean is None or seeds < 2:
        return Comparison(first, second, seeds, mean, exact)

    pairs = max(1, math.comb(field_size, 2))
    half_width = _half_width(differences, _SIGNIFICANCE / pairs)
    p = _p_value(differences)
    return Comparison(
        first,
        second,
        seeds,
        mean,
        exact,
        interval=(mean - half_width, mean + half_width),
        p=p,
        p_adjusted=min(1.0, p * pairs),
    )


def margin_of_mean(matches: Iterable[Match]) -> float | None:
    """Return half the width of a 95% interval for one algorithm's mean ALG/OPT."""
    means = _seed_means(_shares(matches))
    return _half_width(means, _SIGNIFICANCE) if len(means) >= 2 else None


def _shares(matches: Iterable[Match]) -> _Shares:
    """Return ALG/OPT for each of the matches that count towards the mean."""
    return {
        (match.seed, match.adversary): float(match.alg_over_opt.lower)
        for match in matches
        if is_regular(match) and match.alg_over_opt
    }


def _seed_means(shares: _Shares) -> list[float]:
    by_seed = group_by(shares, lambda key: key[0])
    return [statistics.fmean(shares[key] for key in keys) for keys in by_seed.values()]


def _standard_error(values: Sequence[float]) -> float:
    return statistics.stdev(values) / math.sqrt(len(values))


def _half_width(values: Sequence[float], significance: float) -> float:
    """Return half the width of Student's interval for the mean."""
    from scipy.special import stdtrit

    quantile = float(stdtrit(len(values) - 1, 1 - significance / 2))
    return quantile * _standard_error(values)


def _p_value(differences: Sequence[float]) -> float:
    """Return the two-sided p-value of Student's test that the mean is 0."""
    from scipy.special import stdtr

    mean = statistics.fmean(differences)
    error = _standard_error(differences)
    if error == 0:
        return 1.0 if mean == 0 else 0.0
    return 2 * float(stdtr(len(differences) - 1, -abs(mean) / error))
