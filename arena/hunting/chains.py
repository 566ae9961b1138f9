"""Chains of simulated annealing: how one runs, and how each kind starts."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass, replace

from ..game.clock import Clock
from ..game.record import Ratio
from ..registry.entrants import Entrant
from .games import LONGEST_CHEAP, Games
from .graph import GraphDesign
from .graph_mutations import mutate_graph
from .motif import MotifDesign
from .motif_mutations import mutate_motif
from .proposals import as_road
from .road import RoadDesign
from .road_mutations import FEW_REQUESTS, mutate_road
from .trials import Allowance, Trial, TrialLog, TrialSettings, run_trial

Mutable = GraphDesign | RoadDesign | MotifDesign

_FITNESS_WITHOUT_RATIO = -10
_SLACK_REWARD = 0.1
_REQUEST_PENALTY = 0.002
_HIGH_COST = 0.004
_COST_PENALTY = 0.1
_MOTIF_TEMPERATURE = 0.03
_TEMPERATURES = (0.2, 0.15, 0.08, 0.3)
"""For roads and graphs, in a cycle. They are divided by `f`."""
_TRIALS_PER_TEMPERATURE = 150
_TRIALS_WHILE_NEW = 80
_REDRAW_CHANCE_WHILE_NEW = 0.75
_LEAST_RISE = 1.005
"""A ratio counts as rising only if it grows by this factor."""


@dataclass(frozen=True)
class Chain:
    """Where a chain stands between two batches.

    Attributes:
        design: Its current design.
        empty_start: Its first design, if that had no rides.
        trials: How many trials it has made.
        peak: The highest ratio that it has met.
        idle_trials: How many it has made since the last batch that raised its ratio.
    """

    design: Mutable
    empty_start: Mutable | None = None
    trials: int = 0
    peak: Ratio = 0
    idle_trials: int = 0

    @classmethod
    def starting_at(cls, design: Mutable) -> "Chain":
        return cls(design, None if design.rides else design)

    @property
    def temperature(self) -> float:
        if isinstance(self.design, MotifDesign):
            return _MOTIF_TEMPERATURE
        # One more ride counts for less in a longer game, so that is run colder.
        temperature = _TEMPERATURES[
            self.trials // _TRIALS_PER_TEMPERATURE % len(_TEMPERATURES)
        ]
        return temperature / self.design.space.segments


def anneal(
    entrant: Entrant,
    chain: Chain,
    allowance: Allowance,
    stream: random.Random,
    settings: TrialSettings,
    clock: Clock,
) -> tuple[Chain, TrialLog]:
    """Mutate the chain's design, and keep each mutation that is not much less fit."""
    log = TrialLog()
    design = chain.design
    # This batch has new seeds, so the design that it starts from is played again.
    current = run_trial(entrant, design, settings, clock)
    log.add(current, counted=False)
    found_infinite = current.ratio == math.inf
    while not found_infinite and not settings.out_of_time:
        # A new chain looks around before it settles on one design.
        is_new = chain.trials + log.count < _TRIALS_WHILE_NEW
        if is_new and chain.empty_start and stream.random() < _REDRAW_CHANCE_WHILE_NEW:
            changed = _mutate(chain.empty_start, current, stream)
        else:
            changed = _mutate(design, current, stream)
        trial = run_trial(entrant, changed, settings, clock)
        log.add(trial)
        found_infinite = trial.ratio == math.inf
        # The Metropolis rule: a loss of d is accepted with chance exp(-d/temperature).
        allowed_loss = chain.temperature * stream.expovariate(1)
        if _fitness(trial) >= _fitness(current) - allowed_loss:
            design, current = changed, trial
        if log.has_spent(allowance):
            break

    highest = log.worst_of_all.ratio
    has_risen = highest > chain.peak * _LEAST_RISE
    advanced = replace(
        chain,
        design=design,
        trials=chain.trials + log.count,
        peak=max(chain.peak, highest),
        idle_trials=0 if has_risen else chain.idle_trials + log.count,
    )
    return advanced, log


def _mutate(design: Mutable, trial: Trial, stream: random.Random) -> Mutable:
    if isinstance(design, MotifDesign):
        return mutate_motif(design, trial.trips, stream)
    if isinstance(design, RoadDesign):
        return mutate_road(design, trial.trips, stream)
    return mutate_graph(design, trial.route, stream)


def _fitness(trial: Trial) -> float:
    """Return the value that a chain maximises: mainly the logarithm of the ratio.

    Spare time and fewer requests count a little, as both make room for another ride.
    A slow match counts against a design, since its neighbours will be slow too.
    """
    if not trial.ratio:
        return _FITNESS_WITHOUT_RATIO
    space = trial.design.space
    if trial.ratio >= space.large_ratio:
        # From here a chain would only heap up short rides, which make a planner's
        # matches slow. So reward nothing but having fewer requests.
        spare_requests = max(0, space.max_requests - trial.requests)
        return math.log(space.large_ratio) + _SLACK_REWARD + 0.03 * spare_requests
    bonus = _SLACK_REWARD * trial.slack
    penalty = _REQUEST_PENALTY * trial.requests
    if trial.cost > _HIGH_COST:
        penalty += _COST_PENALTY * math.log(trial.cost / _HIGH_COST)
    return math.log(trial.ratio) + bonus - penalty


# The kinds of chain. Each function returns a first design, given what is known so far.

ChainKind = Callable[[Games, TrialLog, random.Random], Mutable]


def short_motif(games: Games, log: TrialLog, stream: random.Random) -> Mutable:
    """An empty motif of one segment, for algorithms that decide at every step."""
    return _empty_motif(games, stream, period=1, segments=stream.choice([7, 8]))


def long_motif(games: Games, log: TrialLog, stream: random.Random) -> Mutable:
    """An empty motif of two or three segments, for algorithms that work in windows."""
    period = stream.choice([2, 2, 2, 3])
    segments = stream.choice([8, 9, 10, 10] if period == 2 else [9, 10, 11])
    return _empty_motif(games, stream, period=period, segments=segments)


def _empty_motif(
    games: Games, stream: random.Random, *, period: int, segments: int
) -> MotifDesign:
    segments = games.search_segments(segments)
    space = games.space(segments, games.random_ticks(stream), 3 * segments)
    return MotifDesign(space, period * space.segment)


def new_trap(games: Games, log: TrialLog, stream: random.Random) -> Mutable:
    """An empty road for a few requests, on which simple traps are soon found."""
    segments = games.search_segments(stream.choice([4, 5, 6, 6, 7, 7]))
    requests = stream.choice([5, FEW_REQUESTS])
    return RoadDesign(games.space(segments, games.random_ticks(stream), requests))


def new_road(games: Games, log: TrialLog, stream: random.Random) -> Mutable:
    """An empty road in a short game."""
    segments = games.search_segments(stream.choice([4, 5, 6, 6, 7, 7, 8]))
    requests = stream.choice([games.options.requests, None]) or 2 * segments + 2
    return RoadDesign(games.space(segments, games.random_ticks(stream), requests))


def improved_motif(games: Games, log: TrialLog, stream: random.Random) -> Mutable:
    """The worst motif so far, in a game just long enough to show how it repeats."""
    trial = log.worst_motif
    if trial is None or not isinstance(trial.design, MotifDesign):
        return short_motif(games, log, stream)
    motif = trial.design
    segments = games.search_segments(min(trial.segments, stream.choice([10, 11, 12])))
    return motif.in_space(games.space(segments, motif.space.segment, 3 * segments))


def improved_road(games: Games, log: TrialLog, stream: random.Random) -> Mutable:
    """One of the worst cases so far, as a road, with room for a few more requests."""
    trial = _one_of_the_worst(games, log, stream)
    if trial is None:
        return new_road(games, log, stream)
    return _with_room(as_road(trial), trial, games)


def improved_graph(games: Games, log: TrialLog, stream: random.Random) -> Mutable:
    """One of the worst cases so far, as a graph, whose distances can be anything."""
    trial = _one_of_the_worst(games, log, stream)
    if trial is None:
        return new_trap(games, log, stream)
    return _with_room(trial.design.graph(), trial, games)


def _one_of_the_worst(
    games: Games, log: TrialLog, stream: random.Random
) -> Trial | None:
    """Choose among the worst cases of each `f`, and mostly among the cheap ones."""
    trials = [trial for trial in log.worst.values() if 0 < trial.ratio < math.inf]
    cheap = [trial for trial in trials if trial.segments <= LONGEST_CHEAP]
    if cheap and stream.random() < 0.8:
        trials = cheap
    trials.sort(key=lambda trial: trial.ratio, reverse=True)
    return stream.choice(trials[:1] + trials[:3]) if trials else None


def _with_room(design: GraphDesign | RoadDesign, trial: Trial, games: Games) -> Mutable:
    room = max(trial.requests, min(games.max_requests, trial.requests + 4))
    return replace(design, space=replace(design.space, max_requests=room))
