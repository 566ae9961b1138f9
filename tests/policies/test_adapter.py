"""A policy plays a match through `as_algorithm` as it plays an episode."""

import pickle
from functools import partial

import gymnasium
import numpy as np
import pytest
from helpers import write

from arena import InputError, as_algorithm, play
from arena.policies import rates
from arena.policies.layout import GAME_FEATURES, WAIT_ACTIONS, WAIT_RELEASE

make = partial(gymnasium.make, "arena:ROLDARP-v0")
SERVE_FIRST = WAIT_ACTIONS


def play_episode(policy, env, seed):
    """Return the episode as a match."""
    observation, info = env.reset(seed=seed)
    over = False
    while not over:
        assert observation in env.observation_space
        action = policy(observation, info["action_mask"])
        observation, _, over, _, info = env.step(action)
    return env.unwrapped.match()


def test_a_function_plays_a_match_as_it_plays_an_episode():
    def best_rate(observation, mask):
        slots = observation[GAME_FEATURES:].reshape(-1, rates.SLOT_FEATURES)
        return SERVE_FIRST + slots[:, 4].argmax() if mask[SERVE_FIRST] else WAIT_RELEASE

    match = play(as_algorithm(best_rate), "random", seed=2)
    assert match.alg > 0
    assert match.trips == play_episode(best_rate, make(), seed=2).trips
    assert not match.caveat


@pytest.mark.parametrize("forbidden", [SERVE_FIRST + 2, -1, 999])
def test_a_forbidden_action_waits_in_a_match_too_with_a_caveat(forbidden):
    def stubborn(observation, mask):
        two_requests = mask[SERVE_FIRST + 1] and not mask[SERVE_FIRST + 2]
        return SERVE_FIRST if two_requests else forbidden

    match = play(as_algorithm(stubborn), "random", seed=2)
    assert match.status == "ok"
    assert match.trips != ()
    assert match.trips == play_episode(stubborn, make(), seed=2).trips
    assert "forbidden action" in match.caveat


def test_an_observation_of_ones_own_is_the_same_in_an_episode_and_a_match():
    def pay_and_time(view, requests):
        rows = [(r.revenue, view.duration(r)) if r else (0, 1) for r in requests]
        return np.array(rows, np.float32)

    def best_rate(observation, mask):
        seen.append(observation.tolist())
        pay, time = observation.T
        return (
            SERVE_FIRST + (pay / time).argmax() if mask[SERVE_FIRST] else WAIT_RELEASE
        )

    options = {"encoding": pay_and_time, "slots": 5}
    seen = in_episode = []
    episode = play_episode(best_rate, pickle.loads(pickle.dumps(make(**options))), 1)
    seen = in_match = []
    match = play(as_algorithm(best_rate, **options), "random", seed=1)
    assert in_match == in_episode
    assert match.alg == episode.alg
    assert match.alg > 1000


@pytest.mark.parametrize("build", [make, partial(as_algorithm, print)])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"encoding": ["raw"]}, "or a function"),
        ({"encoding": "routes", "slots": 65}, "at most 64"),
    ],
)
def test_a_bad_encoding_is_refused_at_once(build, options, message):
    with pytest.raises(InputError, match=message):
        build(**options)


def test_a_file_that_assigns_an_adapted_policy_needs_no_hook():
    source = """
        import arena

        Mine = arena.as_algorithm(lambda observation, mask: 3 if mask[3] else 0)
    """
    expected = play(as_algorithm(lambda _, mask: 3 if mask[3] else 0), "random")
    assert play(write("mine.py", source), "random").trips == expected.trips
