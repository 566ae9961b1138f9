"""The solver's answer, and the validator that replays it by the rules alone."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from ..game.board import Board, Node
from ..game.instance import Pickup, Request


@dataclass(frozen=True)
class Solution:
    """A schedule that earns `lower`, and a proof that none earns more than `upper`."""

    lower: int
    upper: int
    schedule: tuple[Pickup, ...]
    quickest: bool = False
    """Proved that no schedule earning as much ends sooner. Only tried when asked for."""

    @property
    def proved(self) -> bool:
        """Is the schedule known to be optimal?"""
        return self.lower == self.upper

    @property
    def route(self) -> tuple[Request, ...]:
        """The schedule's requests, in order."""
        return tuple(pickup.request for pickup in self.schedule)


class InvalidSchedule(ValueError):
    """A schedule that breaks a rule of the game."""


def validate(
    board: Board,
    requests: Collection[Request],
    schedule: Iterable[Pickup],
    position: Node | None,
    time: int,
    deadline: int,
) -> int:
    """Replay a schedule and return its revenue. With no position, the first approach is free."""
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
