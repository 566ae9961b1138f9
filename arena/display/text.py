"""Make users' text safe to show: names of nodes and plugins, messages, file names.

Such text can hold control characters, which would move a terminal's cursor or break a
table's rows. These functions replace them. Escaping for HTML, Markdown or LaTeX is
left to the code that writes each of those.
"""

from collections.abc import Iterable

from rich.cells import cell_len

NAME_WIDTH = 30
"""The columns that a node's name may take in a sentence or a table."""

_ELLIPSIS = ".."
_FORMULA_STARTS = ("=", "+", "-", "@")


def printable_lines(value: object) -> str:
    """Return the value as text, with "?" for each control character but a newline."""
    lines = str(value).split("\n")
    return "\n".join(_replace_unprintable(line, "?") for line in lines)


def one_line(value: object, width: int | None = None) -> str:
    """Return the value as one printable line, of at most `width` terminal columns.

    Text that is too long loses its middle, since names tend to differ at the end.
    """
    text = _replace_unprintable(str(value).replace("\n", " "), "?")
    if width is None or len(_take_columns(text, width)) == len(text):
        return text
    room = max(0, width - len(_ELLIPSIS))
    start = _take_columns(text, room - room // 2)
    end = _take_columns(reversed(text), room // 2)[::-1]
    return start + _ELLIPSIS + end


def short_name(name: object) -> str:
    """Return a name as one printable line, short enough for a sentence or a table."""
    return one_line(name, NAME_WIDTH)


def spreadsheet_text(text: str) -> str:
    """Return text for a CSV cell, which a spreadsheet will not take for a formula."""
    text = _replace_unprintable(text, " ")
    if text.lstrip().startswith(_FORMULA_STARTS):
        return f"'{text}"
    return text


def _replace_unprintable(text: str, replacement: str) -> str:
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else replacement for char in text)


def _take_columns(characters: Iterable[str], width: int) -> str:
    """Return as many leading characters as fit in `width` terminal columns."""
    taken = []
    for character in characters:
        # A combining mark takes no column, but counts, so that length is bounded too.
        width -= max(1, cell_len(character))
        if width < 0:
            break
        taken.append(character)
    return "".join(taken)
