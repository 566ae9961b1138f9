"""Theorem 2: SBP's ratio on the paper's instance, measured with proved optima."""

from fractions import Fraction
from functools import partial

from ..game.record import Match
from ..registry.catalog import Catalog
from ..workers.play import play_and_score
from .claims import Case, Claim, Plan

_BIG = 1000
"""The revenue that stands for the paper's 1. The paper's epsilon is 1."""
_STATEMENT = (
    "SBP's competitive ratio tends to 5 - 4/(f-2); if uniform, at least 5 - 14/f"
)


def theorem2(catalog: Catalog, deep: bool) -> Plan:
    """Play SBP against `theorem2` at several lengths of game."""
    lengths = [4, 6, 10, 20, 40]
    if deep:
        lengths.append(80)
    games = [(segments, uniform) for uniform in (False, True) for segments in lengths]

    sbp = catalog.one("algorithm", "sbp")
    jobs = []
    for segments, uniform in games:
        spec = f"theorem2:segments={segments},big={_BIG},uniform={uniform}"
        adversary = catalog.one("adversary", spec)
        jobs.append(partial(play_and_score, algorithm=sbp, adversary=adversary, seed=0))

    def conclude(matches: list[Match]) -> list[Claim]:
        cases = tuple(
            _case(segments, uniform, match)
            for (segments, uniform), match in zip(games, matches, strict=True)
        )
        return [Claim("theorem2", _STATEMENT, "proved optima", cases)]

    return Plan(jobs, conclude)


def _case(segments: int, uniform: bool, match: Match) -> Case:
    """Compare one match with the paper's ratio."""
    name = f"f={segments},uniform=true" if uniform else f"f={segments}"
    if match.fault or match.opt_early is None or not match.opt_early.proved:
        return Case(name, "", "not proved", False)

    early, alg = match.opt_early.lower, match.alg
    measured = f"{early}/{alg} = {early / alg:.3f}"
    if uniform:
        ratio = 5 - Fraction(14, segments)
        return Case(name, f">= {float(ratio):.3f}", measured, early >= ratio * alg)
    # Dividing by _BIG drops the epsilons, which leaves the paper's limit exactly.
    ratio = 5 - Fraction(4, segments - 2)
    holds = early // _BIG == ratio * (alg // _BIG)
    return Case(name, f"{float(ratio):.3f}", measured, holds)
