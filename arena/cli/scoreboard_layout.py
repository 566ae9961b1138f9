"""Fit a scoreboard's table to the width of a terminal.

A row always takes one line, and a figure is never cut. Names are shortened instead,
and a grid that is still too wide continues below in further blocks.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from rich.cells import cell_len
from rich.text import Text

from ..display.text import one_line
from ..reports import cells
from ..reports.cells import Cell
from ..reports.tables import MARGIN_HEADING, Column, Table, split_columns
from .screen import plain

_NARROWEST_NAME = 12
_READABLE_NAME = 20
"""Rather than make names shorter than this, the standings drop their intervals."""
_GRID_NAME_SHARE = 0.4


@dataclass(frozen=True)
class _Thresholds:
    """The values from which a figure is coloured as good and as fair."""

    good: float
    fair: float

    def colour(self, value: float) -> str:
        direction = 1 if self.good > self.fair else -1
        if direction * value >= direction * self.good:
            return "green"
        return "yellow" if direction * value >= direction * self.fair else "red"


_MEAN_COLOURS = _Thresholds(good=0.8, fair=0.4)
# The best guarantee that is known, and that of the paper.
_RATIO_COLOURS = _Thresholds(good=4, fair=5)


def table_lines(table: Table, width: int) -> list[Text]:
    """Return the lines of a table, each at most `width` columns wide if possible."""
    return _grid_lines(table, width) if table.is_grid else _list_lines(table, width)


def _grid_lines(table: Table, width: int) -> list[Text]:
    names, *figures = table.columns
    figures_width = sum(_width(column) + 1 for column in figures)
    most = max(_NARROWEST_NAME, int(width * _GRID_NAME_SHARE), width - figures_width)
    key: list[str] = []
    first = _name_texts(names, min(_width(names), most), key)
    room = width - first[0].cell_len

    headings = _shortened(
        [column.heading for column in figures], max(_NARROWEST_NAME, room - 2), key
    )
    colours = _MEAN_COLOURS if table.name == "means" else _RATIO_COLOURS
    rest = [
        _figure_texts(Column(heading, column.cells), colours)
        for heading, column in zip(headings, figures, strict=True)
    ]
    widths = [texts[0].cell_len for texts in rest]
    fits_only_if_narrow = len(rest) <= room - sum(widths) < 2 * len(rest)
    gap = 1 if fits_only_if_narrow else 2
    lines: list[Text] = []
    for block in split_columns([each + gap for each in widths], room):
        if lines:
            lines.append(Text())
        lines += _joined([first, *(rest[position] for position in block)], gap)
    return lines + [plain(line, "dim") for line in key]


def _list_lines(table: Table, width: int) -> list[Text]:
    columns = list(table.columns)
    widths = _fitted_widths(columns, width)
    names = next(i for i, column in enumerate(columns) if not column.holds_figures)
    if widths[names] < min(_width(columns[names]), _READABLE_NAME):
        columns = [column for column in columns if column.heading != MARGIN_HEADING]
        widths = _fitted_widths(columns, width)

    key: list[str] = []
    texts = []
    for column, most in zip(columns, widths, strict=True):
        if column.holds_figures:
            is_ratio = column.heading == "worst ratio found"
            texts.append(_figure_texts(column, _RATIO_COLOURS if is_ratio else None))
        else:
            texts.append(_name_texts(column, most, key))
    gap = 2 if sum(widths) + 2 * (len(widths) - 1) <= width else 1
    return _joined(texts, gap) + [plain(line, "dim") for line in key]


def _width(column: Column) -> int:
    """Return the width that a column needs if nothing in it is shortened."""
    if column.holds_figures:
        return _figure_texts(column, None)[0].cell_len
    return max(cell_len(one_line(text)) for text in column.texts())


def _fitted_widths(columns: Sequence[Column], width: int) -> list[int]:
    """Narrow the columns of names until all fit, with a gap of one between them."""
    widths = [min(width, _width(column)) for column in columns]
    names = [index for index, column in enumerate(columns) if not column.holds_figures]

    def priority(index: int) -> int:
        # It matters more who an algorithm is than where its ratio was found.
        return widths[index] * (2 if columns[index].heading == "where" else 1)

    while sum(widths) + len(widths) - 1 > width:
        can_shrink = [index for index in names if widths[index] > _NARROWEST_NAME]
        if not can_shrink:
            break
        widths[max(can_shrink, key=priority)] -= 1
    return widths


def _shortened(names: Sequence[str], width: int, key: list[str]) -> list[str]:
    """Shorten names. Any that then look alike get a number, explained in `key`."""
    short = {name: one_line(name, width) for name in names}
    counts = Counter(short.values())
    for name in short:
        if counts[short[name]] > 1:
            number = f"[{len(key) + 1}]"
            key.append(f"{number} {one_line(name)}")
            short[name] = one_line(name, width - len(number)) + number
    return [short[name] for name in names]


def _name_texts(column: Column, width: int, key: list[str]) -> list[Text]:
    """Return a column's heading and names, all of the same width."""
    texts = [plain(name) for name in _shortened(column.texts(), width, key)]
    for text in texts:
        text.pad_right(width - text.cell_len)
    return texts


def _figure_texts(column: Column, colours: _Thresholds | None) -> list[Text]:
    """Return a column's heading and figures, with the digits under each other."""
    suffix_width = max((len(cell.suffix) for cell in column.cells), default=0)
    texts = [plain(one_line(column.heading))]
    for cell in column.cells:
        figure = cell.text + cell.suffix.ljust(suffix_width)
        texts.append(plain(figure, _style(cell, colours)))
    width = max(text.cell_len for text in texts)
    for text in texts:
        text.pad_left(width - text.cell_len)
    return texts


def _style(cell: Cell, colours: _Thresholds | None) -> str:
    if cells.FAILED in cell.marks or cells.REFUTED in cell.marks:
        return "bold red"
    if cell.value is None:
        return "dim" if cell.marks else ""
    return colours.colour(cell.value) if colours else ""


def _joined(columns: Sequence[Sequence[Text]], gap: int) -> list[Text]:
    lines = [Text(" " * gap).join(row) for row in zip(*columns, strict=True)]
    for line in lines:
        line.rstrip()
    lines[0].stylize("bold")
    return lines
