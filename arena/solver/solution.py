"""The solver's answer, and the validator that replays a schedule by the rules."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from ..game.board import Board, Node
from ..game.instance import Pickup, Request


@dataclass(frozen=True)
class Solution:
    """The best schedule that the solver found, and proved bounds on the optimum.

    Attributes:
        lower: The revenue of `schedule`.
        upper: A revenue that no schedule exceeds.
        schedule: The requests to serve, in order, each with its time of pick-up.
        quickest: Whether it is proved that no schedule with as much revenue ends
            sooner. The solver tries this only when it is called with `quickest=True`.
    """

    lower: int
    upper: int
    schedule: tuple[Pickup, ...]
    quickest: bool = False

    @property
    def proved(self) -> bool:
        """Whether the schedule is known to be optimal."""
        return self.lower == self.upper

    @property
    def route(self) -> tuple[Request, ...]:
        """The schedule's requests, in order."""
        return tuple(pickup.request for pickup in self.schedule)


class InvalidSchedule(ValueError):
    """A schedule breaks a rule of the game."""


def validate(
    board: Board,
    requests: Collection[Request],
    schedule: Iterable[Pickup],
    position: Node | None,
    time: int,
    deadline: int,
) -> int:
    """Replay a schedule by the rules alone, and return its revenue.

    Args:
        board: The board on which it is played.
        requests: The requests that may be served.
        schedule: The pick-ups, in order.
        position: Where the server starts. With None, the first approach is free.
        time: When the server starts.
        deadline: When the last ride must end.

    Raises:
        InvalidSchedule: If a request is unknown, served twice, early or late.
    """
    unserved = set(requests)
    revenue = 0
    for request, start in schedule:
        if request not in unserved:
            raise InvalidSchedule(f"request {request.id} is unknown or is served twice")
        unserved.remove(request)
        if position is not None:
            time += board.distance(position, request.source)
        if start < time or start < request.release:
            raise InvalidSchedule(
                f"request {request.id} cannot be picked up as early as {start}"
            )
        position = request.destination
        time = start + board.distance(request.source, position)
        if time > deadline:
            raise InvalidSchedule(
                f"request {request.id} ends at {time}, after {deadline}"
            )
        revenue += request.revenue
    return revenue
