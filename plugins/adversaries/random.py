"""Average-case input."""

import math
from itertools import starmap

import numpy as np

from arena import Adversary, Board, Instance, Request, hookimpl

from ._shared import require


class RandomCity(Adversary):
    """Random rides among points in a square whose diagonal is one segment."""

    name = "random"

    def __init__(
        self,
        requests: int = 40,
        nodes: int = 30,
        segments: int = 10,
        segment: int = 100,
        uniform: bool = False,
    ) -> None:
        self.requests = require("requests", requests, 0, 100_000)
        self.nodes = require("nodes", nodes, 2, 1000)
        self.segments = require("segments", segments, 1, 10**6)
        self.segment = require("segment", segment, 1)
        self.uniform = uniform

    def setup(self) -> Instance:
        nodes, count = self.nodes, self.requests
        draws = np.frombuffer(self.rng.randbytes(8 * nodes + 16 * count), "<u4") / 2**32
        across, up = draws[: 2 * nodes].reshape(2, -1) * (self.segment / math.sqrt(2))
        across, up = across[:, None] - across, up[:, None] - up
        weights = np.sqrt(across * across + up * up).astype(np.int64) + 1
        weights.flat[:: nodes + 1] = 0
        time_limit = self.segments * self.segment
        board = Board.from_matrix(
            weights, time_limit=time_limit, segments=self.segments
        )

        span = max(time_limit - self.segment, self.segment)
        ranges = np.array([[nodes], [nodes - 1], [span], [1 if self.uniform else 100]])
        source, step, release, revenue = (
            draws[2 * nodes :].reshape(4, -1) * ranges
        ).astype(np.int64)
        columns = source, (source + 1 + step) % nodes, np.sort(release), revenue + 1
        rows = zip(*(column.tolist() for column in columns), range(count), strict=True)
        return Instance(board, starmap(Request, rows))


@hookimpl
def arena_adversaries() -> list[type[Adversary]]:
    return [RandomCity]
