"""A trap for algorithms that commit to a job across the start of the last window."""

from collections.abc import Iterator

from arena import Adversary, AdversaryView, Board, Reaction, WakeAt, hookimpl

from ._shared import chain, require


class Ambush(Adversary):
    """A long, cheap ride just before T - 2X, then a rich one where the server stood."""

    name = "ambush"

    def __init__(self, big: int = 100, segments: int = 4, segment: int = 10) -> None:
        self.big = require("big", big, 1, 10**12)
        self.segments = require("segments", segments, 3, 10**6)
        self.segment = require("segment", segment, 3)

    def setup(self) -> Board:
        time_limit = self.segments * self.segment
        return Board(time_limit=time_limit, segments=self.segments, origin="o")

    def react(self, view: AdversaryView) -> Iterator[Reaction]:
        # It takes one tick to see the server leave, and one to serve the rich ride.
        # So OPT_early can just finish that ride.
        offer_at = view.board.early_limit - 2
        if view.time < offer_at:
            yield WakeAt(offer_at)
        elif view.time == offer_at:
            yield from chain(["s", "d"], [self.segment], view.nodes)
        elif view.started and "b" not in view.nodes:
            place_left = view.started[0].origin
            yield from chain([place_left, "b"], [1], view.nodes, self.big)


@hookimpl
def arena_adversaries() -> list[type[Adversary]]:
    return [Ambush]
