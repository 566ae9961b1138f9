"""What the guard tries when it has no advice that it can take.

Nothing here bears on the guarantee, since the guard tests these actions as it tests
advice. The aim is to lose little at the borders, which no trip may cross. A beam search
looks a few rides ahead, and counts revenue for less the later it comes, since new
requests will have changed the plan by then.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter, itemgetter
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


_Step = tuple[float, float, int, Request, _Route]
"""The value, discounted revenue and end that one more ride would give a route."""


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
    # The search spends its time below, so these are looked up only once.
    now, segment, time_limit = view.time, view.segment, view.time_limit
    distance = view.board.distance
    lengths = [distance(ride.source, ride.destination) for ride in view.servable]

    def extensions(route: _Route) -> Iterator[_Step]:
        """Yield each ride that could come next and still end by T."""
        for ride, length in zip(view.servable, lengths, strict=True):
            # An approach can pause at some node on the way, so it loses little time.
            end = route.end + distance(route.position, ride.source) + length
            if end > border:
                end = arrival(end - length, length, border)
                end = arrival(end - length, length, second_border)
            if end > time_limit or ride in route.rides:
                continue
            # Revenue counts half for each segment that it lies ahead.
            middle = end - length / 2
            revenue = route.discounted_revenue
            revenue += ride.revenue * math.exp2((now - middle) / segment)
            value = revenue + future * math.exp2((now - end) / segment)
            yield value, revenue, end, ride, route

    best = _Route((), now, view.position, 0, 0)
    kept = [best]
    for _ in range(_RIDES_AHEAD):
        steps = [step for route in kept for step in extensions(route)]
        steps.sort(key=itemgetter(0), reverse=True)
        kept = [
            _Route((*route.rides, ride), end, ride.destination, revenue, value)
            for value, revenue, end, ride, route in steps[:_ROUTES_KEPT]
        ]
        best = max([best, *kept], key=attrgetter("value"))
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
