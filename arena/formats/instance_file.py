"""Instance files: exact reading into ticks, and writing. See docs/formats.md."""

import math
import re
from collections.abc import Collection, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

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
_REQUIRED = ("time_limit", "origin", "edges", "requests")
_OPTIONAL = ("format", "segments", "scale")
_REQUEST = ("source", "destination", "release", "revenue")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,4})?", re.ASCII)

Exact = int | Fraction


def load_instance(path: FilePath) -> Instance:
    """Read an instance file, or the instance inside a match record."""
    return parse_instance(read_bytes(path), path)


def parse_instance(content: bytes, place: object) -> Instance:
    with about(place):
        refuse_misplaced(content, "instance", "record")
        data = parse_json(content)
        if isinstance(data, dict) and "instance" in data and "algorithm" in data:
            check_format(data.get("format"), FORMAT)
            data = data["instance"]
        return instance_from_json(data)


def save_instance(instance: Instance, path: FilePath) -> None:
    """Write an instance file."""
    write_whole(path, to_text(instance_to_json(instance)))


def instance_to_json(instance: Instance) -> dict[str, Any]:
    board = instance.board
    return {
        "format": FORMAT,
        **({} if instance.scale == UNSCALED else {"scale": instance.scale._asdict()}),
        "time_limit": board.time_limit,
        "segments": board.segments,
        "origin": board.origin,
        "edges": [list(edge) for edge in board.edges],
        "requests": [
            dict(zip(_REQUEST, request, strict=False)) for request in instance.requests
        ],
    }


def check_format(version: object, newest: int) -> None:
    number = _count(version, "format")
    if number > newest:
        raise InputError(
            f"format {number} is newer than this release reads ({newest}); upgrade roldarp-arena"
        )


def instance_from_json(data: Any) -> Instance:
    if isinstance(data, dict):
        check_format(data.get("format", FORMAT), FORMAT)
    data = _fields(data, _REQUIRED, _OPTIONAL)
    stated = _fields(data.get("scale", {}), (), Scale._fields)
    scale = Scale(
        **{key: _count(value, f"scale.{key}") for key, value in stated.items()}
    )
    limit = _number(data["time_limit"], "time_limit", positive=True)
    edges = [_edge(edge, number) for number, edge in enumerate(_list(data, "edges"))]
    whole(len(_list(data, "requests")), "the number of requests", 0, MAX_REQUESTS)
    rides = [_ride(ride, number) for number, ride in enumerate(data["requests"])]

    ticks = _denominator(
        [limit, *(edge[2] for edge in edges), *(ride[2] for ride in rides)]
    )
    units = _denominator(ride[3] for ride in rides)
    if ticks > 1 and limit * ticks > MAX_TICKS:
        raise InputError(
            f"the times have so many decimals that time_limit would be over {MAX_TICKS:,} ticks; "
            "round them"
        )
    board = Board(
        time_limit=int(limit * ticks),
        segments=1,
        origin=_node(data["origin"], "origin"),
        edges=[(a, b, int(weight * ticks)) for a, b, weight in edges],
    )
    requests = [
        Request(a, b, int(at * ticks), int(pay * units)) for a, b, at, pay in rides
    ]
    stops, sources = ends(board, Instance(board, requests).requests)
    if data.get("segments") is None:
        segments = max(
            1, board.time_limit // max(1, longest_trip(board, stops, sources)[0])
        )
    else:
        segments = _count(data["segments"], "segments")

    stretch = segments // math.gcd(board.time_limit, segments)
    board = board.retimed(board.time_limit * stretch, segments, stretch)
    if segments > 1:
        check_distance_bound(board, stops, sources, ticks * stretch)
    return Instance(
        board,
        [request._replace(release=request.release * stretch) for request in requests],
        Scale(scale.time * ticks * stretch, scale.revenue * units),
    )


def _fields(
    data: Any, required: Collection[str], optional: Collection[str]
) -> dict[str, Any]:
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


def _edge(edge: Any, number: int) -> tuple[Node, Node, Exact]:
    try:
        if not isinstance(edge, list) or len(edge) != 3:
            raise InputError(f"an edge is [node, node, weight], not {brief(edge)}")
        weight = _number(edge[2], "the weight", positive=True)
        return _node(edge[0], "a node"), _node(edge[1], "a node"), weight
    except InputError as error:
        raise InputError(f"edges[{number}]: {error}") from None


def _ride(ride: Any, number: int) -> tuple[Node, Node, Exact, Exact]:
    with about(f"requests[{number}]"):
        fields = _fields(ride, _REQUEST, ())
        return (
            _node(fields["source"], "source"),
            _node(fields["destination"], "destination"),
            _number(fields["release"], "release"),
            _number(fields["revenue"], "revenue"),
        )


def _node(value: Any, what: str) -> Node:
    if isinstance(value, Decimal):
        if not (
            value.is_finite() and abs(value.adjusted()) < 30 and value == int(value)
        ):
            raise InputError(f"{what} must be a string or an integer, not {value}")
        return int(value)
    return checked_node(value, what)


def _number(value: Any, what: str, positive: bool = False) -> Exact:
    if isinstance(value, str) and _NUMBER.fullmatch(
        digits := value.strip().removeprefix("$")
    ):
        value = Decimal(digits)
    if isinstance(value, bool) or not isinstance(value, int | Decimal):
        raise InputError(f"{what} must be a number such as 7.65, not {brief(value)}")
    if isinstance(value, Decimal) and not value.is_finite():
        raise InputError(f"{what} must be a finite number, not {value}")
    if value < 0 or (positive and value == 0):
        raise InputError(
            f"{what} must be {'above 0' if positive else '0 or more'}, not {value}"
        )
    if value > MAX_TICKS:
        raise InputError(f"{what} is over the limit of {MAX_TICKS:,}")
    if isinstance(value, int):
        return value
    if value and (value.adjusted() < -30 or len(value.as_tuple().digits) > 60):
        raise InputError(f"{what} has too many decimals; round it")
    return Fraction(value) if value else 0


def _count(value: Any, what: str) -> int:
    number = _number(value, what, positive=True)
    if number.denominator != 1:
        raise InputError(f"{what} must be a whole number, not {value}")
    return int(number)


def _denominator(numbers: Iterable[Exact]) -> int:
    return math.lcm(*{number.denominator for number in numbers})
