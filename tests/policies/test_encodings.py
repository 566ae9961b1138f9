import hashlib
import pickle
from functools import partial
from itertools import permutations

import gymnasium
import numpy as np
import pytest
from gymnasium import spaces
from hypothesis import given, settings
from reference import instances

from arena import (
    Board,
    InputError,
    Instance,
    Request,
    as_algorithm,
    demonstrate,
    play,
    solve,
)
from arena.policies.features import OVERALL, WAITS

make = partial(gymnasium.make, "arena:ROLDARP-v0")


def views(env, algorithm="best-rate", seed=0):
    """Each observation of an episode with the view that it was made from."""
    env.reset(seed=seed)
    view = env.unwrapped.view()
    for step in demonstrate(algorithm, env, seed):
        yield view, step.observation
        view = env.unwrapped.view()


def test_seeded_episodes_are_those_of_the_first_release():
    env, digest = make(adversary=["random", "theorem1", "decoy"]), hashlib.sha256()
    draw = np.random.RandomState(0)
    observation, info = env.reset(seed=0)
    for _ in range(500):
        digest.update(pickle.dumps([round(x * 997.3) for x in observation.tolist()], 4))
        digest.update(
            repr([np.asarray(info[key]).tolist() for key in sorted(info)]).encode()
        )
        observation, _, over, _, info = env.step(
            draw.choice(np.flatnonzero(info["action_mask"]))
        )
        if over:
            observation, info = env.reset()
    assert digest.hexdigest()[:16] == "c0663d5d0aca7233"


def pay_and_time(view, requests):
    rows = [
        (ride.revenue, view.duration(ride)) if ride else (0, 1) for ride in requests
    ]
    return np.array(rows, np.float32)


def test_an_observation_of_ones_own_is_the_same_in_an_episode_and_a_match():
    seen = []

    def best_rate(observation, mask):
        seen.append(observation.tolist())
        return (
            WAITS + np.argmax(observation[:, 0] / observation[:, 1])
            if mask[WAITS]
            else 0
        )

    env = pickle.loads(pickle.dumps(make(encoding=pay_and_time, slots=5)))
    (observation, info), over = env.reset(seed=1), False
    while not over:
        assert observation in env.observation_space
        observation, _, over, _, info = env.step(
            best_rate(observation, info["action_mask"])
        )
    in_episode, seen = seen, []
    match = play(
        as_algorithm(best_rate, slots=5, encoding=pay_and_time), "random", seed=1
    )
    assert seen == in_episode and match.alg == info["revenue"] > 1000


def test_a_space_is_inferred_from_float_arrays_and_must_be_given_for_the_rest():
    nested = make(encoding=lambda *seen: {"rides": pay_and_time(*seen)})
    assert nested.observation_space["rides"].shape == (32, 2)
    counting = partial(make, encoding=lambda view, requests: sum(map(bool, requests)))
    with pytest.raises(InputError, match="give observation_space"):
        counting()
    assert (
        counting(observation_space=spaces.Discrete(33), adversary="decoy").reset()[0]
        == 32
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"encoding": ["raw"]}, "or a function"),
        ({"encoding": "routes", "slots": 65}, "64"),
    ],
)
def test_a_bad_encoding_is_refused_by_both(options, words):
    for build in (make, partial(as_algorithm, print)):
        with pytest.raises(InputError, match=words):
            build(**options)


@settings(max_examples=25)
@given(instances)
def test_raw_observations_give_back_every_distance_revenue_and_release(instance):
    for view, seen in views(make(adversary=instance, encoding="raw", slots=12)):
        rides = view.servable
        assert seen["requests"][:, 0].sum() == len(rides)
        assert round((1 - seen["game"][0]) * view.time_limit) == view.time
        places = {0: view.position}
        for slot, ride in enumerate(rides):
            places |= {1 + slot: ride.source, 13 + slot: ride.destination}
            _, pay, release = seen["requests"][slot]
            assert round(pay * max(other.revenue for other in rides)) == ride.revenue
            assert round(release * view.time_limit) == ride.release
        ticks = np.round(seen["distances"] * 2 * view.segment)
        for a, b in permutations(places, 2):
            assert ticks[a, b] == view.distance(places[a], places[b])


def best_from(view, first, segments):
    """The most that a route starting with `first` earns within some segments, by the solver."""
    deadline = min(view.time + segments * view.segment, view.time_limit)
    free_at = view.time + view.duration(first)
    if free_at > deadline:
        return 0
    rest = tuple(ride for ride in view.pending if ride != first)
    after = type(view)(view.board, free_at, first.destination, rest, 0)
    return first.revenue + solve(after, deadline=deadline).lower


def test_route_estimates_are_close_to_the_solvers():
    errors = []
    for seed in range(2):
        for view, seen in views(make(encoding="routes"), seed=seed):
            slots = seen[OVERALL:].reshape(32, 13)[: len(view.servable)]
            for segments in (1, 2, 3):
                true = np.array(
                    [best_from(view, ride, segments) for ride in view.servable]
                )
                errors += list(slots[:, 5 + segments] - true / true.max(initial=1))
    assert len(errors) > 500 and np.abs(errors).mean() < 0.02 and np.median(errors) == 0


def test_routes_find_a_long_chain_of_short_rides_in_any_order():
    edges = [(node, node + 1, 1) for node in range(63)] + [(0, "far", 100)]
    board = Board(time_limit=1200, segments=3, origin=0, edges=edges)
    chain = [
        Request(node, node + 1, 0, 1)
        for node in np.random.default_rng(0).permutation(63)
    ]
    seen, _ = make(
        adversary=Instance(board, chain), encoding="routes", slots=64
    ).reset()
    assert seen[7] == np.float32(63 / (63 + 3))


@pytest.mark.parametrize("now", range(17))
def test_routes_flag_exactly_the_rides_that_a_later_release_can_punish(now):
    """T = 20 and X = 4. The worst release is next tick, a segment away, and as long as counts."""
    for length in range(1, min(4, 16 - now) + 1):
        board = Board(
            time_limit=20,
            segments=5,
            origin=0,
            edges=[(0, 1, 4), (1, 2, length), (0, 2, 4)],
        )
        env = make(
            adversary=Instance(board, [Request(1, 2, now, 1)]), encoding="routes"
        )
        seen = env.reset()[0] if now == 0 else (env.reset(), env.step(0))[1][0]
        counted = [later for later in range(5) if now + 1 + later <= 12]
        assert seen[OVERALL + 12] == all(
            now + 4 + length + 4 + later <= 20 for later in counted
        )


@settings(max_examples=25)
@given(instances)
def test_routes_stay_within_their_bounds(instance):
    env = make(adversary=instance, encoding="routes", slots=3)
    assert all(seen in env.observation_space for _, seen in views(env))
