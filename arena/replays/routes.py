"""Describe what each server did in a match, as a list of legs."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from ..game.board import Board, Node
from ..game.instance import Pickup, Request
from ..game.moves import Trip
from ..game.record import Bounds, Match


class Leg(NamedTuple):
    """A stretch of time in which a server does one thing.

    Attributes:
        kind: A "ride" carries `request`, and an "approach" is the empty drive to its
            source. A "move" is an empty drive to a node. "failed" is the time after
            the algorithm has failed.
    """

    kind: Literal["wait", "move", "approach", "ride", "failed"]
    start: int
    end: int
    origin: Node
    destination: Node
    request: Request | None = None


@dataclass(frozen=True)
class Route:
    """One server's whole game.

    Attributes:
        name: The score that this route earns.
        score: That score's value. The route earns its lower end.
        limit: The time by which a ride must end to earn its revenue.
        legs: The legs, without a gap from time 0 to `limit`. The last may end later.
    """

    name: Literal["ALG", "OPT", "OPT_early"]
    score: Bounds
    limit: int
    legs: tuple[Leg, ...]

    @cached_property
    def served(self) -> dict[Request, Leg]:
        """The requests whose rides ended in time, in order, each with its ride."""
        return {
            leg.request: leg
            for leg in self.legs
            if leg.kind == "ride" and leg.request and leg.end <= self.limit
        }

    @property
    def totals(self) -> list[tuple[int, int]]:
        """Each time at which the revenue earned so far changes, with its new value."""
        total = 0
        totals = [(0, total)]
        for request, ride in self.served.items():
            total += request.revenue
            totals.append((ride.end, total))
        if self.legs[-1].kind == "failed":  # Failing forfeits everything.
            totals.append((self.legs[-1].start, 0))
        return totals

    def leg_at(self, time: int) -> Leg:
        """Return the last leg that starts at or before `time`."""
        return self.legs[bisect_right(self.legs, time, key=lambda leg: leg.start) - 1]


def algorithm_route(match: Match) -> Route:
    """Return the algorithm's route, in a match that was played to its end."""
    assert match.instance is not None
    board = match.instance.board
    if match.fault:
        last_trip_end = match.trips[-1].end if match.trips else 0
        failed_at = max(match.fault.time or 0, last_trip_end)
        legs = _legs(match.trips, board, failed_at)
        position = legs[-1].destination
        end = max(failed_at, board.time_limit)
        legs.append(Leg("failed", failed_at, end, position, position))
    else:
        legs = _legs(match.trips, board, board.time_limit)
    return Route("ALG", Bounds(match.alg, match.alg), board.time_limit, tuple(legs))


def optimal_route(match: Match, early: bool = True) -> Route:
    """Return OPT_early's route, or OPT's if `early` is false or that route is empty."""
    assert match.instance is not None
    assert match.opt is not None
    assert match.opt_early is not None
    board = match.instance.board

    def legs(schedule: Iterable[Pickup], limit: int) -> tuple[Leg, ...]:
        return tuple(_legs(list(_latest_trips(schedule, board)), board, limit))

    if early and match.opt_early_schedule:
        limit = board.early_limit
        early_legs = legs(match.opt_early_schedule, limit)
        return Route("OPT_early", match.opt_early, limit, early_legs)
    limit = board.time_limit
    return Route("OPT", match.opt, limit, legs(match.opt_schedule, limit))


def _latest_trips(schedule: Iterable[Pickup], board: Board) -> Iterator[Trip]:
    """Turn a schedule into trips that each leave as late as they can."""
    position = board.origin
    for request, pickup_time in schedule:
        start = pickup_time - board.distance(position, request.source)
        end = pickup_time + board.distance(request.source, request.destination)
        yield Trip(start, end, position, request.destination, request)
        position = request.destination


def _legs(trips: Sequence[Trip], board: Board, until: int) -> list[Leg]:
    """Split trips into legs, and fill the rest of the time with waits."""
    legs = []
    position, free_at = board.origin, 0
    for trip in trips:
        if trip.start > free_at:
            legs.append(Leg("wait", free_at, trip.start, position, position))
        legs += _legs_of_trip(trip, board)
        position, free_at = trip.destination, trip.end
    if free_at < until or not trips:
        legs.append(Leg("wait", free_at, until, position, position))
    return legs


def _legs_of_trip(trip: Trip, board: Board) -> Iterator[Leg]:
    request = trip.request
    if request is None:
        yield Leg("move", trip.start, trip.end, trip.origin, trip.destination)
        return
    pickup = trip.arrival(board)
    if pickup > trip.start:
        yield Leg("approach", trip.start, pickup, trip.origin, request.source, request)
    yield Leg("ride", pickup, trip.end, request.source, request.destination, request)
