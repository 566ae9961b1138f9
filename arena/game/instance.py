"""Requests, and a board with all of its requests."""

import hashlib
import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from .board import Board, Node, checked_node
from .errors import InputError, brief, suggestion
from .limits import MAX_REQUESTS, MAX_TICKS, MAX_TOTAL_REVENUE, whole

_PLAIN_NODES = frozenset([int, str])


class Request(NamedTuple):
    """A ride on offer. `id` tells identical rides apart; instances and games assign it."""

    source: Node
    destination: Node
    release: int
    revenue: int
    id: int = -1


class Pickup(NamedTuple):
    """One ride of a schedule, and the time at which it leaves its source."""

    request: Request
    start: int


class Scale(NamedTuple):
    """Ticks to one unit of a file's time, and whole units to one unit of its revenue."""

    time: int = 1
    revenue: int = 1


UNSCALED = Scale()


@dataclass(frozen=True, init=False)
class Instance:
    """A legal board and list of requests. Each request's `id` is its place in the list."""

    board: Board
    requests: tuple[Request, ...]
    scale: Scale

    def __init__(
        self, board: Board, requests: Iterable[Request] = (), scale: Scale = UNSCALED
    ) -> None:
        if not isinstance(board, Board):
            raise InputError(f"an instance needs a Board, not {brief(board)}")
        checked = list(islice(requests, MAX_REQUESTS + 1))
        for number, request in enumerate(checked):
            try:
                checked[number] = checked_request(board, request, number)
            except InputError as error:
                raise InputError(f"requests[{number}]: {error}") from None
        check_total_revenue(sum([request.revenue for request in checked]))
        if board.segments > 1 and board.diameter > board.segment:
            check_distance_bound(board, *ends(board, checked))
        vars(self).update(board=board, requests=tuple(checked), scale=scale)


def instance_key(instance: Instance) -> str:
    """A hash that is equal for equal instances, in any process."""
    board = instance.board
    outline = (
        board.time_limit,
        board.segments,
        board.origin,
        board.nodes,
        instance.requests,
    )
    digest = hashlib.sha256(ascii(outline).encode())
    digest.update(board._distances.data)
    return digest.hexdigest()


def checked_request(board: Board, request: Request, number: int) -> Request:
    """Return the request with plain values and the id `number`, or say what is wrong."""
    if not isinstance(request, Request):
        raise InputError(f"expected a Request, not {brief(request)}")
    if number >= MAX_REQUESTS:
        raise InputError(f"the limit is {MAX_REQUESTS:,} requests")
    source, destination, release, revenue, given = request
    # Each odd value is converted or refused. Plain ones cost no call, which resets depend on.
    if type(release) is not int or not 0 <= release <= MAX_TICKS:
        request = request._replace(release=whole(release, "release"))
    if type(revenue) is not int or not 0 <= revenue <= MAX_TICKS:
        request = request._replace(revenue=whole(revenue, "revenue"))
    if type(source) not in _PLAIN_NODES or source not in board._index:
        request = request._replace(source=_known_node(board, source, "source"))
    if type(destination) not in _PLAIN_NODES or destination not in board._index:
        request = request._replace(
            destination=_known_node(board, destination, "destination")
        )
    if type(request) is not Request or type(given) is not int or given != number:
        request = Request(*request[:4], number)
    return request


def _known_node(board: Board, node: Node, what: str) -> Node:
    node = checked_node(node, what)
    if node not in board:
        raise InputError(f"unknown {what} {brief(node)}{suggestion(node, board.nodes)}")
    return node


def check_total_revenue(total: int) -> None:
    if total > MAX_TOTAL_REVENUE:
        raise InputError(
            f"the revenues add up to more than the limit of {MAX_TOTAL_REVENUE:,}"
        )


def ends(board: Board, requests: Collection[Request]) -> tuple[list[Node], list[Node]]:
    """The places where a server can be left (origin and destinations), and the sources."""
    stops = dict.fromkeys(
        [board.origin, *(request.destination for request in requests)]
    )
    return list(stops), list(dict.fromkeys(request.source for request in requests))


def longest_trip(
    board: Board, stops: list[Node], sources: list[Node]
) -> tuple[int, Node, Node]:
    """The longest distance that the bound covers, and its ends. A ride is one such pair."""
    if not sources:
        return 0, board.origin, board.origin
    rows = np.array([board.index(node) for node in stops])
    block = board._distances[rows[:, None], [board.index(node) for node in sources]]
    row, column = divmod(int(block.argmax()), len(sources))
    return int(block[row, column]), stops[row], sources[column]


def check_distance_bound(
    board: Board,
    stops: list[Node],
    sources: list[Node],
    ticks_per_unit: int | None = None,
) -> None:
    """Refuse a trip from a stop to a source that is longer than a segment.

    `ticks_per_unit` is for a file, which is rescaled to fit any number of segments.
    """
    length, stop, source = longest_trip(board, stops, sources)
    if length <= board.segment:
        return
    most, unit = max(1, board.time_limit // length), ticks_per_unit or 1
    if ticks_per_unit is None:
        advice = f"{_largest_divisor(board.time_limit, most)}"
    else:
        advice = f"{most}"
        if board.time_limit % (most * unit):
            advice += " (in a file it need not divide time_limit)"
    raise InputError(
        f"the distance bound is broken: from {stop!r} to the source {source!r} takes "
        f"{length / unit:.15g}, but a segment lasts {board.segment / unit:.15g}; "
        f"the largest segments that would do is {advice}"
    )


def _largest_divisor(number: int, most: int) -> int:
    # Divisors pair up around the square root, so neither loop need go past it.
    root = math.isqrt(number)
    for partner in range(-(-number // most), root + 1):
        if number % partner == 0:
            return number // partner
    return next(
        divisor for divisor in range(min(most, root), 0, -1) if number % divisor == 0
    )
