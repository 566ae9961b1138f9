"""Searches for the table that the adversary `relay` plays from. See docs/lower-bound.md.

A server that sets off at `s` is free at `s + X`, and needs a line that begins after `s`. Lines for
`X` such times in a row make a table: the earliest is the opening, and the rest are its restarts.
Nothing here is trusted. A table is checked by `best_response`, on the engine.
"""

import heapq
import json
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any

from ..formats.files import FilePath, check_writable, write_whole
from ..game.errors import InputError, brief
from ..game.limits import whole
from .line_game import Line
from .line_revenues import Rule, margin, rules, whole_revenues

FORMAT = 1
_LEAD = 5
"""No line has been seen to pass 2 unless it begins so many ticks before `-2X`, or sooner."""
Cuts = tuple[int, ...]
"""When the rides of a shape begin, but for the last two, which are the same in all shapes."""


def derive_relay(
    out: FilePath | None = None,
    *,
    segment: int = 12,
    rides: int = 5,
    ratio: Fraction | float | str = "2.12",
    segments: int = 7,
    tries: int = 300,
    progress: Callable[[str], None] = lambda text: None,
) -> dict[str, Any] | None:
    """Find a table meant to hold every algorithm above `ratio`. None if the search finds none.

    Args:
        out: where to write it, for `relay:table=FILE`.
        segment: ticks a segment.
        rides: the most rides on a line.
        segments: the game's `f`, of 7 to 9. With more, the lines begin earlier.
        tries: how many shapes to try for each time at which the server may set off.
    """
    segment, rides = whole(segment, "segment", 2, 1000), whole(rides, "rides", 3, 8)
    segments, tries = whole(segments, "segments", 7, 9), whole(tries, "tries", 1)
    sought = _checked_ratio(ratio)
    if out is not None:
        check_writable(out)
    lines = _Search(segment, rides, sought, tries).lines(segments, progress)
    if lines is None:
        return None
    table = _priced(lines, sought, progress)
    if out is not None:
        write_whole(out, _as_text(table))
    return table


def _checked_ratio(ratio: object) -> Fraction:
    try:
        if len(text := str(ratio)) <= 20 and "e" not in text.lower():
            exact = Fraction(text)
            if 1 <= exact <= 5 and exact.denominator <= 10_000:
                return exact
    except (ValueError, ZeroDivisionError):
        pass
    raise InputError(
        f"ratio must be from 1 to 5, with at most four decimals, not {brief(ratio)}"
    )


class _Search:
    def __init__(self, segment: int, rides: int, ratio: Fraction, tries: int) -> None:
        self.segment, self.rides, self.ratio, self.tries = segment, rides, ratio, tries
        self.tail = -segment - 2
        self.margins: dict[int, float] = {}

    def lines(
        self, segments: int, progress: Callable[[str], None]
    ) -> list[Line] | None:
        """The opening and its restarts, as late in the game as they can be found."""
        run: list[Line] = []
        cuts: Cuts = ()
        # Each segment more allows a round of earlier lines, which may pass a higher ratio.
        latest = (5 - segments) * self.segment - _LEAD - 1
        earliest = (
            3 - segments
        ) * self.segment - 1  # OPT needs a segment to reach the opening
        for set_off in range(latest, earliest - 1, -1):
            progress(
                f"lines for {len(run)} of {self.segment} ticks in a row; trying {set_off}"
            )
            if not self.works(cuts, set_off):
                cuts = self.polished(self.shape(set_off, cuts), set_off)
            run = [self.line(cuts, set_off), *run] if self.works(cuts, set_off) else []
            if len(run) == self.segment:
                return _fewest(run)
        return None

    def line(self, cuts: Cuts, set_off: int) -> Line:
        rides = (*pairwise((*cuts, self.tail, -2)), (-1, 0))
        return Line(self.segment, rides, set_off + self.segment)

    def shape(self, set_off: int, last: Cuts) -> Cuts:
        """Best-first search, from the last shape and from even cuts, for a positive margin."""
        first = set_off + 1
        even = [
            tuple(first + (self.tail - first) * cut // count for cut in range(count))
            for count in range(1, self.rides - 1)
        ]
        # An earlier round's line does well to end with the latest line of the first round.
        join = -2 * self.segment - _LEAD
        joined = first, (first + join) // 2, join, (join + self.tail) // 2
        batch = [last, (first, *last[1:]), (first, *last), *even, joined]
        tried: dict[Cuts, float] = {}
        queue: list[tuple[float, int, Cuts]] = []
        while True:
            for cuts in batch:
                if cuts not in tried and self.fits(cuts, set_off):
                    tried[cuts] = self.margin(self.line(cuts, set_off))
                    if tried[cuts] > 0:
                        return cuts
                    heapq.heappush(queue, (-tried[cuts], len(tried), cuts))
            if not queue or len(tried) >= self.tries:
                return max(tried, key=tried.__getitem__, default=last)
            batch = list(self.near(heapq.heappop(queue)[2]))

    def polished(self, cuts: Cuts, set_off: int) -> Cuts:
        """A later start answers more times, and a wider margin allows smaller revenues."""

        def worth(cuts: Cuts) -> tuple[int, float, int]:
            return cuts[0], self.margin(self.line(cuts, set_off)), -len(cuts)

        while self.works(cuts, set_off):
            # More rides would widen the margin too, but they multiply the tree.
            near = [
                e
                for e in self.near(cuts)
                if 0 < len(e) <= len(cuts) and e[0] >= cuts[0]
            ]
            near = [each for each in near if self.works(each, set_off)]
            if (best := max([cuts, *near], key=worth)) == cuts:
                break
            cuts = best
        return cuts

    def works(self, cuts: Cuts, set_off: int) -> bool:
        return self.fits(cuts, set_off) and self.margin(self.line(cuts, set_off)) > 0

    def fits(self, cuts: Cuts, set_off: int) -> bool:
        return (
            0 < len(cuts) <= self.rides - 2
            and cuts[0] > set_off
            and all(0 < b - a <= self.segment for a, b in pairwise((*cuts, self.tail)))
        )

    def near(self, cuts: Cuts) -> Iterator[Cuts]:
        """Move a cut, or all up to it; drop a cut; or halve a ride."""
        sizes = [2**power for power in range((self.segment // 2).bit_length())]
        for at, cut in enumerate(cuts):
            before, after = cuts[:at], cuts[at + 1 :]
            for step in (sign * size for size in sizes for sign in (1, -1)):
                yield *before, cut + step, *after
                yield *(each + step for each in before), cut + step, *after
            yield before + after
        for a, b in pairwise((*cuts, self.tail)):
            yield tuple(sorted((*cuts, (a + b) // 2)))

    def margin(self, line: Line) -> float:
        key = hash(tuple(line.endings))  # many shapes have the same program
        if key not in self.margins:
            self.margins[key] = margin(line, self.ratio)
        return self.margins[key]


def _fewest(run: list[Line]) -> list[Line]:
    """A line also answers a server that sets off later, if that is before its first ride."""
    kept = [run[0]]
    while (set_off := kept[-1].rides[0][0]) < run[0].free:
        able = [line for line in run if line.free <= set_off + line.segment]
        kept.append(max(able, key=lambda line: (line.rides[0][0], line.free)))
    return kept


def _priced(
    lines: list[Line], ratio: Fraction, progress: Callable[[str], None]
) -> dict[str, Any]:
    opening = lines[0]
    priced: list[list[Rule]] = []
    for line in lines:
        progress(f"revenues for line {len(priced) + 1} of {len(lines)}")
        spare = left_behind(opening, priced[0], line) if priced else 0
        priced.append(rules(line, whole_revenues(line, ratio, spare), ratio, spare))
    return {
        "format": FORMAT,
        "segment": opening.segment,
        "ratio": str(ratio),
        "lines": [
            {
                "rides": list(map(list, line.rides)),
                "free": line.free,
                "copies": line.copies,
                "rules": list(map(_rule_to_json, its_rules)),
            }
            for line, its_rules in zip(lines, priced, strict=True)
        ],
    }


def left_behind(opening: Line, its_rules: list[Rule], restart: Line) -> int:
    """The most that all copies of the opening line can hold when `restart` takes its place."""
    out = sum(
        release < min(restart.rides[0][0], opening.free) for release, _ in opening.rides
    )
    totals = [
        sum(rule.after) + rule.revenue
        for rule in its_rules
        if len(rule.after) == out - 1
    ]
    return opening.copies * max(totals)


def _rule_to_json(rule: Rule) -> dict[str, Any]:
    server = rule.server
    state = server and [
        server.free,
        server.place,
        sorted(server.left),
        list(server.earned),
    ]
    return {"after": list(rule.after), "server": state, "revenue": rule.revenue}


def _as_text(table: dict[str, Any]) -> str:
    """JSON with one rule a line."""
    text = (
        json.dumps(table)
        .replace(' {"rides"', '{"rides"')
        .replace(' {"after"', '{"after"')
    )
    return (
        text.replace('{"rides"', '\n {"rides"').replace('{"after"', '\n  {"after"')
        + "\n"
    )
