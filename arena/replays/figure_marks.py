"""Draw the bars, lines and markers of a match's figure, and make their legend."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from ..display.text import short_name
from ..game.instance import Instance
from .routes import Leg, Route

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

Spot = tuple[int, float]
"""A time in ticks, and a row."""

INK = "#222222"


@dataclass(frozen=True)
class Look:
    """How one server is drawn. The two differ in more than colour, for grey print."""

    colour: str
    fill: str
    hatch: str
    line: str

    @property
    def bar(self) -> dict[str, Any]:
        """The Matplotlib properties of a ride's bar."""
        return {
            "facecolor": self.fill,
            "edgecolor": self.colour,
            "hatch": self.hatch,
            "linewidth": 0.7,
        }


ALGORITHM = Look(colour="#c24e00", fill="#c24e00", hatch="", line="-")
OPTIMUM = Look(colour="#0068a5", fill="white", hatch="//////", line="-.")

_DRIVING: dict[str, Any] = {"linewidth": 1, "linestyle": (0, (3, 1.5))}
_WAITING: dict[str, Any] = {"linewidth": 0.8, "linestyle": (0, (1, 2.5))}
_TARGET_TEXT: dict[str, Any] = {"color": ALGORITHM.colour, "size": 7, "va": "center"}
_LATE_OPACITY = 0.3
_CARET_RIGHT = 5  # Matplotlib's number for this marker

# Shares of the time axis.
_MIN_BAR_WIDTH = 0.005
_LETTER_WIDTH = 0.014

_MAX_MARKED_DECISIONS = 100
"""More pins than this would run into one line."""


class Marks:
    """Draws marks by time and row, and remembers which kinds the legend must name."""

    def __init__(self, instance: Instance, start: int) -> None:
        """`start` is the time at which the axis begins."""
        self.instance = instance
        self._tick = instance.scale.time
        self._start = start / self._tick
        self._end = instance.board.time_limit / self._tick
        self._legend: dict[str, Artist] = {}

    def legend(self) -> tuple[list["Artist"], list[str]]:
        """Return the handles and the labels of all that has been drawn."""
        return list(self._legend.values()), list(self._legend)

    def releases(self, axes: "Axes", times: Sequence[int]) -> None:
        """Start each row with a marker at its release, and a faint line from there."""
        starts = [time / self._tick for time in times]
        rows = range(len(times))
        axes.hlines(rows, starts, self._end, color="#cccccc", linewidth=0.5, zorder=1)
        spots = list(zip(times, rows, strict=True))
        # This triangle has its tip at the spot, so it covers no bar that starts there.
        self._markers(axes, "release", spots, marker=_CARET_RIGHT, color=INK)

    def decisions(
        self, axes: "Axes", times: Sequence[int], lane: float, row: float
    ) -> None:
        """Stand a pin on a lane at each time. Its head, at `row`, hides no ride."""
        times = [time for time in times if time / self._tick >= self._start]
        if len(times) > _MAX_MARKED_DECISIONS:
            return
        stems = [time / self._tick for time in times]
        axes.vlines(stems, lane, row, color=INK, linewidth=0.5, zorder=2)
        heads = [(time, row) for time in times]
        self._markers(axes, "decision", heads, marker="o", markersize=2.2, color=INK)

    def turns(self, axes: "Axes", spots: Sequence[Spot]) -> None:
        style = {"markersize": 5.5, "markeredgewidth": 1.4, "color": INK}
        self._markers(axes, "turns away from a request", spots, marker="x", **style)

    def overrulings(self, axes: "Axes", spots: Sequence[Spot]) -> None:
        style = {"markersize": 4, "color": "#7a3db8"}
        self._markers(axes, "advice overruled", spots, marker="^", **style)

    def _markers(
        self, axes: "Axes", name: str, spots: Sequence[Spot], **style: Any
    ) -> None:
        if not spots:
            return
        times = [time / self._tick for time, _ in spots]
        rows = [row for _, row in spots]
        [line] = axes.plot(times, rows, linestyle="", label=name, zorder=4, **style)
        line.set(clip_on=False, in_layout=False)  # A marker at time 0 is drawn whole.
        self._legend[name] = line

    def targets(
        self, axes: "Axes", route: Route, decisions: Sequence[int], row: float
    ) -> None:
        """Write where each empty drive goes, if that fits before the next decision."""
        letter = _LETTER_WIDTH * (self._end - self._start)
        next_decision = dict(pairwise([*decisions, self.instance.board.time_limit]))
        for leg in route.legs:
            if leg.kind not in ("move", "approach"):
                continue
            room = (next_decision[leg.start] - leg.start) / self._tick
            name = short_name(leg.destination)
            for text in (f" →{name}", f" {name}"):
                if letter * len(text) <= room:
                    axes.text(leg.start / self._tick, row, text, **_TARGET_TEXT)
                    break

    def legs(
        self,
        axes: "Axes",
        route: Route,
        placed: Sequence[tuple[Leg, float]],
        look: Look,
        bar_height: float,
    ) -> None:
        """Draw each leg at its row: a ride as a bar, a drive or a wait as a line."""
        from matplotlib.collections import LineCollection, PolyCollection
        from matplotlib.lines import Line2D
        from matplotlib.patches import Patch

        shapes: dict[str, list[Any]] = defaultdict(list)
        for leg, row in placed:
            start, end = leg.start / self._tick, leg.end / self._tick
            if leg.kind == "ride":
                kind = "served" if leg.end <= route.limit else "late"
                shapes[kind].append(self._bar(start, end, row, bar_height))
            elif leg.kind != "failed":
                kind = "waiting" if leg.kind == "wait" else "driving"
                shapes[kind].append([(start, row), (end, row)])

        for kind, name, opacity in [
            ("served", f"{route.name} carries", 1),
            ("late", "ends too late", _LATE_OPACITY),
        ]:
            if shapes[kind]:
                bar: dict[str, Any] = {**look.bar, "alpha": opacity, "label": name}
                axes.add_collection(PolyCollection(shapes[kind], zorder=3, **bar))
                self._legend[name] = Patch(**bar)
        for kind, name, style in [
            ("driving", "driving empty", _DRIVING),
            ("waiting", "waiting", _WAITING),
        ]:
            if shapes[kind]:
                lines = LineCollection(shapes[kind], color=look.colour, **style)
                axes.add_collection(lines)
                self._legend[name] = Line2D([], [], color=INK, **style)

    def _bar(
        self, start: float, end: float, row: float, height: float
    ) -> list[tuple[float, float]]:
        """Return a bar's corners. Even a ride of length 0 is wide enough to see."""
        min_width = _MIN_BAR_WIDTH * (self._end - self._start)
        start = min(start, self._end - min_width)
        end = max(end, start + min_width)
        top, bottom = row - height / 2, row + height / 2
        return [(start, top), (end, top), (end, bottom), (start, bottom)]
