"""Zips that Stable-Baselines3 and sb3-contrib saved."""

import copy
import zipfile
from functools import partial
from pathlib import Path

import gymnasium
import numpy as np
import pytest
import torch
from gymnasium.wrappers import FlattenObservation, RescaleObservation
from sb3_contrib import MaskablePPO, RecurrentPPO
from stable_baselines3 import A2C, DQN, PPO
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize

from arena import InputError, play, train
from arena.policies.policy_file import policy_algorithm

SMALL = "random:requests=15"
make = partial(gymnasium.make, "arena:ROLDARP-v0", adversary=SMALL, slots=2)


def in_the_environment(model, env, normalise=lambda observation: observation):
    """The trips of an episode, driven by the library's own `predict`."""
    (observation, _), state, over = env.reset(seed=0), None, False
    while not over:
        masked = isinstance(model, MaskablePPO)
        masks = {"action_masks": env.unwrapped.action_masks()} if masked else {}
        action, state = model.predict(
            normalise(observation), state, deterministic=True, **masks
        )
        observation, _, over, _, _ = env.step(action)
    return env.unwrapped.match().trips


def lively(model):
    """Large random weights, so that the action depends on the observation. Serving is favoured."""
    with torch.no_grad():
        for weights in model.policy.parameters():
            weights.normal_(0, 0.3)
            if weights.shape == (7,):
                weights[3:5] += 2
    return model


@pytest.mark.parametrize(
    ("algorithm", "policy", "encoding"),
    [
        (PPO, "MlpPolicy", "rates"),
        (A2C, "MlpPolicy", "routes"),
        (partial(DQN, buffer_size=10), "MlpPolicy", "rates"),
        (MaskablePPO, "MultiInputPolicy", "raw"),
        (RecurrentPPO, "MlpLstmPolicy", "rates"),
    ],
)
def test_a_saved_model_plays_a_match_as_it_plays_an_episode(
    algorithm, policy, encoding
):
    env = make(encoding=encoding)
    model = lively(algorithm(policy, env, seed=1, policy_kwargs={"net_arch": [16]}))
    model.save("model.zip")
    before = torch.get_rng_state()
    match = play("model.zip", SMALL)
    assert match.status == "ok" and match.trips == in_the_environment(model, env) != ()
    assert torch.equal(before, torch.get_rng_state())


@pytest.mark.parametrize("encoding", ["rates", "routes"])
def test_one_of_ours_is_fine_tuned_in_the_library_and_comes_back(encoding):
    options = {"steps": 0, "hyperparameters": {"n_envs": 2, "n_steps": 8}}
    train("lemma1", out="ours.zip", slots=2, encoding=encoding, **options)
    env = make(encoding=encoding)
    model = lively(MaskablePPO.load("ours.zip", env).learn(16))
    model.save("tuned.zip")
    trips = in_the_environment(model, env)
    assert play("tuned.zip", SMALL).trips == trips != ()
    train("lemma1", out="again.zip", start_from="tuned.zip", **options)
    assert play("again.zip", SMALL).trips == trips
    with pytest.raises(InputError, match="name it with --from"):
        train("lemma1", out="tuned.zip")


def test_training_does_not_start_from_another_network():
    PPO("MlpPolicy", make()).save("model.zip")
    with pytest.raises(InputError, match=r"model\.zip: training can start only from"):
        train(
            "lemma1", out="p.zip", start_from="model.zip", hyperparameters={"n_envs": 2}
        )


def test_vec_normalizes_statistics_come_along_and_are_never_left_out_silently():
    envs = VecNormalize(DummyVecEnv([make]))
    model = lively(PPO("MlpPolicy", envs, n_steps=32, batch_size=32, seed=1).learn(32))
    model.save("model.zip")
    envs.save("statistics.pkl")
    trips = in_the_environment(model, make(), envs.normalize_obs)
    assert trips != in_the_environment(model, make())
    assert play("model.zip:vec_normalize=statistics.pkl", SMALL).trips == trips

    player = policy_algorithm(Path("model.zip").read_bytes(), "model.zip")(
        Path("statistics.pkl")
    )
    assert copy.deepcopy(player).statistics
    assert (
        play("model.zip:vec_normalize=statistics.pkl", SMALL, timeout=60).trips == trips
    )

    with pytest.raises(InputError, match="trained under VecNormalize"):
        play("model.zip", SMALL)
    with pytest.raises(InputError, match=r"not a file that VecNormalize\.save wrote"):
        play("model.zip:vec_normalize=model.zip", SMALL)
    VecNormalize(DummyVecEnv([partial(make, slots=3)])).save("other.pkl")
    with pytest.raises(InputError, match="of other observations"):
        play("model.zip:vec_normalize=other.pkl", SMALL)


def test_normalised_rewards_need_no_statistics():
    envs = VecNormalize(DummyVecEnv([make]), norm_obs=False)
    A2C("MlpPolicy", envs, seed=0).learn(5).save("model.zip")
    assert play("model.zip", SMALL).status == "ok"


@pytest.mark.parametrize(
    ("env", "words"),
    [
        (partial(gymnasium.make, "CartPole-v1"), r"its actions are Discrete\(2\)"),
        (partial(gymnasium.make, "Pendulum-v1"), "its actions are Box"),
        (lambda: FlattenObservation(make(encoding="raw")), "it observes Box"),
        (
            lambda: RescaleObservation(make(), np.float32(-1), np.float32(1)),
            "it observes Box",
        ),
    ],
)
def test_a_model_whose_spaces_do_not_fit_is_told_so(env, words):
    PPO("MlpPolicy", env()).save("model.zip")
    with pytest.raises(
        InputError, match=rf"model\.zip: the model's spaces do not fit.*{words}"
    ):
        play("model.zip", SMALL)


@pytest.mark.parametrize("member", ["data", "policy.pth"])
def test_a_damaged_model_is_bad_input(member):
    PPO("MlpPolicy", make()).save("good.zip")
    with zipfile.ZipFile("good.zip") as good, zipfile.ZipFile("bad.zip", "w") as bad:
        for name in good.namelist():
            bad.writestr(name, b"junk" if name == member else good.read(name))
    with pytest.raises(InputError, match=r"bad\.zip: the model cannot be loaded"):
        play("bad.zip", SMALL)
