"""Looks for a game that breaks an upper bound, among seeded instances and by hunts."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ..game.clock import Clock
from ..game.instance import Instance
from ..game.record import Match
from ..hunting.hunt import hunt_on_worker
from ..hunting.options import HuntOptions
from ..hunting.samples import sample_instance
from ..hunting.trials import play_fixed
from ..matches.referee import MatchId, unscored_match
from ..matches.scoring import score_match, solve_optima
from ..registry.entrants import Entrant
from ..workers.crash_log import note_progress
from ..workers.warm_up import warm_up
from ..workers.worker import TaskAborted, Worker
from .claims import DEEP_FACTOR, Case, Claim, Job, Plan, seeds_by_job
from .guarantees import RATIO_OF_FOUR, Guarantee, inequalities

HUNT_EVALUATIONS = 2000
_QUICK_WORK = 20_000_000


@dataclass(frozen=True)
class _InstanceClass:
    """The instances with or without uniform revenue, on general or bipartite boards."""

    uniform: bool
    bipartite: bool

    def sample(self, seed: int) -> Instance:
        return sample_instance(seed, uniform=self.uniform, bipartite=self.bipartite)


_GENERAL = _InstanceClass(uniform=False, bipartite=False)
_UNIFORM = _InstanceClass(uniform=True, bipartite=False)
_BIPARTITE = _InstanceClass(uniform=False, bipartite=True)
_UNIFORM_BIPARTITE = _InstanceClass(uniform=True, bipartite=True)


class _Bound(NamedTuple):
    statement: str
    classes: tuple[_InstanceClass, ...]
    """The classes in which to look for a counterexample."""


_BOUNDS = {
    "theorem3": _Bound(
        "OPT_early <= 5 ALG", (_GENERAL, _UNIFORM, _BIPARTITE, _UNIFORM_BIPARTITE)
    ),
    "theorem4": _Bound(
        "uniform: OPT_early <= 4 ALG + 2 ceil(f/2)", (_UNIFORM, _UNIFORM_BIPARTITE)
    ),
    "theorem6": _Bound(
        "bipartite, uniform: OPT <= ceil(1/k) (ALG + 1)", (_UNIFORM_BIPARTITE,)
    ),
    "theorem7": _Bound(
        "bipartite: OPT_early <= ceil(1/k) ALG", (_BIPARTITE, _UNIFORM_BIPARTITE)
    ),
    RATIO_OF_FOUR: _Bound(
        "boards that are not wide: OPT_early <= 4 ALG", (_GENERAL, _UNIFORM)
    ),
}
SBP_BOUNDS: tuple[str, ...] = tuple(name for name in _BOUNDS if name != RATIO_OF_FOUR)


class _Group(NamedTuple):
    """The games that share one line of a claim.

    Wide boards have their own line, since the paper's Theorems 3 and 4 leave them out.
    SBP keeps its bounds there, but another algorithm may lose them only there.
    """

    bound: str
    algorithm: str
    wide: bool


@dataclass(frozen=True)
class _Tally:
    """What some games show about one bound."""

    tightest: Match
    guarantee: Guarantee | None
    """The bound on the tightest match. None if the algorithm failed in it."""
    games: int = 1
    undecided: int = 0
    """In how many games the optimum was too uncertain to tell."""

    @property
    def holds(self) -> bool:
        return self.guarantee is not None and self.guarantee.met is not False

    def tightness(self) -> tuple[bool, bool, Fraction, int]:
        """A sort key that puts failures last, after violations and near misses."""
        if self.guarantee is None:
            return True, True, Fraction(0), 0
        share = Fraction(self.guarantee.optimum.lower, self.guarantee.allowed or 1)
        return False, not self.holds, share, self.tightest.alg


_Tallies = list[tuple[_Group, _Tally]]


def upper_bounds(
    names: Sequence[str], algorithms: Sequence[Entrant], deep: bool
) -> Plan:
    """Hold each algorithm to the named bounds."""
    classes = dict.fromkeys(each for name in names for each in _BOUNDS[name].classes)
    evaluations = HUNT_EVALUATIONS * DEEP_FACTOR if deep else HUNT_EVALUATIONS
    jobs: list[Job] = []
    for algorithm in algorithms:
        for instance_class in classes:
            jobs.append(partial(_hunt, algorithm, instance_class, evaluations))
            for seeds in seeds_by_job(deep):
                jobs.append(partial(_try_seeds, algorithm, instance_class, seeds))

    def conclude(results: list[_Tallies]) -> list[Claim]:
        tallies = _merged(pair for result in results for pair in result)
        return [_claim(name, tallies, len(algorithms) > 1) for name in names]

    return Plan(jobs, conclude)


def _hunt(
    algorithm: Entrant, instance_class: _InstanceClass, evaluations: int, worker: Worker
) -> _Tallies:
    """Hunt the algorithm within a class. The worst case counts as one more game."""
    options = HuntOptions(
        evaluations=evaluations,
        uniform=instance_class.uniform,
        bipartite=instance_class.bipartite,
    )
    match = hunt_on_worker(worker, algorithm, options).match
    return _tallies_of(match) if match else []


def _try_seeds(
    algorithm: Entrant, instance_class: _InstanceClass, seeds: range, worker: Worker
) -> _Tallies:
    """Play the seeds in a worker. A hang or a crash counts as one failed game."""
    try:
        tallies: _Tallies = worker.call(_play_seeds, algorithm, instance_class, seeds)
    except TaskAborted as error:
        # There is no note if the algorithm failed while it was being loaded.
        seed = seeds.start if error.note is None else error.note
        match_id = MatchId(algorithm.label, "instance", seed)
        lost = unscored_match(match_id, None, error.fault)
        return _tallies_of(replace(lost, instance=instance_class.sample(seed)))
    return tallies


def _play_seeds(
    algorithm: Entrant, instance_class: _InstanceClass, seeds: range, clock: Clock
) -> _Tallies:
    warm_up()
    tallies = []
    for seed in seeds:
        note_progress(seed)
        instance = instance_class.sample(seed)
        match = play_fixed(algorithm, instance, seed, clock)
        # Rough optima usually decide every bound, so try a small budget first.
        found = _tallies_of(score_match(match, solve_optima(instance, _QUICK_WORK)))
        if any(tally.undecided for _, tally in found):
            found = _tallies_of(score_match(match))
        tallies += found
        if match.fault:
            break
    return _merged(tallies)


def _tallies_of(match: Match) -> _Tallies:
    """Test one game against every bound that applies to its instance."""
    if match.instance is None:
        return []
    tallies = []
    for inequality in inequalities(match.instance):
        guarantee = None if match.fault else inequality.applied_to(match)
        undecided = guarantee is not None and guarantee.met is None
        group = _Group(inequality.name, match.algorithm, match.instance.board.wide)
        tallies.append((group, _Tally(match, guarantee, undecided=int(undecided))))
    return tallies


def _merged(tallies: Iterable[tuple[_Group, _Tally]]) -> _Tallies:
    """Add up the tallies of each group, and keep its tightest game."""
    by_group = defaultdict(list)
    for group, tally in tallies:
        by_group[group].append(tally)
    merged = []
    for group, parts in by_group.items():
        total = replace(
            max(parts, key=_Tally.tightness),
            games=sum(part.games for part in parts),
            undecided=sum(part.undecided for part in parts),
        )
        merged.append((group, total))
    return merged


def _claim(name: str, tallies: _Tallies, name_algorithms: bool) -> Claim:
    lines = [(group, tally) for group, tally in tallies if group.bound == name]
    lines.sort(key=lambda line: line[0].wide)
    cases = tuple(_case(group, tally, name_algorithms) for group, tally in lines)
    # The first counterexample is on a board that is not wide, if there is such a one.
    broken = [tally for _, tally in lines if not tally.holds]
    tightest = max((tally for _, tally in lines), key=_Tally.tightness)
    match = (broken[0] if broken else tightest).tightest
    evidence = "seeded instances and hunts"
    return Claim(name, _BOUNDS[name].statement, evidence, cases, match, False)


def _case(group: _Group, tally: _Tally, name_algorithm: bool) -> Case:
    tried = f"{tally.games:,} games"
    if group.wide:
        tried += " on wide boards"
    if name_algorithm:
        tried = f"{group.algorithm}, {tried}"
    if tally.undecided:
        tried += f" ({tally.undecided:,} undecided)"

    guarantee = tally.guarantee
    if guarantee is None:
        return Case(tried, "plays legally", tally.tightest.status, False)
    measured = f"{guarantee.optimum_name} {guarantee.optimum.lower}"
    if not guarantee.optimum.proved:
        measured += f" to {guarantee.optimum.upper}"
    allowed = f"<= {guarantee.allowed}"
    return Case(f"{tried}: ALG {guarantee.alg}", allowed, measured, tally.holds)
