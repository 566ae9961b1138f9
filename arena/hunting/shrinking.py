"""Making a worst case as simple as it can be without lowering its ratio."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from ..game.clock import Clock
from ..game.record import Ratio
from ..registry.entrants import Entrant
from ..workers.worker import TaskAborted, Worker
from .graph import GraphDesign
from .simplifications import SIMPLIFICATIONS, complexity
from .trials import Trial, TrialSettings, aborted_trial, run_trial

_COST_OF_FAILURE = {"timeout": 2500, "crash": 50}
"""A hang or a crash needs a new process, so each counts as many tries."""
_SEEDS_PER_TRY = 4
_SECONDS_PER_CALL = 1


def shrink(
    worker: Worker,
    entrant: Entrant,
    best: Trial,
    goal: Ratio,
    settings: TrialSettings,
    tries: int,
) -> Iterator[Trial]:
    """Yield ever simpler trials whose ratio is at least `goal`, about one a second.

    If the algorithm fails on the way, that failure is shrunk from then on. The last
    trial does not depend on the timing, unless `settings.stop_at` is reached.
    """
    state = _Shrinker(best, goal, settings, tries)
    while not state.finished and not settings.out_of_time:
        try:
            state = worker.call(_shrink_for_a_while, entrant, state)
        except TaskAborted as error:
            failure = aborted_trial(error, state.best.design)
            tries -= _cost(failure)
            state = _Shrinker(failure, goal, settings, tries)
        yield state.best


@dataclass
class _Shrinker:
    """The state of shrinking, which is passed to the worker and back.

    The kinds of simplification take turns. A turn lasts while its kind has a
    candidate that keeps the ratio. Shrinking ends when no kind has one.
    """

    best: Trial
    goal: Ratio
    settings: TrialSettings
    tries_left: int
    turn: int = 0
    last_useful_turn: int = -1
    rejected: set[GraphDesign] = field(default_factory=set)

    @property
    def finished(self) -> bool:
        every_kind_failed = self.turn > self.last_useful_turn + len(SIMPLIFICATIONS)
        return every_kind_failed or self.tries_left < _cost(self.best)

    def candidates(self) -> Iterator[GraphDesign]:
        """Yield the simpler designs of this turn that have not been tried."""
        simplify = SIMPLIFICATIONS[self.turn % len(SIMPLIFICATIONS)]
        current = complexity(self.best.design)
        for design in simplify(self.best.design):
            if design in self.rejected or not design.is_in_space():
                continue
            if complexity(design) < current:
                yield design

    def consider(self, trial: Trial) -> bool:
        """Charge for a trial, and make it the best if it is still a worst case."""
        self.tries_left -= _cost(trial)
        keeps_ratio = trial.ratio >= self.goal and not self.best.fault
        if not (trial.fault or keeps_ratio):
            self.rejected.add(trial.design)
            return False
        self.best = trial
        self.last_useful_turn = self.turn
        self.rejected.clear()
        return True


def _shrink_for_a_while(entrant: Entrant, state: _Shrinker, clock: Clock) -> _Shrinker:
    """Shrink for about a second, and then return so that Ctrl-C can be noticed."""
    pause_at = time.monotonic() + _SECONDS_PER_CALL
    while not state.finished and time.monotonic() < pause_at:
        settings = state.settings
        if state.best.fault:
            failing_seed = state.best.seed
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


def _cost(trial: Trial) -> int:
    """Return how many tries a trial counts as."""
    if trial.fault and trial.fault.status in _COST_OF_FAILURE:
        return _COST_OF_FAILURE[trial.fault.status]
    return 1 + len(trial.earned) // _SEEDS_PER_TRY
