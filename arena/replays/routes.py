"""What each server did in a match, leg by leg. The story, the figure and the page all show this."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Literal, NamedTuple

from ..game.board import Board, Node
from ..game.instance import Pickup, Request
from ..game.moves import Trip
from ..game.record import Bounds, Match


class Leg(NamedTuple):
    """One stretch of a server's time. An approach is the empty drive to a request's source."""

    kind: Literal["wait", "move", "approach", "ride", "failed"]
    start: int
    end: int
    origin: Node
    destination: Node
    request: Request | None = None


@dataclass(frozen=True)
class Route:
    """One server's legs, without a gap from time 0 to `limit`. The last trip may end later."""

    name: Literal["ALG", "OPT", "OPT_early"]
    score: Bounds
    limit: int
    legs: tuple[Leg, ...]

    @cached_property
    def paid(self) -> dict[Request, Leg]:
        """The rides that ended in time, in order."""
        rides = (
            leg for leg in self.legs if leg.kind == "ride" and leg.end <= self.limit
        )
        return {leg.request: leg for leg in rides if leg.request}

    @property
    def totals(self) -> list[tuple[int, int]]:
        """Each time at which the revenue changes, and its new value. Failing forfeits it all."""
        sums = accumulate(request.revenue for request in self.paid)
        steps = zip((leg.end for leg in self.paid.values()), sums, strict=True)
        return [
            (0, 0),
            *steps,
            *((leg.start, 0) for leg in self.legs if leg.kind == "failed"),
        ]

    def leg_at(self, time: int) -> Leg:
        return self.legs[bisect_right(self.legs, time, key=lambda leg: leg.start) - 1]


def played(match: Match) -> Route:
    """The algorithm's route, in a match that was played out."""
    assert match.instance is not None
    board = match.instance.board
    stop = board.time_limit
    if match.fault:
        stop = max([match.fault.time or 0, *(trip.end for trip in match.trips[-1:])])
    legs = list(_legs(match.trips, board, stop))
    if match.fault:
        here = legs[-1].destination
        legs.append(Leg("failed", stop, max(stop, board.time_limit), here, here))
    return Route("ALG", Bounds(match.alg, match.alg), board.time_limit, tuple(legs))


def optimum(match: Match, early: bool = True) -> Route:
    """OPT_early's route, which the competitive ratio is made from; OPT's if that one is empty."""
    assert (
        match.instance is not None
        and match.opt is not None
        and match.opt_early is not None
    )
    board = match.instance.board
    early = early and bool(match.opt_early_schedule)
    limit = board.early_limit if early else board.time_limit
    trips = _trips(match.opt_early_schedule if early else match.opt_schedule, board)
    legs = tuple(_legs(trips, board, limit))
    if early:
        return Route("OPT_early", match.opt_early, limit, legs)
    return Route("OPT", match.opt, limit, legs)


def missed(ours: Route, best: Route) -> list[list[Request]]:
    """The optimum's paying rides that the algorithm lacks, richest first, identical ones together.

    The algorithm did not miss a ride if it served an identical one in its place.
    """
    spare = Counter(request[:4] for request in ours.paid if request not in best.paid)
    groups: dict[object, list[Request]] = {}
    for request in sorted(
        best.paid, key=lambda request: (-request.revenue, request.id)
    ):
        if request.revenue and request not in ours.paid:
            spare[request[:4]] -= 1
            if spare[request[:4]] < 0:
                groups.setdefault(request[:4], []).append(request)
    return list(groups.values())


def _trips(schedule: Iterable[Pickup], board: Board) -> Iterator[Trip]:
    """A schedule as trips that leave as late as they can."""
    here = board.origin
    for request, start in schedule:
        leave = start - board.distance(here, request.source)
        end = start + board.distance(request.source, request.destination)
        yield Trip(leave, end, here, request.destination, request)
        here = request.destination


def _legs(trips: Iterable[Trip], board: Board, stop: int) -> Iterator[Leg]:
    here, free, idle = board.origin, 0, True
    for trip in trips:
        if trip.start > free:
            yield Leg("wait", free, trip.start, here, here)
        arrival = trip.arrival(board)
        if arrival > trip.start:
            kind: Literal["move", "approach"] = "approach" if trip.request else "move"
            yield Leg(kind, trip.start, arrival, here, trip.heading, trip.request)
        if trip.request:
            yield Leg(
                "ride", arrival, trip.end, trip.heading, trip.destination, trip.request
            )
        here, free, idle = trip.destination, trip.end, False
    if free < stop or idle:
        yield Leg("wait", free, stop, here, here)
