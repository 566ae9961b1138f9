"""The table that `relay` plays from, as `arena derive-relay` writes it.

Times and places count from `T - 2X`. The ride `(a, b)` appears at `a`, and goes from `a` to `b`.
"""

import functools
import json
from dataclasses import dataclass
from itertools import pairwise
from operator import ge, index
from pathlib import Path
from typing import Any, NamedTuple

_FOLDER = Path(__file__).parent


class Server(NamedTuple):
    """When it is free, where on its copy, which rides wait there, and how often it earned each."""

    free: int
    place: int
    left: frozenset[int]
    earned: tuple[int, ...]


class Line(NamedTuple):
    rides: tuple[tuple[int, int], ...]
    free: int
    """The line wins if the server cannot, or does not, set off for it before this time."""
    copies: int
    rules: dict[tuple[int, ...], list[tuple[Server | None, int]]]
    """For the revenues so far: kinds of server, each with the next revenue. None is any server."""

    def revenue(self, so_far: tuple[int, ...], server: Server) -> int:
        """Follow the first rule that was made for a server at least as well off as this one."""
        for shadow, revenue in self.rules.get(so_far, ()):
            if shadow is None or self.covers(shadow, server):
                return revenue
        raise ValueError(f"the table has no rule after the revenues {list(so_far)}")

    def covers(self, shadow: Server, server: Server) -> bool:
        """Can the shadow be where the server is, or nearer to its rides, by the same time?"""
        if not (
            shadow.left >= server.left and all(map(ge, shadow.earned, server.earned))
        ):
            return False
        walk = 0
        if server.left:
            first, last = (
                self.rides[min(server.left)][0],
                self.rides[max(server.left)][0],
            )
            low, high = min(server.place, last), max(server.place, first)
            walk = max(0, low - shadow.place, shadow.place - high)
        return shadow.free + walk <= server.free


@dataclass(frozen=True, eq=False)
class Table:
    """The opening line, then its restarts. It never changes, so copies of a game share it."""

    source: int | str
    segment: int
    lines: tuple[Line, ...]

    @property
    def least_segments(self) -> int:
        """OPT needs a segment to reach the opening line."""
        return 3 - self.lines[0].rides[0][0] // self.segment

    def restart(self, set_off: int) -> int:
        """The first line that begins after the server has set off, and wins from its arrival."""
        for number, line in enumerate(self.lines):
            if line.rides[0][0] > set_off and line.free <= set_off + self.segment:
                return number
        raise ValueError(
            f"the table has no line for a server that sets off at {set_off}"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return load, (self.source,)

    def __deepcopy__(self, memo: object) -> "Table":
        return self


def load(source: int | str) -> Table:
    """Read a table from a path, or the built-in one with so many ticks a segment."""
    path = Path(source) if isinstance(source, str) else _FOLDER / f"relay-{source}.json"
    if not isinstance(source, str) and not path.exists():
        known = sorted(
            int(each.stem.removeprefix("relay-")) for each in _FOLDER.glob("relay-*")
        )
        raise ValueError(
            f"segment must be {' or '.join(map(str, known))}, not {source}; "
            "for another, make a table with `arena derive-relay`"
        )
    try:
        return _parsed(source, path.read_text(encoding="utf-8"))
    except OSError as error:
        raise ValueError(f"{path}: {error.strerror}") from None
    except (ValueError, TypeError, LookupError, RecursionError) as error:
        cause = f"the key {error} is missing" if isinstance(error, KeyError) else error
        raise ValueError(
            f"{path} is not a table from `arena derive-relay`: {cause}"
        ) from None


@functools.lru_cache(maxsize=8)
def _parsed(source: int | str, text: str) -> Table:
    data = json.loads(text)
    if data["format"] != 1:
        raise ValueError(f"its format is {data['format']!r}, and this release reads 1")
    table = Table(source, index(data["segment"]), tuple(map(_line, data["lines"])))
    if table.segment < 1 or not table.lines:
        raise ValueError("it needs a segment above 0, and a line")
    return table


def _line(data: Any) -> Line:
    rides = tuple((index(a), index(b)) for a, b in data["rides"])
    stops = [stop for ride in rides for stop in ride]
    if (
        not rides
        or any(a >= b for a, b in rides)
        or any(a > b for a, b in pairwise([*stops, 0]))
    ):
        raise ValueError(
            f"the rides {data['rides']} do not follow one another and end by 0"
        )
    line = Line(rides, index(data["free"]), index(data["copies"]), {})
    if not 1 <= line.copies <= 13:
        raise ValueError("a line has from 1 to 13 copies")
    for rule in data["rules"]:
        server = None
        if rule["server"] is not None:
            free, place, left, earned = rule["server"]
            server = Server(
                index(free), index(place), frozenset(left), tuple(map(index, earned))
            )
        line.rules.setdefault(tuple(rule["after"]), []).append(
            (server, index(rule["revenue"]))
        )
    return line
