"""The search: how chains and proposals share the budget."""

import itertools
import math
import random
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ..registry.entrants import Entrant
from ..workers.worker import Worker
from . import chains, proposals
from .batches import Batch, BatchResult, run_batch
from .chains import Chain, ChainKind
from .designs import Design
from .findings import Cause, Coverage, Growth
from .games import LONGEST_CHEAP, Games
from .graph import GraphDesign
from .growth import CAUSES, try_growth
from .trials import Allowance, Trial, TrialLog, TrialSettings

Job = Callable[[Worker], Any]
JobRunner = Callable[[Sequence[Job]], Iterator[Any]]
"""Gives each job a worker, and yields their results in order. Ctrl-C may end it."""

_KINDS: tuple[ChainKind, ...] = (
    chains.new_trap,
    chains.short_motif,
    chains.long_motif,
    chains.long_motif,
    chains.new_road,
    chains.improved_motif,
    chains.improved_road,
    chains.improved_graph,
)
"""The chains that run side by side."""

_CHAIN_ALLOWANCE = Allowance(trials=125, cost=0.12)
_SURVEY_ALLOWANCE = Allowance(trials=66, cost=0.06)
_TRAPS_ALLOWANCE = Allowance(trials=200, cost=0.1)
_CARRYING_ALLOWANCE = Allowance(trials=34, cost=0.08)
_PATIENCE = 200
"""A chain is replaced after this many trials in which its ratio did not rise."""
_PATIENCE_OF_LEADER = 400
"""The same, for the chain that has the highest ratio of its kind."""
_RETEST_FACTOR = 1.5
"""Growth is tested again when the ratio has risen by this factor."""

_SEEDS_PER_TRIAL = 4
_FIRST_SEARCH_SEED = 10_000
_SHORT_TIMEOUT = 2
"""The algorithm's seconds in one trial, until it proves to need more."""


class Search:
    """A search in progress.

    It works in rounds. In each, every chain runs one batch, and so does each kind of
    proposal. A round is planned only when the last one is complete, so the order in
    which workers finish cannot matter.

    Attributes:
        worst: The worst case so far. It obeys the options and has been confirmed.
        log: All trials so far. Its worst cases are not confirmed.
        growth: The evidence so far that the ratio is unbounded.
        randomised: Whether the algorithm has been seen to use chance.
        reload_plugin: Whether each trial now reloads the plugin and gets the full time
            limit, because an ordinary match disagreed with a trial.
        has_start: Whether the user gave an instance to continue from.
    """

    def __init__(
        self,
        entrant: Entrant,
        games: Games,
        start: Sequence[Design] = (),
        workers: int = 1,
    ) -> None:
        options = games.options
        self.entrant = entrant
        self.games = games
        self.stop_at = time.monotonic() + (options.seconds or math.inf)
        self._stream = random.Random(f"hunt {options.seed}")
        space = games.space(games.all_segments[0], games.random_ticks(self._stream))
        self.worst = Trial(GraphDesign(space))
        self.log = TrialLog()
        self.growth: dict[Cause, Growth] = {}
        self.randomised = False
        self.reload_plugin = False
        self.has_start = bool(start)

        self._start = tuple(start)
        self._survey = proposals.survey(games, self._stream)
        self._batches_planned = 0
        self._ratio_to_test = 0.0
        self._tested: set[tuple[Cause, Design]] = set()
        # A counted budget must give one result with any number of workers.
        count = len(_KINDS) if options.repeats else max(len(_KINDS), workers)
        self._kinds = list(itertools.islice(itertools.cycle(_KINDS), count))
        self._chains: list[Chain | None] = [None] * count

    def run(self, run_jobs: JobRunner, *, stop_if_unbounded: bool) -> Iterator[None]:
        """Search until the budget is spent or nothing can be worse.

        It yields after each batch, so that the caller can show progress.
        """
        while batches := self._plan_round():
            jobs = [partial(_run, self.entrant, batch) for batch in batches.values()]
            completed = 0
            for place, result in zip(batches, run_jobs(jobs), strict=False):
                completed += 1
                self._take(place, result)
                yield
                is_large = self.worst.ratio >= self.worst.design.space.large_ratio
                if self.worst.ratio == math.inf or (is_large and stop_if_unbounded):
                    return
            if completed < len(jobs):
                return
            if self.worst.ratio > self._ratio_to_test:
                self._ratio_to_test = max(
                    proposals.SUSPICIOUS_RATIO, float(self.worst.ratio) * _RETEST_FACTOR
                )
                test = partial(
                    self.test_growth, stop_at=self.stop_at, first_only=stop_if_unbounded
                )
                list(run_jobs([test]))
            if self.worst.ratio == math.inf or (self.growth and stop_if_unbounded):
                return

    def test_growth(self, worker: Worker, *, stop_at: float, first_only: bool) -> None:
        """Test the worst cases so far for each kind of growth that is not yet shown."""
        for cause in CAUSES:
            if self.worst.ratio == math.inf or (self.growth and first_only):
                return
            if cause in self.growth:
                continue
            settings = replace(self.settings(), stop_at=stop_at)
            bases = self._new_bases(cause)
            test = try_growth(worker, self.entrant, cause, bases, self.games, settings)
            if test.growth:
                self.growth[cause] = test.growth
            if test.trial and self.games.obeys_options(test.trial.design):
                self._consider(worker, test.trial)

    def settings(self) -> TrialSettings:
        """Return how trials are to be played, given what is known of the algorithm."""
        # New seeds in each batch, so that no chain lives on the algorithm's bad luck.
        seeds_per_batch = _SEEDS_PER_TRIAL * _CHAIN_ALLOWANCE.trials
        first_seed = _FIRST_SEARCH_SEED + seeds_per_batch * self._batches_planned
        return TrialSettings(
            seeds=range(first_seed, first_seed + _SEEDS_PER_TRIAL),
            stop_at=self.stop_at,
            play_all_seeds=self.randomised,
            reload_plugin=self.reload_plugin,
            seconds=math.inf if self.reload_plugin else _SHORT_TIMEOUT,
        )

    def coverage(self) -> Coverage:
        """Return what has been searched, leaving out games that could not count."""
        options = self.games.options
        played = {
            game: requests
            for game, requests in self.log.games.items()
            if options.segments in (None, game[0])
        }
        return Coverage(
            segments=tuple(sorted({segments for segments, _ in played})),
            ticks=tuple(sorted({ticks for _, ticks in played})),
            requests=max(played.values(), default=0),
            revenue=self.games.max_revenue,
            # Two sources of a bipartite board may be two segments apart.
            wide=self.games.wide or options.bipartite,
            bipartite=options.bipartite,
            least_weight=options.least_weight or Coverage.least_weight,
        )

    def _plan_round(self) -> dict[int | str, Batch]:
        """Return the next batches, each under its chain's index or under a name."""
        if self._start:
            designs, self._start = self._start, ()
            return {"start": self._batch(designs, Allowance(len(designs), math.inf))}
        if self._budget_is_spent():
            return {}

        sources = [
            ("survey", self._survey, _SURVEY_ALLOWANCE),
            ("traps", proposals.traps(self.games, self._stream), _TRAPS_ALLOWANCE),
            (
                "carrying",
                proposals.carried(self.games, self.log, self._stream),
                _CARRYING_ALLOWANCE,
            ),
        ]
        # The last round gets a share of the usual allowances.
        usual = sum(allowance.trials for _, _, allowance in sources)
        usual += _CHAIN_ALLOWANCE.trials * len(self._chains)
        left = usual
        if evaluations := self.games.options.evaluations:
            left = min(usual, evaluations - self.log.count)

        batches: dict[int | str, Batch] = {}
        for name, source, allowance in sources:
            share = min(left, math.ceil(allowance.trials * left / usual))
            if designs := tuple(itertools.islice(source, share)):
                batches[name] = self._batch(designs, allowance)
                left -= len(designs)

        self._replace_idle_chains()
        for index, chain in enumerate(self._chains):
            share = (left + index) // len(self._chains)  # these add up to `left`
            if chain and share > 0:
                allowance = replace(_CHAIN_ALLOWANCE, trials=share)
                batches[index] = self._batch(chain, allowance)
        return batches

    def _budget_is_spent(self) -> bool:
        options = self.games.options
        if time.monotonic() >= self.stop_at:
            return True
        if options.evaluations is not None:
            return self.log.count >= options.evaluations
        return self.log.cost >= (options.effort or math.inf)

    def _batch(self, work: Chain | tuple[Design, ...], allowance: Allowance) -> Batch:
        self._batches_planned += 1
        seed = f"{self.games.options.seed} {self._batches_planned}"
        return Batch(work, allowance, seed, self.settings(), self.games, self.worst)

    def _replace_idle_chains(self) -> None:
        """Keep the chains whose ratio is rising, and start the others anew."""
        leading_peak: dict[ChainKind, Any] = dict.fromkeys(self._kinds, 0)
        for kind, chain in zip(self._kinds, self._chains, strict=True):
            leading_peak[kind] = max(leading_peak[kind], chain.peak if chain else 0)
        for index, kind in enumerate(self._kinds):
            chain = self._chains[index]
            is_leader = chain and chain.peak == leading_peak[kind]
            patience = _PATIENCE_OF_LEADER if is_leader else _PATIENCE
            if chain is None or chain.idle_trials >= patience or chain.peak == math.inf:
                self._chains[index] = Chain.starting_at(
                    kind(self.games, self.log, self._stream)
                )

    def _take(self, place: int | str, result: BatchResult) -> None:
        """Take in the result of a batch."""
        self.reload_plugin |= result.reloaded
        self.log.merge(result.log)
        if isinstance(place, int):
            self._chains[place] = result.chain
        if trial := result.worse_case:
            self.randomised |= trial.randomised
            if trial.ratio > self.worst.ratio:
                self.worst = trial
                self.log.keep_if_worst(trial)

        for trial in result.log.worst.values():
            if trial.ratio == math.inf and not self.games.obeys_options(trial.design):
                # The algorithm cannot play short games, which the user did not ask for.
                self.games = replace(self.games, shorter_games=False)
                self._chains = [None] * len(self._chains)

    def _new_bases(self, cause: Cause) -> list[Trial]:
        """Return the trials to enlarge in a test of growth, but none of them twice."""
        short = [
            trial
            for trial in self.log.worst.values()
            if trial.segments <= LONGEST_CHEAP and trial.ratio < math.inf
        ]
        worst_short = max(short, key=lambda trial: trial.ratio, default=None)
        candidates: dict[Cause, list[Trial | None]] = {
            "revenue": [self.worst],
            "segments": [self.worst, worst_short, self.log.worst_motif],
            "requests": [Trial(proposals.lone_ride(self.games)), self.worst],
        }
        if self.games.options.segments is None:
            candidates["requests"].append(worst_short)
        bases = []
        for trial in candidates[cause]:
            if trial and (cause, trial.design) not in self._tested:
                self._tested.add((cause, trial.design))
                bases.append(trial)
        return bases

    def _consider(self, worker: Worker, trial: Trial) -> None:
        """Make a trial from a test of growth the worst case, if it is one."""
        is_small = trial.requests <= self.games.max_requests
        if trial.ratio == math.inf or (is_small and trial.ratio > self.worst.ratio):
            batch = self._batch((trial.design,), Allowance(1, math.inf))
            seeds = range(trial.seed, trial.seed + _SEEDS_PER_TRIAL)
            settings = replace(batch.settings, seeds=seeds, stop_at=math.inf)
            result = run_batch(worker, self.entrant, replace(batch, settings=settings))
            result.log.count = 0  # it is no part of the budget
            self._take("growth", result)


def _run(entrant: Entrant, batch: Batch, worker: Worker) -> BatchResult:
    return run_batch(worker, entrant, batch)
