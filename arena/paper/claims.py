"""The paper's eight claims and ours, each as jobs for the workers and a verdict on them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import Any

from ..bounds.best_response import BestResponse, search
from ..game.errors import PluginError
from ..game.players import Clock
from ..game.record import Match
from ..hunting.samples import sample
from ..hunting.trials import play_instance
from ..matches.referee import conclude, optima, scored
from ..registry.catalog import Catalog
from ..registry.entrants import Entrant
from ..solver.solve import solve
from ..workers.play import play_and_score
from ..workers.worker import Worker, warm_up
from .guarantees import Guarantee, guarantees
from .reduction import to_bipartite

_BATCH = 100
_QUICK_WORK = 20_000_000
_GUARANTEES = {
    "theorem3": ("OPT_early <= 5 ALG", False, False),
    "theorem4": ("uniform: OPT_early <= 4 ALG + 2 ceil(f/2)", True, False),
    "theorem6": ("bipartite, uniform: OPT <= ceil(1/k) (ALG + 1)", True, True),
    "theorem7": ("bipartite: OPT_early <= ceil(1/k) ALG", False, True),
}
GUARANTEES = tuple(_GUARANTEES)


@dataclass(frozen=True)
class Case:
    """One line of evidence: what the paper says, and what was measured."""

    case: str
    paper: str
    measured: str
    holds: bool


@dataclass(frozen=True)
class Claim:
    """A verdict on one of the paper's results."""

    name: str
    statement: str
    evidence: str
    cases: tuple[Case, ...]
    match: Match | None = field(default=None, repr=False)
    """The tightest case of a guarantee, or the match that breaks a claim."""

    @property
    def holds(self) -> bool:
        return all(case.holds for case in self.cases)


@dataclass(frozen=True)
class Plan:
    """Each job takes a worker; `verdict` takes their results, in order."""

    jobs: Sequence[Callable[[Worker], Any]]
    verdict: Callable[[list[Any]], Claim]


def _job(function: Callable[..., Any], *arguments: Any) -> Callable[[Worker], Any]:
    return lambda worker: worker.call(function, *arguments)


def lemma1(catalog: Catalog, deep: bool) -> Plan:
    sizes = [(10, 4, 10), (3, 2, 4), (7, 5, 6)] + [(16, 7, 12)] * deep
    cases = [
        (f"k={k},segments={f},segment={x},uniform={uniform}", Fraction(1, k))
        for uniform in ("false", "true")
        for k, f, x in sizes
    ]
    entrants = [
        (catalog.one("adversary", f"lemma1:{text}"), value) for text, value in cases
    ]
    return lower_bound(
        "lemma1", "no algorithm exceeds ALG/OPT = 1/k", entrants, full=True
    )


def theorem1(catalog: Catalog, deep: bool) -> Plan:
    sizes = [(100, 10), (1000, 3), (7, 16)] + [(100, 40)] * deep
    cases = [(f"big={big},segment={x}", Fraction(big + 1, 2 * big)) for big, x in sizes]
    sizes = [(2, 10), (3, 21), (4, 36)] + [(2, 24), (3, 30)] * deep
    cases += [
        (f"uniform=true,k={k},segment={x}", Fraction(k + 1, 2 * k)) for k, x in sizes
    ]
    entrants = [
        (catalog.one("adversary", f"theorem1:{text}"), value) for text, value in cases
    ]
    statement = (
        "no algorithm exceeds ALG/OPT_early = (big+1)/(2 big), or (k+1)/(2k) if uniform"
    )
    return lower_bound("theorem1", statement, entrants, full=False)


def lower_bound(
    name: str, statement: str, cases: Sequence[tuple[Entrant, Fraction]], full: bool
) -> Plan:
    def verdict(results: list[BestResponse]) -> Claim:
        lines = tuple(
            Case(
                entrant.settings or "defaults",
                str(value),
                str(best.ratio),
                best.complete and best.ratio == value,
            )
            for (entrant, value), best in zip(cases, results, strict=True)
        )
        return _searched(name, statement, lines, results)

    return Plan([_job(_search_all, entrant, full) for entrant, _ in cases], verdict)


def relay(catalog: Catalog, deep: bool) -> Plan:
    cases = [("", "2.12")] + [("segments=8", "2.12"), ("segment=24", "2.2")] * deep
    entrants = [catalog.one("adversary", f"relay:{settings}") for settings, _ in cases]

    def line(settings: str, bound: str, best: BestResponse) -> Case:
        found = best.lower_bound
        measured = "not proved" if found is None else f"{found} = {float(found):.4f}"
        holds = found is not None and found > Fraction(bound)
        return Case(settings or "defaults", f"> {bound}", measured, holds)

    def verdict(results: list[BestResponse]) -> Claim:
        lines = tuple(
            line(*case, best) for case, best in zip(cases, results, strict=True)
        )
        statement = "every deterministic algorithm's competitive ratio is above 2"
        return _searched("relay", statement, lines, results)

    return Plan([_job(_search_all, entrant, False) for entrant in entrants], verdict)


def _searched(
    name: str, statement: str, lines: tuple[Case, ...], results: list[BestResponse]
) -> Claim:
    broken = (
        best.match for best, line in zip(results, lines, strict=True) if not line.holds
    )
    return Claim(name, statement, "exhaustive search", lines, next(broken, None))


def _search_all(entrant: Entrant, full: bool, clock: Clock) -> BestResponse:
    return search(entrant, full, 0, lambda _: True)


def theorem2(catalog: Catalog, deep: bool) -> Plan:
    big, sizes = 1000, [4, 6, 10, 20, 40] + [80] * deep
    cases = [(f, uniform) for uniform in (False, True) for f in sizes]
    sbp = catalog.one("algorithm", "sbp")
    entrants = [
        catalog.one("adversary", f"theorem2:segments={f},uniform={u}") for f, u in cases
    ]

    def line(f: int, uniform: bool, match: Match) -> Case:
        if match.fault or match.opt_early is None or not match.opt_early.proved:
            return Case(f"f={f}", "", "not proved", False)
        early, alg = match.opt_early.lower, match.alg
        measured = f"{early}/{alg} = {early / alg:.3f}"
        if uniform:
            value = 5 - Fraction(14, f)
            return Case(
                f"f={f},uniform=true",
                f">= {float(value):.3f}",
                measured,
                early >= value * alg,
            )
        # Dividing by `big` drops the paper's epsilon, and leaves the limit exactly.
        value = 5 - Fraction(4, f - 2)
        return Case(
            f"f={f}",
            f"{float(value):.3f}",
            measured,
            early // big == value * (alg // big),
        )

    def verdict(matches: list[Match]) -> Claim:
        statement = "SBP's competitive ratio tends to 5 - 4/(f-2); if uniform, at least 5 - 14/f"
        lines = tuple(
            line(*case, match) for case, match in zip(cases, matches, strict=True)
        )
        return Claim("theorem2", statement, "proved optima", lines)

    jobs = [
        partial(play_and_score, algorithm=sbp, adversary=each, seed=0)
        for each in entrants
    ]
    return Plan(jobs, verdict)


def _batches(deep: bool) -> list[range]:
    return [range(at, at + _BATCH) for at in range(0, 16_000 if deep else 1600, _BATCH)]


def theorem5(catalog: Catalog, deep: bool) -> Plan:
    def verdict(results: list[list[bool]]) -> Claim:
        equal = [each for batch in results for each in batch]
        line = Case(
            f"{len(equal)} instances", "all equal", f"{sum(equal)} equal", all(equal)
        )
        return Claim(
            "theorem5",
            "splitting each node in two keeps OPT",
            "seeded instances",
            (line,),
        )

    return Plan([_job(_reductions, seeds) for seeds in _batches(deep)], verdict)


def _reductions(seeds: range, clock: Clock) -> list[bool]:
    equal = []
    for seed in seeds[::2]:  # the small, scattered kind
        instance = sample(seed, uniform=seed % 4 == 0, bipartite=False).instance()
        before, after = solve(instance), solve(to_bipartite(instance))
        equal.append(before.proved and after.proved and before.lower == after.lower)
    return equal


def guarantee(name: str, algorithm: Entrant, deep: bool) -> Plan:
    def verdict(batches: list[tuple[Match, int, int]]) -> Claim:
        match = max((batch[0] for batch in batches), key=partial(_tightness, name))
        played, undecided = sum(b[1] for b in batches), sum(b[2] for b in batches)
        case = f"tightest of {played}" + (
            f" ({undecided} undecided)" if undecided else ""
        )
        found = _find(name, match)
        if match.fault or found is None:
            line = Case(case, "plays legally", match.status, False)
        else:
            lower, upper = found.optimum
            measured = f"{found.optimum_name} {lower}" + (
                f" to {upper}" if upper > lower else ""
            )
            line = Case(
                f"{case}: ALG {match.alg}",
                f"<= {found.allowed}",
                measured,
                found.met is not False,
            )
        return Claim(name, _GUARANTEES[name][0], "seeded instances", (line,), match)

    return Plan(
        [partial(_try_batch, name, algorithm, seeds) for seeds in _batches(deep)],
        verdict,
    )


def _try_batch(name: str, algorithm: Entrant, seeds: range, worker: Worker) -> Any:
    try:
        return worker.call(_tightest, name, algorithm, seeds)
    except PluginError as error:
        seed = worker.note
        instance = sample(seed, *_GUARANTEES[name][1:]).instance()
        lost = conclude((algorithm.label, "instance", seed), None, error.fault)
        return replace(lost, instance=instance), seed - seeds.start + 1, 0


def _tightest(
    name: str, algorithm: Entrant, seeds: range, clock: Clock
) -> tuple[Match, int, int]:
    """The batch's tightest match, how many were played, and how many an interval left open."""
    warm_up()
    matches = []
    for seed in seeds:
        clock.note(seed)
        instance = sample(seed, *_GUARANTEES[name][1:]).instance()
        played = play_instance(algorithm, instance, seed, clock)[0]
        # A loose interval usually settles the inequality, so the full budget is a last resort.
        match = scored(played, optima(instance, _QUICK_WORK))
        matches.append(scored(played) if _undecided(name, match) else match)
        if matches[-1].fault:
            break
    undecided = sum(_undecided(name, match) for match in matches)
    return max(matches, key=partial(_tightness, name)), len(matches), undecided


def _find(name: str, match: Match) -> Guarantee | None:
    return next((each for each in guarantees(match) if each.name == name), None)


def _undecided(name: str, match: Match) -> bool:
    found = _find(name, match)
    return found is not None and found.met is None


def _tightness(name: str, match: Match) -> tuple[bool, bool, Fraction, int]:
    found = _find(name, match)
    if match.fault or found is None:
        return bool(match.fault), False, Fraction(0), 0
    return (
        False,
        found.met is False,
        Fraction(found.optimum.lower, found.allowed or 1),
        match.alg,
    )
