"""Matches for the tests of the story, the figure and the page."""

import functools
import random
from pathlib import Path

from helpers import Scripted
from hypothesis import strategies as st

from arena import Algorithm, Board, Instance, Move, Request, Serve, Wait, play
from arena.game.instance import Scale
from arena.matches.referee import MatchId, referee
from arena.matches.scoring import score_match

NEVER = 10**9
FINDINGS = Path(__file__).parent / "replays" / "findings"
"""Instances that hunts found, each named after the algorithm that it is bad for."""

HOSTILE = [
    "</script><img src=x onerror=console.error(1)>",
    "<!--<script>",
    "\"'&amp;$title $\\frac{$",
    "a[/b]\x1b[2J\u2028\ud800",
]
"""Names that would be markup in HTML, a template, TeX, Rich or a terminal."""


class Erratic(Algorithm):
    """Serves, moves and waits at random, late rides included, until `fail_at`."""

    def __init__(self, fail_at: int = NEVER):
        self.fail_at = fail_at

    def act(self, view):
        if view.time >= self.fail_at:
            raise RuntimeError("<b>gave up</b>")
        serves = [Serve(request) for request in view.pending]
        moves = [Move(node) for node in view.nodes if node != view.position]
        return self.rng.choice([*serves, *moves[:1], Wait(view.time + 2)])


@functools.cache
def built_in_match(algorithm, adversary):
    """Play two built-ins once for all the tests."""
    return play(algorithm, adversary)


@functools.cache
def finding_match(name, algorithm=None):
    """Play a stored finding, by default with the algorithm that it was found for."""
    return play(algorithm or name, FINDINGS / f"{name}.json")


class Script(Algorithm):
    """Plays a list, and then waits: a request's number, a node, or None to wait."""

    def __init__(self, *steps):
        self.steps = list(steps)

    def act(self, view):
        step = self.steps.pop(0) if self.steps else None
        if isinstance(step, int):
            return Serve(next(each for each in view.pending if each.id == step))
        return Wait() if step is None else Move(step)


def hostile_match():
    """A match with hostile names, two ticks to a unit of time and 20 to one of pay."""
    edges = [(HOSTILE[0], name, 2) for name in HOSTILE[1:]]
    board = Board(time_limit=20, segments=4, origin=HOSTILE[0], edges=edges)
    requests = [
        Request(source, destination, 1, 153)
        for source, destination in zip(HOSTILE, reversed(HOSTILE), strict=True)
    ]
    return play("sbp", Instance(board, requests, Scale(time=2, revenue=20)))


@st.composite
def matches(draw):
    """Scored matches of an erratic algorithm on a line of three nodes."""
    board = Board(
        time_limit=30,
        segments=draw(st.sampled_from([1, 2, 3, 6])),
        origin="o",
        edges=[("o", "a", 2), ("a", "b", 3)],
    )
    nodes = st.sampled_from(board.nodes)
    releases = st.sampled_from([0, 3, 11, 30])
    requests = st.builds(Request, nodes, nodes, releases, st.integers(0, 3))
    instance = Instance(board, draw(st.lists(requests, max_size=7)))
    algorithm = Erratic(fail_at=draw(st.sampled_from([0, 12, NEVER, NEVER, NEVER])))
    algorithm.rng = random.Random(draw(st.integers(0, 99)))
    match_id = MatchId("erratic", "drawn", 0)
    return score_match(referee(match_id, lambda: algorithm, lambda: Scripted(instance)))
