"""What a published scoreboard says, in order, before any format lays it out."""

import datetime
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from ..game.errors import InputError, brief, suggestion
from ..tournaments.results import Results
from . import legend, notes, tables
from .cells import Cell
from .tables import Column, Table
from .verdict import verdict

DEFAULT_TITLE = "ROLDARP scoreboard"
_TYPESET_SIGNS = {">=": "≥", "+-": "±", "^": "†"}


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Items:
    """A list in small print, with a heading unless it belongs to the block before."""

    items: list[str]
    heading: str = ""


Block = Table | Paragraph | Items


@dataclass(frozen=True)
class Document:
    """A scoreboard's content. With an empty title, it is a bare table."""

    title: str
    date: str
    blocks: list[Block]


def whole_document(results: Results, title: str | None = None) -> Document:
    today = datetime.date.today().isoformat()
    return Document(title or DEFAULT_TITLE, today, list(_blocks(results)))


def one_table(results: Results, name: str, title: str | None = None) -> Document:
    """Return one of the tables, followed only by the meaning of its marks."""
    available = {table.name: table for table in _tables(results)}
    if name not in available:
        hint = suggestion(name, available)
        raise InputError(f"these results have no table {brief(name)}{hint}")
    table = replace(available[name], title=title or "")
    marks = explain_marks([table])
    return Document("", "", [table, Items(marks)] if marks else [table])


def _tables(results: Results) -> list[Table]:
    """Return the standings, and then those other tables that are not empty."""
    others = [tables.means_table(results), tables.ratios_table(results)]
    if pairs := [pair for pair in results.comparisons if pair.interval]:
        others.append(tables.comparisons_table(results, pairs))
    standings = tables.standings_table(results.standings, results)
    return [standings, *(each for each in others if each.height and each.columns[1:])]


def _blocks(results: Results) -> Iterator[Block]:
    # The standings come first, so that a small screen opens on the scores.
    standings, *others = all_tables = _tables(results)
    yield standings
    yield from (Paragraph(note.text) for note in notes.refutations(results))
    yield from map(Paragraph, verdict(results))
    yield Items([*legend.legend(results, full=True), *explain_marks(all_tables)])
    for table in others:
        yield table
        if table.name == "comparisons":
            yield Items([legend.about_comparisons(results.comparisons)])
    yield Items(list(legend.about_adversaries(results)), "The adversaries")
    remarks = [
        *notes.load_failures(results),
        *notes.match_failures(results),
        *notes.caveats(results),
        *notes.overruled_advice(results),
    ]
    if remarks:
        yield Items([note.text for note in remarks], "Notes")


def with_texts(document: Document, change: Callable[[str], str]) -> Document:
    """Return the document with a change made to every text that may be a user's."""

    def changed_column(column: Column) -> Column:
        cells = [replace(cell, text=change(cell.text)) for cell in column.cells]
        return replace(column, heading=change(column.heading), cells=cells)

    def changed(block: Block) -> Block:
        if isinstance(block, Paragraph):
            return Paragraph(change(block.text))
        if isinstance(block, Items):
            return replace(block, items=[change(item) for item in block.items])
        return replace(block, columns=[changed_column(each) for each in block.columns])

    return replace(document, blocks=[changed(block) for block in document.blocks])


def typeset(cell: Cell) -> str:
    """Return a cell with its marks, and with the signs that ASCII has to spell out."""
    is_figure = cell.value is not None
    return _with_signs(cell.text + cell.suffix) if is_figure else cell.text


def explain_marks(shown: Iterable[Table]) -> list[str]:
    return [_with_signs(line) for line in legend.explain_marks(shown)]


def _with_signs(text: str) -> str:
    for spelt, sign in _TYPESET_SIGNS.items():
        text = text.replace(spelt, sign)
    return text
