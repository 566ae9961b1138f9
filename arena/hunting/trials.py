"""An algorithm as a black box: its result on one sketched instance. This runs in a worker."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from ..game.errors import Fault
from ..game.instance import Instance
from ..game.players import Adversary, Algorithm, Clock
from ..game.record import Match, Ratio
from ..matches.referee import referee
from ..registry.entrants import Entrant
from ..solver.solve import solve
from ..workers.play import loaded_once
from .mutations import Route
from .sketch import Sketch

SEARCH_SEEDS = range(8)
_CONFIRMING_SEEDS = range(64)
_WORK = 30_000_000


@dataclass(frozen=True)
class Trial:
    """`ratio` is OPT_early over mean ALG; it is 0 where it is undefined or was not proved."""

    sketch: Sketch
    ratio: Ratio
    route: Route = ()
    slack: float = 0
    """The share of its time that the optimum has left."""
    fault: Fault | None = None
    seed: int = 0
    """The seed on which the algorithm failed."""
    randomised: bool = False


class Oblivious(Adversary):
    """Plays one instance, whatever the server does."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def setup(self) -> Instance:
        return self.instance


def play_instance(
    entrant: Entrant, instance: Instance, seed: int, clock: Clock
) -> tuple[Match, bool]:
    """An unscored match, and whether the algorithm used its generator."""
    clock.restart()
    made: list[Algorithm] = []

    def create() -> Algorithm:
        made.append(loaded_once(entrant, clock)(seed))
        return made[0]

    match = referee((entrant.label, "instance", seed), create, lambda: Oblivious(instance), clock)
    return match, any(algorithm._drew() for algorithm in made)


def trial(
    entrant: Entrant, sketch: Sketch, seeds: Sequence[int], always: bool, clock: Clock
) -> Trial:
    """Play the first seed; play the rest too if the algorithm draws numbers, or if `always`."""
    instance = sketch.instance()
    earned: list[int] = []
    drew = False
    for seed in seeds:
        clock.note((sketch, seed))
        match, used = play_instance(entrant, instance, seed, clock)
        if match.fault:
            return Trial(sketch, math.inf, fault=match.fault, seed=seed)
        earned.append(match.alg)
        drew = drew or used
        if not (drew or always):
            break
    limit = instance.board.early_limit
    best = solve(instance, deadline=limit, work=_WORK)
    if not (best.proved and best.lower):
        return Trial(sketch, Fraction(0))
    if not any(earned) and 1 < len(earned) < len(_CONFIRMING_SEEDS):
        return trial(entrant, sketch, _CONFIRMING_SEEDS, always, clock)
    last, start = best.schedule[-1]
    return Trial(
        sketch,
        Fraction(best.lower * len(earned), sum(earned)) if any(earned) else math.inf,
        tuple((request.id, start) for request, start in best.schedule),
        1 - (start + instance.board.distance(last.source, last.destination)) / limit,
        randomised=drew or len(set(earned)) > 1,
    )
