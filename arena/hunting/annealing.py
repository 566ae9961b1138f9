"""One chain of the search: simulated annealing on the logarithm of the ratio."""

import math
import random
from dataclasses import dataclass, replace

from ..game.clock import Clock
from ..registry.entrants import Entrant
from .graph import GraphDesign
from .graph_mutations import mutate_graph
from .road import RoadDesign
from .road_mutations import mutate_road
from .trials import Trial, TrialSettings, run_trial

MANY_SEEDS = range(64)
"""For a second look, as the best of many trials on a few seeds is partly luck."""

_FITNESS_WITHOUT_RATIO = -10
_SLACK_REWARD = 0.1
_REQUEST_COST = 0.002


@dataclass(frozen=True)
class Chain:
    """The current design of a chain, and its fitness."""

    design: RoadDesign | GraphDesign
    fitness: float = -math.inf


@dataclass(frozen=True)
class Batch:
    """The steps that a chain makes in one call to a worker."""

    seed: str
    """The seed of the mutations."""
    temperature: float
    evaluations: int
    settings: TrialSettings


@dataclass(frozen=True)
class BatchResult:
    """Where the chain ended, the best trial on its way, and how many it made."""

    chain: Chain
    best: Trial
    evaluations: int
    needs_isolation: bool = False
    """The batch was run again in isolation, since an ordinary match went otherwise."""


def anneal(entrant: Entrant, chain: Chain, batch: Batch, clock: Clock) -> BatchResult:
    """Mutate the chain's design, and keep each mutation that is not much worse."""
    stream = random.Random(batch.seed)
    settings = batch.settings
    design = chain.design
    current = best = _evaluate(entrant, design, settings, clock)
    evaluations = 0
    while evaluations < batch.evaluations:
        if best.ratio == math.inf or settings.out_of_time:
            break
        changed: RoadDesign | GraphDesign
        if isinstance(design, RoadDesign):
            changed = mutate_road(design, current.trips, stream)
        else:
            changed = mutate_graph(design, current.route, stream)
        trial = _evaluate(entrant, changed, settings, clock)
        evaluations += 1
        if trial.ratio > best.ratio:
            best = trial
        # The Metropolis rule: a loss of d is accepted with chance exp(-d/temperature).
        allowed_loss = batch.temperature * stream.expovariate(1)
        if fitness(trial) >= fitness(current) - allowed_loss:
            design, current = changed, trial
    best = _measured_again(entrant, best, settings, clock)
    return BatchResult(Chain(design, fitness(current)), best, evaluations)


def fitness(trial: Trial) -> float:
    """Return the value that a chain maximises: mainly the logarithm of the ratio.

    Spare time and fewer requests count a little, as both make room for another ride.
    """
    space, requests = trial.design.space, len(trial.design.rides)
    if not trial.ratio:
        return _FITNESS_WITHOUT_RATIO
    if trial.ratio >= space.large_ratio:
        # From here a chain would only heap up short rides, which make a planner's
        # matches slow. So reward nothing but having fewer requests.
        spare_requests = space.max_requests - requests
        return math.log(space.large_ratio) + _SLACK_REWARD + 0.03 * spare_requests
    bonus = _SLACK_REWARD * trial.slack
    return math.log(trial.ratio) + bonus - _REQUEST_COST * requests


def _evaluate(
    entrant: Entrant,
    design: RoadDesign | GraphDesign,
    settings: TrialSettings,
    clock: Clock,
) -> Trial:
    trial = run_trial(entrant, design, settings, clock)
    if trial.randomised and trial.ratio == math.inf and not trial.fault:
        # Earning nothing on a few seeds may be bad luck.
        return run_trial(entrant, design, replace(settings, seeds=MANY_SEEDS), clock)
    return trial


def _measured_again(
    entrant: Entrant, best: Trial, settings: TrialSettings, clock: Clock
) -> Trial:
    """Solve the optimum of a batch's best trial, and look for unnoticed randomness."""
    if best.fault:
        return best
    settings = replace(settings, play_all_seeds=True)
    best = run_trial(entrant, best.design, settings, clock)
    if not best.fault and (best.randomised or best.ratio == math.inf):
        settings = replace(settings, seeds=MANY_SEEDS)
        best = run_trial(entrant, best.design, settings, clock)
    return best
