"""An algorithm as a black box: its result on one sketched instance."""

import math
import time
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from ..game.errors import Fault, PluginError
from ..game.instance import Instance
from ..game.moves import Trip
from ..game.players import Adversary, Algorithm, Clock
from ..game.record import Match, Ratio
from ..matches.referee import referee
from ..registry.entrants import Entrant
from ..registry.sources import Source
from ..solver.solve import solve
from ..workers.play import loaded_once
from ..workers.worker import Worker
from .mutations import Route
from .sketch import Sketch

_WORK = 30_000_000


@dataclass(frozen=True)
class Trial:
    """What an algorithm made of one sketch."""

    sketch: Sketch
    earned: tuple[int, ...] = ()
    """ALG, for each seed that was played."""
    trips: tuple[Trip, ...] = ()
    fault: Fault | None = None
    seed: int = 0
    """The last that was played, to which `trips` and `fault` belong."""
    randomised: bool = False
    optimum: int = 0
    """A lower bound on OPT_early; 0 where the solver was asked and proved nothing."""
    route: Route = ()
    slack: float = 0
    """The share of its time that the optimum has left."""
    match: Match | None = None
    """The ordinary match that confirmed a failure, kept so that a hang is waited for only once."""

    @property
    def ratio(self) -> Ratio:
        """The optimum over mean ALG: infinite after a failure, and 0 where it is undefined."""
        if self.fault or (self.optimum and not any(self.earned)):
            return math.inf
        return Fraction(self.optimum * len(self.earned), sum(self.earned) or 1)


class Runs(NamedTuple):
    """The matches of one trial. An algorithm that draws no numbers plays only the first seed."""

    seeds: range
    stop_at: float
    """No further seed is begun after this reading of `time.monotonic`."""
    always: bool = False
    """Play all seeds regardless: an algorithm may draw from a generator that the arena misses."""
    afresh: bool = False
    """Load the plugin anew for each match, lest one leave something behind for the next."""
    seconds: float = math.inf
    """The algorithm's time in each, if that is less than the worker's limit."""


class Oblivious(Adversary):
    """Plays one instance, whatever the server does."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def setup(self) -> Instance:
        return self.instance


def play_instance(
    entrant: Entrant,
    instance: Instance,
    seed: int,
    clock: Clock,
    afresh: bool = False,
    seconds: float = math.inf,
) -> tuple[Match, bool]:
    """An unscored match, and whether the algorithm used its generator."""
    clock.restart(seconds)
    made: list[Algorithm] = []

    def create() -> Algorithm:
        made.append(
            (entrant.factory(clock, afresh) if afresh else loaded_once(entrant, clock))(
                seed
            )
        )
        return made[0]

    match = referee(
        (entrant.label, "instance", seed), create, lambda: Oblivious(instance), clock
    )
    return match, any(algorithm._drew() for algorithm in made)


def played(
    entrant: Entrant, sketch: Sketch, instance: Instance, runs: Runs, clock: Clock
) -> Trial:
    """The algorithm's side of a trial."""
    earned: list[int] = []
    drew = False
    for seed in runs.seeds:
        clock.note((sketch, seed))
        match, used = play_instance(
            entrant, instance, seed, clock, runs.afresh, runs.seconds
        )
        earned.append(match.alg)
        drew = drew or used
        if match.fault or not (drew or runs.always) or time.monotonic() >= runs.stop_at:
            break
    randomised = drew or len(set(earned)) > 1
    return Trial(sketch, tuple(earned), match.trips, match.fault, seed, randomised)


def trial(entrant: Entrant, sketch: Sketch, runs: Runs, clock: Clock) -> Trial:
    """Play the sketch, and solve it for OPT_early."""
    instance = sketch.instance()
    found = played(entrant, sketch, instance, runs, clock)
    limit = instance.board.early_limit
    best = solve(instance, deadline=limit, work=_WORK)
    if not (best.proved and best.lower):
        return found
    last, start = best.schedule[-1]
    return replace(
        found,
        optimum=best.lower,
        route=tuple((request.id, start) for request, start in best.schedule),
        slack=1
        - (start + instance.board.distance(last.source, last.destination)) / limit,
    )


def fatal(worker: Worker, error: PluginError, begun: Sketch) -> Trial:
    """The trial that a worker was in when the algorithm hung or crashed."""
    sketch, seed = worker.note or (
        begun,
        0,
    )  # there is no note if it failed while being loaded
    return Trial(sketch, fault=error.fault, seed=seed)


def adversary_of(sketch: Sketch) -> Entrant:
    """The sketch as one side of an ordinary match, with its rides in order of release."""
    rides = tuple(sorted(sketch.rides, key=lambda ride: ride.release))
    source = Source(
        "object", "hunt", "Python", target=replace(sketch, rides=rides).instance()
    )
    return Entrant("adversary", "hunt", source.packed())
