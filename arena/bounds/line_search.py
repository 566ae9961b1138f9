"""Search for the rides of `relay`'s lines. See docs/theory/lower-bound.md.

A server that sets off at time `s` is free at `s + X`, and must be answered by a line
that begins after `s`. Lines for `X` such times in a row make a table. The earliest is
the opening line, and the others are its restarts.

Every line ends with the same two rides, `(-X - 2, -2)` and `(-1, 0)`. The rides before
those follow one another without gaps, so their start times describe the whole line.
"""

import heapq
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise

from .line_game import LineGame
from .line_revenues import margin

# When each ride of a line begins, except the last two.
Starts = tuple[int, ...]

# No line has been seen to beat 2 unless it begins at least so many ticks before -2X.
_LEAD = 5


class LineSearch:
    """A local search for lines that beat a ratio.

    Args:
        segment: The ticks in a segment.
        max_rides: The most rides on a line.
        ratio: The ratio to beat.
        tries: How many lines to try for each time at which the server may set off.
    """

    def __init__(
        self, segment: int, max_rides: int, ratio: Fraction, tries: int
    ) -> None:
        self._segment = segment
        self._max_rides = max_rides
        self._ratio = ratio
        self._tries = tries
        self._tail_start = -segment - 2
        self._margins: dict[int, float] = {}

    def find_lines(
        self, segments: int, progress: Callable[[str], None]
    ) -> list[LineGame] | None:
        """Return the opening line and its restarts, as late in the game as possible."""
        segment = self._segment
        # Each further segment allows earlier lines, which may beat a higher ratio.
        latest = (5 - segments) * segment - _LEAD - 1
        # OPT needs a segment to reach the opening line.
        earliest = (3 - segments) * segment - 1
        in_a_row: list[LineGame] = []
        starts: Starts = ()
        for set_off in range(latest, earliest - 1, -1):
            found = f"{len(in_a_row)} of {segment} ticks in a row"
            progress(f"lines for {found}; trying {set_off}")
            if not self._wins(starts, set_off):
                starts = self._improve(self._search(set_off, starts), set_off)
            if self._wins(starts, set_off):
                in_a_row.insert(0, self._line(starts, set_off))
            else:
                in_a_row = []
            if len(in_a_row) == segment:
                return _without_needless_restarts(in_a_row)
        return None

    def _line(self, starts: Starts, set_off: int) -> LineGame:
        rides = (*pairwise((*starts, self._tail_start, -2)), (-1, 0))
        return LineGame(self._segment, rides, set_off + self._segment)

    def _search(self, set_off: int, previous: Starts) -> Starts:
        """Search best first for a winning line. If none is found, return the best."""
        candidates = self._first_guesses(set_off, previous)
        tried: dict[Starts, float] = {}
        queue: list[tuple[float, int, Starts]] = []
        while True:
            for starts in candidates:
                if starts not in tried and self._is_legal(starts, set_off):
                    tried[starts] = self._margin(starts, set_off)
                    if tried[starts] > 0:
                        return starts
                    heapq.heappush(queue, (-tried[starts], len(tried), starts))
            if not queue or len(tried) >= self._tries:
                return max(tried, key=tried.__getitem__, default=previous)
            _, _, most_promising = heapq.heappop(queue)
            candidates = list(self._neighbours(most_promising))

    def _first_guesses(self, set_off: int, previous: Starts) -> list[Starts]:
        """Return variants of the previous line, and lines with evenly spaced rides."""
        first = set_off + 1
        guesses = [previous, (first, *previous[1:]), (first, *previous)]
        span = self._tail_start - first
        for count in range(1, self._max_rides - 1):
            guesses.append(tuple(first + span * n // count for n in range(count)))
        # An early line does well to end like the latest line that can win.
        join = -2 * self._segment - _LEAD
        joined = first, (first + join) // 2, join, (join + self._tail_start) // 2
        return [*guesses, joined]

    def _improve(self, starts: Starts, set_off: int) -> Starts:
        """Climb to a winning line that begins later, or else has a wider margin.

        A later line answers more times of setting off, and a wider margin allows
        smaller revenues. More rides would widen it too, but they multiply the tree.
        """

        def merit(candidate: Starts) -> tuple[int, float, int]:
            return candidate[0], self._margin(candidate, set_off), -len(candidate)

        while self._wins(starts, set_off):
            candidates = [
                neighbour
                for neighbour in self._neighbours(starts)
                if 0 < len(neighbour) <= len(starts)
                and neighbour[0] >= starts[0]
                and self._wins(neighbour, set_off)
            ]
            best = max([starts, *candidates], key=merit)
            if best == starts:
                break
            starts = best
        return starts

    def _wins(self, starts: Starts, set_off: int) -> bool:
        return self._is_legal(starts, set_off) and self._margin(starts, set_off) > 0

    def _is_legal(self, starts: Starts, set_off: int) -> bool:
        rides = pairwise((*starts, self._tail_start))
        return (
            0 < len(starts) <= self._max_rides - 2
            and starts[0] > set_off
            and all(0 < end - start <= self._segment for start, end in rides)
        )

    def _neighbours(self, starts: Starts) -> Iterator[Starts]:
        """Yield the lines that differ from this one by a small change."""
        sizes = [2**power for power in range((self._segment // 2).bit_length())]
        shifts = [sign * size for size in sizes for sign in (1, -1)]
        for index, start in enumerate(starts):
            before, after = starts[:index], starts[index + 1 :]
            for shift in shifts:
                # Move this start alone, and then with all those before it.
                yield *before, start + shift, *after
                yield *(each + shift for each in before), start + shift, *after
            # Join this ride to the one before.
            yield before + after
        # Split a ride in half.
        for start, end in pairwise((*starts, self._tail_start)):
            yield tuple(sorted((*starts, (start + end) // 2)))

    def _margin(self, starts: Starts, set_off: int) -> float:
        line = self._line(starts, set_off)
        # Many lines have the same linear program.
        key = hash(tuple(line.finishes))
        if key not in self._margins:
            self._margins[key] = margin(line, self._ratio)
        return self._margins[key]


def _without_needless_restarts(lines: list[LineGame]) -> list[LineGame]:
    """Keep the opening line, and as few restarts as answer every time of setting off.

    A line also answers a server that sets off later, up to the line's first release.
    """
    opening = lines[0]
    kept = [opening]
    unanswered = opening.rides[0][0]
    while unanswered < opening.free:
        able = [line for line in lines if line.free <= unanswered + line.segment]
        latest = max(able, key=lambda line: (line.rides[0][0], line.free))
        kept.append(latest)
        unanswered = latest.rides[0][0]
    return kept
