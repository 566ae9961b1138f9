"""MaskablePPO, set up for this environment. Importing this needs the extra "rl"."""

import copy
import io
import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import gymnasium
import numpy as np
from sb3_contrib import MaskablePPO
from stable_baselines3.common.logger import Logger, TensorBoardOutputFormat
from stable_baselines3.common.utils import ConstantSchedule
from stable_baselines3.common.vec_env import DummyVecEnv, VecEnv, VecMonitor

from ..env.environment import FIRST_DRAWN_SEED, RoldarpEnv
from ..env.learner import ScorerPolicy
from ..formats.files import FilePath, about
from ..game.errors import InputError
from ..game.instance import Instance
from ..policies.features import Observation
from ..policies.network import RequestScorer, read_weights
from .hard_cases import HardGames
from .hyperparameters import Hyperparameters
from .judge import Judge

_AS_GIVEN = (
    "n_steps",
    "n_epochs",
    "gamma",
    "clip_range",
    "ent_coef",
    "vf_coef",
    "max_grad_norm",
)


class _Rescaled(gymnasium.RewardWrapper[Observation, Any]):
    def __init__(self, env: RoldarpEnv, unit: float) -> None:
        super().__init__(env)
        self.unit = unit

    def reward(self, reward: Any) -> float:
        return float(reward) / self.unit


class _Games(DummyVecEnv):
    def env_method(
        self, method_name: str, *arguments: Any, **options: Any
    ) -> list[Any]:
        if (
            method_name == "action_masks"
        ):  # asked at every step; skip the search through wrappers
            games: Any = self.envs
            return [game.unwrapped.encoding.mask for game in games]
        return super().env_method(method_name, *arguments, **options)

    def has_attr(self, attr_name: str) -> bool:
        return attr_name == "action_masks" or super().has_attr(attr_name)


def _games(
    judge: Judge,
    by_ratio: bool,
    tuning: Hyperparameters,
    findings: Sequence[Instance] | None,
) -> VecEnv:
    """The games played side by side. Each adversary gets its share of them, rounded up."""

    def count(share: float) -> int:
        return math.ceil(round(tuning.n_envs * share, 9))

    hunted = tuning.hunt_share if findings is not None else 0
    makers: list[Any] = [
        partial(_Rescaled, copy.deepcopy(env), 0.1 if by_ratio else unit / 10)
        for env, unit, share in zip(judge.envs, judge.units, judge.shares, strict=True)
        for _ in range(count(share * (1 - hunted)))
    ]
    # Two hard games in three start from findings, and the third builds cases of its own.
    makers += [
        partial(
            HardGames,
            () if number % 3 == 2 else findings,
            tuning.hunt_segments,
            judge.encoding,
        )
        for number in range(count(hunted))
        if findings is not None
    ]
    return _Games(makers)


class Learner:
    """A model, and the games that it trains on."""

    def __init__(
        self,
        judge: Judge,
        findings: Sequence[Instance] | None,
        tuning: Hyperparameters,
        seed: int,
        by_ratio: bool,
        saved: bytes | None,
    ) -> None:
        games = _games(judge, by_ratio, tuning, findings)
        self.rollout = games.num_envs * tuning.n_steps
        self._learning_rate = tuning.learning_rate
        usual_lambda = 0.98 if by_ratio else 0.85
        options = {name: getattr(tuning, name) for name in _AS_GIVEN}
        options["batch_size"] = tuning.batch_size or self.rollout // 4
        options["gae_lambda"] = (
            usual_lambda if tuning.gae_lambda is None else tuning.gae_lambda
        )
        games = VecMonitor(games)
        if saved:
            try:
                self.model = MaskablePPO.load(
                    io.BytesIO(saved), games, device="cpu", **options
                )
            except Exception as error:  # unpickling can raise anything
                raise InputError(
                    f"the saved model cannot be resumed: {error}"
                ) from None
        else:
            self.model = MaskablePPO(
                ScorerPolicy, games, seed=seed, device="cpu", **options
            )
        self.model.set_logger(Logger(None, []))
        stream = np.random.default_rng([seed, self.steps])
        games.seed(int(stream.integers(FIRST_DRAWN_SEED, 2**62)))

    @property
    def steps(self) -> int:
        return int(self.model.num_timesteps)

    @property
    def scorer(self) -> RequestScorer:
        scorer: Any = self.model.policy.mlp_extractor
        assert isinstance(scorer, RequestScorer)
        return scorer

    def adopt(self, archive: bytes) -> None:
        """Take another policy's weights, but not its optimiser or its count of steps."""
        try:
            self.model.policy.load_state_dict(read_weights(archive))
        except Exception:
            raise InputError(
                "training can start only from the network of `arena train`, "
                "and these weights are damaged or of another"
            ) from None

    def learn(self, remaining: float) -> None:
        """One rollout and update. The learning rate falls with the share of the run left."""
        rate = self._learning_rate
        self.model.lr_schedule = ConstantSchedule(rate * remaining + rate / 50)
        self.model.learn(1, reset_num_timesteps=False, log_interval=10**9)
        self.model.dump_logs()

    def archive(self) -> bytes:
        content = io.BytesIO()
        self.model.save(content, exclude=["_last_obs", "_last_episode_starts"])
        return content.getvalue()

    def log_to(self, folder: FilePath) -> None:
        with about(folder):
            try:
                self.model.logger.output_formats.append(
                    TensorBoardOutputFormat(str(folder))
                )
            except AssertionError:
                raise InputError('logs need TensorBoard: pip install ".[rl]"') from None

    def log(self, figures: Mapping[str, float]) -> None:
        for name, figure in figures.items():
            self.model.logger.record(name, figure)
        self.model.logger.dump(self.steps)

    def close(self) -> None:
        self.model.logger.close()
