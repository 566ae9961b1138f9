"""One chain of the hunt: simulated annealing on the logarithm of the ratio."""

import math
import random
import time

from ..game.players import Clock
from ..registry.entrants import Entrant
from .mutations import Mutator
from .trials import SEARCH_SEEDS, Trial, trial


def fitness(found: Trial) -> float:
    """Spare time and fewer rides count a little: both make room for one more ride."""
    if not found.ratio:
        return -10
    return math.log(found.ratio) + 0.1 * found.slack - 0.002 * len(found.sketch.rides)


def anneal(
    entrant: Entrant,
    current: Trial,
    stream_name: str,
    temperature: float,
    evaluations: int,
    stop_at: float,
    noisy: bool,
    clock: Clock,
) -> tuple[Trial, Trial, int]:
    """Returns where the chain has got to, the best that it met, and the evaluations made."""
    stream = random.Random(stream_name)
    mutator, best, done = Mutator(stream), current, 0
    while done < evaluations and best.ratio < math.inf and time.monotonic() < stop_at:
        sketch = mutator.mutate(current.sketch, current.route)
        found = trial(entrant, sketch, SEARCH_SEEDS, noisy, clock)
        done += 1
        if found.ratio > best.ratio:
            best = found
        if fitness(found) >= fitness(current) - temperature * stream.expovariate(1):
            current = found
    return current, best, done
