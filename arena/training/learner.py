"""MaskablePPO, set up for this environment. Importing this needs the extra "rl"."""

import copy
import io
import statistics
from collections.abc import Sequence
from functools import partial
from typing import Any

import gymnasium
import numpy as np
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3.common.logger import Logger
from stable_baselines3.common.utils import ConstantSchedule
from stable_baselines3.common.vec_env import DummyVecEnv

from ..env.environment import FIRST_DRAWN_SEED, RoldarpEnv
from ..env.learner import ScorerPolicy
from ..game.errors import InputError
from ..game.instance import Instance
from ..policies.encoding import Encoding
from ..policies.features import Observation

GAMES = 64
ROLLOUT = 64
_EVALUATION_SEED = 2**31
"""Evaluation seeds start here: below all training seeds, and far above a tournament's."""


class _Rescaled(gymnasium.RewardWrapper[Observation, Any]):
    def __init__(self, env: RoldarpEnv, unit: float) -> None:
        super().__init__(env)
        self.unit = unit

    def reward(self, reward: Any) -> float:
        return float(reward) / self.unit


class _Games(DummyVecEnv):
    def env_method(self, method_name: str, *arguments: Any, **options: Any) -> list[Any]:
        if method_name == "action_masks":  # asked at every step; skip the search through wrappers
            games: Any = self.envs
            return [game.env.encoding.mask for game in games]
        return super().env_method(method_name, *arguments, **options)


class Learner:
    """A model, the games that it trains on, and other games on which to judge it."""

    def __init__(
        self, envs: Sequence[RoldarpEnv], seed: int, by_ratio: bool, saved: bytes | None
    ) -> None:
        self.envs = envs
        self._units = [_typical_offer(env) for env in envs]
        units = [0.1 if by_ratio else unit / 10 for unit in self._units]
        share = -(-GAMES // len(envs))
        games = _Games(
            [
                partial(_Rescaled, copy.deepcopy(env), unit)
                for env, unit in zip(envs, units, strict=True)
                for _ in range(share)
            ]
        )
        if saved:
            try:
                self.model = MaskablePPO.load(io.BytesIO(saved), games, device="cpu")
            except Exception as error:  # unpickling can raise anything
                raise InputError(f"the saved model cannot be resumed: {error}") from None
        else:
            self.model = MaskablePPO(
                ScorerPolicy,
                games,
                n_steps=ROLLOUT,
                batch_size=share * len(envs) * ROLLOUT // 4,
                n_epochs=3,
                gamma=1.0,
                gae_lambda=0.98 if by_ratio else 0.85,
                ent_coef=0.005,
                seed=seed,
                device="cpu",
            )
        self.model.set_logger(Logger(None, []))
        stream = np.random.default_rng([seed, self.steps])
        games.seed(int(stream.integers(FIRST_DRAWN_SEED, 2**62)))

    @property
    def steps(self) -> int:
        return int(self.model.num_timesteps)

    def learn(self, remaining: float) -> None:
        """One rollout and update. The learning rate falls with the share of the run left."""
        self.model.lr_schedule = ConstantSchedule(1.5e-3 * remaining + 3e-5)
        self.model.learn(1, reset_num_timesteps=False, log_interval=10**9)

    def archive(self) -> bytes:
        content = io.BytesIO()
        self.model.save(content, exclude=["_last_obs", "_last_episode_starts"])
        return content.getvalue()

    def evaluate(self, episodes: int) -> tuple[float, list[list[tuple[int, Instance]]]]:
        """The mean rescaled revenue, and each episode's revenue and instance by adversary."""
        outcomes = [self._play(env, episodes) for env in self.envs]
        merit = statistics.fmean(
            revenue / unit
            for games, unit in zip(outcomes, self._units, strict=True)
            for revenue, _ in games
        )
        return merit, outcomes

    def _play(self, env: RoldarpEnv, episodes: int) -> list[tuple[int, Instance]]:
        scorer: Any = self.model.policy.mlp_extractor
        games = [env.new_game(_EVALUATION_SEED + number) for number in range(episodes)]
        live = [(game, Encoding(env.encoding.slots)) for game in games]
        while live:
            seen = np.stack([encoding.observe(game.view()) for game, encoding in live])
            masks = np.stack([encoding.mask for _, encoding in live])
            choices = scorer.choose(torch.from_numpy(seen), torch.from_numpy(masks)).tolist()
            for (game, encoding), number in zip(live, choices, strict=True):
                game.step(encoding.action(number))
            live = [pair for pair in live if not pair[0].over]
        return [(game.revenue, game.instance()) for game in games]


def _typical_offer(env: RoldarpEnv) -> float:
    """The mean revenue released against random play, which puts adversaries on one scale."""
    stream, totals = np.random.default_rng(0), []
    for number in range(20):
        game, encoding = env.new_game(FIRST_DRAWN_SEED + number), Encoding(env.encoding.slots)
        while not game.over:
            encoding.observe(game.view())
            game.step(encoding.action(int(stream.choice(np.flatnonzero(encoding.mask)))))
        totals.append(sum(request.revenue for request in game.released))
    return statistics.fmean(totals) or 1.0
