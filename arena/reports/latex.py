"""Write a scoreboard as LaTeX for `\\input`, which needs no package but booktabs.

A table is kept in one piece wherever possible: long names wrap, and a wide grid is
turned on its side. Only what still cannot fit a page is split.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from ..display.text import one_line
from .cells import Cell
from .content import Block, Document, Items, Paragraph, typeset
from .tables import Column, Table, split_columns

_FIRST_LINE = r"% For \input, with \usepackage{booktabs}."
_LONGEST_TEXT = 1000
# What fits a page of the plain article class, in \footnotesize.
_PAGE_CHARACTERS = 80
_PAGE_LINES = 45
_NARROWEST_NAME = 14
_WIDEST_GRID_NAME = 30
_EMS_PER_CHARACTER = 0.53
_UNBROKEN_PIECE = re.compile(r"[^ :,=/_.-]{1,12}[:,=/_.-]?|.")
_ESCAPES = {
    **{character: f"\\{character}" for character in "#$%&_{}"},
    # Braces prevent ligatures, and keep "[" and "*" from joining the "\\" before.
    **{character: f"{{{character}}}" for character in "[]*-`'"},
    "\\": r"\textbackslash{}",
    "~": r"\ensuremath{\sim}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "≥": r"$\geq$",
    "±": r"$\pm$",
    "†": r"$^\dagger$",
}


def to_latex(document: Document) -> str:
    if not document.title:
        return _bare_table(document)
    first, *rest = document.blocks
    if isinstance(first, Table):
        first = replace(first, title=f"{document.title} ({document.date})")
    return f"{_FIRST_LINE}\n" + "\n\n".join(map(_block, [first, *rest])) + "\n"


def _bare_table(document: Document) -> str:
    """Write the table alone, for the user's own float. Its legend is in comments."""
    lines = [_FIRST_LINE]
    for block in document.blocks:
        if isinstance(block, Items):
            lines += [f"% {item}" for item in block.items]
        else:
            lines.append(_block(block))
    return "\n".join(lines) + "\n"


def _escape(text: str) -> str:
    return "".join(map(_escape_character, one_line(text, _LONGEST_TEXT)))


def _escape_character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    is_latin_1 = character.isalpha() and "À" <= character <= "ÿ"
    if character.isascii() or (is_latin_1 and character not in "ÐðÞþ"):
        return character
    # Plain LaTeX stops at a letter for which it has no glyph.
    return f"{{[}}U+{ord(character):04X}{{]}}"


def _block(block: Block) -> str:
    if isinstance(block, Paragraph):
        return rf"\noindent {_escape(block.text)}"
    if isinstance(block, Items):
        items = [rf"\noindent {_escape(item)}\par" for item in block.items]
        return "\n".join([*_heading(block.heading), r"{\footnotesize", *items, "}"])
    pieces = _grid_pieces(block) if block.is_grid else [block.columns]
    tabulars = [tabular for columns in pieces for tabular in _tabulars(columns)]
    return "\n".join([*_heading(block.title), *tabulars])


def _heading(title: str) -> list[str]:
    if not title:
        return []
    return [rf"\medskip\noindent\textbf{{{_escape(title)}}}\par\nopagebreak\smallskip"]


def _width(column: Column) -> int:
    """Return a column's width in characters, with the gap after it."""
    return max(map(len, column.texts())) + 1


def _grid_pieces(grid: Table) -> list[Sequence[Column]]:
    """Return a grid in as few pieces as possible, the right way up if that is one."""
    return min(_split(grid.columns), _split(_transposed(grid)), key=len)


def _transposed(grid: Table) -> list[Column]:
    corner, *adversaries = grid.columns
    names = Column(corner.heading, [Cell(each.heading) for each in adversaries], False)
    return [names, *(Column(name.text, cells) for name, *cells in grid.rows())]


def _split(columns: Sequence[Column]) -> list[Sequence[Column]]:
    names, *figures = columns
    room = _PAGE_CHARACTERS - min(_width(names), _WIDEST_GRID_NAME)
    blocks = split_columns([_width(column) for column in figures], room)
    return [[names, *(figures[position] for position in block)] for block in blocks]


def _fitted_widths(columns: Sequence[Column]) -> list[int]:
    """Narrow the columns of names, widest first, until the table fits the page."""
    widths = [_width(column) for column in columns]
    names = [index for index, column in enumerate(columns) if not column.holds_figures]
    while names and sum(widths) > _PAGE_CHARACTERS:
        widest = max(names, key=widths.__getitem__)
        if widths[widest] <= _NARROWEST_NAME:
            break
        widths[widest] -= 1
    return widths


def _tabulars(columns: Sequence[Column]) -> list[str]:
    """Write these columns as one tabular, or as several if they overflow a page."""
    widths = [width - 1 for width in _fitted_widths(columns)]
    header = _row([column.heading for column in columns], widths)
    rows = [
        [typeset(cell) for cell in cells]
        for cells in zip(*(column.cells for column in columns), strict=True)
    ]
    heights = [
        max(
            math.ceil(len(text) / width)
            for text, width in zip(row, widths, strict=True)
        )
        for row in rows
    ]
    layout = "".join("r" if column.holds_figures else "l" for column in columns)
    return [
        "\n".join(
            [
                r"{\footnotesize\setlength{\tabcolsep}{2.5pt}\noindent",
                rf"\begin{{tabular}}{{{layout}}}",
                r"\toprule",
                header,
                r"\midrule",
                *(_row(rows[position], widths) for position in page),
                r"\bottomrule",
                r"\end{tabular}\par}\medskip",
            ]
        )
        for page in split_columns(heights, _PAGE_LINES)
    ]


def _row(texts: Sequence[str], widths: Sequence[int]) -> str:
    cells = (_cell(text, width) for text, width in zip(texts, widths, strict=True))
    return " & ".join(cells) + r" \\"


def _cell(text: str, width: int) -> str:
    if len(text) <= width:
        return _escape(text)
    # A name has few spaces, so it needs other places at which it may break.
    pieces = _UNBROKEN_PIECE.findall(one_line(text, _LONGEST_TEXT))
    breakable = r"\allowbreak{}".join(map(_escape, pieces))
    ems = width * _EMS_PER_CHARACTER
    return rf"\parbox[t]{{{ems:.1f}em}}{{\raggedright {breakable}\strut}}"
