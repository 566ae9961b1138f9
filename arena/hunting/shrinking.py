"""Making a worst case as simple as it can be while it keeps a given ratio."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from ..game.clock import Clock
from ..game.record import Ratio
from ..registry.entrants import Entrant
from ..workers.worker import TaskAborted, Worker
from .games import Games
from .graph import GraphDesign
from .simplifications import SIMPLIFICATIONS, complexity
from .trials import Trial, TrialSettings, aborted_trial, run_trial

_COST_OF_FAILURE = {"timeout": 1.25, "crash": 0.025}
"""A hang or a crash needs a new process, and so costs much more than a trial."""
_SEEDS_CHARGED_AS_ONE = 4
_SECONDS_PER_CALL = 1


def shrink(
    worker: Worker,
    entrant: Entrant,
    worst: Trial,
    goal: Ratio,
    games: Games,
    settings: TrialSettings,
    budget: float,
) -> Iterator[Trial]:
    """Yield ever simpler trials whose ratio is at least `goal`, about one a second.

    If the algorithm fails on the way, that failure is shrunk from then on. The last
    trial does not depend on the timing, unless `settings.stop_at` is reached.
    `budget` is in estimated seconds, like `Trial.cost`.
    """
    state = _Shrinker(worst, goal, games, settings, budget)
    while not state.finished and not settings.out_of_time:
        try:
            state = worker.call(_shrink_for_a_while, entrant, state)
        except TaskAborted as error:
            failure = aborted_trial(error, state.simplest.design)
            budget -= _cost(failure)
            state = _Shrinker(failure, goal, games, settings, budget)
        yield state.simplest


@dataclass
class _Shrinker:
    """The state of shrinking, which is passed to the worker and back.

    The kinds of simplification take turns. A turn lasts while its kind has a
    candidate that keeps the ratio. Shrinking ends when no kind has one.
    """

    simplest: Trial
    goal: Ratio
    games: Games
    settings: TrialSettings
    budget: float
    turn: int = 0
    last_useful_turn: int = -1
    rejected: set[GraphDesign] = field(default_factory=set)

    @property
    def finished(self) -> bool:
        every_kind_failed = self.turn > self.last_useful_turn + len(SIMPLIFICATIONS)
        return every_kind_failed or self.budget < _cost(self.simplest)

    def candidates(self) -> Iterator[GraphDesign]:
        """Yield the simpler designs of this turn that have not been tried."""
        simplify = SIMPLIFICATIONS[self.turn % len(SIMPLIFICATIONS)]
        graph = self.simplest.design.graph()
        current = complexity(graph)
        for design in simplify(graph):
            if design in self.rejected or not design.is_in_space():
                continue
            if self.games.obeys_options(design) and complexity(design) < current:
                yield design

    def consider(self, trial: Trial) -> bool:
        """Charge for a trial, and make it the simplest if it is still a worst case."""
        self.budget -= _cost(trial)
        keeps_ratio = trial.ratio >= self.goal and not self.simplest.fault
        if not (trial.fault or keeps_ratio):
            self.rejected.add(trial.design.graph())
            return False
        self.simplest = trial
        self.last_useful_turn = self.turn
        self.rejected.clear()
        return True


def _shrink_for_a_while(entrant: Entrant, state: _Shrinker, clock: Clock) -> _Shrinker:
    """Shrink for about a second, and then return so that Ctrl-C can be noticed."""
    pause_at = time.monotonic() + _SECONDS_PER_CALL
    while not state.finished and time.monotonic() < pause_at:
        settings = state.settings
        if state.simplest.fault:
            failing_seed = state.simplest.seed
            settings = replace(settings, seeds=range(failing_seed, failing_seed + 1))
        for design in state.candidates():
            trial = run_trial(entrant, design, settings, clock)
            if settings.out_of_time:
                return state  # the trial may have played too few seeds to be trusted
            accepted = state.consider(trial)
            if accepted or state.finished or time.monotonic() >= pause_at:
                break
        else:
            state.turn += 1
    return state


def _cost(trial: Trial) -> float:
    """Return the estimated seconds that a trial took."""
    if trial.fault and trial.fault.status in _COST_OF_FAILURE:
        return _COST_OF_FAILURE[trial.fault.status]
    return trial.cost * max(1, len(trial.earned) // _SEEDS_CHARGED_AS_ONE)
