"""Print a match's timeline as strips of characters, with time running to the right."""

from collections.abc import Iterable

from rich.text import Text

from ..game.instance import Instance
from ..replays.routes import Route
from .screen import Screen, plain

_LABEL_WIDTH = 10
_MIN_WIDTH = 20
_LEG_MARKS = {"wait": ".", "move": "-", "approach": "-", "ride": "=", "failed": "x"}
_LEGEND = "# pick-up   = riding   - driving empty   . waiting"


class _Strip:
    """One line of characters that spans the time from 0 to the time limit."""

    def __init__(self, time_limit: int, width: int) -> None:
        self._time_limit = time_limit
        self._cells = [" "] * width

    def _column(self, time: int) -> int:
        width = len(self._cells)
        return min(width, time * width // self._time_limit)

    def fill(self, start: int, end: int, mark: str) -> None:
        for column in range(self._column(start), self._column(end)):
            self._cells[column] = mark

    def mark(self, times: Iterable[int], mark: str) -> None:
        last_column = len(self._cells) - 1
        for time in times:
            self._cells[min(last_column, self._column(time))] = mark

    def line(self, label: str, style: str) -> Text:
        cells = "".join(self._cells).rstrip()
        return Text.assemble(label.ljust(_LABEL_WIDTH), (cells, style))


def show_timeline(
    screen: Screen, instance: Instance, algorithm: Route, optimum: Route
) -> None:
    """Print a strip each for the segments, the releases and the two routes."""
    board = instance.board
    width = max(_MIN_WIDTH, screen.width - _LABEL_WIDTH - 1)

    segments = _Strip(board.time_limit, width)
    if board.segments <= width // 2:
        segments.mark(range(0, board.time_limit, board.segment), "|")
    else:  # There is no room to tell the segments apart.
        segments.mark([0], "|")
    releases = _Strip(board.time_limit, width)
    releases.mark((request.release for request in instance.requests), "v")

    screen.lines(
        [
            segments.line("segments", "dim"),
            releases.line("releases", "dim"),
            _route_strip(algorithm, board.time_limit, width).line("algorithm", "green"),
            _route_strip(optimum, board.time_limit, width).line("optimum", "blue"),
        ]
    )
    screen.show(plain(_LEGEND, "dim"), "", indent=_LABEL_WIDTH)


def _route_strip(route: Route, time_limit: int, width: int) -> _Strip:
    strip = _Strip(time_limit, width)
    for leg in route.legs:
        strip.fill(leg.start, leg.end, _LEG_MARKS[leg.kind])
    pickups = (leg.start for leg in route.legs if leg.kind == "ride")
    strip.mark((time for time in pickups if time <= time_limit), "#")
    return strip
