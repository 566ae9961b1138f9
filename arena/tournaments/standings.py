"""Sum up each algorithm's matches, and rank the algorithms."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, get_args

from ..game.errors import InputError, brief
from ..game.record import ALL_BOARDS, Interval, Match, Ratio
from ..hunting.findings import Cause, Finding
from ..registry.identity import Identity
from .comparison import margin_of_mean
from .ratios import (
    MEASURING_RUNS,
    Case,
    cases_worst_first,
    counts,
    is_regular,
    listed_matches,
    worst_match,
)

Ranking = Literal["worst", "mean"]


@dataclass(frozen=True)
class Summary:
    """The figures of one algorithm, against one adversary or against all of them.

    Attributes:
        matches: How many matches count. Those in which the adversary failed do not.
        mean: Mean ALG/OPT. Matches on a hunt's findings have no part in it.
        exact: Whether every optimum in `mean` was proved. If not, it is a lower bound.
        failures: How many matches the algorithm lost by failing.
        failures_in_mean: How many of those are among the matches in `mean`.
        caveats: How many matches carry a caveat from the algorithm.
        ratio: The worst competitive ratio found. For a randomised algorithm it is
            mean OPT_early over mean ALG, where only the algorithm's own seed varies,
            on the worst seed of the worst adversary.
        runs: How many matches `ratio` is the mean of.
        example: The worst of those matches.
        randomised: Whether the algorithm's play depends on chance.
        grows_with: What the ratio appears to grow with, without limit, as a hunt found:
            any of "revenue", "segments" and "requests".
        capped: Whether a hunt ran out of time before it had spent its budget.
        advice_asked: How often a guard asked its adviser in these matches.
        advice_overruled: How often it overruled the advice.
    """

    matches: int
    mean: Fraction | None
    exact: bool
    failures: int
    failures_in_mean: int
    caveats: int
    ratio: Interval | None
    runs: int
    example: Match | None
    randomised: bool
    grows_with: tuple[Cause, ...]
    capped: bool
    advice_asked: int
    advice_overruled: int

    @property
    def unbounded(self) -> bool:
        """Whether the ratio appears to have no bound."""
        return bool(self.grows_with)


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
        proved_on: The boards on which that ratio is proved.
        counterexample: A match on such a board, from the case that most exceeds
            `proved_ratio`. None if no case does.
        counterexample_ratio: The ratio of that case.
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
    proved_on: str
    counterexample: Match | None
    counterexample_ratio: Ratio | None
    file: str
    problem: str

    @property
    def refuted(self) -> bool:
        """Whether a ratio above the declared one was found, on a board it covers."""
        return self.counterexample is not None


def check_ranking(rank: str) -> None:
    """Raise `InputError` unless `rank` names a way to order the standings."""
    if rank not in get_args(Ranking):
        raise InputError(f"rank must be 'worst' or 'mean', not {brief(rank)}")


def summarise(
    matches: Sequence[Match], findings: Sequence[Finding], randomised: bool
) -> Summary:
    """Sum up all of one algorithm's matches, and the hunts' findings against it."""
    counted = [match for match in listed_matches(matches) if counts(match)]
    shares = [
        share
        for match in counted
        if is_regular(match) and (share := match.alg_over_opt)
    ]
    advice = [match.advice for match in counted if match.advice]
    causes = {growth.cause for finding in findings for growth in finding.growth}
    cases = cases_worst_first(matches)
    worst = cases[0] if cases and cases[0].ratio else None
    return Summary(
        matches=len(counted),
        mean=_exact_mean([Fraction(share.lower) for share in shares]),
        exact=all(share.exact for share in shares),
        failures=sum(match.forfeited for match in counted),
        failures_in_mean=sum(match.forfeited for match in counted if is_regular(match)),
        caveats=sum(bool(match.caveat) for match in counted),
        ratio=worst.ratio if worst else None,
        runs=len(worst.matches) if worst else 0,
        example=worst_match(worst.matches if worst else counted),
        randomised=randomised,
        grows_with=tuple(cause for cause in get_args(Cause) if cause in causes),
        capped=any(finding.capped for finding in findings),
        advice_asked=sum(each.asked for each in advice),
        advice_overruled=sum(each.overruled for each in advice),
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
    # The example may be one of the repeats, which are not listed.
    examples = [summary.example] if summary.example else []
    match = worst_match([*listed_matches(matches), *examples])
    ratio = match.competitive_ratio if match else None
    refuting = None if summary.failures else _refuting_case(identity, summary, matches)
    return Standing(
        **vars(summary),
        rank=rank,
        algorithm=identity.label,
        worst_ratio=ratio.upper if ratio else None,
        worst_exact=ratio is None or ratio.exact,
        worst_match=match,
        margin=margin_of_mean(matches),
        proved_ratio=identity.proved_ratio,
        proved_on=identity.proved_on,
        counterexample=worst_match(refuting.matches) if refuting else None,
        counterexample_ratio=_least_ratio(refuting) if refuting else None,
        file=identity.origin.file,
        problem=identity.problem,
    )


def _refuting_case(
    identity: Identity, summary: Summary, matches: Sequence[Match]
) -> Case | None:
    """Return the case that most exceeds the declared ratio, on a board it covers."""
    if identity.proved_ratio is None:
        return None
    # A few unlucky runs of a randomised algorithm refute nothing.
    least_runs = MEASURING_RUNS if summary.randomised else 1
    covered = [
        case
        for case in cases_worst_first(matches)
        if case.runs >= least_runs
        and (identity.proved_on == ALL_BOARDS or not case.wide)
    ]
    worst = max(covered, key=_least_ratio, default=None)
    return worst if worst and _least_ratio(worst) > identity.proved_ratio else None


def _least_ratio(case: Case) -> Ratio:
    return case.ratio.lower if case.ratio else 0
