from functools import partial
from itertools import permutations

import gymnasium
import numpy as np
import pytest
from gymnasium import spaces
from hypothesis import given, settings
from reference import instances

from arena import Board, InputError, Instance, Request, View, demonstrate, play, solve
from arena.policies import routes
from arena.policies.layout import GAME_FEATURES, WAIT_RELEASE

make = partial(gymnasium.make, "arena:ROLDARP-v0")


def views_and_observations(env, seed=0):
    """Let `best-rate` play an episode. Yield each view with its observation."""
    env.reset(seed=seed)
    view = env.unwrapped.view()
    for step in demonstrate("best-rate", env, seed):
        yield view, step.observation
        view = env.unwrapped.view()


@pytest.mark.parametrize("encoding", ["rates", "routes", "raw"])
def test_observations_are_free_of_scale(encoding):
    small = play("sbp", "random:requests=15").instance
    rides = [
        ride._replace(release=ride.release * 60, revenue=ride.revenue * 100)
        for ride in small.requests
    ]
    large = Instance(small.board.retimed(60_000, 10, stretch=60), rides)

    def observations(instance):
        env = make(adversary=instance, encoding=encoding)
        flatten = partial(spaces.flatten, env.observation_space)
        return [flatten(step.observation) for step in demonstrate("sbp", env)]

    np.testing.assert_allclose(observations(small), observations(large), atol=1e-6)


def test_the_space_of_a_dict_of_float_arrays_is_inferred():
    def observer(view, requests):
        return {"rides": np.zeros((len(requests), 2), np.float32)}

    assert make(encoding=observer).observation_space["rides"].shape == (32, 2)


def test_the_space_of_any_other_observation_must_be_given():
    def count(view, requests):
        return sum(request is not None for request in requests)

    with pytest.raises(InputError, match="give observation_space"):
        make(encoding=count)
    env = make(adversary="decoy", encoding=count, observation_space=spaces.Discrete(33))
    observation, _ = env.reset()
    assert observation == 32


@settings(max_examples=25)
@given(instances)
def test_raw_observations_give_back_every_distance_revenue_and_release(instance):
    slots = 12
    env = make(adversary=instance, encoding="raw", slots=slots)
    for view, observation in views_and_observations(env):
        rides = view.servable
        assert observation["requests"][:, 0].sum() == len(rides)
        assert round((1 - observation["game"][0]) * view.time_limit) == view.time
        nodes = {0: view.position}
        for slot, ride in enumerate(rides):
            nodes[1 + slot] = ride.source
            nodes[1 + slots + slot] = ride.destination
            _, pay, release = observation["requests"][slot]
            assert round(pay * max(other.revenue for other in rides)) == ride.revenue
            assert round(release * view.time_limit) == ride.release
        ticks = np.round(observation["distances"] * 2 * view.segment)
        for a, b in permutations(nodes, 2):
            assert ticks[a, b] == view.distance(nodes[a], nodes[b])


def best_route_revenue(view, first, segments):
    """The most that a route starting with `first` earns in time, by the solver."""
    deadline = min(view.time + segments * view.segment, view.time_limit)
    free_at = view.time + view.duration(first)
    if free_at > deadline:
        return 0
    rest = tuple(ride for ride in view.pending if ride != first)
    after = View(view.board, free_at, first.destination, rest, revenue=0)
    return first.revenue + solve(after, deadline=deadline).lower


def test_route_estimates_are_close_to_the_solvers():
    errors = []
    for seed in range(2):
        for view, observation in views_and_observations(make(encoding="routes"), seed):
            rides = view.servable
            slots = observation[GAME_FEATURES:].reshape(-1, routes.SLOT_FEATURES)
            for segments, feature in [(1, 6), (2, 7), (3, 8)]:
                true = np.array([best_route_revenue(view, r, segments) for r in rides])
                errors.extend(slots[: len(rides), feature] - true / true.max(initial=1))
    assert len(errors) > 500
    assert np.abs(errors).mean() < 0.02
    assert np.median(errors) == 0


def test_routes_find_a_long_chain_of_short_rides_in_any_order():
    edges = [(node, node + 1, 1) for node in range(63)] + [(0, "far", 100)]
    board = Board(time_limit=1200, segments=3, origin=0, edges=edges)
    shuffled = np.random.default_rng(0).permutation(63)
    chain = Instance(board, [Request(node, node + 1, 0, 1) for node in shuffled])
    observation, _ = make(adversary=chain, encoding="routes", slots=64).reset()
    assert observation[7] == np.float32(63 / (63 + 3))


@pytest.mark.parametrize("now", range(16))
def test_routes_flag_exactly_the_rides_that_a_later_release_can_punish(now):
    limit, segment = 20, 4
    # The worst later ride is released on the next tick, a segment from the server. It
    # counts if OPT_early could finish it.
    later_lengths = [
        n for n in range(segment + 1) if now + 1 + n <= limit - 2 * segment
    ]
    for length in range(1, min(segment, limit - segment - now) + 1):
        edges = [(0, 1, segment), (1, 2, length), (0, 2, segment)]
        board = Board(time_limit=limit, segments=5, origin=0, edges=edges)
        env = make(
            adversary=Instance(board, [Request(1, 2, now, 1)]), encoding="routes"
        )
        observation, _ = env.reset()
        if now > 0:
            observation, *_ = env.step(WAIT_RELEASE)
        free_at = now + segment + length
        safe = all(free_at + segment + later <= limit for later in later_lengths)
        assert observation[GAME_FEATURES + 12] == safe


@settings(max_examples=25)
@given(instances)
def test_routes_stay_within_their_bounds(instance):
    env = make(adversary=instance, encoding="routes", slots=3)
    for _, observation in views_and_observations(env):
        assert observation in env.observation_space
