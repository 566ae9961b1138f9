"""The scoreboard: algorithms against adversaries, then the standings."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.cells import cell_len
from rich.console import Group
from rich.live import Live
from rich.text import Text

from ..game.record import Score
from ..reports.figures import counted, decimal
from ..tournaments.results import Results
from ..tournaments.standings import Standing, Summary
from .screen import Screen, columns, one_line, plain

_MOST_FAULTS = 12


def show(screen: Screen, results: Results) -> None:
    order = [line.algorithm for line in results.standings]
    screen.lines(_grid(results, order, screen.width))
    screen.show("")
    screen.lines(_standings(results, screen.width))
    screen.show("", *(plain(line, "dim") for line in _legend(results)))
    commands = [
        (line.algorithm, results.command(line.worst_match))
        for line in results.standings
        if line.worst_match
    ]
    if any(command for _, command in commands):
        screen.show("", plain("Each algorithm's worst match", "bold"))
        screen.lines([plain(f"  {command}") for _, command in commands if command])
    _notes(screen, results)


def _mean(summary: Summary | None, pending: str = "") -> Text:
    if summary is None:
        return plain(pending, "dim")
    if summary.mean is None:
        return plain("n/a", "dim")
    figure = decimal(summary.mean) if summary.exact else ">=" + decimal(summary.mean, "lower")
    marks = "!" * bool(summary.failures) + "*" * bool(summary.caveats)
    colour = "green" if summary.mean >= 0.8 else "yellow" if summary.mean >= 0.4 else "red"
    return plain(marks + figure, colour)


def _grid(results: Results, order: list[str], width: int) -> list[Text]:
    """As many blocks of columns as the width needs."""
    names = [one_line(name, max(12, width * 2 // 5)) for name in order]
    margin = max(map(cell_len, ["ALG/OPT", *names]))
    blocks: list[list[list[Text]]] = []
    room = 0
    for adversary in results.adversaries:
        head = plain(one_line(adversary, max(12, width - margin - 2)))
        cells = [head, *(_mean(results.cells.get((name, adversary)), ".") for name in order)]
        needed = 2 + max(cell.cell_len for cell in cells)
        if needed > room:
            blocks.append([[plain(name) for name in ["ALG/OPT", *names]]])
            room = width - margin
        blocks[-1].append(cells)
        room -= needed
    lines: list[Text] = []
    for block in blocks:
        lines += [*columns(list(zip(*block, strict=True)), range(1, len(block))), Text()]
    return lines[:-1]


def _worst(line: Standing) -> str:
    if line.worst_ratio is None:
        return "n/a"
    if line.worst_exact:
        return decimal(line.worst_ratio)
    return "<=" + decimal(line.worst_ratio, "upper")


def _standings(results: Results, width: int) -> list[Text]:
    failed = any(line.failures for line in results.standings)
    rows: list[list[Text | str]] = [["#", "algorithm", "worst ratio", "mean ALG/OPT", "95% CI"]]
    rows[0] += ["failed"] * failed
    for line in results.standings:
        margin = "" if line.margin is None else f"+-{decimal(line.margin, 'upper')}"
        name = one_line(line.algorithm, max(12, width - 52))
        rows.append([str(line.rank), name, _worst(line), _mean(line), margin])
        rows[-1] += [f"{line.failures}/{line.matches}" if line.failures else ""] * failed
    return columns(rows, (0, 2, 3, 4, 5))


def _legend(results: Results) -> Iterator[str]:
    seeds = counted(len({match.seed for match in results.matches}), "seed")
    yield f"ALG/OPT: revenue over the offline optimum's, mean of {seeds}; 1 is best."
    yield "worst ratio: the largest competitive ratio, OPT_early/ALG; lower is better."
    lines = results.standings
    games = {(match.adversary, match.seed) for match in results.matches}
    if len(results.matches) < len(games) * len(results.algorithms):
        yield "Not all algorithms have played the same matches, so compare them with care."
    if not all(line.exact and line.worst_exact for line in lines):
        yield ">= and <=: an optimum was not proved, so this is the pessimistic end."
    if any(line.failures for line in lines):
        yield "!: includes matches lost by failing, which count as ALG/OPT 0 and ratio inf."
    if any(line.caveats for line in lines):
        yield "*: see the notes below."
    if any(cell.mean is None for cell in results.cells.values()) or "n/a" in map(_worst, lines):
        yield "n/a: no match counts, as the adversary failed or OPT_early was 0."


def _notes(screen: Screen, results: Results) -> None:
    notes: Counter[tuple[str, str]] = Counter()
    examples: dict[tuple[str, str], Score] = {}
    for match in results.matches:
        if match.caveat:
            notes[match.algorithm, match.caveat] += 1
        if fault := match.fault:
            culprit = match.algorithm if match.forfeited else match.adversary
            key = culprit, f"{fault.side} failed ({fault.status})"
            notes[key] += 1
            examples.setdefault(key, match)
    if notes:
        screen.show("", plain("Notes", "bold"))
    for key, count in list(notes.items())[:_MOST_FAULTS]:
        example = examples.get(key)
        detail = f": {one_line(example.fault.message, 300)}" if example and example.fault else ""
        matches = counted(count, "match", "matches")
        screen.show(f"{one_line(key[0], 60)}, {matches}: {key[1]}{detail}", indent=2)
        if example and (command := results.command(example)):
            screen.lines([plain(f"    {command}", "dim")])
    if len(notes) > _MOST_FAULTS:
        screen.show(f"and {len(notes) - _MOST_FAULTS} more; --json has them all", indent=2)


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
        grid = _grid(results, list(results.algorithms), console.width)
        display.start()
        display.update(Group(plain(count), *grid[: max(0, console.height - 3)]), refresh=True)
        # Redrawing costs more as results grow, so keep it to a fixed share of the time.
        due = began + max(0.15, 30 * (time.monotonic() - began))

    try:
        yield update
    finally:
        display.stop()
