"""Instances for the solver's tests."""

import random

import numpy as np
from arena_plugins.adversaries.random import RandomCity
from reference import small_instance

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
