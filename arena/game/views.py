"""What each side sees. A view is a snapshot, and gives no access to the game."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from .board import Board, Node
from .instance import Request
from .moves import Trip


@dataclass(frozen=True)
class View:
    """The game as the algorithm sees it when the server is idle. Times are in ticks.

    Attributes:
        board: The board, with the nodes that have been added so far.
        time: The present tick.
        position: The node at which the server stands.
        pending: The requests that are released and not yet taken, in order of release.
        revenue: What the server has earned so far.
    """

    board: Board
    time: int
    position: Node
    pending: tuple[Request, ...]
    revenue: int

    @property
    def time_limit(self) -> int:
        """`T`, the length of the game."""
        return self.board.time_limit

    @property
    def segments(self) -> int:
        """`f`, the number of segments."""
        return self.board.segments

    @property
    def segment(self) -> int:
        """`X`, the length of a segment."""
        return self.board.segment

    @property
    def nodes(self) -> tuple[Node, ...]:
        """The nodes that are known so far."""
        return self.board.nodes

    @property
    def window_end(self) -> int:
        """When the current window ends. Windows end at `T`, `T - 2X` and so on."""
        time_left = self.time_limit - self.time
        if time_left <= 0:
            return self.time_limit
        window = 2 * self.segment
        later_windows = (time_left - 1) // window
        return self.time_limit - later_windows * window

    @cached_property
    def servable(self) -> tuple[Request, ...]:
        """The pending requests that can still be finished by `T`."""
        time_left = self.time_limit - self.time
        return tuple(
            request for request in self.pending if self.duration(request) <= time_left
        )

    def distance(self, a: Node, b: Node) -> int:
        """Return the length of the shortest path between two nodes."""
        return self.board.distance(a, b)

    def duration(self, request: Request) -> int:
        """Return how long it takes to drive to a request's source and then serve it."""
        approach = self.board.distance(self.position, request.source)
        return approach + self.board.distance(request.source, request.destination)

    def __getstate__(self) -> dict[str, Any]:
        # This fills in the lazy fields, and leaves out the snapshot behind them.
        return {field.name: getattr(self, field.name) for field in fields(self)}


@dataclass(frozen=True)
class AdversaryView(View):
    """The game as the adversary sees it.

    It has all that a `View` has. During a trip, `position` is the node that the server
    set off from.

    Attributes:
        trip: The trip under way, or None if the server is idle.
        started: The trips that began on the previous tick, even those that have ended.
        served: The rides completed so far, in order of release.
    """

    trip: Trip | None
    started: tuple[Trip, ...]
    served: tuple[Request, ...]


class RequestSnapshot:
    """The pending and the served requests of one moment, listed only when asked for.

    Copying both lists into every view would make a long game take quadratic time. This
    holds the game's own containers and their lengths instead. The game only appends to
    `released` and `trips`, so those lengths are enough to rebuild the moment later.
    """

    __slots__ = (
        "_pending",
        "_released",
        "_released_count",
        "_served",
        "_served_count",
        "_trip_count",
        "_trips",
    )

    def __init__(
        self,
        released: list[Request],
        trips: list[Trip],
        pending: dict[int, Request],
        served: list[Request],
    ) -> None:
        self._released = released
        self._trips = trips
        self._pending = pending
        self._served = served
        self._released_count = len(released)
        self._trip_count = len(trips)
        self._served_count = len(served)

    def pending(self) -> tuple[Request, ...]:
        no_new_release = self._released_count == len(self._released)
        no_new_trip = self._trip_count == len(self._trips)
        if no_new_release and no_new_trip:
            return tuple(self._pending.values())
        released = self._released[: self._released_count]
        taken = {trip.request for trip in self._trips[: self._trip_count]}
        return tuple(request for request in released if request not in taken)

    def served(self) -> tuple[Request, ...]:
        if self._served_count == len(self._served):
            return tuple(self._served)
        rides = [trip.request for trip in self._trips if trip.request]
        completed = set(rides[: self._served_count])
        return tuple(request for request in self._served if request in completed)


class _LazyField:
    """A field that the engine may leave out of a view, to be filled in on first use.

    Python looks here only if the view's `__dict__` lacks the field. The value then
    comes from the method of the same name on the view's `RequestSnapshot`.
    """

    def __init__(self, name: str) -> None:
        self.name = name

    def __get__(self, view: View | None, owner: type) -> Any:
        if view is None:
            # Otherwise a dataclass that extends View would take this for a default.
            raise AttributeError(self.name)
        attributes = vars(view)
        value = getattr(attributes["_snapshot"], self.name)()
        attributes[self.name] = value
        return value


View.pending = _LazyField("pending")  # type: ignore[assignment]
AdversaryView.served = _LazyField("served")  # type: ignore[assignment]
