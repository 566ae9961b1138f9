"""Theorem 1: no algorithm can be sure of much more than half of OPT_early.

The cases are those of the proof in the paper's appendix. Two baits, a1-b1 and a2-b2,
appear at time X. When the server sets off for one decides the case:

- Case 3, at X: two richer chains of rides appear, p and q. Later a last chain, e,
  follows the one that the server did not take. With nonuniform revenue each chain is a
  single ride.
- Case 2(a), after X and before 2X: a ride follows the other bait.
- Case 2(b), later or never: a shorter ride follows the other bait, after a gap.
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
    """Theorem 1: two baits, then more rides on the side that the server did not take.

    The defaults are segment=10 and big=100. With uniform=true they are k=3 and the
    shortest segment that the proof allows.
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
            self.k = require("k", 3 if k is None else k, 1, 300)
            self.big = 1
            # The proof needs delta < X/(2k), and each of k rides must last whole ticks.
            least_segment = default_segment = 2 * self.k**2 + self.k
        else:
            if k is not None:
                raise ValueError("k needs uniform=true")
            self.k = 1
            self.big = require("big", 100 if big is None else big, 1, 10**12)
            least_segment, default_segment = 3, 10
        if segment is None:
            segment = default_segment
        self.segment = require("segment", segment, least_segment)
        if self.segment % self.k:
            raise ValueError(f"segment must be a multiple of k = {self.k}")

        self.delta = self.k
        # This case stands unless the server sets off for a bait in time.
        self.case = "2b"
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
        """Update the case, and the time of the last rides, after the server set off."""
        if self.case == "2b" and heading in ("a1", "a2"):
            if start == self.segment:
                self.case = "3"
                self.follow_up_at = 3 * self.segment - self.delta
            elif start < 2 * self.segment:
                self.case = "2a"
                self.follow_up_at = 2 * self.segment
        elif self.uniform and heading in self.stops("p") + self.stops("q"):
            self.follow_up_at = min(self.follow_up_at, start + self.delta)

    def follow_up(self, view: AdversaryView) -> Iterator[Reaction]:
        """Release the last rides, on the side that the server did not take."""
        taken = view.trip.heading if view.trip else view.position
        if self.case == "3":
            other_chain = "p" if taken in self.stops("q") else "q"
            return self.case_3(view, self.stops(other_chain)[-1])
        end_of_other_bait = "b1" if taken in ("a2", "b2") else "b2"
        if self.case == "2a":
            return self.case_2a(view, end_of_other_bait)
        return self.case_2b(view, end_of_other_bait)

    def case_2a(self, view: AdversaryView, anchor: Node) -> Iterator[Reaction]:
        """Release a ride of one segment that starts at `anchor`."""
        return chain([anchor, "c"], [self.segment], view.nodes)

    def case_2b(self, view: AdversaryView, anchor: Node) -> Iterator[Reaction]:
        """Release a ride delta away from `anchor`. This covers cases 1 and 2(c) too."""
        link = anchor, "c", self.delta
        return chain(["c", "d"], [self.segment - self.delta], view.nodes, links=[link])

    def two_chains(self, view: AdversaryView) -> Iterator[Reaction]:
        """Begin case 3: release the chains p and q, delta after the server set off."""
        release_at = self.segment + self.delta
        if view.time < release_at:
            yield WakeAt(release_at)
        elif view.time == release_at:
            lengths = [self.segment // self.k] * self.k
            for side in ("p", "q"):
                yield from chain(self.stops(side), lengths, view.nodes, self.big)

    def case_3(self, view: AdversaryView, anchor: Node) -> Iterator[Reaction]:
        """End case 3: release a chain near `anchor` that OPT finishes at 3X."""
        total_length = 3 * self.segment - view.time  # The paper calls this w.
        # These are as even as whole ticks allow, and add up to the total.
        lengths = [(total_length + step) // self.k for step in range(self.k)]
        stops = self.stops("e")
        gap = self.segment - self.delta - total_length
        if gap == 0:
            return chain([anchor, *stops[1:]], lengths, view.nodes, self.big)
        link = anchor, stops[0], gap
        return chain(stops, lengths, view.nodes, self.big, links=[link])

    def stops(self, side: str) -> list[Node]:
        """The nodes of the chain p, q or e."""
        return [f"{side}{step}" for step in range(self.k + 1)]


@hookimpl
def arena_adversaries() -> list[type[Adversary]]:
    return [Theorem1]
