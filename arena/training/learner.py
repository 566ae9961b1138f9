"""MaskablePPO and the games that it trains on. Importing this needs the extra "rl"."""

import copy
import io
import math
import os
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import gymnasium
import numpy as np
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.logger import Logger, TensorBoardOutputFormat
from stable_baselines3.common.utils import ConstantSchedule
from stable_baselines3.common.vec_env import DummyVecEnv, VecEnv, VecMonitor

from ..env.environment import END_OF_DRAWN_SEEDS, FIRST_DRAWN_SEED, RoldarpEnv
from ..formats.files import FilePath, about
from ..game.errors import InputError
from ..game.instance import Instance
from ..policies.layout import Observation
from ..policies.network import read_weights
from ..policies.sb3_policy import ScorerPolicy
from .evaluator import Evaluator
from .hard_games import HardGames
from .hyperparameters import Hyperparameters
from .run_files import RunOptions
from .time_limit import TimeLimit

# Rewards are scaled so that earning all the revenue on offer returns about this much.
_FULL_RETURN = 10
_BATCHES_PER_ROLLOUT = 4
# A reward that comes only at the end has to be credited to earlier steps.
_DEFAULT_GAE_LAMBDA = {"revenue": 0.85, "ratio": 0.98}
# The learning rate ends at this share of its nominal value.
_FINAL_RATE_SHARE = 1 / 50


class Learner:
    """A model, and the games that it trains on.

    Args:
        evaluator: Provides the adversaries, their weights and their revenue units.
        run: What identifies the run.
        tuning: The hyperparameters.
        findings: The hunts' findings, to which the caller may append.
        saved: The zip of a model to resume, or None for a new one.

    Attributes:
        model: The MaskablePPO model.
        rollout_steps: The number of steps that one call of `learn` takes.
    """

    def __init__(
        self,
        evaluator: Evaluator,
        run: RunOptions,
        tuning: Hyperparameters,
        findings: Sequence[Instance] = (),
        saved: bytes | None = None,
    ) -> None:
        games = VecMonitor(_make_games(evaluator, run, tuning, findings))
        self.rollout_steps = games.num_envs * tuning.n_steps
        self._learning_rate = tuning.learning_rate
        self._update_seconds = 0.0
        options = _ppo_options(tuning, self.rollout_steps, run.reward)
        if saved is None:
            self.model = MaskablePPO(ScorerPolicy, games, seed=run.seed, **options)
        else:
            try:
                self.model = MaskablePPO.load(io.BytesIO(saved), games, **options)
            except Exception as error:  # unpickling can raise anything
                message = f"the saved model cannot be resumed: {error}"
                raise InputError(message) from None
        self.model.set_logger(Logger(folder=None, output_formats=[]))
        # The step is part of the seed, so that a resumed run meets new games.
        rng = np.random.default_rng([run.seed, self.steps])
        games.seed(int(rng.integers(FIRST_DRAWN_SEED, END_OF_DRAWN_SEEDS)))

    @property
    def steps(self) -> int:
        """The steps trained so far, those of earlier runs included."""
        return int(self.model.num_timesteps)

    def load_weights(self, archive: bytes) -> None:
        """Take another policy's weights, but not its optimiser or its step count."""
        try:
            self.model.policy.load_state_dict(read_weights(archive))
        except Exception:  # torch has many ways to fail
            raise InputError(
                "training can start only from the network of `arena train`, "
                "and these weights are damaged or of another"
            ) from None

    def learn(self, remaining: float, limit: TimeLimit) -> bool:
        """Play one rollout and update the model.

        Args:
            remaining: The share of the run that is left, which sets the learning rate.
            limit: A rollout is dropped if it leaves no time for the update before this.

        Returns:
            Whether the model was updated.
        """
        rate = self._learning_rate * (remaining + _FINAL_RATE_SHARE)
        self.model.lr_schedule = ConstantSchedule(rate)
        steps_before = self.steps
        stopper = _StopInTime(TimeLimit(limit.left - self._update_seconds))
        # The library rounds up to whole rollouts, so one step asks for exactly one. It
        # would write its log before the update, so that is done here instead.
        self.model.learn(1, stopper, reset_num_timesteps=False, log_interval=10**9)
        if stopper.rollout_ended_at is None:
            self.model.num_timesteps = steps_before
            return False
        self._update_seconds = time.monotonic() - stopper.rollout_ended_at
        self.model.dump_logs()
        return True

    def archive(self) -> bytes:
        """Return the model as a Stable-Baselines3 zip."""
        content = io.BytesIO()
        self.model.save(content, exclude=["_last_obs", "_last_episode_starts"])
        return content.getvalue()

    def log_to(self, folder: FilePath) -> None:
        """Write TensorBoard logs to a folder from now on."""
        with about(folder):
            try:
                output = TensorBoardOutputFormat(str(folder))
            except AssertionError:  # how the library says that it is not installed
                raise InputError('logs need TensorBoard: pip install ".[rl]"') from None
        self.model.logger.output_formats.append(output)

    def log(self, figures: Mapping[str, float]) -> None:
        """Add figures to the logs, at the present step."""
        for name, figure in figures.items():
            self.model.logger.record(name, figure)
        self.model.logger.dump(self.steps)

    def close(self) -> None:
        self.model.logger.close()


@contextmanager
def one_torch_thread() -> Iterator[None]:
    """Let torch use one thread, unless the user has set `OMP_NUM_THREADS`.

    The network is too small to gain much from more. torch's threads also spin while
    they wait for each other, so on a busy machine several are far slower than one.
    """
    threads_before = torch.get_num_threads()
    if "OMP_NUM_THREADS" not in os.environ:
        torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(threads_before)


def _ppo_options(
    tuning: Hyperparameters, rollout_steps: int, reward: str
) -> dict[str, Any]:
    gae_lambda = tuning.gae_lambda
    if gae_lambda is None:
        gae_lambda = _DEFAULT_GAE_LAMBDA[reward]
    return {
        "device": "cpu",
        "n_steps": tuning.n_steps,
        "batch_size": tuning.batch_size or rollout_steps // _BATCHES_PER_ROLLOUT,
        "n_epochs": tuning.n_epochs,
        "gamma": tuning.gamma,
        "gae_lambda": gae_lambda,
        "clip_range": tuning.clip_range,
        "ent_coef": tuning.ent_coef,
        "vf_coef": tuning.vf_coef,
        "max_grad_norm": tuning.max_grad_norm,
    }


def _make_games(
    evaluator: Evaluator,
    run: RunOptions,
    tuning: Hyperparameters,
    findings: Sequence[Instance],
) -> VecEnv:
    """Make the games that are played side by side. Each kind's share is rounded up."""

    def game_count(share: float) -> int:
        # Rounding first keeps an error in the last digit from adding a game.
        return math.ceil(round(tuning.n_envs * share, 9))

    hard_share = tuning.hunt_share if run.hunt else 0
    makers: list[Any] = []
    for env, unit, weight in zip(
        evaluator.envs, evaluator.revenue_units, evaluator.weights, strict=True
    ):
        full_reward = 1 if run.reward == "ratio" else unit
        divisor = full_reward / _FULL_RETURN
        for _ in range(game_count(weight * (1 - hard_share))):
            makers.append(partial(_ScaledReward, copy.deepcopy(env), divisor))
    for number in range(game_count(hard_share)):
        # Every third hard game ignores the findings, and builds instances of its own.
        starts = () if number % 3 == 2 else findings
        makers.append(
            partial(HardGames, starts, tuning.hunt_segments, evaluator.encoding)
        )
    return _MaskedVecEnv(makers)


class _StopInTime(BaseCallback):
    """Abandons a rollout at a time limit, and notes when one is complete."""

    def __init__(self, limit: TimeLimit) -> None:
        super().__init__()
        self._limit = limit
        self.rollout_ended_at: float | None = None

    def _on_step(self) -> bool:
        return not self._limit.passed

    def _on_rollout_end(self) -> None:
        self.rollout_ended_at = time.monotonic()


class _ScaledReward(gymnasium.RewardWrapper[Observation, Any]):
    """Divides every reward by a constant."""

    def __init__(self, env: RoldarpEnv, divisor: float) -> None:
        super().__init__(env)
        self.divisor = divisor

    def reward(self, reward: Any) -> float:
        return float(reward) / self.divisor


class _MaskedVecEnv(DummyVecEnv):
    """Reads the masks straight from the encodings.

    MaskablePPO asks for them at every step, and the library's own way searches through
    each environment's wrappers every time.
    """

    def env_method(
        self, method_name: str, *arguments: Any, **options: Any
    ) -> list[Any]:
        if method_name == "action_masks":
            envs: Any = self.envs
            return [env.unwrapped.encoding.mask for env in envs]
        return super().env_method(method_name, *arguments, **options)

    def has_attr(self, attr_name: str) -> bool:
        return attr_name == "action_masks" or super().has_attr(attr_name)
