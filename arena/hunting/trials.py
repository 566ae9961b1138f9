"""Trials: playing the algorithm on one design, inside a worker."""

import math
import time
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from ..game.clock import Clock
from ..game.errors import Fault
from ..game.instance import Instance
from ..game.moves import Trip
from ..game.players import Adversary
from ..game.record import Match, Ratio
from ..matches.referee import MatchId, referee
from ..registry.entrants import Entrant, instance_entrant
from ..solver.solve import solve
from ..workers.crash_log import note_progress
from ..workers.play import loaded_once
from ..workers.worker import TaskAborted
from .graph import GraphDesign
from .graph_mutations import RouteStep
from .road import RoadDesign

_SOLVER_WORK = 30_000_000


@dataclass(frozen=True)
class TrialSettings:
    """How the matches of a trial are played.

    Attributes:
        seeds: The algorithm's seeds. If it draws no random number in the first match,
            the others are skipped.
        stop_at: No further match begins after this reading of `time.monotonic`.
        play_all_seeds: Skip no seeds. An algorithm may have a source of chance that
            the arena does not see.
        reload_plugin: Load the plugin again for each match, so that one match cannot
            leave state behind for the next.
        seconds: The algorithm's time in a match, if less than the worker's limit.
    """

    seeds: range
    stop_at: float = math.inf
    play_all_seeds: bool = False
    reload_plugin: bool = False
    seconds: float = math.inf

    @property
    def out_of_time(self) -> bool:
        return time.monotonic() >= self.stop_at


@dataclass(frozen=True)
class Trial:
    """How the algorithm did on one design.

    Attributes:
        design: What was played.
        earned: ALG, for each seed that was played.
        seed: The last seed that was played. `trips` and `fault` belong to it.
        trips: How the algorithm drove.
        fault: How the algorithm failed, if it did.
        randomised: Whether it drew random numbers, or earned different amounts.
        optimum: A lower bound on OPT_early. It is 0 if the solver proved nothing.
        route: The optimum's route, if the solver was used.
        slack: The share of its time that this route leaves unused.
        match: The ordinary match that confirmed a failure. It is kept so that a hang
            is waited for only once.
    """

    design: GraphDesign
    earned: tuple[int, ...] = ()
    seed: int = 0
    trips: tuple[Trip, ...] = ()
    fault: Fault | None = None
    randomised: bool = False
    optimum: int = 0
    route: tuple[RouteStep, ...] = ()
    slack: float = 0
    match: Match | None = None

    @property
    def ratio(self) -> Ratio:
        """The optimum over mean ALG: infinite after a failure, and 0 if undefined."""
        if self.fault:
            return math.inf
        if not self.optimum:
            return Fraction(0)
        if not any(self.earned):
            return math.inf
        return Fraction(self.optimum * len(self.earned), sum(self.earned))


class Oblivious(Adversary):
    """An adversary that plays one instance, whatever the server does."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def setup(self) -> Instance:
        return self.instance


def play_fixed(
    entrant: Entrant,
    instance: Instance,
    seed: int,
    clock: Clock,
    *,
    reload_plugin: bool = False,
    seconds: float = math.inf,
) -> Match:
    """Play an unscored match in this process, which may play many more after it."""
    clock.restart(seconds)

    def make_algorithm() -> Any:
        if reload_plugin:
            return entrant.factory(clock, True)(seed)
        return loaded_once(entrant, clock)(seed)

    match_id = MatchId(entrant.label, "instance", seed)
    return referee(match_id, make_algorithm, lambda: Oblivious(instance), clock)


def run_trial(
    entrant: Entrant,
    design: RoadDesign | GraphDesign,
    settings: TrialSettings,
    clock: Clock,
) -> Trial:
    """Play a design. A road has its own bound on OPT_early; a graph is solved."""
    graph = design.graph() if isinstance(design, RoadDesign) else design
    instance = graph.instance()
    trial = _play_seeds(entrant, graph, instance, settings, clock)
    if isinstance(design, RoadDesign):
        return replace(trial, optimum=design.road_revenue)
    return _with_solved_optimum(trial, instance)


def _play_seeds(
    entrant: Entrant,
    design: GraphDesign,
    instance: Instance,
    settings: TrialSettings,
    clock: Clock,
) -> Trial:
    earned = []
    drew_numbers = False
    for seed in settings.seeds:
        # If the process dies in this match, `aborted_trial` reads this note.
        note_progress((design, seed))
        match = play_fixed(
            entrant,
            instance,
            seed,
            clock,
            reload_plugin=settings.reload_plugin,
            seconds=settings.seconds,
        )
        earned.append(match.alg)
        drew_numbers = drew_numbers or match.randomised
        needs_more_seeds = drew_numbers or settings.play_all_seeds
        if match.fault or not needs_more_seeds or settings.out_of_time:
            break
    randomised = drew_numbers or len(set(earned)) > 1
    return Trial(design, tuple(earned), seed, match.trips, match.fault, randomised)


def _with_solved_optimum(trial: Trial, instance: Instance) -> Trial:
    board = instance.board
    best = solve(instance, deadline=board.early_limit, work=_SOLVER_WORK)
    if not best.proved or not best.schedule:
        return trial
    last, last_start = best.schedule[-1]
    end = last_start + board.distance(last.source, last.destination)
    return replace(
        trial,
        optimum=best.lower,
        route=tuple(RouteStep(request.id, start) for request, start in best.schedule),
        slack=1 - end / board.early_limit,
    )


def aborted_trial(error: TaskAborted, fallback: GraphDesign) -> Trial:
    """Return the trial that a worker was playing when the algorithm hung or crashed.

    If it failed while being loaded, no trial had begun, and `fallback` is blamed.
    """
    design, seed = error.note or (fallback, 0)
    return Trial(design, seed=seed, fault=error.fault)


def as_adversary(design: GraphDesign) -> Entrant:
    """Make a design an ordinary adversary, with its requests in order of release."""
    in_order = design.with_rides(sorted(design.rides, key=lambda ride: ride.release))
    return instance_entrant(in_order.instance(), "hunt")
