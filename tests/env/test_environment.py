import copy
import hashlib
import pickle
import subprocess
import sys
import warnings
from collections import Counter
from functools import partial
from typing import NamedTuple

import gymnasium
import numpy as np
import pytest
from gymnasium.spaces import flatten
from gymnasium.utils.env_checker import check_env
from helpers import on_line
from hypothesis import given, settings
from reference import instances

from arena import InputError, as_algorithm, demonstrate, new_plugin, play
from arena.policies.layout import WAIT_ACTIONS, WAIT_RELEASE, WAIT_TICK
from arena.registry.catalog import Catalog

make = partial(gymnasium.make, "arena:ROLDARP-v0")
BUILT_INS = [each.name for each in Catalog().plugins if each.kind == "adversary"]
ADVERSARIES = [*BUILT_INS, "lemma1:uniform=true", "theorem1:uniform=true"]
SERVE_FIRST = WAIT_ACTIONS


class Shown(NamedTuple):
    """All that one step showed to the agent, in a form that can be compared."""

    time: int
    observation: list
    reward: float
    info: str


def finish_episode(env, info):
    """Take random legal actions from the step that gave `info` to the end."""
    rng = np.random.default_rng(0)
    steps, over = [], False
    while not over:
        action = rng.choice(np.flatnonzero(info["action_mask"]))
        observation, reward, over, truncated, info = env.step(action)
        assert observation in env.observation_space
        assert not truncated
        assert not info["illegal"]
        flat = flatten(env.observation_space, observation).tolist()
        steps.append(Shown(info["time"], flat, reward, str(info)))
    return steps


def episode(env, seed=None, **options):
    _, info = env.reset(seed=seed, options=options)
    return finish_episode(env, info)


@pytest.mark.parametrize(
    "options",
    [
        *({"adversary": name} for name in ADVERSARIES),
        {"encoding": "routes"},
        {"encoding": "raw"},
        {"scores": True, "weights": [2]},
    ],
    ids=str,
)
def test_gymnasiums_checker_passes_without_warnings(options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        # The check of rendering is slow, and does not depend on these options.
        check_env(make(**options).unwrapped, skip_render_check=True)


def test_gymnasiums_checker_passes_on_each_render_mode():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(make().unwrapped)


def test_seeded_episodes_are_those_of_the_first_release():
    env = make(adversary=["random", "theorem1", "decoy"])
    rng, digest = np.random.RandomState(0), hashlib.sha256()
    observation, info = env.reset(seed=0)
    for _ in range(500):
        # Rounding allows for machines that differ in the last digit.
        rounded = [round(value * 997.3) for value in observation.tolist()]
        values = [np.asarray(info[key]).tolist() for key in sorted(info)]
        digest.update(pickle.dumps(rounded, protocol=4))
        digest.update(repr(values).encode())
        action = rng.choice(np.flatnonzero(info["action_mask"]))
        observation, _, over, _, info = env.step(action)
        if over:
            observation, info = env.reset()
    assert digest.hexdigest()[:16] == "c0663d5d0aca7233"


@pytest.mark.parametrize("adversary", ADVERSARIES)
@pytest.mark.parametrize("algorithm", ["sbp", "best-rate", "random"])
def test_an_algorithm_plays_an_episode_as_it_plays_a_match(algorithm, adversary):
    env = make(adversary=adversary, slots=48)
    earned = sum(step.reward for step in demonstrate(algorithm, env, seed=4))
    match = play(algorithm, adversary, seed=4)
    assert earned == match.alg
    assert env.unwrapped.match().trips == match.trips


@settings(max_examples=50)
@given(instances)
def test_sbp_plays_awkward_instances_through_the_environment(instance):
    env = make(adversary=instance)
    steps = list(demonstrate("sbp", env))
    assert sum(step.reward for step in steps) == play("sbp", instance).alg
    assert all(step.observation in env.observation_space for step in steps)


@pytest.mark.parametrize("encoding", ["rates", "routes", "raw"])
def test_nothing_unreleased_can_be_read(encoding):
    def episode_with(*future):
        past = [("a", "b", 0, 3), ("b", "o", 2, 5), ("o", "a", 6, 1)]
        instance = on_line(*future, *past, time_limit=40, segments=8)
        return episode(make(adversary=instance, encoding=encoding), seed=0)

    def before_30(steps):
        return [step for step in steps if step.time < 30]

    poor = episode_with(("a", "o", 30, 1))
    rich = episode_with(("b", "a", 30, 900), ("o", "o", 31, 4), ("a", "b", 35, 2))
    assert before_30(poor) != []
    assert before_30(poor) == before_30(rich)
    assert poor != rich


def test_with_too_few_slots_the_best_rates_are_shown_and_the_rest_are_counted():
    rides = [("o", "a", 0, revenue) for revenue in (2, 9, 1, 7, 3)]
    env = make(adversary=on_line(*rides), slots=2)
    observation, info = env.reset()
    assert info["hidden"] == 3
    assert observation[6] == np.float32(3 / 5)
    _, reward, *_ = env.step(SERVE_FIRST + 1)
    assert reward == 7


def test_an_action_outside_the_mask_waits_and_is_flagged():
    env = make(adversary="theorem1")
    env.reset()
    _, reward, over, _, info = env.step(SERVE_FIRST)
    assert info["illegal"]
    assert info["time"] == 10
    assert reward == 0
    assert not over


def test_the_ratio_reward_comes_at_the_end():
    env = make(adversary="lemma1", reward="ratio")
    *earlier, last = [step.reward for step in demonstrate("sbp", env)]
    assert set(earlier) == {0}
    assert last == 0.1


def test_an_ordinary_episode_never_calls_the_solver(monkeypatch):
    for name in ("solve", "score_match"):
        monkeypatch.setattr(f"arena.env.environment.{name}", None)
    assert episode(make())


def test_an_episode_cannot_be_scored_before_it_ends():
    env = make()
    env.reset()
    with pytest.raises(RuntimeError, match="has not ended"):
        env.unwrapped.match()


def test_final_scores_are_those_of_a_match_and_outlive_an_automatic_reset():
    options = {"autoreset_mode": "SameStep"}
    envs = gymnasium.make_vec("arena:ROLDARP-v0", 1, "sync", options, scores=True)
    _, info = envs.reset(seed=3)
    over = False
    while not over:
        assert "alg" not in info
        _, _, (over,), _, info = envs.step([SERVE_FIRST])
    match = play(as_algorithm(lambda *_: SERVE_FIRST), "random", seed=3)
    expected = {
        "adversary": "random",
        "alg": match.alg,
        "opt": match.opt.lower,
        "opt_early": match.opt_early.lower,
        "alg_over_opt": match.alg / match.opt.lower,
        "competitive_ratio": match.opt_early.lower / match.alg,
        "exact": True,
    }
    assert {key: info["final_info"][key][0] for key in expected} == expected


@pytest.mark.parametrize(("release", "ratio"), [(0, np.inf), (15, np.nan)])
def test_final_scores_tell_an_infinite_ratio_from_an_undefined_one(release, ratio):
    env = make(adversary=on_line(("o", "a", release, 1)), scores=True)
    env.reset()
    over = False
    while not over:
        _, _, over, _, info = env.step(WAIT_RELEASE)
    np.testing.assert_equal(info["competitive_ratio"], ratio)


def test_a_seed_repeats_a_whole_run_of_episodes_over_a_mix():
    def run(seed):
        env = make(adversary=["random", "theorem1", "bipartite"])
        return [episode(env, seed), episode(env), episode(env)]

    assert run(5) == run(5)
    assert run(5) != run(6)


def test_weights_set_how_often_each_adversary_is_met():
    games = [on_line(time_limit=limit) for limit in (20, 40, 60)]
    env = make(adversary=games, weights=[3, 0, 1]).unwrapped
    met = Counter(env.new_game(seed).board.time_limit for seed in range(1000))
    assert met.keys() == {20, 60}
    assert 700 < met[20] < 800


@pytest.mark.parametrize(
    "weights", [[1], [1, -1], [0, 0], [1, np.nan], [1, np.inf], "12", 3]
)
def test_bad_weights_are_refused(weights):
    with pytest.raises(InputError, match="weight"):
        make(adversary=["lemma1", "decoy"], weights=weights)


@pytest.mark.parametrize(
    "chosen", ["lemma1", "theorem1:big=7", on_line(("o", "a", 0, 1))]
)
def test_reset_picks_the_adversary_of_one_episode(chosen):
    mix = ["random", "lemma1"]
    env = make(adversary=mix)
    assert episode(env, 0, adversary=chosen) == episode(make(adversary=chosen), 0)
    assert env.unwrapped.match().adversary == play("sbp", chosen).adversary
    assert episode(env, 0) == episode(make(adversary=mix), 0)


def test_reset_ignores_no_option_silently():
    with pytest.raises(InputError, match="did you mean 'lemma1'"):
        make().reset(options={"adversary": "lema1"})
    with pytest.warns(UserWarning, match="ignores the option 'adversery'"):
        make().reset(options={"adversery": "lemma1"})


def pickled_copy(env):
    return pickle.loads(pickle.dumps(env))


@pytest.mark.parametrize("clone", [copy.deepcopy, pickled_copy])
@pytest.mark.parametrize("adversary", ["random", "theorem1", "file"])
def test_a_copy_in_mid_episode_goes_on_alike(clone, adversary):
    if adversary == "file":
        adversary = new_plugin("adversary", "own")
    env = make(adversary=adversary)
    env.reset(seed=1)
    *_, info = env.step(WAIT_TICK)
    copied = clone(env)
    assert finish_episode(copied, info) == finish_episode(env, info)
    assert episode(copied) == episode(env)


@pytest.mark.parametrize(
    ("mode", "options"),
    [("sync", {}), pytest.param("async", {"context": "spawn"}, marks=pytest.mark.slow)],
)
def test_vector_environments(mode, options):
    envs = gymnasium.make_vec(
        "arena:ROLDARP-v0", 2, mode, options, adversary="theorem1"
    )
    _, info = envs.reset(seed=0)
    endings = 0
    for _ in range(60):
        actions = envs.action_space.sample(tuple(info["action_mask"]))
        _, _, over, _, info = envs.step(actions)
        assert not info["illegal"].any()
        endings += over.sum()
    envs.close()
    assert endings > 0


@pytest.mark.slow
@pytest.mark.parametrize("order", ["arena, gymnasium", "gymnasium, arena", "gymnasium"])
def test_the_id_works_whichever_package_is_imported_first(order):
    code = f"import {order}; print(gymnasium.make('arena:ROLDARP-v0').action_space)"
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert printed == "Discrete(67)\n"
