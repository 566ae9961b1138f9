"""Draw a figure for a paper that explains a match's ratio.

Three panels share one time axis: a row for each request, a lane for each server, and
the revenue that each has earned. `figure_marks.py` draws what goes in the rows and the
lanes.
"""

from typing import TYPE_CHECKING

from ..display.numbers import bounds_text, in_units, interval_text
from ..display.text import short_name
from ..formats.files import FilePath
from ..game.errors import InputError
from ..game.instance import Instance
from ..game.record import Match
from . import words
from .chart import RequestRow, chart_start, request_rows
from .figure_marks import ALGORITHM, INK, OPTIMUM, Marks
from .plotting import check_plot_path, make_figure
from .routes import Route, algorithm_route, decision_times, optimal_route

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Sizes in inches.
_WIDTH = 7
_ROW_HEIGHT = 0.21
_MAX_ROWS_HEIGHT = 6.5
_SERVERS_HEIGHT = 0.75
_REVENUE_HEIGHT = 1.0
_TITLE_AND_LEGEND_HEIGHT = 1.6

# Sizes in rows.
_BAR_OFFSET = 0.2
_BAR_HEIGHT = 0.36
_LANE_BAR_HEIGHT = 0.5
_COLUMN_HEADING_ROW = -0.6
_PIN_ROW = -0.55

_TITLE_LABEL_WIDTH = 40
_MAX_ENDS_LENGTH = 22
"""If some row's "source → destination" is longer, rows show only request numbers."""
_MAX_SHADED_SEGMENTS = 200
_SEGMENTS_WITH_A_TICK_EACH = range(3, 13)


def plot_match(
    match: Match, path: FilePath | None = None, *, early: bool = True
) -> "Figure":
    """Draw who carried which request and when, above the revenue of each server.

    Args:
        match: The match to draw.
        path: If given, also write the figure here, as SVG, PNG or PDF.
        early: Compare with OPT_early, from which the competitive ratio is made. If
            false, compare with OPT.

    Returns:
        The Matplotlib figure.

    Raises:
        InputError: Matplotlib is not installed, the file cannot be written, or the
            match has no moves to draw.
    """
    check_plot_path(path)
    instance = match.instance
    if instance is None and match.shape is not None:
        raise InputError(words.MOVES_DROPPED)
    if instance is None or match.opt is None:
        raise InputError("this match was not played out, so there is nothing to draw")
    return make_figure(lambda: _draw(match, instance, early), path)


def _draw(match: Match, instance: Instance, early: bool) -> "Figure":
    from matplotlib.figure import Figure

    algorithm, optimum = algorithm_route(match), optimal_route(match, early)
    rows = request_rows(instance, algorithm, optimum)
    rows_height = min(_ROW_HEIGHT * max(2, len(rows)), _MAX_ROWS_HEIGHT)
    heights = [rows_height, _SERVERS_HEIGHT, _REVENUE_HEIGHT]
    size = (_WIDTH, sum(heights) + _TITLE_AND_LEGEND_HEIGHT)
    figure = Figure(figsize=size, layout="constrained")
    panels = figure.subplot_mosaic(
        [["requests", "pay"], ["servers", "."], ["revenue", "scores"]],
        height_ratios=heights,
        width_ratios=[8, 1],
    )
    start = chart_start(match, [algorithm, optimum])
    for name in ("requests", "servers", "revenue"):
        _draw_time_axis(panels[name], instance, start, labelled=name == "revenue")

    marks = Marks(instance, start)
    _draw_requests(panels["requests"], marks, rows, algorithm, optimum)
    _label_requests(panels["requests"], instance, rows)
    _draw_pay(panels["pay"], rows)
    _draw_servers(panels["servers"], marks, match, algorithm, optimum)
    _draw_revenue(panels["revenue"], instance, algorithm, optimum)
    _write_scores(panels["scores"], instance, algorithm, optimum)

    title = f"{words.title(match, _TITLE_LABEL_WIDTH)}\n{_verdict(match, optimum)}"
    figure.suptitle(title, fontsize=9, linespacing=1.5)
    figure.legend(*marks.legend(), loc="outside lower center", ncols=4, frameon=False)
    return figure


def _verdict(match: Match, optimum: Route) -> str:
    if match.fault:
        return f"{words.failure(match)}, and forfeits its revenue"
    if optimum.name == "OPT":
        return f"ALG/OPT: {interval_text(match.alg_over_opt)}"
    return f"competitive ratio, OPT_early/ALG: {interval_text(match.competitive_ratio)}"


def _draw_time_axis(
    axes: "Axes", instance: Instance, start: int, labelled: bool
) -> None:
    """Set up the time axis, with every other segment shaded and a line at T - 2X."""
    board, tick = instance.board, instance.scale.time
    segment = board.segment / tick
    if board.segments <= _MAX_SHADED_SEGMENTS:
        for end in range(board.segments, 0, -2):
            span = (end - 1) * segment, end * segment
            axes.axvspan(*span, color="#f1f1f1", linewidth=0, zorder=0)
    if board.early_limit > 0:
        axes.axvline(board.early_limit / tick, color=INK, linewidth=0.6, zorder=1)
    borders = range(start, board.time_limit + 1, board.segment)
    if len(borders) - 1 in _SEGMENTS_WITH_A_TICK_EACH:
        axes.set_xticks([border / tick for border in borders])
    axes.set_xlim(start / tick, board.time_limit / tick)
    if labelled and start > 0:
        axes.set_xlabel(f"time (nothing happens before {in_units(start, tick)})")
    elif labelled:
        axes.set_xlabel("time")
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines["bottom"].set_visible(labelled)
    axes.tick_params(bottom=labelled, labelbottom=labelled)


def _label_rows(axes: "Axes", labels: list[str]) -> None:
    """Number the rows from the top, and name them."""
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(max(1, len(labels)) - 0.5, -0.5)
    axes.tick_params(left=False)


def _draw_requests(
    axes: "Axes", marks: Marks, rows: list[RequestRow], algorithm: Route, optimum: Route
) -> None:
    """In each request's row, draw the algorithm's legs above the optimum's."""
    row_of = {
        request: number for number, row in enumerate(rows) for request in row.requests
    }
    marks.releases(axes, [row.first.release for row in rows])
    for route, look, offset in [
        (algorithm, ALGORITHM, -_BAR_OFFSET),
        (optimum, OPTIMUM, _BAR_OFFSET),
    ]:
        placed = [
            (leg, row_of[leg.request] + offset)
            for leg in route.legs
            if leg.request in row_of
        ]
        marks.legs(axes, route, placed, look, _BAR_HEIGHT)
    turns = [
        (leg.start, row_of[leg.turns_from] - _BAR_OFFSET)
        for leg in algorithm.legs
        if leg.turns_from in row_of
    ]
    marks.turns(axes, turns)


def _label_requests(axes: "Axes", instance: Instance, rows: list[RequestRow]) -> None:
    labels = [
        f"#{row.first.id}, …" if len(row.requests) > 1 else f"#{row.first.id}"
        for row in rows
    ]
    ends = [
        f"{short_name(row.first.source)} → {short_name(row.first.destination)}"
        for row in rows
    ]
    if all(len(text) <= _MAX_ENDS_LENGTH for text in ends):
        labels = [f"{label}  {text}" for label, text in zip(labels, ends, strict=True)]
    _label_rows(axes, labels)

    shown = sum(len(row.requests) for row in rows)
    if shown < len(instance.requests):
        axes.set_ylabel(f"{shown:,} of {len(instance.requests):,} requests")
    board, tick = instance.board, instance.scale.time
    if board.early_limit > 0:
        _write_heading(axes, board.early_limit / tick, "T - 2X", align="right")
    _write_heading(axes, board.time_limit / tick, "T", align="center")


def _write_heading(axes: "Axes", x: float, text: str, align: str) -> None:
    axes.text(x, _COLUMN_HEADING_ROW, text, ha=align, va="bottom")


def _draw_pay(axes: "Axes", rows: list[RequestRow]) -> None:
    revenues = [row.revenue for row in rows]
    bars = axes.barh(range(len(rows)), revenues, height=0.6, color="#b5b5b5")
    axes.bar_label(bars, [row.pay for row in rows], padding=2)
    _label_rows(axes, [""] * len(rows))
    axes.set_xlim(0, 1.6 * max([1, *revenues]))  # The rest is room for the labels.
    _write_heading(axes, 0, "pays", align="left")
    axes.set_axis_off()


def _draw_servers(
    axes: "Axes", marks: Marks, match: Match, algorithm: Route, optimum: Route
) -> None:
    """Draw both whole routes. The algorithm's has its decisions marked."""
    for lane, (route, look) in enumerate([(algorithm, ALGORITHM), (optimum, OPTIMUM)]):
        placed = [(leg, float(lane)) for leg in route.legs]
        marks.legs(axes, route, placed, look, _LANE_BAR_HEIGHT)
    decisions = decision_times(algorithm, marks.instance)
    marks.decisions(axes, decisions, lane=0, row=_PIN_ROW)
    marks.turns(axes, [(leg.start, 0) for leg in algorithm.legs if leg.turns_from])
    marks.targets(axes, algorithm, decisions, row=_PIN_ROW)
    overrulings = match.advice.overrulings if match.advice else ()
    marks.overrulings(axes, [(each.time, _LANE_BAR_HEIGHT) for each in overrulings])
    _label_rows(axes, [algorithm.name, optimum.name])
    axes.set_ylim(top=-0.85)  # Room for the targets' names.


def _draw_revenue(
    axes: "Axes", instance: Instance, algorithm: Route, optimum: Route
) -> None:
    from matplotlib.ticker import MaxNLocator

    tick, unit = instance.scale
    limit = instance.board.time_limit
    for route, look in [(optimum, OPTIMUM), (algorithm, ALGORITHM)]:
        steps = [*route.totals, (limit, route.score.lower)]
        times = [min(time, limit) / tick for time, _ in steps]
        totals = [total / unit for _, total in steps]
        axes.step(
            times, totals, look.line, where="post", color=look.colour, label=route.name
        )
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], integer=unit == 1))
    axes.set_ylabel("revenue")


def _write_scores(
    axes: "Axes", instance: Instance, algorithm: Route, optimum: Route
) -> None:
    """Write both scores beside the revenue panel, the higher above the lower."""
    entries = [(algorithm, ALGORITHM), (optimum, OPTIMUM)]
    entries.sort(key=lambda entry: entry[0].score.lower)
    lower, higher = (route.score.lower for route, _ in entries)
    # Each stands where its line ends, unless that is too near the other or the edge.
    heights = min(0.5, max(0.15, lower / max(1, higher))), 0.85
    for (route, look), height in zip(entries, heights, strict=True):
        relation = "=" if route.score.proved else "in"
        score = bounds_text(route.score, instance.scale.revenue)
        text = f"{route.name}\n{relation} {score}"
        axes.text(0, height, text, color=look.colour, verticalalignment="center")
    axes.set_axis_off()
