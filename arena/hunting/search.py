"""Chains that advance in rounds, so that the order in which workers finish cannot matter."""

import itertools
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from ..game.errors import PluginError
from ..registry.entrants import Entrant
from ..workers.play import play_and_score, play_in
from ..workers.worker import Worker
from .annealing import Advance, Chain, Stretch, anneal, fitness
from .line_mutations import SHORT
from .lines import Line
from .options import HuntOptions
from .sketch import Sketch
from .trials import Runs, Trial, adversary_of, fatal

Task = Callable[[Worker], Advance]

_CHAINS = 8
_STRETCH = 250
_SEEDS_A_STEP = 4
_HASTY_SECONDS = 2
_REPLAYS = 16
_TEMPERATURES = (0.3, 0.2, 0.15, 0.08)
"""Divided by f, since one more ride counts for less in a longer game."""


class Search:
    """A hunt in progress.

    It plays many matches in one process, on a short clock, and checks each record by an ordinary
    match. If the two ever differ it becomes `careful`, and takes neither short cut any more.
    """

    def __init__(self, entrant: Entrant, terms: HuntOptions, workers: int) -> None:
        self.entrant, self.terms = entrant, terms
        self.stop_at = time.monotonic() + (terms.seconds or math.inf)
        self.best = Trial(Sketch(terms.family))
        self.evaluations = 0
        self.randomised = self.careful = False
        self._size = _CHAINS if terms.evaluations else max(_CHAINS, workers)

    def run(
        self, carry_out: Callable[[list[Task]], Iterator[Advance]]
    ) -> Iterator[None]:
        """Pauses after each result. If `carry_out` leaves any out, the search ends."""
        chains = [self._fresh(number, 0) for number in range(self._size)]
        for turn in itertools.count():
            advanced = []
            for advance in carry_out(self._round(chains, turn)):
                advanced.append(advance.chain)
                self.evaluations += advance.evaluations
                self.careful |= advance.careful
                self.randomised |= advance.best.randomised
                self.best = max(self.best, advance.best, key=lambda each: each.ratio)
                yield
                if self.best.ratio == math.inf:
                    return
            if len(advanced) < len(chains):
                return
            chains = self._renewed(advanced, turn + 1)

    def _fresh(self, number: int, turn: int) -> Chain:
        """Short lines soon find the simple traps, and long ones the rest.

        A free sketch can take any shape, but needs more evaluations than a small budget has.
        """
        family = self.terms.family
        if number == self._size - 1 or (number == 0 and turn):
            return Chain(Sketch(family))
        most = {0: 5, 1: SHORT}.get(number, family.most_requests)
        return Chain(
            Line(replace(family, most_requests=min(most, family.most_requests)))
        )

    def _renewed(self, chains: list[Chain], turn: int) -> list[Chain]:
        """The last chain works on the best so far. The others take turns to start afresh."""
        *others, last = chains
        if fitness(self.best) > last.fitness:
            last = Chain(replace(self.best.sketch, family=self.terms.family))
        coolings, step = divmod(turn, len(_TEMPERATURES))
        oldest = (coolings - 1) % len(others)
        if not step and others[oldest] is not max(
            others, key=lambda chain: chain.fitness
        ):
            others[oldest] = self._fresh(oldest, turn)
        return [*others, last]

    def _round(self, chains: list[Chain], turn: int) -> list[Task]:
        """The next stretch of each chain; none once the budget is spent."""
        terms, budget = self.terms, self.terms.evaluations
        left = _STRETCH * len(chains) if budget is None else budget - self.evaluations
        if not left or time.monotonic() >= self.stop_at:
            return []
        temperature = _TEMPERATURES[turn % len(_TEMPERATURES)] / terms.segments
        # New seeds in each round, so that no chain lives on a randomised algorithm's bad luck.
        first = 10_000 + _SEEDS_A_STEP * turn
        runs = Runs(range(first, first + _SEEDS_A_STEP), self.stop_at, self.randomised)
        runs = (
            runs._replace(afresh=True)
            if self.careful
            else runs._replace(seconds=_HASTY_SECONDS)
        )
        tasks: list[Task] = []
        for number, chain in enumerate(chains):
            share = min(_STRETCH, (left + number) // len(chains))
            stretch = Stretch(f"{terms.seed} {number} {turn}", temperature, share, runs)
            tasks.append(partial(_advance, self.entrant, chain, stretch, self.best))
        return tasks


def _advance(
    entrant: Entrant, chain: Chain, stretch: Stretch, record: Trial, worker: Worker
) -> Advance:
    advance: Advance
    try:
        advance = worker.call(anneal, entrant, chain, stretch)
    except PluginError as error:
        advance = Advance(chain, fatal(worker, error, record.sketch), 1)
    best, runs = advance.best, stretch.runs
    if runs.afresh or best.ratio <= record.ratio:
        return advance
    adversary = adversary_of(best.sketch)
    if best.fault:
        match = play_and_score(worker, entrant, adversary, best.seed)
        if match.fault:
            return advance._replace(best=replace(best, fault=match.fault, match=match))
    elif _repeats(worker, entrant, adversary, best):
        return advance
    stretch = stretch._replace(runs=runs._replace(afresh=True, seconds=math.inf))
    return _advance(entrant, chain, stretch, record, worker)._replace(careful=True)


def _repeats(worker: Worker, entrant: Entrant, adversary: Entrant, best: Trial) -> bool:
    """Does an ordinary match earn what the trial's did? One that ignores its seed need not."""
    outcomes = set()
    for _ in range(_REPLAYS):
        outcomes.add(play_in(worker, entrant, adversary, best.seed).alg)
        if best.earned[-1] in outcomes or len(outcomes) > 1:
            return True
    return False
