"""Zips that Stable-Baselines3 and sb3-contrib saved."""

import copy
import importlib.util
import sys
import zipfile
from functools import partial
from pathlib import Path
from unittest import mock

import gymnasium
import numpy as np
import pytest
import torch
from gymnasium.wrappers import FlattenObservation, RescaleObservation
from helpers import write
from sb3_contrib import MaskablePPO, RecurrentPPO
from stable_baselines3 import A2C, DQN, PPO
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize

from arena import InputError, play, train
from arena.policies.layout import WAIT_ACTIONS, action_count
from arena.policies.policy_file import policy_algorithm

pytestmark = pytest.mark.slow

ADVERSARY = "random:requests=15"
SLOTS = 2
make = partial(gymnasium.make, "arena:ROLDARP-v0", adversary=ADVERSARY, slots=SLOTS)


def trips_in_episode(model, env, normalise=lambda observation: observation):
    """Play an episode with the library's own `predict`."""
    observation, _ = env.reset(seed=0)
    state, over = None, False
    while not over:
        options = {"deterministic": True}
        if isinstance(model, MaskablePPO):
            options["action_masks"] = env.unwrapped.action_masks()
        action, state = model.predict(normalise(observation), state, **options)
        observation, _, over, _, _ = env.step(action)
    return env.unwrapped.match().trips


def randomise_weights(model):
    """Make the model's action depend on its observation, and favour serving."""
    with torch.no_grad():
        for weights in model.policy.parameters():
            weights.normal_(0, 0.3)
            if weights.shape == (action_count(SLOTS),):  # the last layer's bias
                weights[WAIT_ACTIONS : WAIT_ACTIONS + SLOTS] += 2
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
    model = algorithm(policy, env, seed=1, policy_kwargs={"net_arch": [16]})
    randomise_weights(model).save("model.zip")
    generator_before = torch.get_rng_state()
    match = play("model.zip", ADVERSARY)
    assert torch.equal(torch.get_rng_state(), generator_before)
    assert match.status == "ok"
    assert match.trips != ()
    assert match.trips == trips_in_episode(model, env)


@pytest.mark.parametrize("encoding", ["rates", "routes"])
def test_a_trained_policy_is_fine_tuned_in_the_library_and_comes_back(encoding):
    options = {"steps": 0, "hyperparameters": {"n_envs": 2, "n_steps": 8}}
    train("lemma1", out="ours.zip", slots=SLOTS, encoding=encoding, **options)
    env = make(encoding=encoding)
    model = randomise_weights(MaskablePPO.load("ours.zip", env).learn(16))
    model.save("tuned.zip")
    trips = trips_in_episode(model, env)
    assert trips != ()
    assert play("tuned.zip", ADVERSARY).trips == trips

    train("lemma1", out="again.zip", start_from="tuned.zip", **options)
    assert play("again.zip", ADVERSARY).trips == trips
    with pytest.raises(InputError, match="name it with --from"):
        train("lemma1", out="tuned.zip")


def test_training_does_not_start_from_another_network():
    PPO("MlpPolicy", make()).save("model.zip")
    options = {"start_from": "model.zip", "hyperparameters": {"n_envs": 2}}
    with pytest.raises(InputError, match=r"model\.zip: training can start only from"):
        train("lemma1", out="p.zip", **options)


@pytest.fixture
def normalised_trips():
    """Save model.zip and statistics.pkl, and return how the model should drive."""
    envs = VecNormalize(DummyVecEnv([make]))
    model = PPO("MlpPolicy", envs, n_steps=32, batch_size=32, n_epochs=1, seed=1)
    randomise_weights(model.learn(32)).save("model.zip")
    envs.save("statistics.pkl")
    trips = trips_in_episode(model, make(), envs.normalize_obs)
    assert trips != trips_in_episode(model, make())
    return trips


@pytest.mark.parametrize("timeout", [None, 120], ids=["here", "in a worker"])
def test_a_normalised_model_plays_with_its_statistics(normalised_trips, timeout):
    match = play("model.zip:vec_normalize=statistics.pkl", ADVERSARY, timeout=timeout)
    assert match.trips == normalised_trips


@pytest.mark.usefixtures("normalised_trips")
def test_a_player_with_statistics_can_be_copied():
    algorithm = policy_algorithm(Path("model.zip").read_bytes(), "model.zip")
    player = algorithm(vec_normalize=Path("statistics.pkl"))
    assert copy.deepcopy(player).statistics == player.statistics


@pytest.mark.usefixtures("normalised_trips")
@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("model.zip", "trained under VecNormalize"),
        ("model.zip:vec_normalize=model.zip", r"not a file that VecNormalize\.save"),
        ("model.zip:vec_normalize=other.pkl", "of other observations"),
    ],
)
def test_a_normalised_model_is_refused_without_its_own_statistics(spec, message):
    VecNormalize(DummyVecEnv([partial(make, slots=3)])).save("other.pkl")
    with pytest.raises(InputError, match=message):
        play(spec, ADVERSARY)


def test_normalised_rewards_need_no_statistics():
    envs = VecNormalize(DummyVecEnv([make]), norm_obs=False)
    A2C("MlpPolicy", envs, seed=0).learn(5).save("model.zip")
    assert play("model.zip", ADVERSARY).status == "ok"


def load_and_save_again(algorithm, env):
    algorithm.load("model.zip", env).save("again.zip")


@pytest.mark.parametrize(
    "make_env",
    [
        lambda: None,
        make,
        lambda: VecNormalize.load("statistics.pkl", DummyVecEnv([make])),
    ],
    ids=["no environment", "plain", "normalised"],
)
def test_a_normalised_model_that_was_saved_again_still_needs_its_statistics(
    normalised_trips, make_env
):
    load_and_save_again(PPO, make_env())
    with pytest.raises(InputError, match="trained under VecNormalize"):
        play("again.zip", ADVERSARY)
    match = play("again.zip:vec_normalize=statistics.pkl", ADVERSARY)
    assert match.trips == normalised_trips


def test_a_model_saved_again_can_be_declared_to_have_normalised_only_rewards():
    envs = VecNormalize(DummyVecEnv([make]), norm_obs=False)
    model = randomise_weights(A2C("MlpPolicy", envs, seed=0).learn(5))
    model.save("model.zip")
    load_and_save_again(A2C, make())
    with pytest.raises(InputError, match="raw_observations=true"):
        play("again.zip", ADVERSARY)
    match = play("again.zip:raw_observations=true", ADVERSARY)
    assert match.trips == trips_in_episode(model, make())


def test_a_model_that_never_was_normalised_plays_when_saved_again():
    A2C("MlpPolicy", make(), seed=0).learn(5).save("model.zip")
    load_and_save_again(A2C, make())
    match = play("again.zip", ADVERSARY)
    assert match.status == "ok"
    assert "VecNormalize" not in match.caveat


def test_an_off_policy_model_saved_again_hides_its_normalisation_and_gets_a_caveat():
    envs = VecNormalize(DummyVecEnv([make]))
    DQN("MlpPolicy", envs, buffer_size=10, seed=0).learn(8).save("model.zip")
    envs.save("statistics.pkl")
    with pytest.raises(InputError, match="trained under VecNormalize"):
        play("model.zip", ADVERSARY)
    load_and_save_again(DQN, make())
    assert "VecNormalize" in play("again.zip", ADVERSARY).caveat
    for setting in ("vec_normalize=statistics.pkl", "raw_observations=true"):
        assert "VecNormalize" not in play(f"again.zip:{setting}", ADVERSARY).caveat


EXTRACTOR = """
    from stable_baselines3.common.torch_layers import FlattenExtractor

    class Scaled(FlattenExtractor):
        def forward(self, observations):
            return {factor} * super().forward(observations)
"""


def save_with_extractor(folder, factor):
    """Save a model whose extractor is in a net.py beside it. Return its trips."""
    path = write(f"{folder}/net.py", EXTRACTOR.format(factor=factor))
    spec = importlib.util.spec_from_file_location("net", path)
    net = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(net)
    options = {"features_extractor_class": net.Scaled, "net_arch": [16]}
    model = PPO("MlpPolicy", make(), seed=1, policy_kwargs=options)
    with mock.patch.dict(sys.modules, net=net):  # so that it is pickled by name
        randomise_weights(model).save(f"{folder}/model.zip")
    return trips_in_episode(model, make())


def test_each_model_finds_the_extractor_beside_its_own_zip():
    expected = {
        "ann": save_with_extractor("ann", 1),
        "bob": save_with_extractor("bob", -9),
    }
    assert expected["ann"] != expected["bob"]
    for folder, trips in expected.items():
        assert play(f"{folder}/model.zip", ADVERSARY).trips == trips


def test_a_missing_extractor_is_named():
    save_with_extractor("ann", 1)
    Path("ann/net.py").unlink()
    with pytest.raises(InputError, match="needs the module 'net'"):
        play("ann/model.zip", ADVERSARY)


def flattened_env():
    return FlattenObservation(make(encoding="raw"))


def rescaled_env():
    return RescaleObservation(make(), np.float32(-1), np.float32(1))


@pytest.mark.parametrize(
    ("make_env", "reason"),
    [
        (partial(gymnasium.make, "CartPole-v1"), r"its actions are Discrete\(2\)"),
        (partial(gymnasium.make, "Pendulum-v1"), "its actions are Box"),
        (flattened_env, "it observes Box"),
        (rescaled_env, "it observes Box"),
    ],
)
def test_a_model_whose_spaces_do_not_fit_is_told_so(make_env, reason):
    PPO("MlpPolicy", make_env()).save("model.zip")
    message = rf"model\.zip: the model's spaces do not fit.*{reason}"
    with pytest.raises(InputError, match=message):
        play("model.zip", ADVERSARY)


@pytest.mark.parametrize("member", ["data", "policy.pth"])
def test_a_damaged_model_is_bad_input(member):
    PPO("MlpPolicy", make()).save("good.zip")
    with zipfile.ZipFile("good.zip") as good, zipfile.ZipFile("bad.zip", "w") as bad:
        for name in good.namelist():
            bad.writestr(name, b"junk" if name == member else good.read(name))
    with pytest.raises(InputError, match=r"bad\.zip: the model cannot be loaded"):
        play("bad.zip", ADVERSARY)
