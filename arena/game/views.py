"""What each side sees. A view is a snapshot, with no way back to the game."""

from dataclasses import dataclass
from functools import cached_property

from .board import Board, Node
from .instance import Request
from .moves import Trip


@dataclass(frozen=True)
class View:
    """The game as an idle server sees it. Times are in ticks."""

    board: Board
    time: int
    position: Node
    pending: tuple[Request, ...]
    """Released and not yet taken, in order of release."""
    revenue: int
    """Earned so far."""

    @property
    def time_limit(self) -> int:
        """`T`."""
        return self.board.time_limit

    @property
    def segments(self) -> int:
        """`f`."""
        return self.board.segments

    @property
    def segment(self) -> int:
        """`X`, the length of a segment."""
        return self.board.segment

    @property
    def nodes(self) -> tuple[Node, ...]:
        return self.board.nodes

    @property
    def window_end(self) -> int:
        """When the current window ends. Windows end at `T`, `T - 2X` and so on."""
        if self.time >= self.time_limit:
            return self.time_limit
        return self.time + 1 + (self.time_limit - self.time - 1) % (2 * self.segment)

    @cached_property
    def servable(self) -> tuple[Request, ...]:
        """The pending requests that can still be finished by `T`."""
        left = self.time_limit - self.time
        return tuple(request for request in self.pending if self.duration(request) <= left)

    def distance(self, a: Node, b: Node) -> int:
        return self.board.distance(a, b)

    def duration(self, request: Request) -> int:
        """How long serving the request takes from `position`, approach included."""
        distance = self.board.distance
        return distance(self.position, request.source) + distance(
            request.source, request.destination
        )


@dataclass(frozen=True)
class AdversaryView(View):
    """The game as the adversary sees it. `position` is the node where the server last stood."""

    trip: Trip | None
    """The trip under way, if any."""
    started: tuple[Trip, ...]
    """The trips begun on the previous tick, even those that have ended."""
    served: tuple[Request, ...]
    """The rides completed so far, in order of release."""
