"""Write a scoreboard as Markdown."""

import html
import re
from collections.abc import Iterable

from ..display.text import one_line
from .content import Block, Document, Items, Paragraph, typeset
from .tables import Table

_LONGEST_TEXT = 1000
_SPECIAL = re.compile(
    r"""
    [\\`*\[\]|~$@]                  # emphasis, links, cells, mathematics, mentions
    | (?<![^\W_])_ | _(?![^\W_])    # an underscore at either end of a word
    | :(?=\S) | (?<=www)\.          # emoji and bare addresses
    | ^[-+\#](?=[ ])                # the start of a list or a heading
    """,
    re.VERBOSE,
)


def to_markdown(document: Document) -> str:
    parts = [_block(block) for block in document.blocks]
    if document.title:
        parts = [f"# {_escape(document.title)}", f"Written on {document.date}.", *parts]
    return "\n\n".join(parts) + "\n"


def _escape(text: str) -> str:
    text = html.escape(one_line(text, _LONGEST_TEXT), quote=False)
    return _SPECIAL.sub(r"\\\g<0>", text)


def _block(block: Block) -> str:
    if isinstance(block, Paragraph):
        return _escape(block.text)
    if isinstance(block, Items):
        items = "\n".join(f"- {_escape(item)}" for item in block.items)
        return _under_heading(block.heading, items)
    return _under_heading(block.title, _table(block))


def _under_heading(heading: str, body: str) -> str:
    return f"## {_escape(heading)}\n\n{body}" if heading else body


def _table(table: Table) -> str:
    lines = [
        _row(_escape(column.heading) for column in table.columns),
        _row("--:" if column.holds_figures else ":--" for column in table.columns),
        *(_row(_escape(typeset(cell)) for cell in row) for row in table.rows()),
    ]
    return "\n".join(lines)


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"
