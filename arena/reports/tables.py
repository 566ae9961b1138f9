"""The scoreboard as tables of text, for the screen and for every document alike."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from ..display.numbers import decimal
from ..game.record import Ratio
from ..registry.identity import full_labels
from ..tournaments.comparison import Comparison
from ..tournaments.results import Results
from ..tournaments.standings import Standing, Summary

UNBOUNDED = "appears unbounded"


class Cell(NamedTuple):
    text: str
    value: float | None = None
    """What a figure sorts by. Text has none."""


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[Cell]]
    figures: range | tuple[int, ...]
    """The columns that hold figures."""

    def texts(self) -> list[list[str]]:
        return [self.header, *([cell.text for cell in row] for row in self.rows)]


def blocks(widths: dict[int, int], room: int) -> list[list[int]]:
    """Columns in order, as many to a block as fit."""
    result: list[list[int]] = []
    left = 0
    for column, width in widths.items():
        if width > left:
            result.append([])
            left = room
        result[-1].append(column)
        left -= width
    return result


def names(results: Results) -> dict[str, str]:
    """Each algorithm's label; a submission's has its file too."""
    shown = full_labels(results.entries["algorithm"].values())
    for label, entry in results.entries["algorithm"].items():
        if entry.origin.folder and entry.origin.file not in label:
            name = shown[label]
            shown[label] = (
                entry.origin.file
                if Path(entry.origin.file).stem == name
                else f"{name} ({entry.origin.file})"
            )
    return shown


def _adversary_names(results: Results) -> dict[str, str]:
    return full_labels(results.entries["adversary"].values())


def shares(results: Results, order: Sequence[str]) -> Table:
    plain = [label for label in results.adversaries if label not in results.hunts]
    return _grid(results, "ALG/OPT", order, plain, share_cell)


def ratios(results: Results, order: Sequence[str]) -> Table:
    return _grid(results, "ratio", order, results.adversaries, _brief_ratio)


def _grid(
    results: Results,
    corner: str,
    order: Sequence[str],
    adversaries: Sequence[str],
    cell: Callable[[Summary], Cell],
) -> Table:
    shown, against = names(results), _adversary_names(results)
    rows = [
        [Cell(shown[name])]
        + [
            cell(s) if (s := results.cells.get((name, d))) else Cell(".")
            for d in adversaries
        ]
        for name in order
    ]
    title = (
        "Mean ALG/OPT" if cell is share_cell else "Competitive ratio, OPT_early/ALG,"
    )
    header = [corner, *(against[label] for label in adversaries)]
    return Table(f"{title} by adversary", header, rows, range(1, len(header)))


def standings(lines: Sequence[Standing], results: Results | None = None) -> Table:
    """Without the results that the lines come from, entrants go by their bare labels."""
    shown, against = (
        (names(results), _adversary_names(results)) if results else ({}, {})
    )
    header = [
        "#",
        "algorithm",
        "worst ratio",
        "against",
        "proved",
        "mean ALG/OPT",
        "95% CI",
    ]
    failed = any(line.failures for line in lines)
    rows = []
    for line in lines:
        proved, margin = line.proved_ratio, line.margin
        adversary = (
            line.example.adversary
            if line.example and line.ratio and not line.problem
            else ""
        )
        row = [
            Cell(str(line.rank), line.rank),
            Cell(shown.get(line.algorithm, line.algorithm)),
            ratio_cell(line),
            Cell(against.get(adversary, adversary)),
            Cell(f"{float(proved):g}{'!!' * line.refuted}", float(proved))
            if proved
            else Cell(""),
            Cell("") if line.problem else share_cell(line),
            Cell("")
            if margin is None or line.problem
            else Cell(f"+-{decimal(margin, 'upper')}", margin),
        ]
        failures = Cell(
            f"{line.failures}/{line.matches}" if line.failures else "", line.failures
        )
        rows.append(row + [failures] * failed)
    return Table("Standings", header + ["failed"] * failed, rows, (0, 2, 4, 5, 6, 7))


def comparisons(pairs: Sequence[Comparison], shown: dict[str, str]) -> Table:
    header = [
        "mean ALG/OPT of",
        "less that of",
        "difference",
        "95% interval",
        "p",
        "differ?",
    ]
    rows = []
    for pair in pairs:
        row = [Cell(shown[pair.first]), Cell(shown[pair.second])]
        gap = pair.difference
        row.append(
            Cell("n/a")
            if gap is None
            else Cell(f"{'~' * (not pair.exact)}{gap:+.3f}", gap)
        )
        if pair.interval is None or pair.p_adjusted is None:
            rows.append([*row, Cell("n/a"), Cell("n/a"), Cell("unknown")])
            continue
        low, high = (
            max(-1, pair.interval[0]),
            min(1, pair.interval[1]),
        )  # no difference is larger
        low, high = math.floor(low * 1000), math.ceil(high * 1000)
        p = "<.001" if pair.p_adjusted < 0.001 else f"{pair.p_adjusted:.3f}"
        interval = Cell(f"[{low / 1000:+.3f}, {high / 1000:+.3f}]", low)
        rows.append(
            [
                *row,
                interval,
                Cell(p, pair.p_adjusted),
                Cell("yes" if pair.differ else "unclear"),
            ]
        )
    return Table("Paired differences", header, rows, (2, 3, 4))


def share_cell(summary: Summary) -> Cell:
    if summary.mean is None:
        return Cell("n/a")
    figure = (
        decimal(summary.mean)
        if summary.exact
        else ">=" + decimal(summary.mean, "lower")
    )
    return Cell(
        "!" * bool(summary.failures) + "*" * bool(summary.caveats) + figure,
        float(summary.mean),
    )


def ratio_cell(line: Standing) -> Cell:
    """What was found is a lower bound on the true ratio, so it is rounded down."""
    if line.problem:
        return Cell("did not load", math.inf)
    if line.ratio is None:
        return Cell("n/a")
    lower, upper = line.ratio
    if line.unbounded and upper < math.inf:
        text = UNBOUNDED
    elif not line.ratio.exact:
        text = f"{'~' * line.randomised}{decimal(lower, 'lower')}..{decimal(upper, 'upper')}"
    elif upper == math.inf:
        text = "!" * bool(line.failures) + "inf"
    else:
        text = ("~" if line.randomised else ">=") + decimal(lower, "lower")
    return Cell("+" * line.capped + text, math.inf if line.unbounded else float(upper))


def _brief_ratio(summary: Summary) -> Cell:
    if summary.ratio is None:
        return Cell("n/a")
    upper = summary.ratio.upper
    marks = "+" * summary.capped + "!" * bool(summary.failures)
    if summary.unbounded and upper < math.inf:
        return Cell(marks + "grows", math.inf)
    marks += "~" * (summary.randomised and not summary.failures) + "<=" * (
        not summary.ratio.exact
    )
    return Cell(marks + _five_places(upper, summary.ratio.exact), float(upper))


def _five_places(ratio: Ratio, exact: bool) -> str:
    if not exact:
        return decimal(ratio, "upper")
    places = max(0, 4 - len(str(int(min(ratio, 10**5)))))
    return f"{float(ratio):.{places}f}"
