"""Claims about every instance, tried on seeded ones: Theorems 3 to 7."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from ..game.clock import Clock
from ..game.instance import Instance
from ..game.record import Match
from ..hunting.samples import sample_instance
from ..hunting.trials import play_fixed
from ..matches.referee import MatchId, unscored_match
from ..matches.scoring import score_match, solve_optima
from ..registry.catalog import Catalog
from ..registry.entrants import Entrant
from ..solver.solve import solve
from ..workers.crash_log import note_progress
from ..workers.warm_up import warm_up
from ..workers.worker import TaskAborted, Worker
from .claims import Case, Claim, Plan, worker_job
from .guarantees import Guarantee, guarantees
from .reduction import to_bipartite

_SEEDS = 1600
_DEEP_SEEDS = 16_000
_SEEDS_IN_A_JOB = 100
_QUICK_WORK = 20_000_000


@dataclass(frozen=True)
class UpperBound:
    """One of SBP's guarantees, and the class of instances that it speaks of."""

    statement: str
    uniform: bool = False
    bipartite: bool = False

    def instance(self, seed: int) -> Instance:
        """A seeded instance of the class."""
        return sample_instance(seed, uniform=self.uniform, bipartite=self.bipartite)


UPPER_BOUNDS = {
    "theorem3": UpperBound("OPT_early <= 5 ALG"),
    "theorem4": UpperBound("uniform: OPT_early <= 4 ALG + 2 ceil(f/2)", uniform=True),
    "theorem6": UpperBound(
        "bipartite, uniform: OPT <= ceil(1/k) (ALG + 1)", uniform=True, bipartite=True
    ),
    "theorem7": UpperBound("bipartite: OPT_early <= ceil(1/k) ALG", bipartite=True),
}


@dataclass(frozen=True)
class _Batch:
    """What one job found. A match is undecided if its optimum is too uncertain."""

    tightest: Match
    played: int
    undecided: int


def theorem5(catalog: Catalog, deep: bool) -> Plan:
    """Check that `to_bipartite` keeps OPT."""

    def conclude(batches: list[list[bool]]) -> Claim:
        equal = [each for batch in batches for each in batch]
        tried = f"{len(equal)} instances"
        case = Case(tried, "all equal", f"{sum(equal)} equal", all(equal))
        statement = "splitting each node in two keeps OPT"
        return Claim("theorem5", statement, "seeded instances", (case,))

    jobs = [worker_job(_keeps_opt, seeds) for seeds in _seeds_by_job(deep)]
    return Plan(jobs, conclude)


def upper_bound(name: str, algorithm: Entrant, deep: bool) -> Plan:
    """Hold an algorithm to one of `UPPER_BOUNDS`."""

    def conclude(batches: list[_Batch]) -> Claim:
        matches = [batch.tightest for batch in batches]
        match = max(matches, key=partial(_tightness, name))
        tried = f"tightest of {sum(batch.played for batch in batches)}"
        if undecided := sum(batch.undecided for batch in batches):
            tried += f" ({undecided} undecided)"
        case = _case(name, tried, match)
        statement = UPPER_BOUNDS[name].statement
        return Claim(name, statement, "seeded instances", (case,), match)

    jobs = [partial(_try_seeds, name, algorithm, each) for each in _seeds_by_job(deep)]
    return Plan(jobs, conclude)


def _seeds_by_job(deep: bool) -> list[range]:
    starts = range(0, _DEEP_SEEDS if deep else _SEEDS, _SEEDS_IN_A_JOB)
    return [range(start, start + _SEEDS_IN_A_JOB) for start in starts]


def _keeps_opt(seeds: range, clock: Clock) -> list[bool]:
    """For each instance, whether its bipartite form is proved to have the same OPT."""
    equal = []
    for seed in seeds[::2]:  # Even seeds give the small instances.
        instance = sample_instance(seed, uniform=seed % 4 == 0, bipartite=False)
        before = solve(instance)
        after = solve(to_bipartite(instance))
        equal.append(before.proved and after.proved and before.lower == after.lower)
    return equal


def _try_seeds(name: str, algorithm: Entrant, seeds: range, worker: Worker) -> _Batch:
    """Play the seeds in a worker. A hang or a crash ends the batch as a failure."""
    try:
        batch: _Batch = worker.call(_play_seeds, name, algorithm, seeds)
    except TaskAborted as error:
        seed = error.note
        lost = unscored_match(
            MatchId(algorithm.label, "instance", seed), None, error.fault
        )
        lost = replace(lost, instance=UPPER_BOUNDS[name].instance(seed))
        return _Batch(lost, played=seed - seeds.start + 1, undecided=0)
    return batch


def _play_seeds(name: str, algorithm: Entrant, seeds: range, clock: Clock) -> _Batch:
    warm_up()
    matches = []
    for seed in seeds:
        note_progress(seed)
        instance = UPPER_BOUNDS[name].instance(seed)
        unscored = play_fixed(algorithm, instance, seed, clock)
        # Rough optima usually decide the inequality, so try a small budget first.
        match = score_match(unscored, solve_optima(instance, _QUICK_WORK))
        if _is_undecided(name, match):
            match = score_match(unscored)
        matches.append(match)
        if match.fault:
            break
    tightest = max(matches, key=partial(_tightness, name))
    undecided = sum(_is_undecided(name, match) for match in matches)
    return _Batch(tightest, len(matches), undecided)


def _case(name: str, tried: str, match: Match) -> Case:
    guarantee = _guarantee(name, match)
    if match.fault or guarantee is None:
        return Case(tried, "plays legally", match.status, False)
    measured = f"{guarantee.optimum_name} {guarantee.optimum.lower}"
    if not guarantee.optimum.proved:
        measured += f" to {guarantee.optimum.upper}"
    holds = guarantee.met is not False
    return Case(f"{tried}: ALG {match.alg}", f"<= {guarantee.allowed}", measured, holds)


def _guarantee(name: str, match: Match) -> Guarantee | None:
    return next((each for each in guarantees(match) if each.name == name), None)


def _is_undecided(name: str, match: Match) -> bool:
    guarantee = _guarantee(name, match)
    return guarantee is not None and guarantee.met is None


def _tightness(name: str, match: Match) -> tuple[bool, bool, Fraction, int]:
    """A sort key that puts failures last, after violations and then near misses."""
    guarantee = _guarantee(name, match)
    if match.fault or guarantee is None:
        return bool(match.fault), False, Fraction(0), 0
    share = Fraction(guarantee.optimum.lower, guarantee.allowed or 1)
    return False, guarantee.met is False, share, match.alg
