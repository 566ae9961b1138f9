"""Reads and writes instance files, as docs/reference/formats.md describes them.

A file may hold decimals, but the game has only whole numbers. So reading multiplies all
times, and all revenues, by the least factor that makes them whole.
"""

import math
import re
from collections.abc import Collection, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from ..game.board import Board, Node, checked_node
from ..game.errors import InputError, brief, suggestion
from ..game.instance import (
    UNSCALED,
    Instance,
    Request,
    Scale,
    check_distance_bound,
    ends,
    longest_trip,
)
from ..game.limits import MAX_REQUESTS, MAX_TICKS, whole
from .files import FilePath, about, parse_json, read_bytes, to_text, write_whole
from .kinds import refuse_misplaced

FORMAT = 1
_REQUIRED_KEYS = ("time_limit", "origin", "edges", "requests")
_OPTIONAL_KEYS = ("format", "segments", "scale")
_REQUEST_KEYS = ("source", "destination", "release", "revenue")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,4})?", re.ASCII)
_MAX_DIGITS = 30
"""On either side of the point. Exact arithmetic on far longer numbers would hang."""

Exact = int | Fraction


class _WrittenEdge(NamedTuple):
    a: Node
    b: Node
    weight: Exact


class _WrittenRequest(NamedTuple):
    source: Node
    destination: Node
    release: Exact
    revenue: Exact


def load_instance(path: FilePath) -> Instance:
    """Read an instance file, or the instance inside a match record.

    Args:
        path: The file.

    Returns:
        The instance in whole ticks and units. Its `scale` holds the factors by which
        the file's times and revenues were multiplied.

    Raises:
        InputError: If the file cannot be read, or its instance breaks the rules.
    """
    return parse_instance(read_bytes(path), path)


def parse_instance(content: bytes, place: object) -> Instance:
    """`load_instance` for the content of a file. Errors start with `place`."""
    with about(place):
        refuse_misplaced(content, "instance", "record")
        data = parse_json(content)
        if isinstance(data, dict) and "instance" in data and "algorithm" in data:
            check_format(data.get("format"), FORMAT)
            data = data["instance"]
        return instance_from_json(data)


def save_instance(instance: Instance, path: FilePath) -> None:
    """Write an instance file.

    Args:
        instance: The instance.
        path: The file. An existing one is replaced in one step.

    Raises:
        InputError: If the file cannot be written.
    """
    write_whole(path, to_text(instance_to_json(instance)))


def instance_to_json(instance: Instance) -> dict[str, Any]:
    board = instance.board
    data: dict[str, Any] = {"format": FORMAT}
    if instance.scale != UNSCALED:
        data["scale"] = instance.scale._asdict()
    return data | {
        "time_limit": board.time_limit,
        "segments": board.segments,
        "origin": board.origin,
        "edges": [list(edge) for edge in board.edges],
        "requests": [
            {key: getattr(request, key) for key in _REQUEST_KEYS}
            for request in instance.requests
        ],
    }


def check_format(version: object, newest: int) -> None:
    """Refuse a file whose version is not a number from 1 to `newest`."""
    number = _count(version, "format")
    if number > newest:
        raise InputError(
            f"format {number} is newer than this release reads ({newest}); "
            "upgrade roldarp-arena"
        )


def instance_from_json(data: Any) -> Instance:
    """Check what `parse_json` read from an instance file, and scale it."""
    # A newer format may have new keys, so its version is the better complaint.
    if isinstance(data, dict):
        check_format(data.get("format", FORMAT), FORMAT)
    data = _fields(data, _REQUIRED_KEYS, _OPTIONAL_KEYS)
    stated = _fields(data.get("scale", {}), (), Scale._fields)
    saved = Scale(**{key: _count(stated[key], f"scale.{key}") for key in stated})
    return _with_segments(_in_whole_numbers(data), data.get("segments"), saved)


def _in_whole_numbers(data: dict[str, Any]) -> Instance:
    """The file's instance with a single segment, so that no distance is bounded yet."""
    time_limit = _number(data["time_limit"], "time_limit", positive=True)
    edges = [_edge(edge, index) for index, edge in enumerate(_list(data, "edges"))]
    whole(len(_list(data, "requests")), "the number of requests", 0, MAX_REQUESTS)
    written = [_request(each, index) for index, each in enumerate(data["requests"])]

    weights = [edge.weight for edge in edges]
    releases = [request.release for request in written]
    ticks = _common_denominator([time_limit, *weights, *releases])
    units = _common_denominator(request.revenue for request in written)
    if ticks > 1 and time_limit * ticks > MAX_TICKS:
        raise InputError(
            "the times have so many decimals that time_limit would be over "
            f"{MAX_TICKS:,} ticks; round them"
        )
    board = Board(
        time_limit=int(time_limit * ticks),
        segments=1,
        origin=_node(data["origin"], "origin"),
        edges=[(a, b, int(weight * ticks)) for a, b, weight in edges],
    )
    requests = [
        Request(source, destination, int(release * ticks), int(revenue * units))
        for source, destination, release, revenue in written
    ]
    return Instance(board, requests, Scale(ticks, units))


def _with_segments(instance: Instance, stated: Any, saved: Scale) -> Instance:
    """Give an instance its `stated` f, or else the largest that its distances allow.

    `saved` is the scale that the file's own numbers already had.
    """
    board = instance.board
    stops, sources = ends(board, instance.requests)
    if stated is None:
        longest, _, _ = longest_trip(board, stops, sources)
        segments = max(1, board.time_limit // max(1, longest))
    else:
        segments = _count(stated, "segments")

    # The least factor that makes a segment a whole number of ticks.
    factor = segments // math.gcd(board.time_limit, segments)
    ticks = instance.scale.time * factor
    board = board.retimed(board.time_limit * factor, segments, factor)
    if segments > 1:
        check_distance_bound(board, stops, sources, ticks)
    requests = [
        request._replace(release=request.release * factor)
        for request in instance.requests
    ]
    scale = Scale(saved.time * ticks, saved.revenue * instance.scale.revenue)
    return Instance(board, requests, scale)


def _fields(
    data: Any, required: Collection[str], optional: Collection[str]
) -> dict[str, Any]:
    """Check an object's keys, and return it with them trimmed and in lower case."""
    if not isinstance(data, dict):
        keys = ", ".join(required or optional)
        raise InputError(f"expected an object with the keys {keys}, not {brief(data)}")
    fields = {key.strip().lower(): value for key, value in data.items()}
    if len(fields) < len(data):
        raise InputError("two keys differ only in letter case or spaces")
    for key in fields:
        if key not in required and key not in optional:
            raise InputError(
                f"unknown key {brief(key)}{suggestion(key, [*required, *optional])}"
            )
    for key in required:
        if key not in fields:
            raise InputError(f"the key {key!r} is missing")
    return fields


def _list(data: dict[str, Any], key: str) -> list[Any]:
    items = data[key]
    if not isinstance(items, list):
        raise InputError(f"{key} must be a list, not {brief(items)}")
    return items


def _edge(edge: Any, index: int) -> _WrittenEdge:
    # `about` would do, but a context manager is slow on millions of edges.
    try:
        if not isinstance(edge, list) or len(edge) != 3:
            raise InputError(f"an edge is [node, node, weight], not {brief(edge)}")
        a, b, weight = edge
        weight = _number(weight, "the weight", positive=True)
        return _WrittenEdge(_node(a, "a node"), _node(b, "a node"), weight)
    except InputError as error:
        raise InputError(f"edges[{index}]: {error}") from None


def _request(request: Any, index: int) -> _WrittenRequest:
    with about(f"requests[{index}]"):
        fields = _fields(request, _REQUEST_KEYS, ())
        return _WrittenRequest(
            _node(fields["source"], "source"),
            _node(fields["destination"], "destination"),
            _number(fields["release"], "release"),
            _number(fields["revenue"], "revenue"),
        )


def _node(value: Any, what: str) -> Node:
    if not isinstance(value, Decimal):
        return checked_node(value, what)
    # A spreadsheet writes the node 3 as 3.0.
    is_modest = value.is_finite() and abs(value.adjusted()) < _MAX_DIGITS
    if not (is_modest and value == int(value)):
        raise InputError(f"{what} must be a string or an integer, not {value}")
    return int(value)


def _number(value: Any, what: str, positive: bool = False) -> Exact:
    """The exact value of a JSON number, or of one in quotes, that is not negative."""
    if isinstance(value, str):
        digits = value.strip().removeprefix("$")
        if _NUMBER.fullmatch(digits):
            value = Decimal(digits)
    if isinstance(value, bool) or not isinstance(value, int | Decimal):
        raise InputError(f"{what} must be a number such as 7.65, not {brief(value)}")
    if isinstance(value, Decimal) and not value.is_finite():
        raise InputError(f"{what} must be a finite number, not {value}")
    if value < 0 or (positive and value == 0):
        allowed = "above 0" if positive else "0 or more"
        raise InputError(f"{what} must be {allowed}, not {value}")
    if value > MAX_TICKS:
        raise InputError(f"{what} is over the limit of {MAX_TICKS:,}")
    if isinstance(value, int):
        return value
    if value == 0:
        return 0
    if (
        value.adjusted() < -_MAX_DIGITS
        or len(value.as_tuple().digits) > 2 * _MAX_DIGITS
    ):
        raise InputError(f"{what} has too many decimals; round it")
    return Fraction(value)


def _count(value: Any, what: str) -> int:
    number = _number(value, what, positive=True)
    if number.denominator != 1:
        raise InputError(f"{what} must be a whole number, not {value}")
    return int(number)


def _common_denominator(numbers: Iterable[Exact]) -> int:
    return math.lcm(*{number.denominator for number in numbers})
