"""Average-case input."""

import math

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
        # Only rng.random() is promised to give the same numbers on every version of Python.
        draw, nodes = self.rng.random, self.nodes
        points = np.array([draw() for _ in range(2 * nodes)]) * (self.segment / math.sqrt(2))
        across, up = points[:nodes, None] - points[:nodes], points[nodes:, None] - points[nodes:]
        weights = np.sqrt(across * across + up * up).astype(np.int64) + 1
        np.fill_diagonal(weights, 0)
        board = Board.from_matrix(
            weights, time_limit=self.segments * self.segment, segments=self.segments
        )
        span = max(self.segments - 1, 1) * self.segment
        richest = 1 if self.uniform else 100
        requests = []
        for number in range(self.requests):
            source = int(draw() * nodes)
            destination = (source + 1 + int(draw() * (nodes - 1))) % nodes
            release, revenue = int(draw() * span), 1 + int(draw() * richest)
            requests.append(Request(source, destination, release, revenue, number))
        return Instance(board, requests)


@hookimpl
def arena_adversaries() -> list[type[Adversary]]:
    return [RandomCity]
