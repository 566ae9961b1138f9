import math
from statistics import median

import numpy as np
import pytest
from helpers import ROOT

from arena import Board, Instance, Request, solve
from arena.formats.instance_file import instance_from_json
from arena.policies.encoding import Encoding
from arena.policies.layout import WAIT_ACTIONS, WAIT_RELEASE
from arena.policies.policy_file import read_metadata
from arena.training.hard_games import HardGames

SERVE_FIRST = WAIT_ACTIONS


def greedy_return(env, seed):
    """Play an episode by serving the first slot, and return the sum of the rewards."""
    env.reset(seed=seed)
    total, over = 0, False
    while not over:
        action = SERVE_FIRST if env.encoding.mask[SERVE_FIRST] else WAIT_RELEASE
        _, reward, over, _, _ = env.step(action)
        total += reward
    return total


def greedy_series(findings, episodes):
    """Return the instance of each episode, and its true OPT_early/ALG."""
    env = HardGames(findings, segments=6, encoding=Encoding(32, "routes"))
    played, ratios = [], []
    for seed in range(episodes):
        greedy_return(env, seed)
        instance, alg = env.case.instance, env.encoding.view.revenue
        opt_early = solve(instance, deadline=instance.board.early_limit).lower
        played.append(instance)
        ratios.append(opt_early / alg if alg else math.inf)
    return played, ratios


def stored_finding():
    metadata = read_metadata((ROOT / "tests" / "stored" / "policy-2.zip").read_bytes())
    return instance_from_json(metadata["findings"][-1])


def rides(instance):
    """The requests without the names of their nodes, which a hard game changes."""
    distance = instance.board.distance
    return [
        (ride.release, ride.revenue, distance(ride.source, ride.destination))
        for ride in instance.requests
    ]


@pytest.mark.parametrize(
    ("findings", "episodes"),
    [([stored_finding()], 50), ([], 200)],
    ids=["finding", "empty"],
)
def test_hard_games_vary_and_grow_harder(findings, episodes):
    played, ratios = greedy_series(findings, episodes)
    assert list(map(rides, played[: len(findings)])) == list(map(rides, findings))
    assert len(set(played)) > 40
    assert median(ratios[-20:]) > max(3, ratios[0])


def return_on(*rides):
    """The greedy return where T = 288, X = 48, and all nodes are a segment apart."""
    weights = 48 - 48 * np.eye(5, dtype=int)
    board = Board.from_matrix(weights, time_limit=288, segments=6)
    finding = Instance(board, [Request(*ride) for ride in rides])
    return greedy_return(HardGames([finding], 6, Encoding()), seed=0)


def test_a_ride_that_leaves_no_time_for_a_later_one_is_charged_for():
    # Both rides take two segments. Only the second ends after T - 2X.
    assert return_on((1, 2, 96, 1)) - return_on((1, 2, 97, 1)) > 1


def test_missing_a_richer_ride_gives_a_lower_return():
    small, medium, large = (
        return_on((1, 2, 97, 1), (0, 3, 98, revenue)) for revenue in (2, 6, 20)
    )
    assert small > medium > large
