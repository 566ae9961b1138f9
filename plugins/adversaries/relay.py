"""An adversary that proves a lower bound above 2. See docs/theory/lower-bound.md.

It releases a line of rides on several copies, and stops on each copy that the server
sets off for. If the server sets off too soon, it restarts once with a new line.

A node's name is its copy's letter and the tick at which OPT would be there, as in A21.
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

from ._relay_table import RelayLine, ServerState, load_table
from ._shared import require

_DEFAULT_SEGMENT = 12


class Relay(Adversary):
    """Holds any deterministic algorithm to a ratio above 2.12, or 2.2 with segment=24.

    `table` is a file from `arena derive-relay`, to use in place of a built-in table.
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
        self.segment = segment
        self.table = None if table is None else str(table)
        built_in = _DEFAULT_SEGMENT if segment is None else segment
        self.plan = load_table(self.table or built_in)
        self.segments = require("segments", segments, self.plan.min_segments, 10**6)
        # The line that is being laid, of which the opening line is number 0.
        self.line_number = 0
        # The revenues of that line's rides so far.
        self.revenues: tuple[int, ...] = ()

    def setup(self) -> Board:
        time_limit = self.segments * self.plan.segment
        return Board(time_limit=time_limit, segments=self.segments, origin="o")

    def react(self, view: AdversaryView) -> Iterator[Reaction]:
        # The table counts time from T - 2X.
        zero = view.board.early_limit
        now = view.time - zero
        opening = self.plan.lines[0]
        if self.line_number == 0 and view.started and now <= opening.free:
            # The server set off a tick ago, too soon. It is now busy for a segment.
            self.line_number = self.plan.restart_for(now - 1)
            self.revenues = ()

        line = self.plan.lines[self.line_number]
        releases = [release for release, _ in line.rides]
        if now == releases[len(self.revenues)]:
            yield from self.release_next_ride(view, line)
        if len(self.revenues) == len(releases):
            yield Retire()
        else:
            yield WakeAt(zero + releases[len(self.revenues)])

    def release_next_ride(
        self, view: AdversaryView, line: RelayLine
    ) -> Iterator[Reaction]:
        """Lay and release the next ride on each copy that the server has left alone."""
        zero = view.board.early_limit
        ride_number = len(self.revenues)
        source, destination = (zero + place for place in line.rides[ride_number])
        # A restart takes the letters after those of the opening line.
        first_letter = self.plan.lines[0].copies if self.line_number else 0
        copies = list(ascii_uppercase[first_letter : first_letter + line.copies])
        if ride_number == 0:
            stops = new_stops = [source, destination]
        else:
            last_stop = zero + line.rides[ride_number - 1][1]
            stops = sorted({last_stop, source, destination})
            new_stops = stops[1:]
            copies = _still_growing(copies, last_stop, view)

        nodes = [f"{copy}{stop}" for copy in copies for stop in new_stops]
        edges = [
            (f"{copy}{start}", f"{copy}{end}", end - start)
            for copy in copies
            for start, end in pairwise(stops)
        ]
        yield AddNodes(nodes, edges)

        revenue = line.next_revenue(self.revenues, _server_state(view, line))
        self.revenues += (revenue,)
        if revenue:
            for copy in copies:
                yield Release(f"{copy}{source}", f"{copy}{destination}", revenue)


def _still_growing(copies: list[str], last_stop: int, view: AdversaryView) -> list[str]:
    """Return the copies that got the last ride and that the server has left alone."""
    # Since the last release, the server has had time to set off for two at most.
    taken = {_copy_of(view.position)}
    if view.trip is not None:
        taken.add(_copy_of(view.trip.heading))
    return [
        copy
        for copy in copies
        if f"{copy}{last_stop}" in view.board and copy not in taken
    ]


def _server_state(view: AdversaryView, line: RelayLine) -> ServerState:
    """Describe the server as it will be at the end of its present move or ride."""
    free, node = view.time, view.position
    waiting, served = list(view.pending), list(view.served)
    trip = view.trip
    if trip is not None:
        free, node = trip.arrival(view.board), trip.heading
        if trip.request is not None:
            picked_up = free < view.time
            if picked_up:
                free, node = trip.end, trip.destination
                served.append(trip.request)
            else:
                waiting.append(trip.request)

    # A ride of the line is known by its release, which is the same on every copy.
    zero = view.board.early_limit
    releases = [zero + release for release, _ in line.rides]
    on_its_copy = {
        ride.release for ride in waiting if _copy_of(ride.source) == _copy_of(node)
    }
    waiting_rides = frozenset(
        number for number, release in enumerate(releases) if release in on_its_copy
    )
    served_releases = [ride.release for ride in served]
    return ServerState(
        free=max(free - zero, line.free),
        place=int(str(node)[1:]) - zero if waiting_rides else 0,
        waiting=waiting_rides,
        earned=tuple(served_releases.count(release) for release in releases),
    )


def _copy_of(node: object) -> str:
    return str(node)[0]


@hookimpl
def arena_adversaries() -> list[type[Adversary]]:
    return [Relay]
