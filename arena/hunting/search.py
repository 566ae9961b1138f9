"""Chains that advance in rounds, so that the order in which workers finish cannot matter."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from ..game.errors import PluginError
from ..registry.entrants import Entrant
from ..workers.worker import Worker
from .annealing import Advance, Chain, Stretch, anneal, fitness
from .lines import Line
from .samples import scattered
from .sketch import Sketch
from .terms import Terms
from .trials import Runs, Trial, fatal, trial

__all__ = ["Advance", "Job", "Search"]

Job = Callable[[Worker], Advance]

_LINES = 6
_STRETCH = 250
_TEMPERATURES = (0.3, 0.2, 0.15, 0.08)
"""Divided by f, since one more ride counts for less in a longer game."""


class Search:
    """A hunt in progress."""

    def __init__(self, entrant: Entrant, terms: Terms, workers: int) -> None:
        self.entrant, self.terms = entrant, terms
        self.stop_at = time.monotonic() + (terms.seconds or math.inf)
        self.best = Trial(Sketch(terms.family))
        self.evaluations = 0
        self.randomised = False
        self._lines = _LINES if terms.evaluations else max(_LINES, workers - 2)

    def run(self, carry_out: Callable[[list[Job]], Iterator[Advance]]) -> Iterator[None]:
        """Pauses after each result. If `carry_out` leaves any out, the search ends."""
        for probe in carry_out([self._probe]):
            self.best, self.randomised = probe.best, probe.best.randomised
        family, turn = self.terms.family, 0
        chains = [Chain(Line(family))] * self._lines + [Chain(Sketch(family))] * 2
        while self.best.earned and self.best.ratio < math.inf:
            advanced = []
            for advance in carry_out(self._round(chains, turn)):
                advanced.append(advance.chain)
                self.evaluations += advance.evaluations
                self.best = max(self.best, advance.best, key=lambda each: each.ratio)
                yield
                if self.best.ratio == math.inf:
                    return
            if len(advanced) < len(chains):
                return
            turn += 1
            chains = self._renewed(advanced, turn)

    def _renewed(self, chains: list[Chain], turn: int) -> list[Chain]:
        """The last chain works on the best so far. The others take turns to start afresh."""
        *others, last = chains
        if fitness(self.best) > last.fitness:
            last = Chain(self.best.sketch)
        coolings, step = divmod(turn, len(_TEMPERATURES))
        oldest = others[coolings % len(others)]
        if not step and oldest is not max(others, key=lambda chain: chain.fitness):
            others[coolings % len(others)] = Chain(type(oldest.design)(self.terms.family))
        return [*others, last]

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
                    _TEMPERATURES[turn % len(_TEMPERATURES)] / self.terms.segments,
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
        sketch = replace(sketch, rides=tuple(r for r in sketch.rides if r.source != r.destination))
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
