"""Average-case input: random rides among random points.

Seeded matches are part of the released behaviour, so the order and the use of the
random numbers here must not change.
"""

import math

import numpy as np
from numpy.typing import NDArray

from arena import Adversary, Board, Instance, Request, hookimpl

from ._shared import require

MAX_REVENUE = 100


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
        # All the numbers are drawn at once, since each episode of training starts here.
        for_nodes = 2 * self.nodes
        draws = self._draw(for_nodes + 4 * self.requests)
        board = self._board(draws[:for_nodes].reshape(2, -1))
        return Instance(board, self._requests(draws[for_nodes:].reshape(4, -1)))

    def _draw(self, count: int) -> NDArray[np.float64]:
        """Return `count` random numbers in [0, 1)."""
        integers = np.frombuffer(self.rng.randbytes(4 * count), "<u4")
        fractions: NDArray[np.float64] = integers / 2**32
        return fractions

    def _board(self, draws: NDArray[np.float64]) -> Board:
        """Make the board from two rows of draws: the points' x and their y."""
        side = self.segment / math.sqrt(2)
        points = (draws * side).T
        time_limit = self.segments * self.segment
        return Board.from_points(points, time_limit=time_limit, segments=self.segments)

    def _requests(self, draws: NDArray[np.float64]) -> list[Request]:
        """Make the requests from four rows of draws, with a column for each request."""
        # Nothing is released in the last segment, unless it is the only one.
        release_ticks = max(self.segments - 1, 1) * self.segment
        max_revenue = 1 if self.uniform else MAX_REVENUE
        nodes = self.nodes
        choices = np.array([nodes, nodes - 1, release_ticks, max_revenue], float)
        picks = (draws * choices[:, None]).astype(np.int64)
        sources, offsets, releases, revenues = picks.tolist()
        rows = zip(sources, offsets, sorted(releases), revenues, strict=True)
        # This is what `Request(...)` does, in half the time.
        new = tuple.__new__
        # The offset keeps the destination from being the source.
        return [
            new(Request, (source, (source + 1 + offset) % nodes, release, pay + 1, n))
            for n, (source, offset, release, pay) in enumerate(rows)
        ]


@hookimpl
def arena_adversaries() -> list[type[Adversary]]:
    return [RandomCity]
