"""A lower bound above 2: a line of rides, its copies, and one restart. See docs/lower-bound.md.

A node's name is its copy's letter and the tick at which OPT would be there, such as A21.
"""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from string import ascii_uppercase

from arena import (
    AddNodes,
    Adversary,
    AdversaryView,
    Board,
    Reaction,
    Release,
    Retire,
    WakeAt,
    hookimpl,
)

from ._relay_table import Line, Server, load
from ._shared import require


class Relay(Adversary):
    """Holds every deterministic algorithm to a ratio above 2.12; with segment=24, above 2.2.

    `table` is a file from `arena derive-relay`, in place of a built-in table.
    """

    name = "relay"
    treats_copies_alike = True

    def __init__(
        self, segments: int = 7, segment: int | None = None, table: Path | None = None
    ) -> None:
        if table is not None and segment is not None:
            raise ValueError(
                "give segment or table, not both: a table has its own segment"
            )
        self.segment, self.table = segment, None if table is None else str(table)
        self.plan = load(self.table or (12 if segment is None else segment))
        self.segments = require("segments", segments, self.plan.least_segments, 10**6)
        self.number = 0
        """Which line is being laid. The opening is 0."""
        self.revenues: tuple[int, ...] = ()
        """What the rides of that line have paid so far."""

    def setup(self) -> Board:
        time_limit = self.segments * self.plan.segment
        return Board(time_limit=time_limit, segments=self.segments, origin="o")

    def react(self, view: AdversaryView) -> Iterator[Reaction]:
        now = view.time - view.board.early_limit
        if self.number == 0 and view.started and now <= self.plan.lines[0].free:
            # The server set off too soon, and is busy for a segment: restart on new nodes.
            self.number, self.revenues = self.plan.restart(now - 1), ()
        line = self.plan.lines[self.number]
        if now == line.rides[len(self.revenues)][0]:
            yield from self.next_ride(view, line)
        if len(self.revenues) == len(line.rides):
            yield Retire()
        else:
            yield WakeAt(view.board.early_limit + line.rides[len(self.revenues)][0])

    def next_ride(self, view: AdversaryView, line: Line) -> Iterator[Reaction]:
        """Release the line's next ride on each copy that the server has not set off for."""
        done, early = len(self.revenues), view.board.early_limit
        source, destination = (early + place for place in line.rides[done])
        end = early + line.rides[done - 1][1] if done else source
        first = self.plan.lines[0].copies if self.number else 0
        copies = list(ascii_uppercase[first : first + line.copies])
        if done:
            # Since the last release it has had time to set off for two copies at most.
            taken = (
                letter(view.position),
                letter(view.trip.heading if view.trip else "o"),
            )
            copies = [c for c in copies if f"{c}{end}" in view.board and c not in taken]
        stops = sorted({end, source, destination})
        yield AddNodes(
            [f"{copy}{stop}" for copy in copies for stop in stops[bool(done) :]],
            [
                (f"{copy}{a}", f"{copy}{b}", b - a)
                for copy in copies
                for a, b in pairwise(stops)
            ],
        )
        revenue = line.revenue(self.revenues, self.server(view, line))
        self.revenues += (revenue,)
        for copy in copies if revenue else ():
            yield Release(f"{copy}{source}", f"{copy}{destination}", revenue)

    def server(self, view: AdversaryView, line: Line) -> Server:
        """The server as the line's rules see it: at the end of its present move or ride."""
        free, node, trip = view.time, view.position, view.trip
        waiting, earned = [*view.pending], [*view.served]
        if trip is not None:
            free, node = trip.arrival(view.board), trip.heading
            if trip.request is not None and free < view.time:
                free, node = trip.end, trip.destination
                earned.append(trip.request)
            elif trip.request is not None:  # a ride not yet picked up counts as waiting
                waiting.append(trip.request)
        early = view.board.early_limit
        here = {
            ride.release - early
            for ride in waiting
            if letter(ride.source) == letter(node)
        }
        releases = [ride.release - early for ride in earned]
        left = frozenset(
            number for number, ride in enumerate(line.rides) if ride[0] in here
        )
        return Server(
            max(free - early, line.free),
            int(str(node)[1:]) - early if left else 0,
            left,
            tuple(releases.count(release) for release, _ in line.rides),
        )


def letter(node: object) -> str:
    return str(node)[0]


@hookimpl
def arena_adversaries() -> list[type[Adversary]]:
    return [Relay]
