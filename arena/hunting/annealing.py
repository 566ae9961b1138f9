"""One chain of the hunt: simulated annealing on the logarithm of the ratio."""

import math
import random
import time
from dataclasses import replace
from typing import NamedTuple

from ..game.players import Clock
from ..registry.entrants import Entrant
from . import line_mutations
from .lines import Line
from .mutations import Mutator
from .sketch import Sketch
from .trials import Runs, Trial, played, trial

CONFIRMING_SEEDS = range(64)
_SEEDS_A_STEP = 4


class Chain(NamedTuple):
    """Where a chain stands."""

    design: Line | Sketch
    fitness: float = -math.inf


class Stretch(NamedTuple):
    """What a chain is to do in one call to a worker."""

    name: str
    """Seeds the changes."""
    temperature: float
    evaluations: int
    always: bool
    stop_at: float


class Advance(NamedTuple):
    """Where a chain has got to, the best that it met, and the evaluations that it made."""

    chain: Chain
    best: Trial
    evaluations: int


def anneal(entrant: Entrant, chain: Chain, stretch: Stretch, clock: Clock) -> Advance:
    """Make one change at a time, and keep those that are not much worse."""
    stream = random.Random(stretch.name)
    # New seeds for each stretch, so that a chain cannot live on a randomised algorithm's bad luck.
    first = stream.randrange(10_000, 10**9)
    runs = Runs(range(first, first + _SEEDS_A_STEP), stretch.always, stretch.stop_at)
    mutator = Mutator(stream)
    design, done = chain.design, 0
    current = best = _evaluate(entrant, design, runs, clock)
    while done < stretch.evaluations and best.ratio < math.inf and time.monotonic() < runs.stop_at:
        changed = (
            line_mutations.mutate(design, current.trips, stream)
            if isinstance(design, Line)
            else mutator.mutate(design, current.route)
        )
        found = _evaluate(entrant, changed, runs, clock)
        done += 1
        if found.ratio > best.ratio:
            best = found
        if fitness(found) >= fitness(current) - stretch.temperature * stream.expovariate(1):
            design, current = changed, found
    if not best.fault:
        best = trial(entrant, best.sketch, runs._replace(seeds=CONFIRMING_SEEDS), clock)
    return Advance(Chain(design, fitness(current)), best, done)


def _evaluate(entrant: Entrant, design: Line | Sketch, runs: Runs, clock: Clock) -> Trial:
    if isinstance(design, Sketch):
        found = trial(entrant, design, runs, clock)
    else:
        sketch = design.sketch()
        found = played(entrant, sketch, sketch.instance(), runs, clock)
        found = replace(found, optimum=design.total)
    if found.randomised and found.ratio == math.inf and runs.seeds != CONFIRMING_SEEDS:
        return _evaluate(entrant, design, runs._replace(seeds=CONFIRMING_SEEDS), clock)
    return found


def fitness(found: Trial) -> float:
    """Spare time and fewer rides count a little: both make room for one more ride."""
    if not found.optimum:
        return -10
    return math.log(found.ratio) + 0.1 * found.slack - 0.002 * len(found.sketch.rides)
