"""Write a scoreboard as HTML: a fragment for a notebook, or a page with replays."""

import html
from importlib.resources import files
from string import Template
from typing import Any

from ..display.text import one_line
from ..replays.page import json_script, player_assets, replay_data
from ..tournaments.results import Results
from ..tournaments.standings import Standing
from .cells import Cell
from .content import Block, Document, Items, Paragraph, typeset
from .privacy import Redactor
from .tables import Column, Table

_LONGEST_TEXT = 1000
_LARGEST_SORT_VALUE = 1e300
"""Stands for infinity, which the page's script could not subtract."""


def to_fragment(blocks: list[Block]) -> str:
    return "\n".join(map(_block, blocks)) + "\n"


def to_page(document: Document, results: Results, redactor: Redactor | None) -> str:
    """Return one page that works offline, with each algorithm's worst match."""
    template = files(__package__).joinpath("scoreboard.html").read_text("utf-8")
    worst = [_worst_match(results, line, redactor) for line in results.standings]
    return Template(template).substitute(
        title=_escape(document.title),
        date=document.date,
        assets=player_assets(),
        scoreboard=to_fragment(document.blocks),
        worst=json_script(worst, "worst"),
    )


def _worst_match(
    results: Results, line: Standing, redactor: Redactor | None
) -> dict[str, Any]:
    if line.problem or line.example is None:
        return {"replay": None, "command": None}
    match = results.worst_match(line.algorithm)
    command = results.command(line.example)
    if redactor is not None:
        match = match and redactor.match(match)
        command = command and redactor.text(command)
    return {"replay": match and replay_data(match), "command": command}


def _escape(text: str) -> str:
    return html.escape(one_line(text, _LONGEST_TEXT))


def _block(block: Block) -> str:
    if isinstance(block, Paragraph):
        return f"<p>{_escape(block.text)}</p>"
    if isinstance(block, Items):
        items = "".join(f"<li>{_escape(item)}</li>" for item in block.items)
        return f"{_heading(block.heading)}<ul>{items}</ul>"
    return _heading(block.title) + _table(block)


def _heading(title: str) -> str:
    return f"<h2>{_escape(title)}</h2>" if title else ""


def _table(table: Table) -> str:
    columns = table.columns
    header = "".join(_cell("th", Cell(each.heading), each) for each in columns)
    rows = [
        "".join(_cell("td", *pair) for pair in zip(row, columns, strict=True))
        for row in table.rows()
    ]
    body = "".join(f"<tr>{row}</tr>\n" for row in rows)
    return (
        f'<div class="{table.name}"><table>\n<thead><tr>{header}</tr></thead>\n'
        f"<tbody>\n{body}</tbody></table></div>"
    )


def _cell(tag: str, cell: Cell, column: Column) -> str:
    # The alignment is inline, since a notebook has none of the page's style sheet.
    attributes = f'style="text-align: {"right" if column.holds_figures else "left"}"'
    attributes += f' data-column="{_escape(column.heading)}"'
    if cell.value is not None:
        attributes += f' data-value="{min(cell.value, _LARGEST_SORT_VALUE)}"'
    return f"<{tag} {attributes}>{_escape(typeset(cell))}</{tag}>"
