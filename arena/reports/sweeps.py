"""Plot both ratios against a swept parameter, with one line for each algorithm."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import cycle
from typing import TYPE_CHECKING, Any

from ..display.text import one_line, short_name
from ..formats.files import FilePath
from ..game.errors import InputError, Side, suggestion
from ..registry.identity import Identity, label, varies
from ..replays.plotting import check_plot_path, make_figure
from ..tournaments.comparison import margin_of_mean
from ..tournaments.grouping import group_by
from ..tournaments.results import Results
from ..tournaments.standings import Summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_CURVES = 24
_MOST_TICKS = 12
_LARGEST_LINEAR_RATIO = 30
_LEGEND_COLUMNS = 3
_LEGEND_NAME_WIDTH = 40
_MARKERS = "os^Dv"
# Okabe and Ito's palette, which colour-blind readers can tell apart.
_COLOURS = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
    "#000000",
    "#8c8c8c",
)


@dataclass(frozen=True)
class _Point:
    """The results at one value `x` of the parameter."""

    x: float | str
    summary: Summary
    margin: float


_Curves = dict[str, list[_Point]]
"""The points of each curve, by its name in the legend."""


def plot_sweep(results: Results, path: FilePath, along: str | None = None) -> "Figure":
    """Draw a sweep and write it to `path`. `along` chooses among swept parameters."""
    check_plot_path(path)
    side, parameter = _choose_parameter(results, along)
    curves = _curves(results, side, parameter)
    if len(curves) > _MOST_CURVES:
        raise InputError(
            f"a plot holds {_MOST_CURVES} lines, not {len(curves)}; "
            "choose with -a and -d"
        )
    return make_figure(lambda: _draw(curves, parameter), path)


def _swept(identities: Iterable[Identity], parameter: str) -> list[Identity]:
    """Return those that entered along with another value of the parameter."""
    families = group_by(identities, lambda each: (each.name, each.origin.file))
    return [
        identity
        for family in families.values()
        if varies(family, parameter)
        for identity in family
        if parameter in identity.parameters
    ]


def _choose_parameter(results: Results, along: str | None) -> tuple[Side, str]:
    swept = {}
    for side, entries in results.entries.items():
        names = dict.fromkeys(
            name for identity in entries.values() for name in identity.parameters
        )
        for name in names:
            if _swept(entries.values(), name):
                swept[f"{side}.{name}"] = side, name
    if not swept:
        raise InputError(
            "no parameter varies; sweep one, as in -d theorem2:segments=4..12..2"
        )
    chosen = [
        (side, name)
        for full_name, (side, name) in swept.items()
        if along in (None, full_name, name)
    ]
    if len(chosen) != 1:
        choices = suggestion("", swept)
        raise InputError(f"say which parameter to plot with --along{choices}")
    return chosen[0]


def _curves(results: Results, side: Side, parameter: str) -> _Curves:
    swept = {
        identity.label: identity
        for identity in _swept(results.entries[side].values(), parameter)
    }
    matches = group_by(results.matches, lambda each: (each.algorithm, each.adversary))
    order = {line.algorithm: index for index, line in enumerate(results.standings)}
    points: dict[tuple[str, str], list[_Point]] = defaultdict(list)
    for cell in sorted(results.cells, key=lambda cell: order[cell[0]]):
        labels = {"algorithm": cell[0], "adversary": cell[1]}
        identity = swept.get(labels[side])
        if identity is None:
            continue
        labels[side] = label(identity, without=[parameter])
        x = _number_or_text(identity.parameters[parameter])
        point = _Point(x, results.cells[cell], margin_of_mean(matches[cell]) or 0)
        points[labels["algorithm"], labels["adversary"]].append(point)

    several_adversaries = len({adversary for _, adversary in points}) > 1
    has_text = any(isinstance(p.x, str) for curve in points.values() for p in curve)
    curves = {}
    for (algorithm, adversary), curve in points.items():
        if has_text:  # An axis cannot mix numbers with words.
            curve = [replace(point, x=_tick_text(point.x)) for point in curve]
        name = f"{algorithm} against {adversary}" if several_adversaries else algorithm
        curves[name] = sorted(curve, key=lambda point: point.x)
    return curves


def _number_or_text(value: str) -> float | str:
    try:
        return float(Fraction(value))
    except (ValueError, ZeroDivisionError, OverflowError):
        return value


def _tick_text(x: float | str) -> str:
    return short_name(f"{x:g}" if isinstance(x, float) else x)


def _draw(curves: _Curves, parameter: str) -> "Figure":
    from matplotlib.figure import Figure

    legend_rows = math.ceil(len(curves) / _LEGEND_COLUMNS)
    figure = Figure(figsize=(7, 3.1 + 0.16 * legend_rows), layout="constrained")
    ratio_axes, mean_axes = figure.subplots(1, 2, sharex=True)
    handles, names = [], []
    styles = zip(cycle(_COLOURS), cycle(_MARKERS))
    for (name, curve), (colour, marker) in zip(curves.items(), styles, strict=False):
        style = {
            "color": colour,
            "marker": marker,
            "markersize": 4,
            "fillstyle": "none",
            "linewidth": 1.1,
        }
        handles.append(_draw_ratios(ratio_axes, curve, style))
        _draw_means(mean_axes, curve, style)
        name = one_line(name, _LEGEND_NAME_WIDTH)
        names.append(f"{name} (expected)" if curve[0].summary.randomised else name)

    points = [point for curve in curves.values() for point in curve]
    _label_axes(ratio_axes, mean_axes, points, parameter)
    figure.legend(
        handles, names, loc="outside lower center", ncols=_LEGEND_COLUMNS, frameon=False
    )
    return figure


def _draw_ratios(axes: "Axes", curve: list[_Point], style: dict[str, Any]) -> Any:
    """Draw one curve, and return its handle for the legend.

    A bar spans a ratio whose optimum was not proved. An arrow at the top of the axes
    marks a ratio with no bound.
    """
    heights, bars_below = [], []
    for point in curve:
        lower, upper = map(float, point.summary.ratio or (math.nan, math.nan))
        if point.summary.unbounded or upper == math.inf:
            axes.plot(
                [point.x],
                [1],
                "^",
                color=style["color"],
                transform=axes.get_xaxis_transform(),
                clip_on=False,
            )
            lower = upper = math.nan
        heights.append(upper)
        bars_below.append(upper - lower)
    bars = [bars_below, [0.0] * len(curve)]
    return axes.errorbar([point.x for point in curve], heights, bars, **style)[0]


def _draw_means(axes: "Axes", curve: list[_Point], style: dict[str, Any]) -> None:
    known = [point for point in curve if point.summary.mean is not None]
    axes.errorbar(
        [point.x for point in known],
        [float(point.summary.mean or 0) for point in known],
        [point.margin for point in known],
        capsize=2,
        **style,
    )


def _label_axes(
    ratio_axes: "Axes", mean_axes: "Axes", points: list[_Point], parameter: str
) -> None:
    ratio_title = "competitive ratio, OPT_early/ALG (lower is better)"
    ratio_axes.set_title(ratio_title, loc="left", fontsize=8)
    if ratio_axes.get_ylim()[1] > _LARGEST_LINEAR_RATIO:
        ratio_axes.set_yscale("log")
        ratio_axes.yaxis.set_major_formatter("{x:g}")
        ratio_axes.yaxis.set_minor_formatter("")

    bound = "" if all(point.summary.exact for point in points) else ", at least"
    mean_title = f"mean ALG/OPT{bound}, with 95% intervals over seeds"
    mean_axes.set_title(mean_title, loc="left", fontsize=8)
    mean_axes.set_ylim(0, 1.03)

    ticks = sorted({point.x for point in points})
    for axes in ratio_axes, mean_axes:
        axes.set_xlabel(short_name(parameter))
        axes.spines[["top", "right"]].set_visible(False)
        if len(ticks) <= _MOST_TICKS and isinstance(ticks[0], float):
            axes.set_xticks(ticks, map(_tick_text, ticks))
