"""The training loop: when to learn, when to make a checkpoint, and when to stop."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from threading import Event
from typing import TYPE_CHECKING

from ..workers.interrupts import deferred_interrupt
from .progress import Training
from .time_limit import TimeLimit

if TYPE_CHECKING:
    from .trainer import Trainer

Progress = Callable[[Training, float], None]

_MAX_STEPS_BETWEEN_CHECKPOINTS = 100_000
_MIN_CHECKPOINTS = 10

# Under a time limit, a checkpoint may take this share of the time that is left.
_CHECKPOINT_SHARE = 0.1
_CHECKPOINT_SHARE_WITH_HUNT = 0.25
# Learning stops early enough for the last checkpoint. That is given twice as long as
# the slowest before it, or these seconds if they are more, up to a share of the run.
_LAST_CHECKPOINT_SECONDS = 2
_LAST_CHECKPOINT_SECONDS_WITH_HUNT = 20
_MAX_LAST_CHECKPOINT_SHARE = 0.3


class TrainingLoop:
    """Runs a trainer until a number of steps, a time limit or Ctrl-C.

    Args:
        trainer: The trainer, ready to learn.
        goal: The steps at which to stop, those of earlier runs included, or infinity.
        limit: The time by which the last checkpoint should be saved.
        progress: Is called with the state and the share done, between rollouts.
    """

    def __init__(
        self,
        trainer: "Trainer",
        goal: float,
        limit: TimeLimit,
        progress: Progress | None,
    ) -> None:
        self._trainer = trainer
        self._learner = trainer.learner
        self._goal = goal
        self._limit = limit
        self._progress = progress
        self._seconds = limit.left  # what start-up has left of the limit
        self._slowest_checkpoint = 0.0
        self._checkpoint_steps = self._learner.steps

    def run(self) -> Training:
        """Train, and return the final state."""
        trainer, learner = self._trainer, self._learner
        trainer.state = replace(
            trainer.state, resumed_from=learner.steps, planned_steps=self._planned()
        )
        share = _CHECKPOINT_SHARE_WITH_HUNT if trainer.hunts else _CHECKPOINT_SHARE
        interval = min(_MAX_STEPS_BETWEEN_CHECKPOINTS, self._goal / _MIN_CHECKPOINTS)
        with deferred_interrupt() as interrupted:
            self._checkpoint(self._limit.share(share), interrupted)
            while not interrupted.is_set():
                done = self._share_done()
                if self._progress is not None:
                    self._progress(replace(trainer.state, steps=learner.steps), done)
                if done == 1 or interrupted.is_set():
                    break
                if not learner.learn(1 - done, TimeLimit(self._seconds_to_learn())):
                    break
                is_due = learner.steps - self._checkpoint_steps >= interval
                if is_due and self._share_done() < 1:
                    self._checkpoint(self._limit.share(share), interrupted)
            if learner.steps > self._checkpoint_steps:
                self._checkpoint(self._limit, interrupted)
        return replace(trainer.state, interrupted=interrupted.is_set())

    def _planned(self) -> int | None:
        """Return the goal, rounded up to whole rollouts."""
        if self._goal == math.inf:
            return None
        steps, rollout = self._learner.steps, self._learner.rollout_steps
        return steps + rollout * max(0, math.ceil((self._goal - steps) / rollout))

    def _checkpoint(self, limit: TimeLimit, interrupted: Event) -> None:
        began = time.monotonic()
        self._trainer.checkpoint(limit, may_hunt=not interrupted.is_set())
        took = time.monotonic() - began
        self._slowest_checkpoint = max(self._slowest_checkpoint, took)
        self._checkpoint_steps = self._learner.steps

    def _seconds_to_learn(self) -> float:
        """Return the time left, less what is set aside for the last checkpoint."""
        if self._trainer.hunts:
            least = _LAST_CHECKPOINT_SECONDS_WITH_HUNT
        else:
            least = _LAST_CHECKPOINT_SECONDS
        set_aside = max(least, 2 * self._slowest_checkpoint)
        set_aside = min(set_aside, _MAX_LAST_CHECKPOINT_SHARE * self._seconds)
        return max(self._limit.left - set_aside, 0)

    def _share_done(self) -> float:
        """Return the share of the steps or of the time that is used: the larger."""
        to_learn = self._seconds_to_learn()
        if self._learner.steps >= self._goal or to_learn == 0:
            return 1
        by_steps = self._learner.steps / self._goal
        if self._limit.unlimited:
            return by_steps
        used = self._seconds - self._limit.left
        return max(by_steps, used / (used + to_learn))
