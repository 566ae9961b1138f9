"""Reads Cordeau's dial-a-ride files, and Li and Lim's pickup-and-delivery files.

Both have a header line of numbers, and then a line for each stop, starting with the
depot. The two are told apart by how many numbers those lines hold.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations, islice, pairwise
from pathlib import Path
from typing import NamedTuple

from ..game.errors import InputError, brief
from ..game.limits import MAX_NODES
from .draft import Draft, Report, sample_evenly
from .options import ImportOptions

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?", re.ASCII)
_MAX_TITLE_LINES = 8
_DEPOT = 0

_Point = tuple[float, float]


@dataclass(frozen=True)
class _TextLine:
    number: int
    text: str
    values: list[float]
    """Its numbers. Empty if it holds anything else."""


@dataclass(frozen=True, order=True)
class _Ride:
    release: float
    pickup: int
    delivery: int


@dataclass(frozen=True)
class _Content:
    """The rides of a file, its T, and a sentence on how both were derived."""

    rides: list[_Ride]
    time_limit: float
    note: str


class _CordeauHeader(NamedTuple):
    vehicles: float
    size: float
    """The number of requests in some copies of the files, and of stops in others."""
    longest_route: float
    capacity: float
    longest_ride: float


class _CordeauStop(NamedTuple):
    id: float
    x: float
    y: float
    service_time: float
    load: float
    earliest: float
    latest: float


class _LiLimStop(NamedTuple):
    id: float
    x: float
    y: float
    load: float
    earliest: float
    latest: float
    service_time: float
    pickup: float
    """For a delivery, the id of its pick-up. Otherwise 0."""
    delivery: float
    """For a pick-up, the id of its delivery. Otherwise 0."""


def _read_cordeau(top: list[float], rows: list[list[float]]) -> _Content:
    header = _CordeauHeader(*top)
    stops = [_CordeauStop(*row) for row in rows]
    # After the depot come all pick-ups, all deliveries, and perhaps the depot again.
    count = (len(stops) - 1) // 2
    pairs = list(zip(stops[1 : count + 1], stops[count + 1 :], strict=False))
    no_stop_left_over = len(stops) % 2 == 1 or stops[-1].load == 0
    loads_match = all(pickup.load == -delivery.load for pickup, delivery in pairs)
    if not (header.size in (count, 2 * count) and no_stop_left_over and loads_match):
        raise InputError(
            f"the header counts {header.size:g} requests or stops, but the "
            f"{len(stops)} rows do not pair up so; is the file cut short?"
        )
    rides = []
    for pickup, delivery in pairs:
        for_delivery = delivery.earliest - header.longest_ride - pickup.service_time
        release = max(pickup.earliest, for_delivery, 0)
        rides.append(_Ride(release, int(pickup.id), int(delivery.id)))
    if all(ride.release < header.longest_route for ride in rides):
        time_limit, origin_of_limit = header.longest_route, "the longest route allowed"
    else:
        time_limit = stops[_DEPOT].latest
        origin_of_limit = "the time at which the depot closes"
    note = (
        f"T is {origin_of_limit}. A request is released at the earliest pick-up that "
        "its two windows and the longest ride time allow."
    )
    return _Content(rides, time_limit, note)


def _read_li_lim(top: list[float], rows: list[list[float]]) -> _Content:
    stops = [_LiLimStop(*row) for row in rows]
    rides = []
    for stop in stops[1:]:
        is_pickup = not stop.pickup
        partner = int(stop.delivery if is_pickup else stop.pickup)
        named_back = None
        if 0 < partner < len(stops):
            named_back = stops[partner].pickup if is_pickup else stops[partner].delivery
        if named_back != stop.id:
            raise InputError(
                f"stop {stop.id:g} names stop {partner}, which does not name it back; "
                "is the file cut short?"
            )
        if is_pickup:
            rides.append(_Ride(stop.earliest, int(stop.id), partner))
    note = (
        "T is the time at which the depot closes. A request is released when its "
        "pick-up window opens."
    )
    return _Content(rides, stops[_DEPOT].latest, note)


@dataclass(frozen=True)
class _Family:
    name: str
    read: Callable[[list[float], list[list[float]]], _Content]


_FAMILIES = {
    (5, 7): _Family("Cordeau dial-a-ride benchmark", _read_cordeau),
    (3, 9): _Family("Li & Lim benchmark", _read_li_lim),
}
"""By the count of numbers in the header and in each stop's line."""


def is_benchmark(path: Path) -> bool:
    """Whether a header line and a depot line of a known family are near the top."""
    with open(path, encoding="utf-8") as file:
        top = file.read(100_000).splitlines()[:30]
    return _find_header(list(_parse_lines(top))) is not None


def read_benchmark(path: Path, options: ImportOptions, report: Report) -> Draft:
    """Read a file that `is_benchmark` accepts."""
    _refuse_options_for_logs(options)
    header, stops = _read_numbers(path)
    family = _FAMILIES[len(header), len(stops[_DEPOT])]
    content = family.read(header, stops)
    if not content.rides:
        raise InputError("it holds no request")
    report.kind = family.name
    report.rows = len(stops)
    report.ignored = "deadlines, capacity, service times and all vehicles but one"
    report.note(content.note)
    report.note(
        f"The rows are the depot and the two ends of {len(content.rides)} requests."
    )

    rides = _choose_rides(content, options, report)
    points = [(x, y) for _, x, y, *_ in stops]
    by_length = options.revenue == "duration"
    report.note(
        "Times are in the file's units; distances are straight lines, rounded up to a "
        f"tenth. Revenue is {'the length of the ride' if by_length else 'uniform'}."
    )
    return _draft(rides, points, options.time_limit or content.time_limit, by_length)


def _refuse_options_for_logs(options: ImportOptions) -> None:
    for name in options.given_for_logs():
        message = f"{name.replace('_', ' ')} can be chosen only for a trip log"
        if name == "hours":
            message += "; --time-limit sets a benchmark's T"
        raise InputError(message)
    if options.revenue == "fare":
        raise InputError(
            "benchmark files have no fares; use --revenue uniform or duration"
        )


def _parse_lines(lines: Iterable[str]) -> Iterator[_TextLine]:
    """The lines that are not blank, even if a spreadsheet has saved them."""
    for number, text in enumerate(lines, 1):
        bare = text.replace('"', " ").replace("\N{MINUS SIGN}", "-")
        bare = bare.strip().rstrip(",; \t")
        if not bare:
            continue
        # A comma is a decimal mark when something else separates the numbers.
        other_separator = re.search(r"[^\s,][\s;|]+[^\s,]", bare)
        bare = bare.replace(",", "." if other_separator else " ")
        cells = re.split(r"[\s;|]+", bare.strip())
        numeric = all(_NUMBER.fullmatch(cell) for cell in cells)
        values = [float(cell) for cell in cells] if numeric else []
        yield _TextLine(number, text.strip(), values)


def _find_header(lines: list[_TextLine]) -> int | None:
    for index, (header, depot) in enumerate(pairwise(lines[: _MAX_TITLE_LINES + 2])):
        if (len(header.values), len(depot.values)) in _FAMILIES:
            return index
    return None


def _read_numbers(path: Path) -> tuple[list[float], list[list[float]]]:
    """The numbers of the header, and those of each stop."""
    with open(path, encoding="utf-8") as file:
        lines = list(islice(_parse_lines(file), MAX_NODES + _MAX_TITLE_LINES + 2))
    header, *body = lines[_find_header(lines) :]
    if len(body) > MAX_NODES:
        raise InputError(f"it has more than the limit of {MAX_NODES:,} stops")
    width = len(body[_DEPOT].values)
    for stop, line in enumerate(body):
        if len(line.values) != width:
            raise InputError(
                f"line {line.number}: expected {width} numbers: {brief(line.text)}"
            )
        if line.values[0] != stop:
            raise InputError(
                f"line {line.number}: expected stop {stop}, not {line.values[0]:g}"
            )
    return header.values, [line.values for line in body]


def _choose_rides(
    content: _Content, options: ImportOptions, report: Report
) -> list[_Ride]:
    """The rides that --time-limit and --requests leave, in order of release."""
    rides = sorted(content.rides)
    if limit := options.time_limit:
        report.note(f"--time-limit changes T from {content.time_limit:g} to {limit:g}.")
        rides = [ride for ride in rides if ride.release <= limit]
        report.drop("released after T (--time-limit)", len(content.rides) - len(rides))
        if not rides:
            raise InputError(f"no request is released by {limit:g}; raise --time-limit")
    kept = sample_evenly(len(rides), options.requests or len(rides), report)
    return [rides[index] for index in kept]


def _draft(
    rides: list[_Ride], points: list[_Point], time_limit: float, by_length: bool
) -> Draft:
    stops = {_DEPOT}
    for ride in rides:
        stops |= {ride.pickup, ride.delivery}
    # Stops at one point are one node, named after the first of them.
    nodes: dict[_Point, int] = {}
    for stop in sorted(stops):
        nodes.setdefault(points[stop], stop)
    edges = [[nodes[a], nodes[b], _length(a, b)] for a, b in combinations(nodes, 2)]
    draft = Draft(time_limit, _DEPOT, edges)
    for ride in rides:
        a, b = points[ride.pickup], points[ride.delivery]
        revenue = _length(a, b) if by_length else 1
        draft.add_request(nodes[a], nodes[b], round(ride.release, 1), revenue)
    return draft


def _length(a: _Point, b: _Point) -> float:
    """The Euclidean distance, rounded up to a tenth."""
    if a == b:
        return 0
    # Without the first rounding, a float just above a tenth would go up to the next.
    tenths = math.ceil(round(math.dist(a, b) * 10, 6))
    return max(1, tenths) / 10
