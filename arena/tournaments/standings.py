"""Sum up each algorithm's matches, and rank the algorithms."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, get_args

from ..game.errors import InputError, brief
from ..game.record import Interval, Match, Ratio
from ..hunting.findings import Finding
from ..registry.identity import Identity
from .comparison import margin_of_mean
from .grouping import group_by
from .ratios import counts, ratio_of, ratio_order, worst_match

Ranking = Literal["worst", "mean"]


@dataclass(frozen=True)
class Summary:
    """The figures of one algorithm, against one adversary or against all of them.

    Attributes:
        matches: How many matches count. Those in which the adversary failed do not.
        mean: Mean ALG/OPT. Matches on a hunt's findings have no part in it.
        exact: Whether every optimum in `mean` was proved. If not, it is a lower bound.
        failures: How many matches the algorithm lost by failing.
        caveats: How many matches carry a caveat from the algorithm.
        ratio: The worst competitive ratio found. For a randomised algorithm it is
            mean OPT_early over mean ALG.
        example: The worst match among those that `ratio` comes from.
        randomised: Whether the algorithm's play depends on chance.
        unbounded: Whether a hunt found that the ratio appears to have no bound.
        capped: Whether a hunt ran out of time before it had spent its budget.
    """

    matches: int
    mean: Fraction | None
    exact: bool
    failures: int
    caveats: int
    ratio: Interval | None
    example: Match | None
    randomised: bool
    unbounded: bool
    capped: bool


@dataclass(frozen=True)
class Standing(Summary):
    """One algorithm's line in the standings: its summary, and these figures.

    Attributes:
        rank: Its place, from 1. Algorithms with equal figures share a place.
        algorithm: Its label.
        worst_ratio: The worst ratio of a single match.
        worst_exact: Whether that optimum was proved. If not, it is an upper bound.
        worst_match: That match.
        margin: Half the width of a 95% confidence interval for `mean`, over seeds.
        proved_ratio: The ratio that the algorithm declares that it never exceeds.
        file: The file that it came from, if any.
        problem: Why it could not play at all, if it could not.
    """

    rank: int
    algorithm: str
    worst_ratio: Ratio | None
    worst_exact: bool
    worst_match: Match | None
    margin: float | None
    proved_ratio: Fraction | None
    file: str
    problem: str

    @property
    def refuted(self) -> bool:
        """Whether the ratio found is certainly above the declared one."""
        if self.failures or self.ratio is None or self.proved_ratio is None:
            return False
        return self.ratio.lower > self.proved_ratio


def check_ranking(rank: str) -> None:
    """Raise `InputError` unless `rank` names a way to order the standings."""
    if rank not in get_args(Ranking):
        raise InputError(f"rank must be 'worst' or 'mean', not {brief(rank)}")


def summarise(
    matches: Sequence[Match], findings: Sequence[Finding], randomised: bool
) -> Summary:
    """Sum up one algorithm's matches, and the findings of the hunts against it."""
    counted = [match for match in matches if counts(match)]
    shares = [
        share
        for match in counted
        if not match.finding and (share := match.alg_over_opt)
    ]
    groups = group_by(counted, lambda match: match.adversary).values()
    worst = max(
        groups, key=lambda group: ratio_order(ratio_of(group, randomised)), default=[]
    )
    ratio = ratio_of(worst, randomised)
    return Summary(
        matches=len(counted),
        mean=_exact_mean([Fraction(share.lower) for share in shares]),
        exact=all(share.exact for share in shares),
        failures=sum(match.forfeited for match in counted),
        caveats=sum(bool(match.caveat) for match in counted),
        ratio=ratio,
        example=worst_match(worst if ratio else counted),
        randomised=randomised,
        unbounded=any(finding.unbounded for finding in findings),
        capped=any(finding.capped for finding in findings),
    )


def _exact_mean(values: Sequence[Fraction]) -> Fraction | None:
    if not values:
        return None
    # Adding fractions is slow once the common denominator is large, so those with
    # equal denominators are added first.
    numerators: Counter[int] = Counter()
    for value in values:
        numerators[value.denominator] += value.numerator
    total = sum(Fraction(top, bottom) for bottom, top in numerators.items())
    return Fraction(total, len(values))


def rank_algorithms(
    algorithms: Iterable[Identity],
    summaries: Mapping[str, Summary],
    matches: Mapping[str, Sequence[Match]],
    by: Ranking,
) -> list[Standing]:
    """Return the standings, from each algorithm's summary and matches by its label."""
    keys = {
        label: _sort_key(summary, matches[label], by)
        for label, summary in summaries.items()
    }
    sorted_keys = sorted(keys.values())
    standings = []
    for identity in algorithms:
        label = identity.label
        rank = 1 + sorted_keys.index(keys[label])
        standings.append(_standing(rank, identity, summaries[label], matches[label]))
    return sorted(standings, key=lambda line: (line.rank, line.algorithm))


def _sort_key(
    summary: Summary, matches: Sequence[Match], by: Ranking
) -> tuple[bool | Ratio, ...]:
    """Return a key for which less is better. Failing or idling never helps."""
    never_played = summary.matches == 0
    never_earned = not any(match.alg for match in matches)
    ratio = None if never_earned or summary.failures else summary.ratio
    worst = math.inf if ratio is None or summary.unbounded else ratio.upper
    mean = summary.mean or Fraction(0)
    if by == "worst":
        return never_played, never_earned, ratio is None, worst, -mean
    return never_played, never_earned, -mean, ratio is None, worst


def _standing(
    rank: int, identity: Identity, summary: Summary, matches: Sequence[Match]
) -> Standing:
    match = worst_match(matches)
    ratio = match.competitive_ratio if match else None
    return Standing(
        **vars(summary),
        rank=rank,
        algorithm=identity.label,
        worst_ratio=ratio.upper if ratio else None,
        worst_exact=ratio is None or ratio.exact,
        worst_match=match,
        margin=margin_of_mean(matches),
        proved_ratio=identity.proved_ratio,
        file=identity.origin.file,
        problem=identity.problem,
    )
