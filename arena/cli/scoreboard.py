"""Print a tournament's scoreboard on a terminal.

The standings and the verdict come last, so that they are in view however much is
printed before them.
"""

from collections.abc import Sequence

from rich.text import Text

from ..display.text import short_name
from ..reports import legend, notes, tables
from ..reports.names import algorithm_names, is_built_in
from ..reports.notes import Note
from ..reports.tables import Table
from ..reports.verdict import verdict
from ..tournaments.commands import shell_command
from ..tournaments.comparison import Comparison
from ..tournaments.results import Results
from .scoreboard_layout import table_lines
from .screen import Screen, plain

_MOST_CAVEATS = 10


def show_scoreboard(
    screen: Screen,
    results: Results,
    details: bool = False,
    asked: Sequence[Comparison] = (),
) -> None:
    """Print the scoreboard. `asked` are comparisons that the user has asked for."""
    means = tables.means_table(results)
    seeds = legend.count_seeds(results)
    meaning = "the share of the offline optimum earned; 1 is best"
    _show_grid(screen, f"Mean ALG/OPT over {seeds}: {meaning}.", means)
    shown = [means]
    if details:
        shown += _show_details(screen, results, with_comparisons=not asked)
    _show_notes(screen, results, details)

    standings = tables.standings_table(results.standings, results)
    comparisons = tables.comparisons_table(results, asked)
    screen.lines(table_lines(standings, screen.width))
    explanations = legend.legend(results, full=details)
    explanations += legend.explain_marks([*shown, standings, comparisons])
    screen.show(*(plain(line, "dim") for line in explanations), "")
    if asked:
        _show_comparisons(screen, comparisons, asked)
    for warning in notes.refutations(results):
        _show_note(screen, results, warning, style="bold red")
        screen.show("")
    screen.show(*map(_emphasised, verdict(results)))
    _show_next_command(screen, results, details)


def _emphasised(sentence: str) -> Text:
    """Return a sentence of the verdict with the words before its colon in bold."""
    text = plain(sentence)
    text.stylize("bold", 0, sentence.find(": ") + 1)
    return text


def _show_grid(screen: Screen, title: str, grid: Table) -> None:
    if grid.height and grid.columns[1:]:
        screen.show(plain(title, "dim"))
        screen.lines([*table_lines(grid, screen.width), Text()])


def _show_comparisons(
    screen: Screen, table: Table, pairs: Sequence[Comparison]
) -> None:
    screen.show(plain(f"{table.title}: the first's less the second's.", "dim"))
    screen.lines(table_lines(table, screen.width))
    screen.show(plain(legend.about_comparisons(pairs), "dim"), "")


def _show_details(
    screen: Screen, results: Results, with_comparisons: bool
) -> list[Table]:
    """Print what `--details` adds, and return the tables among it."""
    ratios = tables.ratios_table(results)
    _show_grid(screen, f"{ratios.title}; lower is better.", ratios)
    shown = [ratios]
    pairs = [pair for pair in results.comparisons if pair.difference is not None]
    if pairs and with_comparisons:
        shown.append(tables.comparisons_table(results, pairs))
        _show_comparisons(screen, shown[-1], pairs)
    if searches := list(legend.about_findings(results)):
        screen.show(plain("What the hunts searched and found", "bold"))
        screen.show(*searches, "", indent=2)
    commands = [
        command
        for line in results.standings
        if line.example and not line.problem
        if (command := results.command(line.example))
    ]
    if commands:
        screen.show(plain("Each algorithm's worst match", "bold"))
        screen.lines([*(plain(f"  {each}", "cyan") for each in commands), Text()])
    return shown


def _show_notes(screen: Screen, results: Results, details: bool) -> None:
    failures = [*notes.load_failures(results), *notes.match_failures(results)]
    _show_section(screen, results, plain("Failures", "bold red"), failures)
    remarks = list(notes.caveats(results))
    if details:
        remarks += notes.overruled_advice(results)
    elif len(remarks) > _MOST_CAVEATS:
        more = len(remarks) - _MOST_CAVEATS
        remarks[_MOST_CAVEATS:] = [Note(f"and {more} more, which --details shows")]
    _show_section(screen, results, plain("Notes", "bold"), remarks)


def _show_section(
    screen: Screen, results: Results, heading: Text, items: Sequence[Note]
) -> None:
    if items:
        screen.show(heading)
        for note in items:
            _show_note(screen, results, note, indent=2)
        screen.show("")


def _show_note(
    screen: Screen, results: Results, note: Note, style: str = "", indent: int = 0
) -> None:
    screen.show(plain(note.text, style), indent=indent)
    if note.example and (command := results.command(note.example)):
        screen.lines([plain(" " * (indent + 2) + command, "cyan")])


def _show_next_command(screen: Screen, results: Results, details: bool) -> None:
    """Suggest one command, about the user's own algorithm if one has entered."""
    identities = results.entries["algorithm"]
    lines = [
        line
        for line in results.standings
        if identities[line.algorithm].spec and line.example and not line.problem
    ]
    own = [line for line in lines if not is_built_in(identities[line.algorithm])]
    if not lines:
        return
    line = (own or lines)[0]
    name = short_name(algorithm_names(results)[line.algorithm])
    command = None
    if line.example and (results.findings or line.failures):
        action, command = (
            f"see the worst match of {name}",
            results.command(line.example),
        )
    if command is None:
        action = f"hunt for the worst case of {name}"
        command = shell_command(["arena", "hunt", identities[line.algorithm].spec])
    more = "" if details else " (--details shows more)"
    screen.show(plain(f"Next, {action}{more}:", "dim"))
    screen.lines([plain(f"  {command}", "cyan")])
