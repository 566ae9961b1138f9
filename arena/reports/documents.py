"""The scoreboard as a document: Markdown, LaTeX, or one HTML page. Names stay text in each."""

import html
import re
from collections.abc import Callable, Iterator, Sequence
from importlib.resources import files
from pathlib import Path
from string import Template

from ..display.text import one_line
from ..formats.files import FilePath, write_whole
from ..game.errors import InputError
from ..replays.page import json_script, player_assets, replay_data
from ..tournaments.results import Results
from ..tournaments.standings import Standing
from . import tables, verdict
from .sweeps import plot_sweep
from .tables import Cell, Table

Part = Table | str | list[str]
"""A table, a paragraph or a list."""
_KINDS = {".md": "markdown", ".tex": "latex", ".html": "html", ".csv": "csv"}
_KINDS |= dict.fromkeys((".svg", ".png", ".pdf"), "plot")
_LONGEST = 1000
_LATEX_WIDTH, _LATEX_HEIGHT = 80, 45
"""The characters and rows of a table that fit a page of the plain article class."""
_TEX = {
    **{character: f"\\{character}" for character in "#$%&_{}"},
    **{character: f"{{{character}}}" for character in "[]*-`'"},
    "\\": r"\textbackslash{}",
    "~": r"\ensuremath{\sim}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "±": r"$\pm$",
}


def save_report(
    results: Results,
    path: FilePath,
    *,
    kind: str | None = None,
    along: str | None = None,
) -> None:
    """Write the scoreboard as .md, .tex or .html, the matches as .csv, or a sweep as a picture.

    Args:
        kind: "markdown", "latex", "html", "csv" or "plot". By default the path's ending tells.
        along: the parameter to plot against, if several were swept.
    """
    kind = kind or _KINDS.get(Path(path).suffix.lower())
    writers = {"markdown": _markdown, "latex": _latex, "html": _page}
    if kind == "plot":
        plot_sweep(results, path, along)
    elif kind == "csv":
        results.to_csv(path)
    elif kind in writers:
        write_whole(path, writers[kind](results))
    else:
        raise InputError(
            f"{path}: a report's name must end in one of {', '.join(_KINDS)}"
        )


def _parts(results: Results) -> Iterator[Part]:
    names = tables.names(results)
    able = [line.algorithm for line in results.standings if not line.problem]
    yield from verdict.alarms(results)
    yield verdict.verdict(results)
    yield tables.standings(results.standings, results)
    yield list(verdict.legend(results))
    grids = tables.shares(results, able), tables.ratios(results, able)
    yield from (grid for grid in grids if grid.figures and grid.rows)
    if pairs := [pair for pair in results.comparisons if pair.interval]:
        yield tables.comparisons(pairs, names)
        yield verdict.ABOUT_PAIRS
    if notes := [
        *verdict.problems(results),
        *(text for text, _ in verdict.notes(results)),
    ]:
        yield notes


def _rendered(
    results: Results,
    table: Callable[[Table], str],
    paragraph: Callable[[str], str],
    items: Callable[[list[str]], str],
) -> str:
    blocks = []
    for part in _parts(results):
        if isinstance(part, Table):
            blocks.append(table(_typeset(part)))
        else:
            blocks.append(items(part) if isinstance(part, list) else paragraph(part))
    return "\n\n".join(blocks) + "\n"


def _typeset(table: Table) -> Table:
    """With the signs that a terminal has to spell in ASCII."""

    def figure(cell: Cell) -> Cell:
        return cell._replace(
            text=cell.text.replace(">=", "≥").replace("<=", "≤").replace("+-", "±")
        )

    rows = [
        [cell if cell.value is None else figure(cell) for cell in row]
        for row in table.rows
    ]
    return table._replace(rows=rows)


def _markdown(results: Results) -> str:
    def text(words: str) -> str:
        """Also keeps a name from becoming a link, a mention, an emoji or a list."""
        words = html.escape(one_line(words, _LONGEST), quote=False)
        marks = (
            r"[\\`*\[\]|~$@]|(?<![^\W_])_|_(?![^\W_])|:(?=\S)|(?<=www)\.|^[-+#](?= )"
        )
        return re.sub(marks, r"\\\g<0>", words)

    def table(table: Table) -> str:
        rules = [
            "--:" if column in table.figures else ":--"
            for column in range(len(table.header))
        ]
        rows = [
            map(text, table.header),
            rules,
            *((text(c.text) for c in row) for row in table.rows),
        ]
        return f"## {table.title}\n\n" + "\n".join(
            f"| {' | '.join(row)} |" for row in rows
        )

    return _rendered(
        results, table, text, lambda items: "\n".join(f"- {text(i)}" for i in items)
    )


def _latex(results: Results) -> str:
    def character(letter: str) -> str:
        # Plain LaTeX stops at a letter that it has no glyph for, so such a one is spelt out.
        known = letter.isascii() or (
            letter.isalpha() and "À" <= letter <= "ÿ" and letter not in "ÐðÞþ"
        )
        return _TEX.get(letter, letter if known else f"{{[}}U+{ord(letter):04X}{{]}}")

    def text(words: str) -> str:
        return "".join(map(character, one_line(words, _LONGEST)))

    def tabular(table: Table, columns: Sequence[int], rows: list[list[Cell]]) -> str:
        header, *body = (
            " & ".join(text(row[column]) for column in columns) + r" \\"
            for row in [table.header, *([cell.text for cell in row] for row in rows)]
        )
        layout = "".join("r" if column in table.figures else "l" for column in columns)
        lines = [
            rf"\begin{{tabular}}{{{layout}}}",
            r"\toprule",
            header,
            r"\midrule",
            *body,
        ]
        return "\n".join(
            [
                r"{\footnotesize\setlength{\tabcolsep}{2.5pt}\noindent",
                *lines,
                r"\bottomrule",
                r"\end{tabular}\par}\medskip",
            ]
        )

    def table(table: Table) -> str:
        """In pieces that fit a page, so that booktabs is the only package needed."""
        widths = [
            max(map(len, column)) + 1 for column in zip(*table.texts(), strict=True)
        ]
        names = range(1 if isinstance(table.figures, range) else 2)
        room = _LATEX_WIDTH - sum(widths[: len(names)])
        pieces = [
            tabular(table, [*names, *block], table.rows[top : top + _LATEX_HEIGHT])
            for block in tables.blocks(
                dict(list(enumerate(widths))[len(names) :]), room
            )
            for top in range(0, len(table.rows), _LATEX_HEIGHT)
        ]
        heading = rf"\medskip\noindent\textbf{{{text(table.title)}}}\par\nopagebreak\smallskip"
        return "\n".join([heading, *pieces])

    def items(lines: list[str]) -> str:
        return "\n".join(
            [r"{\footnotesize", *(rf"\noindent {text(i)}\par" for i in lines), "}"]
        )

    body = _rendered(results, table, lambda words: rf"\noindent {text(words)}", items)
    return f"% For \\input, with \\usepackage{{booktabs}}.\n{body}"


def _escaped(words: str) -> str:
    return html.escape(one_line(words, _LONGEST))


def _html_table(table: Table) -> str:
    def cell(tag: str, column: int, each: Cell) -> str:
        side = "right" if column in table.figures else "left"
        value = "" if each.value is None else f' data-value="{min(each.value, 1e300)}"'
        return f'<{tag} style="text-align: {side}"{value}>{_escaped(each.text)}</{tag}>'

    def row(tag: str, cells: Sequence[Cell]) -> str:
        return f"<tr>{''.join(cell(tag, *numbered) for numbered in enumerate(cells))}</tr>\n"

    head = row("th", [Cell(name) for name in table.header])
    body = "".join(row("td", cells) for cells in table.rows)
    caption = f"<caption>{_escaped(table.title)}</caption>"
    return f"<div><table>{caption}\n<thead>{head}</thead>\n<tbody>\n{body}</tbody></table></div>"


def standings_html(lines: Sequence[Standing]) -> str:
    return _html_table(_typeset(tables.standings(lines)))


def results_html(results: Results) -> str:
    def items(lines: list[str]) -> str:
        return f"<ul>{''.join(f'<li>{_escaped(line)}</li>' for line in lines)}</ul>"

    return _rendered(
        results, _html_table, lambda words: f"<p>{_escaped(words)}</p>", items
    )


def _page(results: Results) -> str:
    worst = []
    for line in results.standings:
        match = None if line.problem else results.worst_match(line.algorithm)
        command = line.example and not line.problem and results.command(line.example)
        worst.append(
            {"replay": match and replay_data(match), "command": command or None}
        )
    template = Template(
        files(__package__).joinpath("scoreboard.html").read_text(encoding="utf-8")
    )
    return template.substitute(
        assets=player_assets(),
        scoreboard=results_html(results),
        worst=json_script(worst, "worst"),
    )
