"""Lemma 1: no algorithm is sure of a share of what OPT earns in the last window."""

from collections.abc import Iterator

from arena import Adversary, AdversaryView, Board, Reaction, WakeAt, hookimpl

from ._shared import chain, require


class Lemma1(Adversary):
    """Lemma 1: bait in the last window, then `k` times as much at the origin."""

    name = "lemma1"

    def __init__(
        self, k: int = 10, segments: int = 4, segment: int = 10, uniform: bool = False
    ) -> None:
        self.segments = require("segments", segments, 2, 10**6)
        self.segment = require("segment", segment, 1)
        self.k = require("k", k, 1, 1000 if uniform else 10**12)
        self.uniform = uniform
        if uniform and k >= 2 * segment:
            raise ValueError(
                f"with uniform=true, k must be below 2 * segment = {2 * segment}"
            )

    def setup(self) -> Board:
        time_limit = self.segments * self.segment
        return Board(time_limit=time_limit, segments=self.segments, origin="o")

    def react(self, view: AdversaryView) -> Iterator[Reaction]:
        last_window = view.time_limit - 2 * self.segment
        if view.time < last_window:
            yield WakeAt(last_window)
        elif view.time == last_window:
            yield from chain(["s", "d"], [self.segment], view.nodes)
        elif view.time == last_window + 1:
            # An algorithm that has not set off for the bait can no longer earn it.
            took_bait = any(trip.heading == "s" for trip in view.started)
            if took_bait:
                yield from self.prize(view)

    def prize(self, view: AdversaryView) -> Iterator[Reaction]:
        """Release rides worth `k` from the origin, which the server has just left."""
        if self.uniform:
            stops = ["o", *(f"c{step}" for step in range(1, self.k + 1))]
            return chain(stops, [1] * self.k, view.nodes)
        return chain(["o", "b"], [self.segment], view.nodes, self.k)


@hookimpl
def arena_adversaries() -> list[type[Adversary]]:
    return [Lemma1]
