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

MANY_SEEDS = range(64)
"""For a second look, since the best of many trials on a few seeds is partly luck."""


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
    runs: Runs


class Advance(NamedTuple):
    """Where a chain has got to, the best that it met, and the evaluations that it made."""

    chain: Chain
    best: Trial
    evaluations: int
    careful: bool = False
    """It was made again without short cuts, since an ordinary match went otherwise."""


def anneal(entrant: Entrant, chain: Chain, stretch: Stretch, clock: Clock) -> Advance:
    """Make one change at a time, and keep those that are not much worse."""
    stream, runs = random.Random(stretch.name), stretch.runs
    mutator, design, done = Mutator(stream), chain.design, 0
    current = best = _evaluate(entrant, design, runs, clock)
    while (
        done < stretch.evaluations
        and best.ratio < math.inf
        and time.monotonic() < runs.stop_at
    ):
        changed = (
            line_mutations.mutate(design, current.trips, stream)
            if isinstance(design, Line)
            else mutator.mutate(design, current.route)
        )
        found = _evaluate(entrant, changed, runs, clock)
        done += 1
        if found.ratio > best.ratio:
            best = found
        if fitness(found) >= fitness(
            current
        ) - stretch.temperature * stream.expovariate(1):
            design, current = changed, found
    if not best.fault:
        # A line's optimum is not solved yet, and a generator may have escaped the arena's notice.
        best = trial(entrant, best.sketch, runs._replace(always=True), clock)
    if not best.fault and (best.randomised or best.ratio == math.inf):
        best = trial(
            entrant, best.sketch, runs._replace(seeds=MANY_SEEDS, always=True), clock
        )
    return Advance(Chain(design, fitness(current)), best, done)


def fitness(found: Trial) -> float:
    """Spare time and fewer rides count a little: both make room for one more ride."""
    family, rides, ratio = found.sketch.family, len(found.sketch.rides), found.ratio
    if not ratio:
        return -10
    if ratio >= family.plenty:
        # From here a chain would only heap up short rides, which make a planner's matches slow.
        return math.log(family.plenty) + 0.1 + 0.03 * (family.most_requests - rides)
    return math.log(ratio) + 0.1 * found.slack - 0.002 * rides


def _evaluate(
    entrant: Entrant, design: Line | Sketch, runs: Runs, clock: Clock
) -> Trial:
    if isinstance(design, Sketch):
        found = trial(entrant, design, runs, clock)
    else:
        sketch = design.sketch()
        found = played(entrant, sketch, sketch.instance(), runs, clock)
        found = replace(found, optimum=design.total)
    unlucky = found.randomised and not found.fault and found.ratio == math.inf
    if unlucky and runs.seeds != MANY_SEEDS:
        return _evaluate(entrant, design, runs._replace(seeds=MANY_SEEDS), clock)
    return found
