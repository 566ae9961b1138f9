"""Read the table that `relay` plays from, as `arena derive-relay` writes it.

Times and places count from `T - 2X`. The ride `(a, b)` is released at time `a`, and
goes from place `a` to place `b`.
"""

import functools
import json
from dataclasses import dataclass
from itertools import pairwise
from operator import ge, index
from pathlib import Path
from typing import Any, NamedTuple

_FOLDER = Path(__file__).parent
_FORMAT = 1
# Each copy is named by a letter, and a game uses two lines at most.
_MAX_COPIES = 13

Revenues = tuple[int, ...]


class ServerState(NamedTuple):
    """The server as it will be when its present move or ride ends.

    Attributes:
        free: When that is.
        place: Where on its copy it then is, or 0 if no ride waits on that copy.
        waiting: The indices of the rides that still wait on its copy.
        earned: How often it has earned each ride of the line.
    """

    free: int
    place: int
    waiting: frozenset[int]
    earned: tuple[int, ...]


class Rule(NamedTuple):
    """What the next ride pays against any server that `server` dominates.

    If `server` is None, the rule applies to every server.
    """

    server: ServerState | None
    revenue: int


class RelayLine(NamedTuple):
    """A row of rides, and the rules that set their revenues.

    Attributes:
        rides: The rides, in order.
        free: The line wins if the server does not set off for it before this time.
        copies: On how many copies the line is laid.
        rules: The rules for the next ride, by the revenues of the rides so far.
    """

    rides: tuple[tuple[int, int], ...]
    free: int
    copies: int
    rules: dict[Revenues, list[Rule]]

    def next_revenue(self, so_far: Revenues, server: ServerState) -> int:
        """Return the revenue of the first rule that applies to this server."""
        for rule in self.rules.get(so_far, ()):
            if rule.server is None or self._dominates(rule.server, server):
                return rule.revenue
        raise ValueError(f"the table has no rule after the revenues {list(so_far)}")

    def _dominates(self, better: ServerState, server: ServerState) -> bool:
        """Return whether a walk along its copy makes `better` as well off as `server`.

        It must reach the server's place, or one that is nearer to the waiting rides.
        """
        if not better.waiting >= server.waiting:
            return False
        if not all(map(ge, better.earned, server.earned)):
            return False
        walk = 0
        if server.waiting:
            first_source = self.rides[min(server.waiting)][0]
            last_source = self.rides[max(server.waiting)][0]
            lowest_place = min(server.place, last_source)
            highest_place = max(server.place, first_source)
            walk = max(0, lowest_place - better.place, better.place - highest_place)
        return better.free + walk <= server.free


@dataclass(frozen=True, eq=False)
class RelayTable:
    """The opening line and its restarts.

    A table never changes, so copies of a game share it, and it pickles as its source.

    Attributes:
        source: The path of its file, or the segment of a built-in table.
        segment: The ticks in a segment.
        lines: The opening line, and then the restarts.
    """

    source: int | str
    segment: int
    lines: tuple[RelayLine, ...]

    @property
    def min_segments(self) -> int:
        """The least `f` that leaves OPT a segment to reach the opening line."""
        first_release = self.lines[0].rides[0][0]
        return 3 - first_release // self.segment

    def restart_for(self, set_off: int) -> int:
        """Return the index of the first line that beats a server that set off then."""
        for number, line in enumerate(self.lines):
            begins_later = line.rides[0][0] > set_off
            if begins_later and line.free <= set_off + self.segment:
                return number
        raise ValueError(
            f"the table has no line for a server that sets off at {set_off}"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return load_table, (self.source,)

    def __deepcopy__(self, memo: object) -> "RelayTable":
        return self


def load_table(source: int | str) -> RelayTable:
    """Read a table from a path, or the built-in table with this segment.

    Raises:
        ValueError: If there is no such table, or the file is not one.
    """
    path = Path(source) if isinstance(source, str) else _built_in_path(source)
    try:
        return _parse_table(source, path.read_text(encoding="utf-8"))
    except OSError as error:
        raise ValueError(f"{path}: {error.strerror}") from None
    except (ValueError, TypeError, LookupError, RecursionError) as error:
        cause = f"the key {error} is missing" if isinstance(error, KeyError) else error
        raise ValueError(
            f"{path} is not a table from `arena derive-relay`: {cause}"
        ) from None


def _built_in_path(segment: int) -> Path:
    path = _FOLDER / f"relay-{segment}.json"
    if not path.exists():
        names = [each.stem.removeprefix("relay-") for each in _FOLDER.glob("relay-*")]
        raise ValueError(
            f"segment must be {' or '.join(sorted(names, key=int))}, not {segment}; "
            "for another, make a table with `arena derive-relay`"
        )
    return path


@functools.lru_cache(maxsize=8)
def _parse_table(source: int | str, text: str) -> RelayTable:
    data = json.loads(text)
    if data["format"] != _FORMAT:
        raise ValueError(
            f"its format is {data['format']!r}, and this release reads {_FORMAT}"
        )
    # `index` refuses anything but a whole number.
    segment = index(data["segment"])
    lines = tuple(_parse_line(line) for line in data["lines"])
    if segment < 1 or not lines:
        raise ValueError("it needs a segment above 0, and a line")
    return RelayTable(source, segment, lines)


def _parse_line(data: Any) -> RelayLine:
    rides = tuple((index(start), index(end)) for start, end in data["rides"])
    stops = [stop for ride in rides for stop in ride]
    go_forwards = all(start < end for start, end in rides)
    in_order = all(earlier <= later for earlier, later in pairwise([*stops, 0]))
    if not (rides and go_forwards and in_order):
        raise ValueError(
            f"the rides {data['rides']} do not follow one another and end by 0"
        )
    free, copies = index(data["free"]), index(data["copies"])
    if not 1 <= copies <= _MAX_COPIES:
        raise ValueError(f"a line has from 1 to {_MAX_COPIES} copies")
    rules: dict[Revenues, list[Rule]] = {}
    for entry in data["rules"]:
        rule = Rule(_parse_server(entry["server"]), index(entry["revenue"]))
        rules.setdefault(tuple(entry["after"]), []).append(rule)
    return RelayLine(rides, free, copies, rules)


def _parse_server(data: Any) -> ServerState | None:
    if data is None:
        return None
    free, place, waiting, earned = data
    counts = tuple(index(count) for count in earned)
    return ServerState(index(free), index(place), frozenset(waiting), counts)
