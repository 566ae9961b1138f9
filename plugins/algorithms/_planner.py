"""What the guard tries when it has no advice that it can take.

Nothing here bears on the guarantee, since the guard tests these actions as it tests
advice. The aim is to lose little at the borders, which no trip may cross. A beam search
looks a few rides ahead, and counts revenue for less the later it comes, since new
requests will have changed the plan by then.
"""

import heapq
import math
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from arena import Action, Move, Node, Request, Serve, View, Wait, solve

from .triple import next_border, revenue_of

WORK = 100_000_000
"""The solver's budget for a route on which the guarantee does not depend."""
_RIDES_AHEAD = 4
_ROUTES_KEPT = 8
_LATER_RIDES_PER_SEGMENT = 1.5
"""After a route, the server is assumed to serve this many average rides a segment."""


class _Route(NamedTuple):
    rides: tuple[Request, ...]
    end: int
    position: Node
    discounted_revenue: float
    value: float
    """The discounted revenue, with an estimate for the time after `end`."""


def propose(view: View) -> Action:
    """Choose an action that ends by the next border."""
    border = next_border(view)
    if border == view.time_limit:
        rides = solve(view, quickest=True, work=WORK).route
    else:
        rides = _beam_search(view, border)
    if not rides:
        return Wait(border)
    if view.time + view.duration(rides[0]) <= border:
        return first_leg(view, rides[0])
    return _approach(view, rides[0].source, border)


def first_leg(view: View, request: Request) -> Serve | Move:
    """Drive to the request's source, or serve it if the server is there."""
    if view.position == request.source:
        return Serve(request)
    return Move(request.source)


def arrival(start: int, length: int, border: int) -> int:
    """When a drive ends, if it is put off until the border rather than cross it."""
    if start < border < start + length:
        return border + length
    return start + length


def _beam_search(view: View, border: int) -> tuple[Request, ...]:
    """Find a good route in which no ride crosses either of the next two borders."""
    if not view.servable:
        return ()
    second_border = next_border(replace(view, time=border))
    mean_revenue = revenue_of(view.servable) / len(view.servable)
    # This is the discounted revenue of serving average rides for ever.
    future = _LATER_RIDES_PER_SEGMENT * mean_revenue / math.log(2)

    def discount(time: float) -> float:
        """Revenue counts half for each segment that it lies ahead."""
        return math.exp2((view.time - time) / view.segment)

    def extended(route: _Route, ride: Request) -> _Route:
        length = view.distance(ride.source, ride.destination)
        # An approach can pause at some node on the way, so it loses little time.
        ready = route.end + view.distance(route.position, ride.source)
        end = arrival(ready, length, border)
        end = arrival(end - length, length, second_border)
        revenue = route.discounted_revenue + ride.revenue * discount(end - length / 2)
        value = revenue + future * discount(end)
        return _Route((*route.rides, ride), end, ride.destination, revenue, value)

    by_value = attrgetter("value")
    kept = [_Route((), view.time, view.position, 0, 0)]
    best = kept[0]
    for _ in range(_RIDES_AHEAD):
        longer = [
            extended(route, ride)
            for route in kept
            for ride in view.servable
            if ride not in route.rides
        ]
        in_time = [route for route in longer if route.end <= view.time_limit]
        kept = heapq.nlargest(_ROUTES_KEPT, in_time, key=by_value)
        best = max([best, *kept], key=by_value)
    return best.rides


def _approach(view: View, goal: Node, border: int) -> Action:
    """Get as near to the goal as is possible by the border, and wait there."""
    spare = border - view.time
    reachable = [view.position]
    for node in view.nodes:
        if view.distance(view.position, node) <= spare:
            reachable.append(node)
    nearest = min(reachable, key=lambda node: view.distance(node, goal))
    if nearest == view.position:
        return Wait(border)
    return Move(nearest)
