"""The dial-a-ride files of Cordeau, and the pickup-and-delivery files of Li and Lim."""

import math
import re
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise
from typing import NamedTuple

from ..game.errors import InputError, brief
from ..game.limits import MAX_NODES
from .draft import Choices, Draft

_SHAPES = {(5, 7): "Cordeau dial-a-ride benchmark", (3, 9): "Li & Lim benchmark"}
_FOR_LOGS = (
    *("start", "hours", "trip_minutes", "columns"),
    *("time_unit", "duration_unit", "keep_places", "drop_places"),
)
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?", re.ASCII)


class _Line(NamedTuple):
    number: int
    text: str
    values: list[float] | None


class _Ride(NamedTuple):
    release: float
    pickup: int
    delivery: int


def _lines(lines: Iterable[str]) -> Iterator[_Line]:
    for number, text in enumerate(lines, 1):
        bare = (
            text.replace('"', " ")
            .replace("\N{MINUS SIGN}", "-")
            .strip()
            .rstrip(",; \t")
        )
        # A comma is a decimal mark when something else separates the numbers.
        spaced = re.search(r"[^\s,][\s;|]+[^\s,]", bare)
        cells = re.split(r"[\s;|]+", bare.replace(",", "." if spaced else " ").strip())
        if bare:
            numeric = all(map(_NUMBER.fullmatch, cells))
            yield _Line(
                number, text.strip(), [float(c) for c in cells] if numeric else None
            )


def recognise(lines: Iterable[str]) -> bool:
    """Is there a short row of numbers near the top, followed by a depot row of the right width?"""
    return _header(list(_lines(islice(lines, 30)))) is not None


def _header(lines: list[_Line]) -> int | None:
    for index, (first, second) in enumerate(pairwise(lines[:10])):
        if (
            first.values
            and second.values
            and (len(first.values), len(second.values)) in _SHAPES
        ):
            return index
    return None


def read(text: Iterable[str], choices: Choices, draft: Draft) -> None:
    for name in _FOR_LOGS:
        if getattr(choices, name):
            instead = "; --time-limit sets a benchmark's T" if name == "hours" else ""
            raise InputError(
                f"{name.replace('_', ' ')} can be chosen only for a trip log{instead}"
            )
    if choices.revenue == "fare":
        raise InputError(
            "benchmark files have no fares; use --revenue uniform or duration"
        )
    lines = list(islice(_lines(text), MAX_NODES + 20))
    top, *body = lines[_header(lines) or 0 :]
    header, width = top.values or [], len(body[0].values or [])
    if len(body) > MAX_NODES:
        raise InputError(f"it has more than the limit of {MAX_NODES:,} stops")
    stops = []
    for number, line in enumerate(body):
        if line.values is None or len(line.values) != width:
            raise InputError(
                f"line {line.number}: expected {width} numbers: {brief(line.text)}"
            )
        if line.values[0] != number:
            raise InputError(
                f"line {line.number}: expected stop {number}, not {line.values[0]:g}"
            )
        stops.append(line.values)

    draft.kind, draft.rows = _SHAPES[len(header), width], len(stops)
    draft.ignored = "deadlines, capacity, service times and all vehicles but one"
    rides = _cordeau(header, stops, draft) if width == 7 else _li_lim(stops, draft)
    if not rides:
        raise InputError("it holds no request")
    draft.notes.append(
        f"The rows are the depot and the two ends of {len(rides)} requests."
    )
    if choices.time_limit:
        draft.note(
            f"--time-limit changes T from {draft.time_limit:g} to {choices.time_limit:g}."
        )
        draft.time_limit = limit = choices.time_limit
        draft.drop(
            "released after T (--time-limit)",
            sum(ride.release > limit for ride in rides),
        )
        if not (rides := [ride for ride in rides if ride.release <= limit]):
            raise InputError(f"no request is released by {limit:g}; raise --time-limit")
    rides.sort()
    rides = [
        rides[place]
        for place in draft.sample(len(rides), choices.requests or len(rides))
    ]

    # Stops at one point are one node, named after the first of them.
    nodes: dict[tuple[float, float], int] = {}
    for stop in sorted({0, *(end for ride in rides for end in ride[1:])}):
        nodes.setdefault((stops[stop][1], stops[stop][2]), stop)
    points = list(nodes)
    draft.edges = [
        [nodes[a], nodes[b], _length(a, b)]
        for i, a in enumerate(points)
        for b in points[i + 1 :]
    ]
    for release, *ends in rides:
        a, b = ((stops[end][1], stops[end][2]) for end in ends)
        revenue = _length(a, b) if choices.revenue == "duration" else 1
        draft.add(nodes[a], nodes[b], round(release, 1), revenue)
    draft.notes.append(
        "Times are in the file's units; distances are straight lines, rounded up to a tenth. "
        f"Revenue is {'the length of the ride' if choices.revenue == 'duration' else 'uniform'}."
    )


def _length(a: tuple[float, float], b: tuple[float, float]) -> float:
    return 0 if a == b else max(1, math.ceil(round(math.dist(a, b) * 10, 6))) / 10


def _cordeau(
    header: list[float], stops: list[list[float]], draft: Draft
) -> list[_Ride]:
    """A stop is: id, x, y, service time, load, earliest, latest."""
    count = (len(stops) - 1) // 2  # a closing depot row, if present, is left over
    closed = len(stops) % 2 == 1 or stops[-1][4] == 0
    pairs = list(zip(stops[1 : count + 1], stops[count + 1 :], strict=False))
    if (
        header[1] not in (count, 2 * count)
        or not closed
        or any(a[4] != -b[4] for a, b in pairs)
    ):
        raise InputError(
            f"the header counts {header[1]:g} requests or stops, but the {len(stops)} rows do not "
            "pair up so; is the file cut short?"
        )
    rides = [
        _Ride(max(up[5], down[5] - header[4] - up[3], 0), int(up[0]), int(down[0]))
        for up, down in pairs
    ]
    fits = all(ride.release < header[2] for ride in rides)
    draft.time_limit = header[2] if fits else stops[0][6]
    draft.notes.append(
        f"T is {'the longest route allowed' if fits else 'the time at which the depot closes'}. "
        "A request is released at the earliest pick-up that its two windows and the longest "
        "ride time allow."
    )
    return rides


def _li_lim(stops: list[list[float]], draft: Draft) -> list[_Ride]:
    """A stop is: id, x, y, load, earliest, latest, service time, its pick-up, its delivery."""
    rides = []
    for stop in stops[1:]:
        partner = int(stop[7] or stop[8])
        if (
            not 0 < partner < len(stops)
            or stops[partner][8 if stop[7] else 7] != stop[0]
        ):
            raise InputError(
                f"stop {stop[0]:g} names stop {partner}, which does not name it back; "
                "is the file cut short?"
            )
        if not stop[7]:
            rides.append(_Ride(stop[4], int(stop[0]), partner))
    draft.time_limit = stops[0][5]
    draft.notes.append(
        "T is the time at which the depot closes. A request is released when its pick-up "
        "window opens."
    )
    return rides
