"""Theorem 1: no algorithm can be sure of much more than half of OPT_early.

The baits are a1-b1 and a2-b2. Case 3 adds two chains, p and q (single rides when revenue is
nonuniform), and hangs a last chain e on one of them.
"""

from collections.abc import Iterator

from arena import (
    Adversary,
    AdversaryView,
    Board,
    Node,
    Reaction,
    Retire,
    WakeAt,
    hookimpl,
)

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
            self.segment = require(
                "segment", least if segment is None else segment, least
            )
            if self.segment % self.k:
                raise ValueError(f"segment must be a multiple of k = {self.k}")
        else:
            if k is not None:
                raise ValueError("k needs uniform=true")
            self.k, self.big = 1, require("big", 100 if big is None else big, 1, 10**12)
            self.segment = require("segment", 10 if segment is None else segment, 3)
        self.delta = self.k
        self.case = "2b"  # until the server sets off for a bait in time
        self.follow_up_at = 2 * self.segment + self.delta

    def setup(self) -> Board:
        return Board(time_limit=5 * self.segment, segments=5, origin="o")

    def react(self, view: AdversaryView) -> Iterator[Reaction]:
        if view.time < self.segment:
            yield WakeAt(self.segment)
            return
        if view.time == self.segment:
            yield from chain(["a1", "b1"], [self.segment], view.nodes)
            yield from chain(["a2", "b2"], [self.segment], view.nodes)
        for trip in view.started:
            self.notice(trip.heading, trip.start)
        if self.case == "3":
            yield from self.two_chains(view)
        if view.time < self.follow_up_at:
            yield WakeAt(self.follow_up_at)
        elif view.time == self.follow_up_at:
            yield from self.follow_up(view)
            yield Retire()

    def notice(self, heading: Node, start: int) -> None:
        """Where the server sets off for, and when, decides the case and the follow-up's time."""
        segment = self.segment
        if self.case == "2b" and heading in ("a1", "a2"):
            if start == segment:
                self.case, self.follow_up_at = "3", 3 * segment - self.delta
            elif start < 2 * segment:
                self.case, self.follow_up_at = "2a", 2 * segment
        elif self.uniform and heading in self.stops("p") + self.stops("q"):
            self.follow_up_at = min(self.follow_up_at, start + self.delta)

    def follow_up(self, view: AdversaryView) -> Iterator[Reaction]:
        """The last rides hang on the side that the server is neither at nor heading for."""
        taken = view.trip.heading if view.trip else view.position
        if self.case == "3":
            return self.case_3(
                view, self.stops("p" if taken in self.stops("q") else "q")[-1]
            )
        anchor = "b1" if taken in ("a2", "b2") else "b2"
        return (
            self.case_2a(view, anchor)
            if self.case == "2a"
            else self.case_2b(view, anchor)
        )

    def case_2a(self, view: AdversaryView, anchor: Node) -> Iterator[Reaction]:
        """It set off after X but before 2X: a second ride follows the other bait."""
        return chain([anchor, "c"], [self.segment], view.nodes)

    def case_2b(self, view: AdversaryView, anchor: Node) -> Iterator[Reaction]:
        """It had not set off before 2X, which also covers the cases 1 and 2(c)."""
        link = anchor, "c", self.delta
        return chain(["c", "d"], [self.segment - self.delta], view.nodes, 1, [link])

    def two_chains(self, view: AdversaryView) -> Iterator[Reaction]:
        """Case 3 opens: it set off at X, so richer work appears delta later."""
        if view.time < self.segment + self.delta:
            yield WakeAt(self.segment + self.delta)
        elif view.time == self.segment + self.delta:
            for side in "pq":
                yield from chain(
                    self.stops(side), [self.segment // self.k] * self.k, (), self.big
                )

    def case_3(self, view: AdversaryView, anchor: Node) -> Iterator[Reaction]:
        """Case 3 ends: a last chain, of length w, that OPT finishes at 3X."""
        w = 3 * self.segment - view.time
        steps = [(w + step) // self.k for step in range(self.k)]
        stops, gap = self.stops("e"), self.segment - self.delta - w
        if gap == 0:
            return chain([anchor, *stops[1:]], steps, view.nodes, self.big)
        return chain(stops, steps, view.nodes, self.big, [(anchor, stops[0], gap)])

    def stops(self, side: str) -> list[Node]:
        return [f"{side}{step}" for step in range(self.k + 1)]


@hookimpl
def arena_adversaries() -> list[type[Adversary]]:
    return [Theorem1]
