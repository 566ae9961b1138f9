"""Random instances on the bipartite boards of Theorems 6 and 7."""

from arena import Adversary, Board, Instance, Request, hookimpl

from ._shared import require


class Bipartite(Adversary):
    """Random rides across a bipartite board, with weights of `least` or more."""

    name = "bipartite"

    def __init__(
        self,
        least: int = 25,
        requests: int = 30,
        nodes: int = 12,
        segments: int = 10,
        segment: int = 100,
        uniform: bool = False,
    ) -> None:
        self.segment = require("segment", segment, 1)
        self.least = require("least", least, 1, segment)
        self.requests = require("requests", requests, 0, 100_000)
        self.nodes = require("nodes", nodes, 2, 1000)
        self.segments = require("segments", segments, 2, 10**6)
        self.uniform = uniform

    def setup(self) -> Instance:
        sources = [f"s{number}" for number in range(self.nodes // 2)]
        destinations = [f"d{number}" for number in range(self.nodes - len(sources))]
        spread = self.segment - self.least + 1
        edges = [
            (a, b, self.least + self.below(spread))
            for a in destinations
            for b in sources
        ]
        time_limit = self.segments * self.segment
        board = Board(
            time_limit=time_limit, segments=self.segments, origin="d0", edges=edges
        )
        requests = [
            Request(
                sources[self.below(len(sources))],
                destinations[self.below(len(destinations))],
                self.below(time_limit - self.segment),
                1 if self.uniform else 1 + self.below(100),
            )
            for _ in range(self.requests)
        ]
        return Instance(board, requests)

    def below(self, bound: int) -> int:
        """Draw a whole number from 0 to `bound` - 1."""
        # Unlike `randrange`, `random` is promised to stay the same in every Python.
        return int(self.rng.random() * bound)


@hookimpl
def arena_adversaries() -> list[type[Adversary]]:
    return [Bipartite]
