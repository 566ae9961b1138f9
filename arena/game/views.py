"""What each side sees. A view is a snapshot, with no way back to the game."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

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
        return tuple(
            request for request in self.pending if self.duration(request) <= left
        )

    def distance(self, a: Node, b: Node) -> int:
        return self.board.distance(a, b)

    def duration(self, request: Request) -> int:
        """How long serving the request takes from `position`, approach included."""
        distance = self.board.distance
        return distance(self.position, request.source) + distance(
            request.source, request.destination
        )

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}


@dataclass(frozen=True)
class AdversaryView(View):
    """The game as the adversary sees it. `position` is the node where the server last stood."""

    trip: Trip | None
    """The trip under way, if any."""
    started: tuple[Trip, ...]
    """The trips begun on the previous tick, even those that have ended."""
    served: tuple[Request, ...]
    """The rides completed so far, in order of release."""


class Ledger:
    """A game's requests at one moment. It is made in constant time, and lists them when asked.

    The game keeps changing the four containers, but only ever appends to `released` and `trips`.
    """

    __slots__ = ("_lengths", "_pending", "_released", "_served", "_trips")

    def __init__(
        self,
        released: list[Request],
        trips: list[Trip],
        pending: dict[int, Request],
        served: list[Request],
    ) -> None:
        self._released, self._trips, self._pending, self._served = (
            released,
            trips,
            pending,
            served,
        )
        self._lengths = len(released), len(trips), len(served)

    def pending(self) -> tuple[Request, ...]:
        released, trips, _ = self._lengths
        if (released, trips) == (len(self._released), len(self._trips)):
            return tuple(self._pending.values())
        taken = {trip.request for trip in self._trips[:trips]}
        return tuple(
            request for request in self._released[:released] if request not in taken
        )

    def served(self) -> tuple[Request, ...]:
        served = self._lengths[2]
        if served == len(self._served):
            return tuple(self._served)
        first = set([trip.request for trip in self._trips if trip.request][:served])
        return tuple(request for request in self._served if request in first)


class _Deferred:
    """A field that the engine left out of a view. Its ledger fills it in on first use."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __get__(self, view: View | None, owner: type) -> Any:
        if view is None:
            raise AttributeError(
                self.name
            )  # or a dataclass would take this for a default
        values = vars(view)
        return values.setdefault(self.name, getattr(values["_ledger"], self.name)())


View.pending = _Deferred("pending")  # type: ignore[assignment]
AdversaryView.served = _Deferred("served")  # type: ignore[assignment]
