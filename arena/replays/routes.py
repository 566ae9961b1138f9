"""Describe what each server did in a match, as a list of legs."""

import heapq
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

from ..game.board import Board, Node
from ..game.instance import Instance, Pickup, Request
from ..game.moves import Trip
from ..game.record import Bounds, Match


class Leg(NamedTuple):
    """A stretch of time in which a server does one thing.

    Attributes:
        kind: A "ride" carries a request, and an "approach" is the empty drive to its
            source. A "move" is an empty drive to a node. "failed" is the time after
            the algorithm has failed.
        request: The request of a ride or an approach. A move names only a node, so
            its request is the one that was pending there, if any was.
        turns_from: The request that the server had moved to, if it now drives away
            without having picked up anything there.
    """

    kind: Literal["wait", "move", "approach", "ride", "failed"]
    start: int
    end: int
    origin: Node
    destination: Node
    request: Request | None = None
    turns_from: Request | None = None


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

    @cached_property
    def choices(self) -> list[Leg]:
        """The legs that began with a choice: all but the rides after an approach."""
        pairs = pairwise(self.legs)
        later = [leg for previous, leg in pairs if previous.kind != "approach"]
        return [self.legs[0], *later]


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
    legs = _mark_turns(_name_targets(legs, match.instance))
    return Route("ALG", Bounds(match.alg, match.alg), board.time_limit, tuple(legs))


def decision_times(algorithm: Route, instance: Instance) -> list[int]:
    """Return the times at which the record shows that the algorithm was asked to act.

    These are the start of each trip and each wait, and each release that ended a wait.
    """
    releases = sorted({request.release for request in instance.requests})
    times = set()
    for leg in algorithm.choices:
        if leg.kind != "failed":
            times.add(leg.start)
        if leg.kind == "wait":
            first = bisect_left(releases, leg.start)
            times.update(releases[first : bisect_left(releases, leg.end)])
    return sorted(times)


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


def _name_targets(legs: Sequence[Leg], instance: Instance) -> list[Leg]:
    """Give each move the request that was pending at its destination as it began.

    Of several, that is the one which the server picked up next, or else the richest.
    """
    unreleased = sorted(instance.requests, key=lambda each: each.release, reverse=True)
    # For each source, a heap of its released requests, with the richest on top.
    released: dict[Node, list[tuple[int, int]]] = defaultdict(list)
    picked_up = set()

    def richest_pending(node: Node, time: int) -> Request | None:
        while unreleased and unreleased[-1].release <= time:
            request = unreleased.pop()
            heapq.heappush(released[request.source], (-request.revenue, request.id))
        while released[node]:
            _, request_id = released[node][0]
            if request_id not in picked_up:
                return instance.requests[request_id]
            heapq.heappop(released[node])
        return None

    named = []
    for index, leg in enumerate(legs):
        if leg.kind == "ride" and leg.request:
            picked_up.add(leg.request.id)
        elif leg.kind == "move":
            target = _next_pickup(legs, index)
            if target is None or target.release > leg.start:
                target = richest_pending(leg.destination, leg.start)
            leg = leg._replace(request=target)
        named.append(leg)
    return named


def _next_pickup(legs: Sequence[Leg], index: int) -> Request | None:
    """Return the request that the server carries right after a leg, or after a wait."""
    for leg in legs[index + 1 : index + 3]:
        if leg.kind != "wait":
            return leg.request if leg.kind == "ride" else None
    return None


def _mark_turns(legs: Sequence[Leg]) -> list[Leg]:
    """Fill in `turns_from` on each empty drive that follows a move to a request."""
    marked = []
    target = None
    for leg in legs:
        if leg.kind in ("move", "approach"):
            leg = leg._replace(turns_from=target)
        if leg.kind != "wait":
            target = leg.request if leg.kind == "move" else None
        marked.append(leg)
    return marked
