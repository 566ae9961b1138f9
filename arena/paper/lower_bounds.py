"""Claims about every algorithm, checked by searching all play against an adversary."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from ..bounds.best_response import BestResponse, search
from ..game.clock import Clock
from ..registry.catalog import Catalog
from ..registry.entrants import Entrant
from .claims import Case, Claim, Plan, worker_job


def lemma1(catalog: Catalog, deep: bool) -> Plan:
    """Check that no algorithm earns more than 1/k of OPT against `lemma1`."""
    sizes = [(10, 4, 10), (3, 2, 4), (7, 5, 6)]
    if deep:
        sizes.append((16, 7, 12))
    predicted = {}
    for uniform in ("", ",uniform=true"):
        for k, segments, segment in sizes:
            parameters = f"k={k},segments={segments},segment={segment}{uniform}"
            predicted[parameters] = Fraction(1, k)
    statement = "no algorithm exceeds ALG/OPT = 1/k"
    return _exact_share(catalog, "lemma1", statement, predicted, full=True)


def theorem1(catalog: Catalog, deep: bool) -> Plan:
    """Check that no algorithm earns much over half of OPT_early against `theorem1`."""
    sizes = [(100, 10), (1000, 3), (7, 16)]
    uniform_sizes = [(2, 10), (3, 21), (4, 36)]
    if deep:
        sizes.append((100, 40))
        uniform_sizes += [(2, 24), (3, 30)]
    predicted = {}
    for big, segment in sizes:
        predicted[f"big={big},segment={segment}"] = Fraction(big + 1, 2 * big)
    for k, segment in uniform_sizes:
        predicted[f"uniform=true,k={k},segment={segment}"] = Fraction(k + 1, 2 * k)
    statement = (
        "no algorithm exceeds ALG/OPT_early = (big+1)/(2 big), or (k+1)/(2k) if uniform"
    )
    return _exact_share(catalog, "theorem1", statement, predicted, full=False)


def relay(catalog: Catalog, deep: bool) -> Plan:
    """Check that `relay` holds every algorithm above the ratio that we claim for it."""
    claimed = {"segments=7": "2.12"}
    if deep:
        claimed |= {"segments=8": "2.12", "segment=24": "2.2"}

    def conclude(results: list[BestResponse]) -> list[Claim]:
        cases = []
        for (parameters, ratio), best in zip(claimed.items(), results, strict=True):
            bound = best.lower_bound
            if bound is None:
                cases.append(Case(parameters, f"> {ratio}", "not proved", False))
            else:
                measured = f"{bound} = {float(bound):.4f}"
                holds = bound > Fraction(ratio)
                cases.append(Case(parameters, f"> {ratio}", measured, holds))
        statement = "every deterministic algorithm's competitive ratio is above 2"
        return [_claim("relay", statement, cases, results)]

    adversaries = [catalog.one("adversary", f"relay:{each}") for each in claimed]
    return Plan([worker_job(_search, each, False) for each in adversaries], conclude)


def _exact_share(
    catalog: Catalog,
    name: str,
    statement: str,
    predicted: Mapping[str, Fraction],
    full: bool,
) -> Plan:
    """Check that the best play against an adversary earns exactly the predicted share.

    Args:
        name: The adversary, after which the claim is named.
        predicted: The share for each choice of the adversary's parameters.
        full: The shares are of OPT, and not of OPT_early.
    """

    def conclude(results: list[BestResponse]) -> list[Claim]:
        cases = []
        for (parameters, share), best in zip(predicted.items(), results, strict=True):
            holds = best.complete and best.ratio == share
            cases.append(Case(parameters, str(share), str(best.ratio), holds))
        return [_claim(name, statement, cases, results)]

    adversaries = [catalog.one("adversary", f"{name}:{each}") for each in predicted]
    return Plan([worker_job(_search, each, full) for each in adversaries], conclude)


def _claim(
    name: str, statement: str, cases: Sequence[Case], results: Sequence[BestResponse]
) -> Claim:
    """Put the cases together, with the best play in the first one that fails."""
    failures = [
        best.match for best, case in zip(results, cases, strict=True) if not case.holds
    ]
    match = failures[0] if failures else None
    return Claim(name, statement, "exhaustive search", tuple(cases), match)


def _search(adversary: Entrant, full: bool, clock: Clock) -> BestResponse:
    """Search all play against the adversary, however long that takes."""
    return search(adversary, full, 0, lambda positions: True)
