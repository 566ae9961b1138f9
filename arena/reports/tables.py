"""The scoreboard's four tables, for the screen and for every document alike."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from ..display.numbers import counted
from ..tournaments.comparison import Comparison
from ..tournaments.results import Results
from ..tournaments.standings import Standing, Summary
from . import cells
from .cells import Cell, Mark
from .names import adversary_names, algorithm_names

MARGIN_HEADING = "95% CI"
_GROWTH_WORDS = {"revenue": "revenue", "segments": "f", "requests": "requests"}
_SMALLEST_P = 0.001


@dataclass(frozen=True)
class Column:
    """A heading and its cells. Figures are aligned to the right and never cut."""

    heading: str
    cells: Sequence[Cell]
    holds_figures: bool = True

    def texts(self) -> list[str]:
        """Return the heading and the cells, each with its marks."""
        return [self.heading, *(cell.text + cell.suffix for cell in self.cells)]


@dataclass(frozen=True)
class Table:
    """A table, by columns.

    Attributes:
        name: What `report --table` calls it.
        title: Its heading in a document.
        columns: Its columns, all of the same length.
        is_grid: Whether it has a column of names and then one for each adversary. Only
            a grid may be split into blocks of columns.
    """

    name: str
    title: str
    columns: Sequence[Column]
    is_grid: bool = False

    @property
    def height(self) -> int:
        return len(self.columns[0].cells)

    def rows(self) -> Iterator[tuple[Cell, ...]]:
        return zip(*(column.cells for column in self.columns), strict=True)

    def marks(self) -> list[Mark]:
        return [mark for row in self.rows() for cell in row for mark in cell.marks]


def split_columns(widths: Sequence[int], room: int) -> list[list[int]]:
    """Return the positions of the columns in each block, as many to a block as fit."""
    blocks: list[list[int]] = []
    left = 0
    for position, width in enumerate(widths):
        if not blocks or width > left:
            blocks.append([])
            left = room
        blocks[-1].append(position)
        left -= width
    return blocks


def means_table(results: Results, order: Sequence[str] | None = None) -> Table:
    """Return mean ALG/OPT by adversary, by default in the order of the standings."""
    adversaries = [label for label in results.adversaries if label not in results.hunts]
    columns = _grid_columns(results, "ALG/OPT", order, adversaries, cells.mean_cell)
    return Table("means", "Mean ALG/OPT by adversary", columns, is_grid=True)


def ratios_table(results: Results) -> Table:
    """Return the worst ratio found against each adversary and by each hunt."""
    cell_of = partial(cells.ratio_cell, short=True)
    columns = _grid_columns(results, "ratio", None, results.adversaries, cell_of)
    title = "Worst competitive ratio, OPT_early/ALG, by adversary"
    return Table("ratios", title, columns, is_grid=True)


def _grid_columns(
    results: Results,
    corner: str,
    order: Sequence[str] | None,
    adversaries: Sequence[str],
    cell_of: Callable[[Summary], Cell],
) -> list[Column]:
    if order is None:
        order = [line.algorithm for line in results.standings if not line.problem]
    names, headings = algorithm_names(results), adversary_names(results)
    columns = [Column(corner, [Cell(names[label]) for label in order], False)]
    for adversary in adversaries:
        summaries = [results.cells.get((label, adversary)) for label in order]
        column = [
            cell_of(summary) if summary else Cell.of_mark(cells.NOT_PLAYED)
            for summary in summaries
        ]
        columns.append(Column(headings[adversary], column))
    return columns


def standings_table(lines: Sequence[Standing], results: Results | None = None) -> Table:
    """Return the standings. Without their results, entrants go by their bare labels."""
    names = algorithm_names(results) if results else {}
    places = adversary_names(results) if results else {}
    if results and len(results.hunts) == 1:
        hunt = results.entries["adversary"][results.hunts[0]]
        places[hunt.label] = replace(hunt, hide_parameters=True).label

    def column(
        heading: str, cell_of: Callable[[Standing], Cell], holds_figures: bool = True
    ) -> Column:
        return Column(heading, [cell_of(line) for line in lines], holds_figures)

    def name_cell(line: Standing) -> Cell:
        return Cell(names.get(line.algorithm, line.algorithm))

    columns = [
        column("#", lambda line: Cell(str(line.rank), line.rank)),
        column("algorithm", name_cell, holds_figures=False),
        column("worst ratio found", _worst_ratio_cell),
        column("where", lambda line: Cell(_where(line, places)), holds_figures=False),
        column("proved", cells.proved_cell),
        column("mean ALG/OPT", _overall_mean_cell),
        column(MARGIN_HEADING, cells.margin_cell),
    ]
    used = [each for each in columns if not lines or any(each.texts()[1:])]
    return Table("standings", "Standings", used)


def _worst_ratio_cell(line: Standing) -> Cell:
    return Cell("did not load", math.inf) if line.problem else cells.ratio_cell(line)


def _overall_mean_cell(line: Standing) -> Cell:
    has_no_mean = line.problem or line.mean is None
    return Cell("") if has_no_mean else cells.mean_cell(line)


def _where(line: Standing, adversaries: dict[str, str]) -> str:
    """Say where the worst ratio was found, or what it grows with."""
    if line.problem or line.ratio is None or line.example is None:
        return ""
    if line.failures:
        return f"in {counted(line.failures, 'match', 'matches')}"
    if line.unbounded and line.ratio.upper < math.inf:
        return "with " + ", ".join(_GROWTH_WORDS[cause] for cause in line.grows_with)
    match = line.example
    adversary = adversaries.get(match.adversary, match.adversary)
    if match.finding and match.shape:
        return f"{adversary}, f={match.shape.segments}"
    return adversary


def comparisons_table(results: Results, pairs: Sequence[Comparison]) -> Table:
    """Return the paired differences of these pairs of algorithms."""
    names = algorithm_names(results)
    columns = [
        Column("first", [Cell(names[pair.first]) for pair in pairs], False),
        Column("second", [Cell(names[pair.second]) for pair in pairs], False),
        Column("difference", [_difference_cell(pair) for pair in pairs]),
        Column("95% interval", [_interval_cell(pair) for pair in pairs]),
        Column("p", [_p_cell(pair) for pair in pairs]),
        Column("differ?", [Cell(_conclusion(pair)) for pair in pairs]),
    ]
    return Table("comparisons", "Paired differences in mean ALG/OPT", columns)


def _difference_cell(pair: Comparison) -> Cell:
    if pair.difference is None:
        return Cell("")
    text = f"{pair.difference:+.3f}"
    if pair.exact:
        return Cell(text, pair.difference)
    mark = cells.APPROXIMATE
    return Cell(f"{mark.sign} {text}", pair.difference, (mark,))


def _interval_cell(pair: Comparison) -> Cell:
    if pair.interval is None:
        return Cell("")
    # Two means of ALG/OPT differ by at most 1. The ends are rounded outwards.
    low = math.floor(max(-1, pair.interval[0]) * 1000) / 1000
    high = math.ceil(min(1, pair.interval[1]) * 1000) / 1000
    return Cell(f"[{low:+.3f}, {high:+.3f}]", low)


def _p_cell(pair: Comparison) -> Cell:
    p = pair.p_adjusted
    if p is None:
        return Cell("")
    return Cell("<.001" if p < _SMALLEST_P else f"{p:.3f}", p)


def _conclusion(pair: Comparison) -> str:
    if pair.p_adjusted is None:
        return "no test"
    return "yes" if pair.differ else "unclear"
