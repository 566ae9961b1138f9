"""What a tournament keeps of a match and of a hunt, and the ratio that a group of matches shows."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, fields
from fractions import Fraction
from typing import NamedTuple, TypeVar

from ..game.instance import Instance
from ..game.record import Interval, Ratio, Score
from ..workers.worker import Limits

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)


class Shape(NamedTuple):
    """The game as it turned out. `instance` is the same for equal instances."""

    time_limit: int
    segments: int
    requests: int
    instance: str


@dataclass(frozen=True, slots=True)
class Outcome(Score):
    """A score in a tournament. Against a hunt, `finding` names the instance that was played."""

    finding: str = ""
    randomised: bool = field(default=False, compare=False)
    shape: Shape | None = field(default=None, compare=False, repr=False)
    limits: Limits = field(default=Limits(), compare=False, repr=False)

    @classmethod
    def of(
        cls, score: Score, randomised: bool, shape: Shape | None, limits: Limits
    ) -> "Outcome":
        figures = {each.name: getattr(score, each.name) for each in fields(Score)}
        return cls(**figures, randomised=randomised, shape=shape, limits=limits)


@dataclass(frozen=True)
class Found:
    """What one hunt found against one algorithm."""

    hunt: str
    algorithm: str
    instance: Instance
    status: str
    randomised: bool
    unbounded: bool
    capped: bool


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def randomised(outcomes: Iterable[Outcome], findings: Iterable[Found]) -> set[str]:
    """The algorithms that were seen to draw numbers, or to play one instance in two ways."""
    names = {found.algorithm for found in findings if found.randomised}
    earned: dict[Hashable, int] = {}
    for each in outcomes:
        if each.randomised:
            names.add(each.algorithm)
        elif each.shape and not each.fault:
            game = each.algorithm, each.adversary, each.shape.instance
            if earned.setdefault(game, each.alg) != each.alg:
                names.add(each.algorithm)
    return names


def badness(ratio: Interval | None) -> tuple[Ratio, Ratio]:
    """Orders ratios by their pessimistic end, with undefined ones first."""
    return (ratio.upper, ratio.lower) if ratio else (-1, -1)


def hardest(outcomes: Iterable[Outcome]) -> Outcome | None:
    """The match with the worst ratio; if none has one, the match with the least ALG/OPT."""
    counted = [each for each in outcomes if each.alg_over_opt]
    if any(each.competitive_ratio for each in counted):
        return max(
            counted, key=lambda each: (badness(each.competitive_ratio), each.forfeited)
        )
    return min(counted, key=lambda each: each.alg_over_opt or (), default=None)


def ratio_of(outcomes: Sequence[Outcome], expected: bool) -> Interval | None:
    """Against one adversary: the worst seed's ratio, or else mean OPT_early over mean ALG."""
    worst = hardest(outcomes)
    if worst is None or worst.forfeited or not (expected and worst.competitive_ratio):
        return worst.competitive_ratio if worst else None
    counted = [each for each in outcomes if not each.fault]
    earned = sum(each.alg for each in counted)
    totals = map(
        sum, zip(*(each.opt_early for each in counted if each.opt_early), strict=True)
    )
    return Interval(
        *(Fraction(t, earned or 1) if earned or not t else math.inf for t in totals)
    )


def by_severity(outcomes: Iterable[Outcome], expected: bool) -> list[list[Outcome]]:
    """One algorithm's matches on a hunt's findings, a list to each finding, the worst first.

    A ratio that rests on few seeds may be bad luck, so those that were measured best come first.
    """
    groups = grouped(outcomes, lambda each: each.finding)

    def severity(name: str) -> tuple[object, ...]:
        group = groups[name]
        failed = any(each.forfeited for each in group)
        return failed, len(group) * expected, badness(ratio_of(group, expected)), name

    return [groups[name] for name in sorted(groups, key=severity, reverse=True)]
