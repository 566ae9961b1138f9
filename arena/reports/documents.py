"""Publish results: the function `arena.save_report`, and the views for a notebook."""

from collections.abc import Sequence
from pathlib import Path

from ..formats.files import FilePath, write_whole
from ..game.errors import InputError, brief
from ..tournaments.results import Results
from ..tournaments.standings import Standing
from .content import Items, explain_marks, one_table, whole_document, with_texts
from .latex import to_latex
from .markdown import to_markdown
from .privacy import Redactor
from .sweeps import plot_sweep
from .tables import standings_table
from .webpage import to_fragment, to_page

_KIND_OF_SUFFIX = {
    ".md": "markdown",
    ".tex": "latex",
    ".html": "html",
    ".csv": "csv",
    ".svg": "plot",
    ".png": "plot",
    ".pdf": "plot",
}
KINDS_WITH_ONE_TABLE = ("markdown", "latex")


def save_report(
    results: Results,
    path: FilePath,
    *,
    kind: str | None = None,
    along: str | None = None,
    title: str | None = None,
    table: str | None = None,
    tracebacks: bool = False,
) -> None:
    """Write the scoreboard as a document, the matches as CSV, or a sweep as a plot.

    Args:
        results: What `tournament` or `load_results` returned.
        path: The file to write.
        kind: "markdown", "latex", "html", "csv" or "plot". By default the ending of
            `path` decides: .md, .tex, .html, .csv, or one of .svg, .png and .pdf.
        along: For a plot, the parameter on its axis, if several were swept.
        title: A document's title.
        table: For Markdown or LaTeX, write only this table: "standings", "means",
            "ratios" or "comparisons".
        tracebacks: Let a document keep absolute paths, and the tracebacks of failed
            matches, which quote the plugins' source. By default it has neither.

    Raises:
        InputError: If the kind or the table is unknown, no single parameter can be
            plotted, or the file cannot be written.
    """
    kind = _choose_kind(path, kind)
    if table is not None and kind not in KINDS_WITH_ONE_TABLE:
        raise InputError(f"{path}: only Markdown and LaTeX can hold a single table")
    if kind == "plot":
        plot_sweep(results, path, along)
        return
    if kind == "csv":
        results.to_csv(path)
        return

    if table is None:
        document = whole_document(results, title)
    else:
        document = one_table(results, table, title)
    redactor = None if tracebacks else Redactor(results)
    if redactor is not None:
        document = with_texts(document, redactor.text)
    if kind == "html":
        write_whole(path, to_page(document, results, redactor))
    elif kind == "latex":
        write_whole(path, to_latex(document))
    else:
        write_whole(path, to_markdown(document))


def _choose_kind(path: FilePath, kind: str | None) -> str:
    if kind is None:
        suffix = Path(path).suffix.lower()
        if suffix not in _KIND_OF_SUFFIX:
            endings = ", ".join(_KIND_OF_SUFFIX)
            raise InputError(f"{path}: a report's name must end in one of {endings}")
        return _KIND_OF_SUFFIX[suffix]
    kinds = dict.fromkeys(_KIND_OF_SUFFIX.values())
    if kind not in kinds:
        raise InputError(f"kind must be one of {', '.join(kinds)}, not {brief(kind)}")
    return kind


def results_html(results: Results) -> str:
    """Return the scoreboard as a notebook shows it."""
    return to_fragment(whole_document(results).blocks)


def standings_html(lines: Sequence[Standing]) -> str:
    """Return the standings as a notebook shows them."""
    table = standings_table(lines)
    marks = explain_marks([table])
    return to_fragment([table, Items(marks)] if marks else [table])
