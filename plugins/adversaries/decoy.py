"""A trap for algorithms that look only one ride ahead."""

from collections.abc import Iterator

from arena import Adversary, AdversaryView, Board, Reaction, Release, WakeAt, hookimpl

from ._shared import require

_REVENUE = 10


class Decoy(Adversary):
    """Keep the server on slightly better rides, while many short ones wait far off."""

    name = "decoy"

    def __init__(self, rides: int = 40, segments: int = 6, segment: int = 40) -> None:
        self.rides = require("rides", rides, 1, 10_000)
        self.segments = require("segments", segments, 2, 1000)
        self.segment = require("segment", segment, 1)

    def setup(self) -> Board:
        far = [(a, b, self.segment) for a in ("home", "away") for b in ("east", "west")]
        edges = [("home", "away", self.segment), ("east", "west", 1), *far]
        time_limit = self.segments * self.segment
        return Board(
            time_limit=time_limit, segments=self.segments, origin="home", edges=edges
        )

    def react(self, view: AdversaryView) -> Iterator[Reaction]:
        if view.time == 0:
            for ride in range(self.rides):
                source, destination = ("west", "east") if ride % 2 else ("east", "west")
                yield Release(source, destination, _REVENUE)
        here = view.position
        if view.trip is not None:
            yield WakeAt(view.trip.end)
            return
        offered_here = any(ride.source == here for ride in view.pending)
        if here in ("home", "away") and not offered_here:
            # Beside any one short ride with its approach, the decoy is richer, nearer
            # and pays more per tick. So each greedy rule prefers it.
            other_end = "away" if here == "home" else "home"
            yield Release(here, other_end, _REVENUE + 1)


@hookimpl
def arena_adversaries() -> list[type[Adversary]]:
    return [Decoy]
