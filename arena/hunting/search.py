"""The search: which chains there are, and how they share the budget."""

import itertools
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from ..registry.entrants import Entrant
from ..workers.worker import Worker
from .annealing import Batch, BatchResult, Chain, fitness
from .batches import run_batch
from .graph import GraphDesign
from .options import HuntOptions
from .road import RoadDesign
from .road_mutations import FEW_REQUESTS
from .trials import Trial, TrialSettings

Task = Callable[[Worker], BatchResult]
TaskRunner = Callable[[list[Task]], Iterator[BatchResult]]
"""Runs tasks, and yields their results in order. It may stop early, as after Ctrl-C."""

_CHAINS = 8
_BATCH_SIZE = 250
_SEEDS_PER_TRIAL = 4
_FIRST_SEARCH_SEED = 10_000
_SHORT_TIMEOUT = 2
"""The algorithm's seconds in one match, unless the search runs in isolation."""
_TEMPERATURES = (0.3, 0.2, 0.15, 0.08)
"""One for each round, in a cycle."""
_SMALL_CHAINS = {0: 5, 1: FEW_REQUESTS}
"""The chains that keep to few requests, and their limits. They find simple traps."""


class Search:
    """A search in progress.

    It works in rounds, in each of which every chain runs one batch. A round is planned
    only when the last is complete, so the order in which workers finish cannot matter.

    Attributes:
        best: The trial with the highest ratio so far.
        evaluations: How many trials have been made.
        randomised: Whether the algorithm has been seen to use chance.
        isolated: Whether matches are kept apart, as `batches` explains.
    """

    def __init__(self, entrant: Entrant, options: HuntOptions, workers: int) -> None:
        self.entrant = entrant
        self.options = options
        self.stop_at = time.monotonic() + (options.seconds or math.inf)
        self.best = Trial(GraphDesign(options.space))
        self.evaluations = 0
        self.randomised = False
        self.isolated = False
        # A budget in evaluations must give one result with any number of workers.
        self._chain_count = _CHAINS if options.evaluations else max(_CHAINS, workers)

    def run(self, run_tasks: TaskRunner) -> Iterator[None]:
        """Search until the budget is spent. Yield after each batch."""
        chains = [self._new_chain(index, 0) for index in range(self._chain_count)]
        for round_number in itertools.count():
            advanced = []
            for result in run_tasks(self._plan_round(chains, round_number)):
                advanced.append(result.chain)
                self._record(result)
                yield
                if self.best.ratio == math.inf:
                    return
            if len(advanced) < len(chains):
                return
            chains = self._restart_some(advanced, round_number + 1)

    def _record(self, result: BatchResult) -> None:
        self.evaluations += result.evaluations
        self.isolated |= result.needs_isolation
        self.randomised |= result.best.randomised
        if result.best.ratio > self.best.ratio:
            self.best = result.best

    def _new_chain(self, index: int, round_number: int) -> Chain:
        """Start a chain on an empty design."""
        space = self.options.space
        # A graph can take any shape, but from nothing it needs a large budget. So
        # the first chain becomes one only when it is restarted.
        is_last = index == self._chain_count - 1
        if is_last or (index == 0 and round_number > 0):
            return Chain(GraphDesign(space))
        limit = min(space.max_requests, _SMALL_CHAINS.get(index, space.max_requests))
        return Chain(RoadDesign(replace(space, max_requests=limit)))

    def _restart_some(self, chains: list[Chain], round_number: int) -> list[Chain]:
        """Put the last chain on the best design, and restart the others in turn."""
        *others, last = chains
        if fitness(self.best) > last.fitness:
            last = Chain(replace(self.best.design, space=self.options.space))
        cycles, step = divmod(round_number, len(_TEMPERATURES))
        oldest = (cycles - 1) % len(others)
        fittest = max(others, key=lambda chain: chain.fitness)
        if step == 0 and others[oldest] is not fittest:
            others[oldest] = self._new_chain(oldest, round_number)
        return [*others, last]

    def _plan_round(self, chains: list[Chain], round_number: int) -> list[Task]:
        """Return a batch for each chain, or none if the budget is spent."""
        options = self.options
        left = _BATCH_SIZE * len(chains)
        if options.evaluations is not None:
            left = min(left, options.evaluations - self.evaluations)
        if not left or time.monotonic() >= self.stop_at:
            return []
        # One more ride counts for less in a longer game, so that is run colder.
        temperature = _TEMPERATURES[round_number % len(_TEMPERATURES)]
        temperature /= options.segments
        settings = self._trial_settings(round_number)
        tasks: list[Task] = []
        for index, chain in enumerate(chains):
            share = (left + index) // len(chains)  # these add up to `left`
            seed = f"{options.seed} {index} {round_number}"
            batch = Batch(seed, temperature, share, settings)
            tasks.append(partial(run_batch, self.entrant, chain, batch, self.best))
        return tasks

    def _trial_settings(self, round_number: int) -> TrialSettings:
        # New seeds in each round, so that no chain lives on the algorithm's bad luck.
        first_seed = _FIRST_SEARCH_SEED + _SEEDS_PER_TRIAL * round_number
        return TrialSettings(
            seeds=range(first_seed, first_seed + _SEEDS_PER_TRIAL),
            stop_at=self.stop_at,
            play_all_seeds=self.randomised,
            reload_plugin=self.isolated,
            seconds=math.inf if self.isolated else _SHORT_TIMEOUT,
        )
