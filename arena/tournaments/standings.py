"""From scores to means and standings. Every figure takes an interval's pessimistic end."""

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from ..game.record import Ratio, Score


@dataclass(frozen=True)
class Summary:
    """A group of matches, leaving out those in which the adversary failed."""

    matches: int
    mean: Fraction | None
    """Mean ALG/OPT. It is only a lower bound unless `exact`."""
    exact: bool
    failures: int
    caveats: int


@dataclass(frozen=True)
class Standing(Summary):
    """One algorithm's line in the standings."""

    rank: int
    algorithm: str
    worst_ratio: Ratio | None
    """The worst competitive ratio. It is only an upper bound unless `worst_exact`."""
    worst_exact: bool
    worst_match: Score | None
    margin: float | None
    """Half the width of a 95% confidence interval for `mean`, over seeds."""


def summarise(scores: Iterable[Score]) -> Summary:
    numerators: Counter[int] = Counter()
    count = failures = caveats = 0
    exact = True
    for score in scores:
        if share := score.alg_over_opt:
            lower = Fraction(share.lower)
            numerators[lower.denominator] += lower.numerator
            count, exact = count + 1, exact and share.exact
            failures += score.forfeited
            caveats += bool(score.caveat)
    total = sum(Fraction(top, bottom) for bottom, top in numerators.items())
    return Summary(count, Fraction(total, count) if count else None, exact, failures, caveats)


def rank(algorithms: Iterable[str], scores: Iterable[Score]) -> list[Standing]:
    """Order by worst competitive ratio, then by mean ALG/OPT. Equal lines share a rank."""
    groups: dict[str, list[Score]] = {algorithm: [] for algorithm in algorithms}
    for score in scores:
        groups[score.algorithm].append(score)
    lines = {name: (summarise(group), _worst(group)) for name, group in groups.items()}

    def merit(name: str) -> tuple[bool, Ratio, Fraction]:
        summary, (ratio, _, _) = lines[name]
        return summary.mean is None, ratio or 0, -(summary.mean or Fraction(0))

    merits = sorted(map(merit, lines))
    standings = []
    for name in sorted(lines, key=lambda name: (merit(name), name)):
        summary, (ratio, exact, match) = lines[name]
        standings.append(
            Standing(
                **vars(summary),
                rank=1 + merits.index(merit(name)),
                algorithm=name,
                worst_ratio=ratio,
                worst_exact=exact,
                worst_match=match,
                margin=_margin(groups[name]),
            )
        )
    return standings


def _worst(scores: Sequence[Score]) -> tuple[Ratio | None, bool, Score | None]:
    ratios = [(ratio, score) for score in scores if (ratio := score.competitive_ratio)]
    if ratios:
        ratio, score = max(ratios, key=lambda pair: (pair[0].upper, pair[0].lower))
        return ratio.upper, ratio.exact, score
    shares = [(share.lower, score) for score in scores if (share := score.alg_over_opt)]
    return None, True, min(shares, key=lambda pair: pair[0])[1] if shares else None


def _margin(scores: Sequence[Score]) -> float | None:
    """Student's t on the seeds' means, since the matches of one seed are one draw."""
    by_seed = defaultdict(list)
    for score in scores:
        if share := score.alg_over_opt:
            by_seed[score.seed].append(float(share.lower))
    if len(by_seed) < 2:
        return None
    from scipy.special import stdtrit

    means = [statistics.fmean(shares) for shares in by_seed.values()]
    return float(stdtrit(len(means) - 1, 0.975)) * statistics.stdev(means) / math.sqrt(len(means))
