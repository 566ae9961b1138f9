"""Check each of the algorithm's actions, and work out when it ends.

These functions change nothing. They raise `InputError` for an illegal action. They run
at every step of every search, so they read the board's tables directly.
"""

from collections.abc import Mapping

from .board import Board, Node
from .edges import NODE_TYPES
from .errors import InputError, brief
from .instance import Request
from .limits import whole
from .moves import Move, Serve, Trip, Wait

# `_new(Trip, fields)` is what `Trip(*fields)` does, in half the time.
_new = tuple.__new__


def serve_trip(
    action: Serve, board: Board, now: int, here: Node, pending: Mapping[int, Request]
) -> Trip:
    """Return the trip that serves a request. `pending` holds the requests by id."""
    asked = action.request
    has_id = isinstance(asked, Request) and type(asked.id) is int
    request = pending.get(asked.id) if has_id else None
    if request is None or (request is not asked and request != asked):
        raise InputError(f"Serve: {brief(asked)} is not a pending request")
    source, destination = request.source, request.destination
    rows, distance = board._index, board._distances.item
    approach = distance(rows[here], rows[source])
    length = distance(rows[source], rows[destination])
    return _new(Trip, (now, now + approach + length, here, destination, request))


def move_trip(action: Move, board: Board, now: int, here: Node) -> Trip:
    """Return the trip of an empty move."""
    asked, rows = action.node, board._index
    is_node = isinstance(asked, NODE_TYPES) and not isinstance(asked, bool)
    row = rows.get(asked) if is_node else None
    if row is None:
        raise InputError(f"Move: unknown node {brief(asked)}")
    # The board's own object, since the algorithm's may be a NumPy integer.
    node = board.nodes[row]
    if node == here:
        raise InputError(f"Move({node!r}) takes no time: the server is already there")
    length = board._distances.item(rows[here], row)
    return _new(Trip, (now, now + length, here, node, None))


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
    return until if until < time_limit else time_limit
