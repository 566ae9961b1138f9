"""The environment under Stable-Baselines3's checker and vector environments."""

import warnings

import gymnasium
import numpy as np
import pytest
from sb3_contrib.common.maskable.utils import get_action_masks
from stable_baselines3.common.env_checker import check_env
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.vec_env import DummyVecEnv, SubprocVecEnv

from arena.policies.layout import WAIT_ACTIONS, WAIT_RELEASE

SERVE_FIRST = WAIT_ACTIONS


def test_sb3s_checker_passes_without_warnings():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(gymnasium.make("arena:ROLDARP-v0"))


@pytest.mark.parametrize(
    ("vec_env_class", "count"),
    # Each subprocess has to import torch, so there is only one.
    [(DummyVecEnv, 2), pytest.param(SubprocVecEnv, 1, marks=pytest.mark.slow)],
)
def test_sb3s_vector_environments(vec_env_class, count):
    envs = make_vec_env("arena:ROLDARP-v0", count, seed=0, vec_env_cls=vec_env_class)
    envs.reset()
    total = 0
    for _ in range(80):
        can_serve = get_action_masks(envs)[:, SERVE_FIRST]
        _, rewards, _, _ = envs.step(np.where(can_serve, SERVE_FIRST, WAIT_RELEASE))
        total += rewards.sum()
    envs.close()
    assert total > 0
