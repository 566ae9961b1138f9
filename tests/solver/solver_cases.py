"""Instances for the solver's tests."""

import random

import numpy as np
from arena_plugins.adversaries.random import RandomCity
from reference import small_instance

from arena import Board, Instance, Request
from arena.solver.problem import prepare


def city(requests, seed=0, **parameters):
    adversary = RandomCity(requests=requests, **parameters)
    adversary.rng = random.Random(seed)
    return adversary.setup()


def small_or_stretched(seed):
    """Return a small instance. Two seeds in three give it many ticks, to be rounded."""
    return small_instance(seed, most=8, stretch=[1, 8, 15][seed % 3])


def as_problem(instance):
    """Return the instance in the form that the kernels take."""
    board = instance.board
    index = board.index
    rows = [
        (index(ride.source), index(ride.destination), ride.release, ride.revenue)
        for ride in sorted(instance.requests, key=lambda ride: -ride.revenue)
    ]
    rows = np.array(rows, np.int64).reshape(-1, 4)
    return prepare(board.matrix, rows, index(board.origin), 0, board.time_limit)


def small_shift(seed, most=10):
    """Return a small instance with many equal rides, and often uniform revenue."""
    rng = random.Random(seed)
    places = rng.randint(2, 5)
    longest = rng.choice([2, 6, 40])
    edges = [(a, b, rng.randint(1, longest)) for a in range(places) for b in range(a)]
    time_limit = rng.randint(2, 9) * longest
    last_release = rng.choice([0, time_limit // 2, time_limit])
    revenues = rng.choice([[1], [1], [25], [2, 4, 6], range(1, 30)])
    dominant = rng.randrange(places), rng.randrange(places)
    requests = []
    for _ in range(rng.randint(4, most)):
        ends = dominant
        if rng.random() < 0.4:
            ends = rng.randrange(places), rng.randrange(places)
        release = rng.randint(0, last_release)
        requests.append(Request(*ends, release, rng.choice(revenues)))
    board = Board(time_limit=time_limit, segments=1, origin=0, edges=edges)
    return Instance(board, requests)
