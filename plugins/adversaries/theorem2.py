"""Theorem 2: a fixed instance on which SBP's competitive ratio tends to 5 - 4/(f-2)."""

from itertools import pairwise

from arena import Adversary, Board, Instance, Request, hookimpl

from ._shared import require


class Theorem2(Adversary):
    """Theorem 2: SBP takes every other ride of one row while OPT serves two whole rows."""

    name = "theorem2"

    def __init__(
        self,
        segments: int = 6,
        h: int | None = None,
        big: int = 1000,
        uniform: bool = False,
    ) -> None:
        self.segments = require("segments", segments, 4, 400)
        if segments % 2:
            raise ValueError(f"segments must be even, not {segments}")
        self.h = require("h", max(20, 2 * segments) if h is None else h, 2)
        self.big = require("big", big, 1, 10**10)
        self.uniform = uniform

    def setup(self) -> Instance:
        f, h = self.segments, self.h
        m = (3 * h * f - 4 * h - f + 2) // (2 * (h + 1))
        top = [f"u{i}" for i in range(1, f + 1)]
        bottom = [f"v{i}" for i in range(1, m + 1)]
        bottom_row = list(pairwise([*bottom, "u2"]))

        stated = {frozenset(pair): h + 1 for pair in bottom_row}
        stated |= {frozenset(pair): 1 for pair in [("o", "u1"), ("o", "v1")]}
        stated |= {frozenset(top[i : i + 2]): 1 for i in range(0, f, 2)}
        nodes = ["o", *top, *bottom]
        edges = [
            (a, b, stated.get(frozenset((a, b)), h))
            for i, a in enumerate(nodes)
            for b in nodes[i + 1 :]
        ]

        big, bigger = (1, 1) if self.uniform else (self.big, self.big + 1)
        requests = [Request("u1", "u2", 0, 1)]
        for i in range(1, f // 2):
            requests.append(
                Request(f"u{2 * i + 1}", f"u{2 * i + 2}", 4 * i * h, bigger)
            )
            requests.append(Request(f"u{2 * i}", f"u{2 * i + 1}", 4 * i * h + 1, big))
        requests += [Request(a, b, 1, big) for a, b in bottom_row]
        return Instance(
            Board(time_limit=2 * h * f, segments=f, origin="o", edges=edges), requests
        )


@hookimpl
def arena_adversaries() -> list[type[Adversary]]:
    return [Theorem2]
