"""What each side can do: the algorithm's actions and the adversary's reactions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .board import Board, Edge, Node
from .instance import Request


@dataclass(frozen=True, slots=True)
class Serve:
    """Drive to a pending request's source, and then to its destination.

    Nothing interrupts the trip. A ride that ends after the time limit earns nothing.

    Attributes:
        request: One of the view's `pending` requests.
    """

    request: Request


@dataclass(frozen=True, slots=True)
class Move:
    """Drive empty to another node. Nothing interrupts the trip.

    Attributes:
        node: A node of the board other than the server's position.
    """

    node: Node


@dataclass(frozen=True, slots=True)
class Wait:
    """Stay until the given time or the next release, whichever is first.

    Attributes:
        until: A tick later than the present one. None waits for the next release, or
            for the end of the game.
    """

    until: int | None = None


Action = Serve | Move | Wait


@dataclass(frozen=True, slots=True)
class AddNodes:
    """Add nodes to the board. They may not change a distance between known nodes.

    Attributes:
        nodes: The new nodes.
        edges: Their edges, as triples `(node, node, weight)`. Two nodes without one are
            a segment apart, unless a path between them is shorter.
    """

    nodes: Sequence[Node]
    edges: Sequence[Edge] = ()

    def __post_init__(self) -> None:
        if isinstance(self.nodes, str):
            raise TypeError(f"AddNodes takes a list of nodes, such as [{self.nodes!r}]")
        # A generator is the adversary's code. Running it here charges its time and its
        # errors to the adversary, and not to the engine.
        object.__setattr__(self, "nodes", tuple(self.nodes))
        object.__setattr__(self, "edges", tuple(self.edges))


@dataclass(frozen=True, slots=True)
class Release:
    """Release a request now.

    Attributes:
        source: The node at which the ride starts.
        destination: The node at which it ends.
        revenue: What it earns, a whole number.
    """

    source: Node
    destination: Node
    revenue: int = 1


@dataclass(frozen=True, slots=True)
class WakeAt:
    """Ask the engine to call `react` again at a later time.

    Attributes:
        time: A tick later than the present one.
    """

    time: int


@dataclass(frozen=True, slots=True)
class Retire:
    """Ask the engine never to call `react` again.

    Searches over all play are much faster once the rest of the game is fixed.
    """


Reaction = AddNodes | Release | WakeAt | Retire


class Trip(NamedTuple):
    """One drive of the server: an empty move, or the approach to a ride and the ride.

    Attributes:
        start: The tick at which the server set off.
        end: The tick at which it reaches `destination`. It may be past the time limit.
        origin: The node from which it set off.
        destination: The node at which the trip ends.
        request: The request that is served, or None for an empty move.
    """

    start: int
    end: int
    origin: Node
    destination: Node
    request: Request | None = None

    @property
    def heading(self) -> Node:
        """The node that the server set off for: a ride's source, or a move's end."""
        return self.destination if self.request is None else self.request.source

    def arrival(self, board: Board) -> int:
        """Return the tick at which the server reaches `heading`."""
        return self.start + board.distance(self.origin, self.heading)
