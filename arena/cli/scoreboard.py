"""The scoreboard on a terminal: algorithms against adversaries, the standings, the verdict."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from rich.cells import cell_len
from rich.console import Group
from rich.live import Live
from rich.text import Text

from ..display.numbers import counted
from ..display.text import one_line
from ..reports import tables, verdict
from ..reports.tables import Cell, Table
from ..tournaments.comparison import Comparison
from ..tournaments.results import Results
from .screen import Screen, columns, plain

_MOST_NOTES = 30
_SHORTEST_NAME = 9


def show(screen: Screen, results: Results, asked: Sequence[Comparison] = ()) -> None:
    order, names = [line.algorithm for line in results.standings], tables.names(results)
    able = [line.algorithm for line in results.standings if not line.problem]
    for table in (
        tables.shares(results, able or order),
        tables.ratios(results, able or order),
    ):
        if table.figures:
            screen.lines([*_grid(table, screen.width), Text()])
    screen.lines(
        _fitted(tables.standings(results.standings, results), screen.width, ranked=True)
    )
    screen.show("", *(plain(line, "dim") for line in verdict.legend(results)))
    if pairs := asked or [pair for pair in results.comparisons if pair.interval]:
        table = tables.comparisons(pairs, names)
        if not asked and max(map(cell_len, names.values())) > (screen.width - 48) // 2:
            table = _without_second(table)
        screen.lines([Text(), *_fitted(table, screen.width)])
        screen.show(plain(verdict.ABOUT_PAIRS, "dim"))
    examples = [
        line.example for line in results.standings if line.example and not line.problem
    ]
    if commands := list(filter(None, map(results.command, examples))):
        screen.show("", plain("Each algorithm's worst match", "bold"))
        screen.lines([plain(f"  {command}") for command in commands])
    _notes(screen, results)
    for alarm in verdict.alarms(results):
        screen.show("", plain(alarm, "bold red"))
    screen.show("", plain(verdict.verdict(results), "bold"))


def _without_second(pairs: Table) -> Table:
    """Neighbours need only one name a row, which leaves room for long ones."""
    header = [pairs.header[0], "less the next", *pairs.header[3:]]
    return Table(
        pairs.title, header, [[row[0], *row[2:]] for row in pairs.rows], (1, 2, 3)
    )


def _figure(cell: Cell, is_share: bool) -> Text:
    if cell.value is None:
        return plain(cell.text, "dim")
    good, fair = (
        (cell.value >= 0.8, cell.value >= 0.4)
        if is_share
        else (cell.value <= 2, cell.value <= 5)
    )
    return plain(cell.text, "green" if good else "yellow" if fair else "red")


def _grid(table: Table, width: int) -> list[Text]:
    """As many blocks of columns as the width needs; closer columns if that makes one of them."""
    labels = [table.header[0], *(row[0].text for row in table.rows)]
    first = [plain(one_line(label, max(12, width * 2 // 5))) for label in labels]
    margin = max(name.cell_len for name in first)
    rest = [
        [plain(one_line(table.header[column], max(12, width - margin - 2)))]
        + [_figure(row[column], table.header[0] == "ALG/OPT") for row in table.rows]
        for column in table.figures
    ]
    widths = [max(cell.cell_len for cell in cells) for cells in rest]
    spare = width - margin - sum(widths)
    gap = 1 if len(rest) <= spare < 2 * len(rest) else 2
    lines: list[Text] = []
    for block in tables.blocks(
        {n: each + gap for n, each in enumerate(widths)}, width - margin
    ):
        rows = zip(first, *(rest[column] for column in block), strict=True)
        lines += [*columns(list(rows), range(1, len(block) + 1), gap=gap), Text()]
    return lines[:-1]


def _fitted(table: Table, width: int, ranked: bool = False) -> list[Text]:
    """Shorten names until the table fits. If `ranked`, one after a rank gets its own line."""
    rows = [list(map(one_line, row)) for row in table.texts()]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    names = [column for column in range(len(widths)) if column not in table.figures]
    gap = 2 if sum(widths) + 2 * len(widths) - 2 <= width else 1
    while sum(widths) + gap * (len(widths) - 1) > width:
        widest = max(
            names, key=lambda column: widths[column] - 4 * (ranked and column == 1)
        )
        if widths[widest] <= _SHORTEST_NAME:
            break
        widths[widest] -= 1
    cut = [
        [one_line(text, most) for text, most in zip(row, widths, strict=True)]
        for row in rows
    ]
    long = [ranked and cell_len(row[1]) > widths[1] for row in rows]
    for row, apart in zip(cut, long, strict=True):
        row[:2] = [" " * most for most in widths[:2]] if apart else row[:2]
    lines = []
    for row, apart, line in zip(
        rows, long, columns(cut, table.figures, gap=gap), strict=True
    ):
        heading = f"{row[0]:>{widths[0]}}{' ' * gap}"
        lines += [plain(heading + one_line(row[1], width - len(heading)))] * apart + [
            line
        ]
    return lines


def _notes(screen: Screen, results: Results) -> None:
    problems, notes = list(verdict.problems(results)), list(verdict.notes(results))
    if problems or notes:
        screen.show("", plain("Notes", "bold"))
    screen.show(*problems, indent=2)
    for text, example in notes[:_MOST_NOTES]:
        screen.show(text, indent=2)
        if example and (command := results.command(example)):
            screen.lines([plain(f"    {command}", "dim")])
    if len(notes) > _MOST_NOTES:
        screen.show(
            f"and {len(notes) - _MOST_NOTES} more; --json has them all", indent=2
        )


@contextmanager
def live(screen: Screen) -> Iterator[Callable[[int, int, Callable[[], Results]], None]]:
    """Fill the grid in on a terminal; elsewhere, report now and then."""
    console = screen.err
    due = 0.0
    display = Live(
        console=console, transient=True, auto_refresh=False, vertical_overflow="crop",
        redirect_stdout=False,
    )  # fmt: skip

    def update(done: int, total: int, so_far: Callable[[], Results]) -> None:
        nonlocal due
        began = time.monotonic()
        if began < due:
            return
        count = f"{done:,} of {counted(total, 'match', 'matches')}"
        if not console.is_terminal:
            screen.now_and_then(count)
            return
        results = so_far()
        grid = _grid(tables.shares(results, results.algorithms), console.width)
        display.start()
        display.update(
            Group(plain(count), *grid[: max(0, console.height - 3)]), refresh=True
        )
        # Redrawing costs more as results grow, so keep it to a fixed share of the time.
        due = began + max(0.15, 30 * (time.monotonic() - began))

    try:
        yield update
    finally:
        display.stop()
