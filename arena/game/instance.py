"""Requests, and a board with all of its requests."""

import hashlib
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from .board import Board, Node, checked_node
from .errors import InputError, brief, suggestion
from .limits import MAX_REQUESTS, MAX_TICKS, MAX_TOTAL_REVENUE, whole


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
        if not _in_order(board, checked):
            for number, request in enumerate(checked):
                try:
                    checked[number] = checked_request(board, request, number)
                except InputError as error:
                    raise InputError(f"requests[{number}]: {error}") from None
        check_total_revenue(sum([request.revenue for request in checked]))
        if board.segments > 1 and board.diameter > board.segment:
            check_distance_bound(board, *ends(board, checked))
        vars(self).update(board=board, requests=tuple(checked), scale=scale)


def _in_order(board: Board, requests: list[Request]) -> bool:
    """Would `checked_request` change nothing? Checking by column is several times faster."""
    if set(map(type, requests)) != {Request} or len(requests) > MAX_REQUESTS:
        return False
    sources, destinations, releases, revenues, ids = zip(*requests, strict=True)
    nodes, numbers = sources + destinations, releases + revenues + ids
    return (
        set(map(type, nodes)) <= {int, str}
        and set(map(type, numbers)) == {int}
        and set(nodes).issubset(board.nodes)
        and min(numbers) >= 0
        and max(releases) <= MAX_TICKS
        and ids == tuple(range(len(ids)))
    )


def instance_key(instance: Instance) -> str:
    """A hash that is equal for equal instances, in any process."""
    board = instance.board
    outline = board.time_limit, board.segments, board.origin, board.nodes, instance.requests
    digest = hashlib.sha256(ascii(outline).encode())
    digest.update(board._distances.data)
    return digest.hexdigest()


def checked_request(board: Board, request: Request, number: int) -> Request:
    """Return the request with plain values and the id `number`, or say what is wrong."""
    if not isinstance(request, Request):
        raise InputError(f"expected a Request, not {brief(request)}")
    if number >= MAX_REQUESTS:
        raise InputError(f"the limit is {MAX_REQUESTS:,} requests")
    source, destination, release, revenue, _ = request
    release, revenue = whole(release, "release"), whole(revenue, "revenue")
    source = _known_node(board, source, "source")
    destination = _known_node(board, destination, "destination")
    return Request(source, destination, release, revenue, number)


def _known_node(board: Board, node: Node, what: str) -> Node:
    if type(node) is not int and type(node) is not str:
        node = checked_node(node, what)
    try:
        board.index(node)
    except KeyError:
        raise InputError(f"unknown {what} {brief(node)}{suggestion(node, board.nodes)}") from None
    return node


def check_total_revenue(total: int) -> None:
    if total > MAX_TOTAL_REVENUE:
        raise InputError(f"the revenues add up to more than the limit of {MAX_TOTAL_REVENUE:,}")


def ends(board: Board, requests: Collection[Request]) -> tuple[list[Node], list[Node]]:
    """The places where a server can be left (origin and destinations), and the sources."""
    stops = dict.fromkeys([board.origin, *(request.destination for request in requests)])
    return list(stops), list(dict.fromkeys(request.source for request in requests))


def longest_trip(board: Board, stops: list[Node], sources: list[Node]) -> tuple[int, Node, Node]:
    """The longest distance that the bound covers, and its ends. A ride is one such pair."""
    if not sources:
        return 0, board.origin, board.origin
    rows = np.array([board.index(node) for node in stops])
    block = board._distances[rows[:, None], [board.index(node) for node in sources]]
    row, column = divmod(int(block.argmax()), len(sources))
    return int(block[row, column]), stops[row], sources[column]


def check_distance_bound(
    board: Board, stops: list[Node], sources: list[Node], ticks_per_unit: int = 1
) -> None:
    """Refuse a trip from a stop to a source that is longer than a segment."""
    length, stop, source = longest_trip(board, stops, sources)
    if length > board.segment:
        raise InputError(
            f"the distance bound is broken: from {stop!r} to the source {source!r} takes "
            f"{length / ticks_per_unit:.15g}, but a segment lasts "
            f"{board.segment / ticks_per_unit:.15g}; the largest segments that would do is "
            f"{max(1, board.time_limit // length)}"
        )
