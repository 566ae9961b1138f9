"""Matches for the tests of the story, the figure and the page."""

import random

from helpers import Scripted
from hypothesis import strategies as st

from arena import Algorithm, Board, Instance, Move, Request, Serve, Wait, play
from arena.game.instance import Scale
from arena.matches.referee import referee, scored

HOSTILE = [
    "</script><img src=x onerror=console.error(1)>",
    "<!--<script>",
    "\"'&amp;$title $\\frac{$",
    "a[/b]\x1b[2J\u2028\ud800",
]


class Erratic(Algorithm):
    """Serves, moves and waits at random, late rides included, and fails at `fail_at`."""

    def __init__(self, fail_at: int = 10**9):
        self.fail_at = fail_at

    def act(self, view):
        if view.time >= self.fail_at:
            raise RuntimeError("<b>gave up</b>")
        moves = [Move(node) for node in view.nodes if node != view.position]
        return self.rng.choice(
            [*map(Serve, view.pending), *moves[:1], Wait(view.time + 2)]
        )


def hostile_match():
    edges = [(HOSTILE[0], name, 2) for name in HOSTILE[1:]]
    board = Board(time_limit=20, segments=4, origin=HOSTILE[0], edges=edges)
    rides = [Request(a, b, 1, 153) for a, b in zip(HOSTILE, HOSTILE[::-1], strict=True)]
    return play("sbp", Instance(board, rides, Scale(time=2, revenue=20)))


@st.composite
def matches(draw):
    board = Board(
        time_limit=30,
        segments=draw(st.sampled_from([1, 2, 3, 6])),
        origin="o",
        edges=[("o", "a", 2), ("a", "b", 3)],
    )
    node = st.sampled_from(board.nodes)
    rides = st.builds(
        Request, node, node, st.sampled_from([0, 3, 11, 30]), st.integers(0, 3)
    )
    instance = Instance(board, draw(st.lists(rides, max_size=7)))
    algorithm = Erratic(draw(st.sampled_from([0, 12, 99, 99, 99])))
    algorithm.rng = random.Random(draw(st.integers(0, 99)))
    return scored(
        referee(("erratic", "drawn", 0), lambda: algorithm, lambda: Scripted(instance))
    )
