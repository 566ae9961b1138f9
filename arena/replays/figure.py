"""A figure for a paper that explains a match's ratio."""

from collections import defaultdict
from typing import TYPE_CHECKING, Any

from ..display.numbers import bounds_text, in_units, interval_text
from ..display.text import short_name
from ..formats.files import FilePath
from ..game.errors import InputError
from ..game.instance import Instance, Request
from ..game.record import Match
from . import words
from .plotting import check_plot_path, make_figure
from .routes import Leg, Route, algorithm_route, optimal_route

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BLUE, _ORANGE, _INK = "#0068a5", "#c24e00", "#222222"
_MOST_ROWS, _LEAST_ROWS = 24, 12
_LONGEST_LABEL = 22
_ROW = 0.22
"""A row's height in inches."""

# The two servers differ in fill and dashes too, so the figure can be printed in grey.
_OURS: dict[str, Any] = {"facecolor": _ORANGE, "edgecolor": _ORANGE, "linewidth": 0.7}
_BEST: dict[str, Any] = _OURS | {
    "facecolor": "white",
    "edgecolor": _BLUE,
    "hatch": "//////",
}
_EMPTY: dict[str, Any] = {"linewidth": 1, "linestyle": (0, (3, 1.5))}
_WAIT: dict[str, Any] = {"linewidth": 0.8, "linestyle": (0, (1, 2.5))}
_RELEASE: dict[str, Any] = {
    "color": _INK,
    "linestyle": "",
    "marker": ">",
    "markersize": 4,
}


def plot_match(
    match: Match, path: FilePath | None = None, *, early: bool = True
) -> "Figure":
    """Draw who carried which request and when, above the revenue of each server.

    Args:
        path: also write the figure here, as SVG, PNG or PDF.
        early: Compare with OPT_early, and not with OPT.
    """
    check_plot_path(path)
    if match.instance is None or match.opt is None:
        raise InputError("this match was not played out, so there is nothing to draw")
    instance = match.instance
    return make_figure(
        lambda: _figure(
            match, instance, algorithm_route(match), optimal_route(match, early)
        ),
        path,
    )


def _figure(match: Match, instance: Instance, ours: Route, best: Route) -> "Figure":
    from matplotlib.figure import Figure

    rows = _rows(instance, ours, best)
    heights = [_ROW * max(2, len(rows)), _ROW * 2.2, 1.2]
    figure = Figure(figsize=(7, sum(heights) + 1.45), layout="constrained")
    panels = figure.subplot_mosaic(
        [["requests", "pay"], ["servers", "."], ["revenue", "."]],
        height_ratios=heights,
        width_ratios=[8, 1],
    )
    for name in ("requests", "servers", "revenue"):
        _clock(panels[name], instance, labelled=name == "revenue")
    _requests(panels["requests"], instance, rows, ours, best)
    _pay(panels["pay"], instance, rows)
    for row, (route, style) in enumerate([(ours, _OURS), (best, _BEST)]):
        _legs(
            panels["servers"],
            instance,
            route,
            dict.fromkeys(route.legs, row),
            0.55,
            style,
        )
    _label_rows(panels["servers"], [ours.name, best.name])
    _revenue(panels["revenue"], instance, ours, best)
    figure.suptitle(
        f"{words.title(match, 40)}\n{_verdict(match, best)}",
        fontsize=9,
        linespacing=1.5,
    )
    figure.legend(*_legend(best), loc="outside lower center", ncols=5, frameon=False)
    return figure


def _verdict(match: Match, best: Route) -> str:
    if match.fault:
        return f"{words.failure(match)}, and forfeits its revenue"
    if best.name == "OPT":
        return f"ALG/OPT: {interval_text(match.alg_over_opt)}"
    return f"competitive ratio, OPT_early/ALG: {interval_text(match.competitive_ratio)}"


def _rows(instance: Instance, ours: Route, best: Route) -> list[list[Request]]:
    """Choose the richest requests that a server set off for, then the richest others.

    Identical requests share a row.
    """
    taken = {
        leg.request[:4] for route in (ours, best) for leg in route.legs if leg.request
    }
    groups = defaultdict(list)
    for request in instance.requests:
        groups[request[:4]].append(request)
    ranked = sorted(
        groups.values(), key=lambda row: (row[0][:4] not in taken, -_worth(row))
    )
    rows = ranked[: min(_MOST_ROWS, max(_LEAST_ROWS, len(taken)))]
    return sorted(rows, key=lambda row: row[0].id)


def _worth(row: list[Request]) -> int:
    return len(row) * row[0].revenue


def _clock(axes: "Axes", instance: Instance, labelled: bool) -> None:
    """The time axis, with every other segment shaded and T - 2X marked."""
    board, unit = instance.board, instance.scale.time
    for segment in range(board.segments - 1, -1, -2) if board.segments <= 200 else ():
        start = segment * board.segment
        axes.axvspan(
            start / unit,
            (start + board.segment) / unit,
            color="#f1f1f1",
            lw=0,
            zorder=0,
        )
    if board.early_limit > 0:
        axes.axvline(board.early_limit / unit, color=_INK, linewidth=0.6, zorder=1)
    axes.set_xlim(0, board.time_limit / unit)
    if board.segments in range(3, 13):
        axes.set_xticks([n * board.segment / unit for n in range(board.segments + 1)])
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines["bottom"].set_visible(labelled)
    axes.tick_params(bottom=labelled, labelbottom=labelled)


def _label_rows(axes: "Axes", labels: list[str]) -> None:
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(max(1, len(labels)) - 0.5, -0.5)
    axes.tick_params(left=False)


def _requests(
    axes: "Axes",
    instance: Instance,
    rows: list[list[Request]],
    ours: Route,
    best: Route,
) -> None:
    board, unit = instance.board, instance.scale.time
    row_of = {request: number for number, row in enumerate(rows) for request in row}
    releases = [row[0].release / unit for row in rows]
    axes.hlines(
        range(len(rows)),
        releases,
        board.time_limit / unit,
        color="#cccccc",
        lw=0.5,
        zorder=1,
    )
    axes.plot(
        releases, range(len(rows)), clip_on=False, in_layout=False, zorder=4, **_RELEASE
    )
    for route, style, offset in [(ours, _OURS, -0.2), (best, _BEST, 0.2)]:
        places = {
            leg: row_of[leg.request] + offset
            for leg in route.legs
            if leg.request in row_of
        }
        _legs(axes, instance, route, places, 0.34, style)
    numbers = [f"#{row[0].id}" + ", ..." * (len(row) > 1) for row in rows]
    ends = [" → ".join(map(short_name, row[0][:2])) for row in rows]
    fit = all(len(each) <= _LONGEST_LABEL for each in ends)
    _label_rows(
        axes,
        [f"{a}: {b}" for a, b in zip(numbers, ends, strict=True)] if fit else numbers,
    )
    if len(row_of) < len(instance.requests):
        axes.set_ylabel(f"{len(row_of):,} of {len(instance.requests):,} requests")
    if board.early_limit > 0:
        axes.text(board.early_limit / unit, -0.6, "T - 2X", ha="center", va="bottom")


def _legs(
    axes: "Axes",
    instance: Instance,
    route: Route,
    rows: dict[Leg, float],
    height: float,
    style: dict[str, Any],
) -> None:
    """Draw rides as bars, pale if they ended too late, and other legs as lines."""
    from matplotlib.collections import LineCollection, PolyCollection

    unit, half = instance.scale.time, height / 2
    shapes: dict[str, list[Any]] = defaultdict(list)
    for leg, row in rows.items():
        start, end = leg.start / unit, leg.end / unit
        if leg.kind == "ride":
            bar = [
                (start, row - half),
                (end, row - half),
                (end, row + half),
                (start, row + half),
            ]
            shapes["paid" if leg.end <= route.limit else "late"].append(bar)
        else:
            shapes[leg.kind].append([(start, row), (end, row)])
    drives = shapes["move"] + shapes["approach"]
    axes.add_collection(
        LineCollection(shapes["wait"], color=style["edgecolor"], **_WAIT)
    )
    axes.add_collection(LineCollection(drives, color=style["edgecolor"], **_EMPTY))
    axes.add_collection(PolyCollection(shapes["paid"], zorder=3, **style))
    axes.add_collection(PolyCollection(shapes["late"], zorder=3, alpha=0.3, **style))


def _pay(axes: "Axes", instance: Instance, rows: list[list[Request]]) -> None:
    revenues = list(map(_worth, rows))
    bars = axes.barh(range(len(rows)), revenues, height=0.6, color="#b5b5b5")
    unit = instance.scale.revenue
    labels = [
        f"{len(row)} x " * (len(row) > 1) + in_units(row[0].revenue, unit)
        for row in rows
    ]
    axes.bar_label(bars, labels, padding=2)
    _label_rows(axes, [""] * len(rows))
    axes.set_xlim(0, 1.6 * max([1, *revenues]))
    axes.text(0, -0.6, "pays", va="bottom")
    axes.set_axis_off()


def _revenue(axes: "Axes", instance: Instance, ours: Route, best: Route) -> None:
    tick, unit = instance.scale
    limit = instance.board.time_limit
    for route, colour, dashes in [(best, _BLUE, "-."), (ours, _ORANGE, "-")]:
        steps = [*route.totals, (limit, route.score.lower)]
        times = [min(time, limit) / tick for time, _ in steps]
        totals = [total / unit for _, total in steps]
        relation = "=" if route.score.proved else "in"
        label = f"{route.name} {relation} {bounds_text(route.score, unit)}"
        axes.step(times, totals, dashes, where="post", color=colour, label=label)
    axes.legend(loc="upper left", frameon=False, labelcolor="linecolor")
    axes.set(xlabel="time", ylabel="revenue")


def _legend(best: Route) -> tuple[list[Any], list[str]]:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    handles = {
        "release": Line2D([], [], **_RELEASE),
        "ALG carries": Patch(**_OURS),
        f"{best.name} carries": Patch(**_BEST),
        "driving empty": Line2D([], [], color=_INK, **_EMPTY),
        "waiting": Line2D([], [], color=_INK, **_WAIT),
    }
    return list(handles.values()), list(handles)
