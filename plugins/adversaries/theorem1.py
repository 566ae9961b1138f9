"""Theorem 1: no algorithm can be sure of much more than half of OPT_early.

The baits are a1-b1 and a2-b2. Case 3 adds two chains, p and q (single rides when revenue is
nonuniform), and hangs a last chain e on one of them.
"""

from collections.abc import Iterator

from arena import Adversary, AdversaryView, Board, Node, Reaction, Retire, WakeAt, hookimpl

from ._shared import chain, require


class Theorem1(Adversary):
    """Theorem 1: two baits, then follow-ups on the side that the server did not take.

    The defaults are segment=10 and big=100; with uniform=true, k=3 and the least legal segment.
    """

    name = "theorem1"

    def __init__(
        self,
        segment: int | None = None,
        big: int | None = None,
        uniform: bool = False,
        k: int | None = None,
    ) -> None:
        self.uniform = uniform
        if uniform:
            if big is not None:
                raise ValueError("big has no meaning with uniform=true")
            self.k, self.big = require("k", 3 if k is None else k, 1, 300), 1
            least = 2 * self.k**2 + self.k
            self.segment = require("segment", least if segment is None else segment, least)
            if self.segment % self.k:
                raise ValueError(f"segment must be a multiple of k = {self.k}")
        else:
            if k is not None:
                raise ValueError("k needs uniform=true")
            self.k, self.big = 1, require("big", 100 if big is None else big, 1, 10**12)
            self.segment = require("segment", 10 if segment is None else segment, 3)
        self.delta = self.k
        self.case = ""
        self.follow_up_at = 2 * self.segment + self.delta

    def setup(self) -> Board:
        return Board(time_limit=5 * self.segment, segments=5, origin="o")

    def react(self, view: AdversaryView) -> Iterator[Reaction]:
        segment, now = self.segment, view.time
        if now < segment:
            yield WakeAt(segment)
            return
        if now == segment:
            yield from chain(["a1", "b1"], [segment], view.nodes)
            yield from chain(["a2", "b2"], [segment], view.nodes)
            yield WakeAt(self.follow_up_at)
            return

        # The trips in view.started began a tick ago.
        headings = {trip.heading for trip in view.started}
        if not self.case and now <= 2 * segment and headings & {"a1", "a2"}:
            if now == segment + 1:
                self.case, self.follow_up_at = "3", 3 * segment - self.delta
                if self.delta > 1:
                    yield WakeAt(segment + self.delta)
            else:
                self.case, self.follow_up_at = "2a", 2 * segment
            if self.follow_up_at > now:
                yield WakeAt(self.follow_up_at)

        if self.case == "3" and now == segment + self.delta:
            for side in "pq":
                yield from chain(self.stops(side), [segment // self.k] * self.k, (), self.big)
        chased = any(str(node)[0] in "pq" for node in headings)
        if self.uniform and chased and now - 1 + self.delta < self.follow_up_at:
            self.follow_up_at = now - 1 + self.delta
            if self.follow_up_at > now:
                yield WakeAt(self.follow_up_at)
        if now == self.follow_up_at:
            yield from self.follow_up(view)
            yield Retire()

    def follow_up(self, view: AdversaryView) -> Iterator[Reaction]:
        segment, delta = self.segment, self.delta
        taken = view.trip.heading if view.trip else view.position
        if self.case == "3":
            anchor = self.stops("p" if taken in self.stops("q") else "q")[-1]
            w = 3 * segment - view.time
            steps = [(w + step) // self.k for step in range(self.k)]
            stops, gap = self.stops("e"), segment - delta - w
            if gap == 0:
                stops[0] = anchor
            links = [(anchor, stops[0], gap)] if gap else []
            yield from chain(stops, steps, view.nodes, self.big, links)
            return
        anchor = "b1" if taken in ("a2", "b2") else "b2"
        if self.case == "2a":
            yield from chain([anchor, "c"], [segment], view.nodes)
        else:  # case 2(b), which also answers cases 1 and 2(c)
            yield from chain(["c", "d"], [segment - delta], view.nodes, 1, [(anchor, "c", delta)])

    def stops(self, side: str) -> list[Node]:
        return [f"{side}{step}" for step in range(self.k + 1)]


@hookimpl
def arena_adversaries() -> list[type[Adversary]]:
    return [Theorem1]
