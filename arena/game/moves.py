"""What each side can do."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .board import Board, Edge, Node
from .instance import Request


@dataclass(frozen=True, slots=True)
class Serve:
    """Drive to a pending request's source, then to its destination."""

    request: Request


@dataclass(frozen=True, slots=True)
class Move:
    """Drive empty to another known node."""

    node: Node


@dataclass(frozen=True, slots=True)
class Wait:
    """Stay until the given time or the next release, whichever is first."""

    until: int | None = None


Action = Serve | Move | Wait


@dataclass(frozen=True, slots=True)
class AddNodes:
    """Grow the board. A distance that `edges` leaves unstated is `X`, or the shorter path."""

    nodes: Sequence[Node]
    edges: Sequence[Edge] = ()

    def __post_init__(self) -> None:
        if isinstance(self.nodes, str):
            raise TypeError(f"AddNodes takes a list of nodes, such as [{self.nodes!r}]")
        # A generator is the adversary's code, so it must run here, on the adversary's clock.
        object.__setattr__(self, "nodes", tuple(self.nodes))
        object.__setattr__(self, "edges", tuple(self.edges))


@dataclass(frozen=True, slots=True)
class Release:
    """Release a request now."""

    source: Node
    destination: Node
    revenue: int = 1


@dataclass(frozen=True, slots=True)
class WakeAt:
    """Ask to be called again at a later time."""

    time: int


@dataclass(frozen=True, slots=True)
class Retire:
    """Ask never to be called again. Searches are much faster once the rest is known."""


Reaction = AddNodes | Release | WakeAt | Retire


class Trip(NamedTuple):
    """A drive of the server: an empty move, or the approach to a request and its ride."""

    start: int
    end: int
    origin: Node
    destination: Node
    request: Request | None = None

    @property
    def heading(self) -> Node:
        """The node that the server set off for: the request's source, or the end of the move."""
        return self.destination if self.request is None else self.request.source

    def arrival(self, board: Board) -> int:
        """When the server reaches `heading`; for a ride, the pick-up time."""
        return self.start + board.distance(self.origin, self.heading)
