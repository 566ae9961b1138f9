import copy
import os
import pickle
import subprocess
import sys
import warnings
from collections import Counter
from functools import partial

import gymnasium
import numpy as np
import pytest
from gymnasium.spaces import flatten
from gymnasium.utils.env_checker import check_env
from gymnasium.wrappers import RecordVideo
from helpers import on_line
from hypothesis import given, settings
from reference import instances

from arena import (
    Algorithm,
    InputError,
    Instance,
    Move,
    Wait,
    as_algorithm,
    demonstrate,
    new_plugin,
    play,
)
from arena.policies.features import OVERALL, PER_REQUEST, WAITS
from arena.registry.catalog import Catalog

make = partial(gymnasium.make, "arena:ROLDARP-v0")
ADVERSARIES = [
    plugin.name for plugin in Catalog().plugins if plugin.kind == "adversary"
]
ADVERSARIES += ["lemma1:uniform=true", "theorem1:uniform=true"]
ENCODINGS = ["rates", "routes", "raw"]


def episode(env, seed=None, start=None):
    """Play at random within the mask. Returns all that the agent was shown."""
    draw = np.random.default_rng(0)
    observation, info = start or env.reset(seed=seed)
    shown, over = [], False
    while not over:
        action = draw.choice(np.flatnonzero(info["action_mask"]))
        observation, reward, over, truncated, info = env.step(action)
        assert (
            observation in env.observation_space
            and not truncated
            and not info["illegal"]
        )
        seen = flatten(env.observation_space, observation).tolist()
        shown.append(pickle.dumps((info["time"], seen, reward, str(info))))
    return shown


@pytest.mark.parametrize(
    "options",
    [{"adversary": name} for name in ADVERSARIES]
    + [{"encoding": "routes"}, {"encoding": "raw"}, {"scores": True, "weights": [2]}],
    ids=str,
)
def test_gymnasiums_checker_passes_without_warnings(options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(make(**options).unwrapped)


@pytest.mark.parametrize("adversary", ADVERSARIES)
@pytest.mark.parametrize("algorithm", ["sbp", "best-rate", "random"])
def test_an_algorithm_plays_through_the_environment_as_in_a_match(algorithm, adversary):
    env = make(adversary=adversary, slots=48)
    earned = sum(step.reward for step in demonstrate(algorithm, env, seed=4))
    match = play(algorithm, adversary, seed=4)
    assert earned == match.alg and env.unwrapped.match().trips == match.trips


@settings(max_examples=50)
@given(instances)
def test_sbp_plays_awkward_instances_through_the_environment(instance):
    steps = list(demonstrate("sbp", make(adversary=instance)))
    assert sum(step.reward for step in steps) == play("sbp", instance).alg
    assert all(
        0 <= step.observation.min() <= step.observation.max() <= 1 for step in steps
    )


def test_any_wait_can_be_expressed_but_not_any_move():
    class Odd(Algorithm):
        def act(self, view):
            return Wait(7) if view.time == 0 else Move("b")

    actions = []
    with pytest.raises(InputError, match="at time 7"):
        actions.extend(
            step.action for step in demonstrate(Odd, make(adversary=on_line()))
        )
    assert actions == [1, 2, 2]


def test_a_function_plays_a_match_as_it_plays_an_episode():
    def policy(observation, mask):
        rates = observation[OVERALL:].reshape(-1, PER_REQUEST)[:, 4]
        return WAITS + rates.argmax() if mask[WAITS] else 0

    env = make()
    (observation, info), over = env.reset(seed=2), False
    while not over:
        observation, _, over, _, info = env.step(
            policy(observation, info["action_mask"])
        )
    assert play(as_algorithm(policy), "random", seed=2).alg == info["revenue"] > 0


@pytest.mark.parametrize("number", [WAITS + 2, -1, 999])
def test_a_forbidden_action_waits_in_a_match_too_with_a_footnote(number):
    def stubborn(observation, mask):
        return WAITS if mask[WAITS + 1] and not mask[WAITS + 2] else number

    env = make()
    (observation, info), over = env.reset(seed=2), False
    while not over:
        observation, _, over, _, info = env.step(
            stubborn(observation, info["action_mask"])
        )
    match = play(as_algorithm(stubborn), "random", seed=2)
    assert match.trips == env.unwrapped.match().trips != ()
    assert match.status == "ok" and "forbidden action" in match.caveat
    assert not play(as_algorithm(lambda *_: 0), "lemma1").caveat


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_nothing_unreleased_can_be_read(encoding):
    past = [("a", "b", 0, 3), ("b", "o", 2, 5), ("o", "a", 6, 1)]
    futures = (
        [("a", "o", 30, 1)],
        [("b", "a", 30, 900), ("o", "o", 31, 4), ("a", "b", 35, 2)],
    )
    games = [on_line(*future, *past, time_limit=40, segments=8) for future in futures]
    runs = [episode(make(adversary=game, encoding=encoding), 0) for game in games]
    before = [[step for step in run if pickle.loads(step)[0] < 30] for run in runs]
    assert before[0] == before[1] != [] and runs[0] != runs[1]


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_observations_are_free_of_scale(encoding):
    small = play("sbp", "random:requests=15").instance
    rides = [
        r._replace(release=r.release * 60, revenue=r.revenue * 100)
        for r in small.requests
    ]
    large = Instance(small.board.retimed(60_000, 10, 60), rides)
    envs = [make(adversary=each, encoding=encoding) for each in (small, large)]
    for steps in zip(*(demonstrate("sbp", env) for env in envs), strict=True):
        a, b = (flatten(envs[0].observation_space, step.observation) for step in steps)
        np.testing.assert_allclose(a, b, atol=1e-6)


def test_overflow_keeps_the_best_rates_and_is_visible():
    env = make(
        adversary=on_line(*[("o", "a", 0, pay) for pay in (2, 9, 1, 7, 3)]), slots=2
    )
    observation, info = env.reset()
    assert (info["hidden"], observation[6]) == (3, np.float32(3 / 5))
    assert env.step(WAITS + 1)[1] == 7


def test_an_action_outside_the_mask_waits_and_is_flagged():
    env = make(adversary="theorem1")
    env.reset()
    _, reward, over, _, info = env.step(WAITS)
    assert (reward, over, info["illegal"], info["time"]) == (0, False, True, 10)


def test_the_ratio_reward_comes_at_the_end_and_only_it_solves(monkeypatch):
    rewards = [
        s.reward for s in demonstrate("sbp", make(adversary="lemma1", reward="ratio"))
    ]
    assert rewards == [0] * (len(rewards) - 1) + [0.1]
    monkeypatch.setattr("arena.solver.solve._Job", None)
    env = make()
    env.reset()
    with pytest.raises(RuntimeError, match="has not ended"):
        env.unwrapped.match()
    assert episode(env)


def test_a_seed_repeats_a_whole_run_of_episodes_over_a_mix():
    def run(seed):
        env = make(adversary=["random", "theorem1", "bipartite"])
        return [episode(env, seed), episode(env), episode(env)]

    assert run(5) == run(5) != run(6)


@pytest.mark.parametrize(
    "clone", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))]
)
@pytest.mark.parametrize("adversary", ["random", "theorem1", "file"])
def test_a_copy_in_mid_episode_goes_on_alike(clone, adversary):
    env = make(
        adversary=new_plugin("adversary", "own") if adversary == "file" else adversary
    )
    env.reset(seed=1)
    start = env.step(2)[::4]
    twin = clone(env)
    assert episode(twin, start=start) == episode(env, start=start)
    assert episode(twin) == episode(env)


@pytest.mark.parametrize(
    ("mode", "options"), [("sync", {}), ("async", {"context": "spawn"})]
)
def test_vector_environments(mode, options):
    envs = gymnasium.make_vec(
        "arena:ROLDARP-v0", 2, mode, options, adversary="theorem1"
    )
    _, info = envs.reset(seed=0)
    endings = 0
    for _ in range(60):
        _, _, over, _, info = envs.step(
            envs.action_space.sample(tuple(info["action_mask"]))
        )
        assert not info["illegal"].any()
        endings += over.sum()
    envs.close()
    assert endings


def test_rendering_shows_the_state():
    text, picture = (make(render_mode=mode) for mode in ("ansi", "rgb_array"))
    for env in (text, picture):
        env.reset(seed=0)
    first = picture.render()
    for env in (text, picture):
        env.step(0)
    assert "pays" in text.render() and (picture.render() != first).any()


def test_human_rendering_prints_every_state(capsys):
    env, text = (
        make(adversary="lemma1", render_mode="human"),
        make(adversary="lemma1", render_mode="ansi"),
    )
    text.reset(seed=0)
    steps = episode(env, 0)
    printed = capsys.readouterr().out
    assert (
        printed.startswith(text.render()) and printed.count("time ") == len(steps) + 1
    )


def test_record_video_writes_a_frame_for_every_state():
    if not os.environ.get("CI"):
        pytest.importorskip("moviepy")
    from imageio_ffmpeg import count_frames_and_secs

    env = RecordVideo(make(adversary="theorem1", render_mode="rgb_array"), "videos")
    steps = list(demonstrate("sbp", env))
    env.close()
    assert count_frames_and_secs("videos/rl-video-episode-0.mp4")[0] == len(steps) + 1


def test_final_scores_are_those_of_a_match_and_outlive_an_automatic_reset():
    options = {"autoreset_mode": "SameStep"}
    envs = gymnasium.make_vec("arena:ROLDARP-v0", 1, "sync", options, scores=True)
    (_, info), over = envs.reset(seed=3), [False]
    while not over[0]:
        assert "alg" not in info
        _, _, over, _, info = envs.step([WAITS])
    final = {key: values[0] for key, values in info["final_info"].items()}
    match = play(as_algorithm(lambda *_: WAITS), "random", seed=3)
    opt, early = match.opt.lower, match.opt_early.lower
    assert (final["alg"], final["opt"], final["opt_early"]) == (match.alg, opt, early)
    assert final["alg_over_opt"] == match.alg / opt and final["exact"]
    assert (
        final["competitive_ratio"] == early / match.alg
        and final["adversary"] == "random"
    )


@pytest.mark.parametrize(("release", "ratio"), [(0, np.inf), (15, np.nan)])
def test_final_scores_keep_an_infinite_ratio_apart_from_an_undefined_one(
    release, ratio
):
    env, over = make(adversary=on_line(("o", "a", release, 1)), scores=True), False
    env.reset()
    while not over:
        _, _, over, _, info = env.step(0)
    np.testing.assert_equal(info["competitive_ratio"], ratio)


def test_weights_set_how_often_each_adversary_is_met():
    games = [on_line(time_limit=limit) for limit in (20, 40, 60)]
    env = make(adversary=games, weights=[3, 0, 1]).unwrapped
    met = Counter(env.new_game(seed).board.time_limit for seed in range(1000))
    assert met.keys() == {20, 60} and 700 < met[20] < 800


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
    mix = partial(make, adversary=["random", "lemma1"])
    env = mix()
    start = env.reset(seed=0, options={"adversary": chosen})
    assert episode(env, start=start) == episode(make(adversary=chosen), 0)
    assert env.unwrapped.match().adversary == play("sbp", chosen).adversary
    assert episode(env, 0) == episode(mix(), 0)


def test_reset_ignores_no_option_silently():
    with pytest.raises(InputError, match="did you mean 'lemma1'"):
        make().reset(options={"adversary": "lema1"})
    with pytest.warns(UserWarning, match="ignores the option 'adversery'"):
        make().reset(options={"adversery": "lemma1"})


@pytest.mark.parametrize("order", ["arena, gymnasium", "gymnasium, arena", "gymnasium"])
def test_the_id_works_whichever_package_is_imported_first(order):
    code = f"import {order}; print(gymnasium.make('arena:ROLDARP-v0').action_space)"
    assert (
        subprocess.check_output([sys.executable, "-c", code], text=True)
        == "Discrete(67)\n"
    )
