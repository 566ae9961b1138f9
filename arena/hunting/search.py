"""Chains that advance in rounds, so that the order in which workers finish cannot matter."""

import math
import time
from collections.abc import Callable, Iterator
from functools import partial

from ..game.errors import PluginError
from ..registry.entrants import Entrant
from ..workers.worker import Worker
from .annealing import Advance, Chain, Stretch, anneal
from .samples import scattered
from .sketch import Sketch
from .terms import Terms
from .trials import Runs, Trial, fatal, trial

__all__ = ["Advance", "Job", "Search"]

Job = Callable[[Worker], Advance]

_CHAINS = 8
_STRETCH = 250
_TEMPERATURES = (0.06, 0.04, 0.03, 0.02, 0.012, 0.006)


class Search:
    """A hunt in progress."""

    def __init__(self, entrant: Entrant, terms: Terms, workers: int) -> None:
        self.entrant, self.terms = entrant, terms
        self.stop_at = time.monotonic() + (terms.seconds or math.inf)
        self.best = Trial(Sketch(terms.family))
        self.evaluations = 0
        self.randomised = False
        self._size = _CHAINS if terms.evaluations else max(_CHAINS, workers)

    def run(self, carry_out: Callable[[list[Job]], Iterator[Advance]]) -> Iterator[None]:
        """Pauses after each result. If `carry_out` leaves any out, the search ends."""
        for probe in carry_out([self._probe]):
            self.best, self.randomised = probe.best, probe.best.randomised
        chains = [Chain(Sketch(self.terms.family))] * self._size
        turn = 0
        while (
            self.best.earned and self.best.ratio < math.inf and (jobs := self._round(chains, turn))
        ):
            chains = []
            for advance in carry_out(jobs):
                chains.append(advance.chain)
                self.evaluations += advance.evaluations
                self.best = max(self.best, advance.best, key=lambda each: each.ratio)
                yield
                if self.best.ratio == math.inf:
                    return
            if len(chains) < len(jobs):
                return
            turn += 1
            if turn % len(_TEMPERATURES) == 0:
                # After each cooling the weakest chain starts afresh, and the next joins the best.
                chains.sort(key=lambda chain: chain.fitness)
                chains[:2] = Chain(Sketch(self.terms.family)), Chain(self.best.sketch)

    def _round(self, chains: list[Chain], turn: int) -> list[Job]:
        """The next stretch of each chain; none once the budget is spent."""
        budget = self.terms.evaluations
        left = _STRETCH * len(chains) if budget is None else budget - self.evaluations
        if not left or time.monotonic() >= self.stop_at:
            return []
        return [
            partial(
                self._advance,
                chain,
                Stretch(
                    f"{self.terms.seed} {number} {turn}",
                    _TEMPERATURES[turn % len(_TEMPERATURES)],
                    min(_STRETCH, (left + number) // len(chains)),
                    self.randomised,
                    self.stop_at,
                ),
            )
            for number, chain in enumerate(chains)
        ]

    def _probe(self, worker: Worker) -> Advance:
        """Several seeds on one instance show an algorithm that has a generator of its own."""
        sketch = scattered(self.terms.family, 0)
        rides = tuple(r._replace(destination=r.destination + 8) for r in sketch.rides)
        sketch = Sketch(sketch.family, rides, sketch.edges)
        try:
            found = worker.call(trial, self.entrant, sketch, Runs(range(8), True, self.stop_at))
        except PluginError as error:
            found = fatal(worker, error)
        return Advance(Chain(sketch), found, 0)

    def _advance(self, chain: Chain, stretch: Stretch, worker: Worker) -> Advance:
        try:
            advance: Advance = worker.call(anneal, self.entrant, chain, stretch)
        except PluginError as error:
            return Advance(chain, fatal(worker, error), 1)
        return advance
