"""Requests, and instances: a board with all of its requests."""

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

_PLAIN_NODE_TYPES = frozenset([int, str])


class Request(NamedTuple):
    """A request for a ride.

    Attributes:
        source: The node at which the ride starts.
        destination: The node at which it ends. It may equal `source`.
        release: The tick from which the algorithm sees the request.
        revenue: What the ride earns if it ends by the time limit.
        id: A number that tells identical requests apart. Instances and games assign
            it, so leave it out.
    """

    source: Node
    destination: Node
    release: int
    revenue: int
    id: int = -1


class Pickup(NamedTuple):
    """One ride of a schedule.

    Attributes:
        request: The request that is served.
        start: The tick at which the server leaves the request's source.
    """

    request: Request
    start: int


class Scale(NamedTuple):
    """The factors by which a file's fractional numbers were made whole.

    Attributes:
        time: Ticks in one unit of the file's time.
        revenue: Whole units in one unit of the file's revenue.
    """

    time: int = 1
    revenue: int = 1


UNSCALED = Scale()


@dataclass(frozen=True, init=False)
class Instance:
    """A board and all of its requests, checked against the rules.

    Args:
        board: The board.
        requests: The requests, in any order. Each one's `id` becomes its index here.
        scale: How the numbers relate to those of the file that they came from.

    Raises:
        InputError: If a request is malformed or names an unknown node, if a limit of
            size is exceeded, or if the requests break the distance bound.
    """

    board: Board
    requests: tuple[Request, ...]
    scale: Scale

    def __init__(
        self, board: Board, requests: Iterable[Request] = (), scale: Scale = UNSCALED
    ) -> None:
        if not isinstance(board, Board):
            raise InputError(f"an instance needs a Board, not {brief(board)}")
        # Reading one past the limit is enough to refuse an endless iterator.
        checked = list(islice(requests, MAX_REQUESTS + 1))
        if not _need_no_change(board, checked):
            checked = _checked_requests(board, checked)
        check_total_revenue(sum([request.revenue for request in checked]))
        if board.wide:
            stops, sources = ends(board, checked)
            check_distance_bound(board, stops, sources)
        # The class is frozen, so plain assignment would raise.
        vars(self).update(board=board, requests=tuple(checked), scale=scale)


def instance_key(instance: Instance) -> str:
    """Return a hash that is the same for equal instances, in any process."""
    board = instance.board
    fields = (*board._plain_fields(), instance.requests)
    digest = hashlib.sha256(ascii(fields).encode())
    digest.update(board._distances.data)
    return digest.hexdigest()


def _need_no_change(board: Board, requests: list[Request]) -> bool:
    """Would `checked_request` return each of these as it is?

    This is the usual case, and testing for it in one loop is much faster. Each reset of
    the environment and each step of a hunt makes an instance.
    """
    nodes = board._index
    for number, request in enumerate(requests):
        if type(request) is not Request:
            return False
        source, destination, release, revenue, given_id = request
        if not (
            type(release) is type(revenue) is type(given_id) is int
            and type(source) in _PLAIN_NODE_TYPES
            and type(destination) in _PLAIN_NODE_TYPES
            and source in nodes
            and destination in nodes
            and 0 <= release <= MAX_TICKS
            and 0 <= revenue <= MAX_TICKS
            and given_id == number
        ):
            return False
    return len(requests) <= MAX_REQUESTS


def _checked_requests(board: Board, requests: list[Request]) -> list[Request]:
    checked = []
    for number, request in enumerate(requests):
        try:
            checked.append(checked_request(board, request, number))
        except InputError as error:
            raise InputError(f"requests[{number}]: {error}") from None
    return checked


def checked_request(board: Board, request: Request, number: int) -> Request:
    """Return the request with plain Python values and the id `number`, or refuse it."""
    if not isinstance(request, Request):
        raise InputError(f"expected a Request, not {brief(request)}")
    if number >= MAX_REQUESTS:
        raise InputError(f"the limit is {MAX_REQUESTS:,} requests")
    source, destination, release, revenue, given_id = request
    # Each value gets a quick test in line, and the full check only if it fails that.
    # Calling the full checks every time would slow the environment's resets.
    if type(release) is not int or not 0 <= release <= MAX_TICKS:
        request = request._replace(release=whole(release, "release"))
    if type(revenue) is not int or not 0 <= revenue <= MAX_TICKS:
        request = request._replace(revenue=whole(revenue, "revenue"))
    if type(source) not in _PLAIN_NODE_TYPES or source not in board._index:
        request = request._replace(source=_known_node(board, source, "source"))
    if type(destination) not in _PLAIN_NODE_TYPES or destination not in board._index:
        destination = _known_node(board, destination, "destination")
        request = request._replace(destination=destination)
    if type(request) is not Request or type(given_id) is not int or given_id != number:
        request = with_id(request, number)
    return request


def with_id(request: Request, number: int) -> Request:
    """Return the same request with another id. This is faster than `_replace`."""
    source, destination, release, revenue, _ = request
    return Request(source, destination, release, revenue, number)


def _known_node(board: Board, node: Node, what: str) -> Node:
    node = checked_node(node, what)
    if node not in board:
        raise InputError(f"unknown {what} {brief(node)}{suggestion(node, board.nodes)}")
    return node


def check_total_revenue(total: int) -> None:
    """Refuse requests whose revenues add up to more than the solver can hold."""
    if total > MAX_TOTAL_REVENUE:
        raise InputError(
            f"the revenues add up to more than the limit of {MAX_TOTAL_REVENUE:,}"
        )


def ends(board: Board, requests: Collection[Request]) -> tuple[list[Node], list[Node]]:
    """Return the stops and the sources, the two ends of the trips that are bounded.

    A stop is a node at which the server can be left: the origin or a destination. The
    distance bound says that no stop is more than a segment from any source.
    """
    stops = [board.origin, *(request.destination for request in requests)]
    sources = [request.source for request in requests]
    return list(dict.fromkeys(stops)), list(dict.fromkeys(sources))


def longest_trip(
    board: Board, stops: list[Node], sources: list[Node]
) -> tuple[int, Node, Node]:
    """Return the longest distance from a stop to a source, with that stop and source.

    This covers the rides too, since each joins a source to a stop.
    """
    if not sources:
        return 0, board.origin, board.origin
    rows = np.array([board.index(node) for node in stops])
    columns = [board.index(node) for node in sources]
    distances = board._distances[rows[:, None], columns]
    row, column = divmod(int(distances.argmax()), len(sources))
    return int(distances[row, column]), stops[row], sources[column]


def check_distance_bound(
    board: Board,
    stops: list[Node],
    sources: list[Node],
    ticks_per_unit: int | None = None,
) -> None:
    """Refuse a trip from a stop to a source that is longer than a segment.

    The message says how many segments would be few enough.

    Args:
        board: The board.
        stops: The origin and the destinations, as `ends` returns them.
        sources: The sources.
        ticks_per_unit: For a board from a file, the ticks in one of the file's units.
            The message then uses those units. A file is rescaled to fit any number of
            segments, so the number advised need not divide the time limit.
    """
    length, stop, source = longest_trip(board, stops, sources)
    if length <= board.segment:
        return
    most_segments = max(1, board.time_limit // length)
    unit = ticks_per_unit or 1
    if ticks_per_unit is None:
        advice = str(_largest_divisor(board.time_limit, most_segments))
    elif board.time_limit % (most_segments * unit):
        advice = f"{most_segments} (in a file it need not divide time_limit)"
    else:
        advice = str(most_segments)
    raise InputError(
        f"the distance bound is broken: from {stop!r} to the source {source!r} takes "
        f"{length / unit:.15g}, but a segment lasts {board.segment / unit:.15g}; "
        f"the largest segments that would do is {advice}"
    )


def _largest_divisor(number: int, most: int) -> int:
    """Return the largest divisor of `number` that is at most `most`."""
    # Each divisor above the square root is `number` over one below it, so neither loop
    # has to count past the root.
    root = math.isqrt(number)
    least_quotient = (number + most - 1) // most
    for quotient in range(least_quotient, root + 1):
        if number % quotient == 0:
            return number // quotient
    candidates = range(min(most, root), 0, -1)
    return next(divisor for divisor in candidates if number % divisor == 0)
