"""A match beside its optimum, as a picture for a paper."""

import io
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..formats.files import FilePath, check_writable, write_whole
from ..game.board import Board, Node
from ..game.errors import InputError
from ..game.instance import Instance, Pickup
from ..game.moves import Trip
from ..game.record import Match

_FORMATS = ("svg", "png", "pdf")
_BLUE, _ORANGE, _GREY = "#0072b2", "#d55e00", "#8c8c8c"
_MOST_LABELS = 45


def trips_of(schedule: Iterable[Pickup], board: Board) -> list[Trip]:
    """A schedule as trips that leave as late as they can."""
    trips, here = [], board.origin
    for request, start in schedule:
        leave = start - board.distance(here, request.source)
        end = start + board.distance(request.source, request.destination)
        trips.append(Trip(leave, end, here, request.destination, request))
        here = request.destination
    return trips


def plot_match(match: Match, path: FilePath) -> None:
    """Draw both routes through time, with segments and releases, as SVG, PNG or PDF."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in _FORMATS:
        raise InputError(f"{path}: a plot's name must end in .svg, .png or .pdf")
    check_writable(path)
    if match.instance is None or match.opt is None:
        raise InputError("this match was not played out, so there is nothing to draw")
    try:
        import matplotlib
        from matplotlib.figure import Figure
    except ImportError:
        raise InputError('plots need the extra "plot": pip install ".[plot]"') from None

    instance, board = match.instance, match.instance.board
    optimum = trips_of(match.opt_schedule, board)
    visited = [
        node for trip in (*optimum, *match.trips) for node in (trip.heading, trip.destination)
    ]
    sources = [request.source for request in instance.requests]
    rows = {node: row for row, node in enumerate(dict.fromkeys([board.origin, *visited, *sources]))}
    earned, lower, upper = (f"{x / instance.scale.revenue:.15g}" for x in (match.alg, *match.opt))
    best = (
        f"optimum: OPT = {lower}" if match.opt.proved else f"best found: OPT in [{lower}, {upper}]"
    )
    ours = f"{match.algorithm} against {match.adversary}: ALG = {earned}"
    if match.fault:
        ours += f" ({match.status})"

    # Names are never read as TeX, and fonts are embedded as publishers ask.
    style: Any = {"text.parse_math": False, "pdf.fonttype": 42, "font.size": 9, "svg.hashsalt": "0"}
    with matplotlib.rc_context(style):
        height = min(4.2, max(1.6, 0.6 + 0.11 * len(rows)))
        figure = Figure(figsize=(7, 2 * height + 0.6), layout="constrained")
        top, bottom = figure.subplots(2, sharex=True)
        _panel(top, instance, rows, match.trips, _ORANGE, ours)
        _panel(bottom, instance, rows, optimum, _BLUE, best)
        bottom.set_xlabel("time")
        figure.legend(*_legend(), loc="outside lower center", ncols=5, frameon=False)
        content = io.BytesIO()
        figure.savefig(content, format=kind, dpi=200)
    write_whole(path, content.getvalue())


_RIDE: dict[str, Any] = {"linewidth": 2.2, "marker": "o", "markersize": 3}
_EMPTY: dict[str, Any] = {"linewidth": 0.9, "linestyle": "--"}
_WAIT: dict[str, Any] = {"linewidth": 0.9, "linestyle": ":"}
_RELEASE: dict[str, Any] = {"linestyle": "", "marker": ">", "markersize": 4, "fillstyle": "none"}
_EARLY: dict[str, Any] = {"linewidth": 0.8, "linestyle": "-."}


def _panel(
    axes: Any,
    instance: Instance,
    rows: dict[Node, int],
    trips: Iterable[Trip],
    colour: str,
    title: str,
) -> None:
    board, unit = instance.board, instance.scale.time

    def line(start: int, a: Node, end: int, b: Node, style: dict[str, Any]) -> None:
        axes.plot([start / unit, end / unit], [rows[a], rows[b]], color=colour, **style)

    for segment in range(board.segments - 1, -1, -2) if board.segments <= 200 else ():
        start = segment * board.segment
        axes.axvspan(start / unit, (start + board.segment) / unit, color="#f0f0f0", linewidth=0)
    if board.early_limit > 0:
        axes.axvline(board.early_limit / unit, color=_GREY, **_EARLY)
    releases = [request.release / unit for request in instance.requests]
    places = [rows[request.source] for request in instance.requests]
    axes.plot(releases, places, color=_GREY, clip_on=False, **_RELEASE)
    here, now = board.origin, 0
    for trip in trips:
        arrival = trip.arrival(board)
        line(now, here, trip.start, here, _WAIT)
        line(trip.start, here, arrival, trip.heading, _EMPTY)
        if trip.request:
            line(arrival, trip.heading, trip.end, trip.destination, _RIDE)
        here, now = trip.destination, trip.end
    line(now, here, max(now, board.time_limit), here, _WAIT)

    axes.set_title(_printable(title, 90), loc="left", fontsize=9)
    axes.set(xlim=(0, board.time_limit / unit), ylim=(-0.6, len(rows) - 0.4), ylabel="node")
    labels = [_printable(str(node), 24) for node in rows] if len(rows) <= _MOST_LABELS else []
    axes.set_yticks(range(len(labels)), labels, fontsize=8 if len(rows) < 15 else 6)
    axes.spines[["top", "right"]].set_visible(False)


def _legend() -> tuple[list[Any], list[str]]:
    from matplotlib.lines import Line2D

    styles = {
        "ride": _RIDE,
        "empty": _EMPTY,
        "waiting": _WAIT,
        "release": _RELEASE,
        "T - 2X": _EARLY,
    }
    return [Line2D([], [], color="#444444", **style) for style in styles.values()], list(styles)


def _printable(text: str, most: int) -> str:
    text = "".join(character if character.isprintable() else " " for character in text)
    return text if len(text) <= most else text[: most - 3] + "..."
