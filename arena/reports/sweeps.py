"""Both ratios against a swept parameter, one line an algorithm."""

import math
from collections import defaultdict
from contextlib import suppress
from fractions import Fraction
from itertools import cycle
from typing import TYPE_CHECKING, Any, NamedTuple

from ..formats.files import FilePath
from ..game.errors import InputError, Side, suggestion
from ..replays.figure import check_plot, drawn
from ..replays.words import printable
from ..tournaments.field import Entry, varies
from ..tournaments.outcomes import grouped
from ..tournaments.results import Results
from ..tournaments.standings import Summary, margin, seed_means, shares

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_LINES = 24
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
_MARKERS = "os^Dv"


class _Point(NamedTuple):
    place: float | str
    summary: Summary
    margin: float


def plot_sweep(results: Results, path: FilePath, along: str | None = None) -> "Figure":
    check_plot(path)
    side, parameter = _swept(results, along)
    lines = _lines(results, side, parameter)
    if len(lines) > MOST_LINES:
        raise InputError(
            f"a plot holds {MOST_LINES} lines, not {len(lines)}; choose with -a and -d"
        )
    return drawn(lambda: _figure(lines, parameter), path)


def _varied(entries: dict[str, Entry], parameter: str) -> list[Entry]:
    """The entries that have a sibling with another value of the parameter."""
    families = grouped(
        entries.values(), lambda entry: (entry.name, entry.file)
    ).values()
    varied = [
        entry
        for siblings in families
        if varies(siblings, parameter)
        for entry in siblings
    ]
    return [entry for entry in varied if parameter in entry.parameters]


def _swept(results: Results, along: str | None) -> tuple[Side, str]:
    swept = {
        f"{side}.{name}": (side, name)
        for side, entries in results.entries.items()
        for entry in entries.values()
        for name in entry.parameters
        if _varied(entries, name)
    }
    if not swept:
        raise InputError(
            "no parameter varies; sweep one, as in -d theorem2:segments=4..12..2"
        )
    chosen = [found for name, found in swept.items() if along in (None, name, found[1])]
    if len(chosen) != 1:
        choices = suggestion("", swept)
        raise InputError(f"say which parameter to plot with --along{choices}")
    return chosen[0]


def _lines(results: Results, side: Side, parameter: str) -> dict[str, list[_Point]]:
    varied = {entry.label: entry for entry in _varied(results.entries[side], parameter)}
    played = grouped(results.matches, lambda match: (match.algorithm, match.adversary))
    series: dict[tuple[str, str], list[_Point]] = defaultdict(list)
    order = {line.algorithm: number for number, line in enumerate(results.standings)}
    for pair in sorted(results.cells, key=lambda pair: order[pair[0]]):
        labels = dict(zip(results.entries, pair, strict=True))
        if entry := varied.get(labels[side]):
            labels[side] = _without(entry, parameter)
            spread = margin(seed_means(shares(played[pair]))) or 0
            point = _Point(
                _place(entry.parameters[parameter]), results.cells[pair], spread
            )
            series[labels["algorithm"], labels["adversary"]].append(point)
    several = len({adversary for _, adversary in series}) > 1
    numeric = all(
        isinstance(point.place, float) for line in series.values() for point in line
    )
    return {
        f"{algorithm} against {adversary}" if several else algorithm: sorted(
            (
                point if numeric else point._replace(place=_text(point.place))
                for point in points
            ),
            key=lambda point: point.place,
        )
        for (algorithm, adversary), points in series.items()
    }


def _without(entry: Entry, parameter: str) -> str:
    setting = f"{parameter}={entry.parameters[parameter]}"
    for written in (f",{setting}", f"{setting},", f":{setting}"):
        if written in entry.label:
            return entry.label.replace(written, "", 1)
    return entry.label


def _place(value: str) -> float | str:
    with suppress(ValueError, ZeroDivisionError, OverflowError):
        return float(Fraction(value))
    return value


def _text(place: float | str) -> str:
    return printable(f"{place:g}" if isinstance(place, float) else place)


def _figure(lines: dict[str, list[_Point]], parameter: str) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(
        figsize=(7, 3.1 + 0.16 * math.ceil(len(lines) / 3)), layout="constrained"
    )
    left, right = figure.subplots(1, 2, sharex=True)
    handles = []
    for points, colour, marker in zip(lines.values(), cycle(_COLOURS), cycle(_MARKERS)):
        style = {
            "color": colour,
            "marker": marker,
            "markersize": 4,
            "fillstyle": "none",
        }
        handles.append(_ratios(left, points, style | {"linewidth": 1.1}))
        known = [point for point in points if point.summary.mean is not None]
        means = [float(point.summary.mean or 0) for point in known]
        places, margins = (
            [point.place for point in known],
            [point.margin for point in known],
        )
        right.errorbar(places, means, margins, capsize=2, linewidth=1.1, **style)
    summaries = [point.summary for points in lines.values() for point in points]
    bound = "" if all(each.exact for each in summaries) else ", at least"
    left.set_title(
        "competitive ratio, OPT_early/ALG (lower is better)", loc="left", fontsize=8
    )
    right.set_title(
        f"mean ALG/OPT{bound}, with 95% intervals over seeds", loc="left", fontsize=8
    )
    right.set_ylim(0, 1.03)
    if left.get_ylim()[1] > 30:
        left.set_yscale("log")
        left.yaxis.set_major_formatter("{x:g}")
        left.yaxis.set_minor_formatter("")
    places = sorted({point.place for points in lines.values() for point in points})
    for axes in left, right:
        axes.set_xlabel(printable(parameter))
        axes.spines[["top", "right"]].set_visible(False)
        if len(places) <= 12 and isinstance(places[0], float):
            axes.set_xticks(places, map(_text, places))
    names = [
        printable(name, 40) + " (expected)" * lines[name][0].summary.randomised
        for name in lines
    ]
    figure.legend(handles, names, loc="outside lower center", ncols=3, frameon=False)
    return figure


def _ratios(axes: "Axes", points: list[_Point], style: dict[str, Any]) -> Any:
    """A bar spans a ratio whose optimum was not proved, and an arrow marks one with no bound."""
    heights, depths = [], []
    for place, summary, _ in points:
        lower, upper = map(float, summary.ratio or (math.nan, math.nan))
        if summary.unbounded or upper == math.inf:
            top = axes.get_xaxis_transform()
            axes.plot(
                [place], [1], "^", color=style["color"], transform=top, clip_on=False
            )
            lower = upper = math.nan
        heights.append(upper)
        depths.append(upper - lower)
    places = [point.place for point in points]
    return axes.errorbar(places, heights, [depths, [0.0] * len(depths)], **style)[0]
