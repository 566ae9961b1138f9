"""The result of a hunt: an instance, the seeds to play it on, and what it shows."""

import math
from dataclasses import asdict, dataclass, field
from fractions import Fraction
from typing import Any, Literal

from ..game.instance import Instance
from ..game.record import Match, Ratio

Cause = Literal["revenue", "segments", "requests"]
"""A size of the game with which a ratio can grow."""


@dataclass(frozen=True)
class Growth:
    """Evidence that a ratio appears unbounded: a series of ever larger instances.

    Attributes:
        cause: What is larger in each instance than in the one before.
        sizes: The largest revenue, `f` or the number of requests of each instance.
            It is empty if an older release stored the finding.
        ratios: The ratio on each instance, or a lower bound on it.
        instances: The instances. A tournament's results do not keep them.
    """

    cause: Cause
    sizes: tuple[int, ...] = ()
    ratios: tuple[Ratio, ...] = ()
    instances: tuple[Instance, ...] = field(default=(), repr=False, compare=False)


@dataclass(frozen=True)
class Coverage:
    """What a hunt searched. It says nothing about instances outside these limits.

    Attributes:
        segments: The values of `f` that were tried, in rising order.
        ticks: The lengths of a segment that were tried, in rising order.
        requests: The most requests in an instance that was tried.
        revenue: The largest revenue that was allowed. It is 1 in a uniform hunt.
        wide: Whether boards could have two nodes more than a segment apart. The
            paper's boards cannot.
        bipartite: Whether all boards were bipartite.
        least_weight: The shortest edge that was allowed, as a share of a segment.
            It is 0 if any edge was allowed.
    """

    segments: tuple[int, ...]
    ticks: tuple[int, ...]
    requests: int
    revenue: int
    wide: bool = False
    bipartite: bool = False
    least_weight: Fraction = Fraction(0)


@dataclass(frozen=True, kw_only=True)
class Finding:
    """The worst case that a hunt found for one algorithm.

    Ordinary matches on `instance`, one for each of `replay_seeds`, give `ratio`
    again, or show the failure again.

    Attributes:
        algorithm: The label of the algorithm that was hunted.
        instance: The worst case. It works as an adversary anywhere. It is None only
            if the algorithm failed so badly that no game could be recorded.
        replay_seeds: The seeds to play it on: the one on which the algorithm failed,
            many for a randomised algorithm, and otherwise just 0.
        status: `ok`, or how the algorithm failed: `illegal`, `error`, `timeout` or
            `crash`.
        ratio: OPT_early over mean ALG, with a proved optimum. It is infinite if the
            algorithm failed, and None if it is undefined or was not stored.
        randomised: Whether the algorithm's play depends on chance.
        growth: The evidence that the ratio appears unbounded, if there is any.
        coverage: What was searched. It is None if an older release stored the finding.
        evaluations: How many instances the search tried.
        interrupted: Whether Ctrl-C ended the search.
        capped: Whether the clock cut a budget in evaluations short, so that the same
            seed may give another result.
        hunt: The hunt's label in a tournament.
        match: The scored match on the first of `replay_seeds`. It is None in the
            results of a tournament, which keep it among their matches.
    """

    algorithm: str
    instance: Instance | None = field(repr=False)
    replay_seeds: tuple[int, ...] = field(default=(0,), repr=False)
    status: str = "ok"
    ratio: Ratio | None = None
    randomised: bool = False
    growth: tuple[Growth, ...] = ()
    coverage: Coverage | None = None
    evaluations: int = 0
    interrupted: bool = False
    capped: bool = False
    hunt: str = "hunt"
    match: Match | None = field(default=None, repr=False)

    @property
    def seeds(self) -> int:
        """The number of matches over which ALG is averaged in `ratio`."""
        return len(self.replay_seeds)

    @property
    def unbounded(self) -> bool:
        """Whether the ratio appears to grow without limit, for any cause."""
        return bool(self.growth)

    @property
    def grows_with_revenue(self) -> bool:
        """Whether the ratio appears to grow without limit as revenues are raised."""
        return any(growth.cause == "revenue" for growth in self.growth)


def finding_to_json(finding: Finding) -> dict[str, Any]:
    """Return all of a finding as JSON values, except its instance and its match."""
    return {
        "algorithm": finding.algorithm,
        "hunt": finding.hunt,
        "replay_seeds": list(finding.replay_seeds),
        "status": finding.status,
        "ratio": None if finding.ratio is None else str(finding.ratio),
        "randomised": finding.randomised,
        "growth": [_growth_to_json(growth) for growth in finding.growth],
        "coverage": finding.coverage and _coverage_to_json(finding.coverage),
        "evaluations": finding.evaluations,
        "interrupted": finding.interrupted,
        "capped": finding.capped,
    }


def finding_from_json(data: dict[str, Any], instance: Instance | None) -> Finding:
    """Rebuild a finding from the result of `finding_to_json` and its instance."""
    return Finding(
        algorithm=data["algorithm"],
        hunt=data["hunt"],
        instance=instance,
        replay_seeds=tuple(data["replay_seeds"]),
        status=data["status"],
        ratio=None if data["ratio"] is None else _parse_ratio(data["ratio"]),
        randomised=data["randomised"],
        growth=tuple(_growth_from_json(growth) for growth in data["growth"]),
        coverage=data["coverage"] and _coverage_from_json(data["coverage"]),
        evaluations=data["evaluations"],
        interrupted=data["interrupted"],
        capped=data["capped"],
    )


def _growth_to_json(growth: Growth) -> dict[str, Any]:
    return {
        "cause": growth.cause,
        "sizes": list(growth.sizes),
        "ratios": [str(ratio) for ratio in growth.ratios],
    }


def _growth_from_json(data: dict[str, Any]) -> Growth:
    ratios = tuple(_parse_ratio(text) for text in data["ratios"])
    return Growth(data["cause"], tuple(data["sizes"]), ratios)


def _coverage_to_json(coverage: Coverage) -> dict[str, Any]:
    return asdict(coverage) | {
        "segments": list(coverage.segments),
        "ticks": list(coverage.ticks),
        "least_weight": str(coverage.least_weight),
    }


def _coverage_from_json(data: dict[str, Any]) -> Coverage:
    converted: dict[str, Any] = {
        "segments": tuple(data["segments"]),
        "ticks": tuple(data["ticks"]),
        "least_weight": Fraction(data["least_weight"]),
    }
    return Coverage(**data | converted)


def _parse_ratio(text: str) -> Ratio:
    return math.inf if text == "inf" else Fraction(text)
