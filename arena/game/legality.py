"""Check each of the algorithm's actions, and work out when it ends.

These functions change nothing. They raise `InputError` for an illegal action.
"""

from collections.abc import Mapping

from .board import Board, Node
from .errors import InputError, brief
from .instance import Request
from .limits import whole
from .moves import Move, Serve, Trip, Wait


def serve_trip(
    action: Serve, board: Board, now: int, here: Node, pending: Mapping[int, Request]
) -> Trip:
    """Return the trip that serves a request. `pending` holds the requests by id."""
    asked = action.request
    has_id = isinstance(asked, Request) and type(asked.id) is int
    request = pending.get(asked.id) if has_id else None
    if request is None or request != asked:
        raise InputError(f"Serve: {brief(asked)} is not a pending request")
    source, destination = request.source, request.destination
    end = now + board.distance(here, source) + board.distance(source, destination)
    return Trip(now, end, here, destination, request)


def move_trip(action: Move, board: Board, now: int, here: Node) -> Trip:
    """Return the trip of an empty move."""
    if action.node not in board or isinstance(action.node, bool):
        raise InputError(f"Move: unknown node {brief(action.node)}")
    # The board's own object, since the algorithm's may be a NumPy integer.
    node = board.nodes[board.index(action.node)]
    if node == here:
        raise InputError(f"Move({node!r}) takes no time: the server is already there")
    return Trip(now, now + board.distance(here, node), here, node)


def wait_end(action: Wait, now: int, time_limit: int) -> int:
    """Return the tick at which a wait ends, if no release ends it sooner."""
    until = action.until
    if until is None:
        return time_limit
    if type(until) is not int:
        until = whole(until, "Wait: until", -(2**63), 2**63)
    if now == time_limit:  # here any wait is legal, and ends the game
        return now
    if until <= now:
        raise InputError(f"Wait(until={until}) takes no time: it is already {now}")
    return min(until, time_limit)
