"""Theorem 2: a fixed instance on which SBP's ratio tends to 5 - 4/(f-2).

The names f, h, m, u and v are those of the paper's appendix. A segment lasts 2h.
"""

from itertools import combinations, pairwise

from arena import Adversary, Board, Instance, Request, hookimpl

from ._shared import require


class Theorem2(Adversary):
    """Theorem 2: SBP takes every other ride of one row, and OPT serves two rows."""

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
        # Each of these is just over half a segment long, so SBP never plans two.
        bottom_rides = list(pairwise([*bottom, "u2"]))

        lengths = {("o", "u1"): 1, ("o", "v1"): 1}
        for i in range(0, f, 2):
            lengths[top[i], top[i + 1]] = 1
        for a, b in bottom_rides:
            lengths[a, b] = lengths[b, a] = h + 1
        pairs = combinations(["o", *top, *bottom], 2)
        edges = [(a, b, lengths.get((a, b), h)) for a, b in pairs]
        board = Board(time_limit=2 * h * f, segments=f, origin="o", edges=edges)

        big = 1 if self.uniform else self.big
        bait = 1 if self.uniform else self.big + 1
        requests = [Request("u1", "u2", 0, 1)]
        for i in range(1, f // 2):
            # The bait comes as a window opens, and the ride before it a tick too late.
            window = 4 * i * h
            requests.append(Request(f"u{2 * i + 1}", f"u{2 * i + 2}", window, bait))
            requests.append(Request(f"u{2 * i}", f"u{2 * i + 1}", window + 1, big))
        requests += [Request(a, b, 1, big) for a, b in bottom_rides]
        return Instance(board, requests)


@hookimpl
def arena_adversaries() -> list[type[Adversary]]:
    return [Theorem2]
