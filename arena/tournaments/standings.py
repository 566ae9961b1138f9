"""From scores to means and standings. Every figure takes an interval's pessimistic end."""

import math
import statistics
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from ..game.record import Interval, Ratio
from .field import Entry
from .outcomes import Found, Outcome, badness, grouped, hardest, ratio_of

Ranking = Literal["worst", "mean"]


@dataclass(frozen=True)
class Summary:
    """A group of matches, leaving out those in which the adversary failed."""

    matches: int
    mean: Fraction | None
    """Mean ALG/OPT, which findings have no part in. It is only a lower bound unless `exact`."""
    exact: bool
    failures: int
    caveats: int
    ratio: Interval | None
    """The worst competitive ratio found; for a randomised algorithm, the worst expected one."""
    example: Outcome | None
    """The worst match against the adversary that `ratio` comes from."""
    randomised: bool
    unbounded: bool
    """A hunt found a ratio that grows with the cap on revenue."""
    capped: bool
    """A hunt ran out of time before it had spent its budget."""


@dataclass(frozen=True)
class Standing(Summary):
    """One algorithm's line in the standings."""

    rank: int
    algorithm: str
    worst_ratio: Ratio | None
    """The worst ratio of a single match. It is only an upper bound unless `worst_exact`."""
    worst_exact: bool
    worst_match: Outcome | None
    margin: float | None
    """Half the width of a 95% confidence interval for `mean`, over seeds."""
    proved_ratio: Fraction | None
    """The ratio that the algorithm declares."""
    file: str
    problem: str
    """Why the algorithm could not play at all."""

    @property
    def refuted(self) -> bool:
        """Is the ratio found certainly above the declared one?"""
        if self.failures or self.ratio is None or self.proved_ratio is None:
            return False
        return self.ratio.lower > self.proved_ratio


def summarise(
    outcomes: Sequence[Outcome], findings: Sequence[Found], randomised: bool
) -> Summary:
    """Sum up one algorithm's matches, and the hunts that were made against it."""
    numerators: Counter[int] = Counter()
    counted = [each for each in outcomes if each.alg_over_opt]
    shares = [
        share for each in counted if not each.finding and (share := each.alg_over_opt)
    ]
    for share in shares:
        lower = Fraction(share.lower)
        numerators[lower.denominator] += lower.numerator
    total = sum(Fraction(top, bottom) for bottom, top in numerators.items())
    groups = grouped(counted, lambda each: each.adversary).values()
    ratios = [
        (ratio, group) for group in groups if (ratio := ratio_of(group, randomised))
    ]
    ratio, worst = max(
        ratios, key=lambda pair: badness(pair[0]), default=(None, counted)
    )
    return Summary(
        len(counted),
        Fraction(total, len(shares)) if shares else None,
        all(share.exact for share in shares),
        sum(each.forfeited for each in counted),
        sum(bool(each.caveat) for each in counted),
        ratio,
        hardest(worst),
        randomised,
        any(found.unbounded for found in findings),
        any(found.capped for found in findings),
    )


def merit(line: Summary, earned: bool, by: Ranking) -> tuple[bool | Ratio, ...]:
    """Less is better. Neither failing, nor idling, nor having no ratio ever helps."""
    sound = line.ratio is not None and earned and not line.failures
    ratio = (
        line.ratio.upper if sound and line.ratio and not line.unbounded else math.inf
    )
    safety, income = (not sound, ratio), -(line.mean or Fraction(0))
    figures = (*safety, income) if by == "worst" else (income, *safety)
    return not line.matches, not earned, *figures


def rank(
    algorithms: Iterable[Entry],
    outcomes: Iterable[Outcome],
    findings: Sequence[Found],
    randomised: set[str],
    by: Ranking,
) -> list[Standing]:
    """Order by the worst ratio found and then by mean ALG/OPT, or the other way round."""
    played = grouped(outcomes, lambda each: each.algorithm)
    lines = []
    for entry in algorithms:
        own = played[entry.label]
        hunts = [found for found in findings if found.algorithm == entry.label]
        summary = summarise(own, hunts, entry.label in randomised)
        lines.append(
            (merit(summary, any(each.alg for each in own), by), entry, summary)
        )
    lines.sort(key=lambda line: (line[0], line[1].label))
    merits = [line[0] for line in lines]
    standings = []
    for figures, entry, summary in lines:
        match = hardest(played[entry.label])
        single = match.competitive_ratio if match else None
        standings.append(
            Standing(
                **vars(summary),
                rank=1 + merits.index(figures),
                algorithm=entry.label,
                worst_ratio=single.upper if single else None,
                worst_exact=single is None or single.exact,
                worst_match=match,
                margin=_margin(played[entry.label]),
                proved_ratio=Fraction(entry.proved_ratio)
                if entry.proved_ratio
                else None,
                file=entry.file,
                problem=entry.problem,
            )
        )
    return standings


def shares(outcomes: Iterable[Outcome]) -> dict[tuple[int, str], float]:
    """ALG/OPT by seed and adversary, for the matches that count towards the mean."""
    return {
        (each.seed, each.adversary): float(share.lower)
        for each in outcomes
        if not each.finding and (share := each.alg_over_opt)
    }


def seed_means(values: dict[tuple[int, str], float]) -> list[float]:
    """The matches of one seed are one draw, so their mean is the unit of all statistics."""
    by_seed: dict[int, list[float]] = {}
    for (seed, _), value in values.items():
        by_seed.setdefault(seed, []).append(value)
    return [statistics.fmean(group) for group in by_seed.values()]


def margin(draws: Sequence[float], risk: float = 0.05) -> float | None:
    """Half the width of Student's interval for the mean."""
    if len(draws) < 2:
        return None
    from scipy.special import stdtrit

    spread = statistics.stdev(draws) / math.sqrt(len(draws))
    return float(stdtrit(len(draws) - 1, 1 - risk / 2)) * spread


def _margin(outcomes: Iterable[Outcome]) -> float | None:
    return margin(seed_means(shares(outcomes)))
