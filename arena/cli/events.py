"""Print a list of timed events, with its long and its repeated stretches folded."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import groupby

from rich.text import Text

from ..display.numbers import counted, in_units
from ..game.instance import Instance
from .screen import Screen, plain

RELEASED = "released"
"""The verb of a release. Runs of releases are folded before the server's moves are."""

_MAX_CYCLE_LENGTH = 6
_MIN_FOLDED = 4
"""Fewer lines than this are not worth replacing with a summary."""
_RELEASES_KEPT_OF_A_RUN = 8
_FIRST_ROWS_KEPT = 40
_LAST_ROWS_KEPT = 20

_MIN_TIME_WIDTH = 4
_VERB_WIDTH = 9
_MIN_TEXT_WIDTH = 20


@dataclass(frozen=True)
class Event:
    """Something that happened, as one line of a story.

    Attributes:
        style: The Rich style of the verb.
        repeat_key: Events with the same verb and key count as repeats of each other.
            They differ only in their times and request numbers.
    """

    time: int
    verb: str
    text: str
    style: str
    repeat_key: Hashable


@dataclass(frozen=True)
class Row:
    """One event, or several that are folded into a summary."""

    events: list[Event]
    summary: str = ""


def show_events(
    screen: Screen, events: list[Event], instance: Instance, fold: bool
) -> bool:
    """Print the events, and return whether any were folded."""
    if not events:
        screen.show("nothing", indent=2)
        return False
    tick = instance.scale.time
    rows = fold_events(events) if fold else [Row([event]) for event in events]
    times = [in_units(row.events[0].time, tick) for row in rows]
    time_width = max(_MIN_TIME_WIDTH, *map(len, times))
    for time, row in zip(times, rows, strict=True):
        first, last = row.events[0], row.events[-1]
        if row.summary:
            verb, text, style = "...", row.summary, "dim"
            if last.time > first.time:
                text += f", up to time {in_units(last.time, tick)}"
        else:
            verb, text, style = first.verb, first.text, first.style
        prefix = Text(f"{time:>{time_width}}  ")
        prefix.append(f"{verb:{_VERB_WIDTH}}  ", style)
        _show_with_hanging_indent(screen, prefix, text)
    return any(row.summary for row in rows)


def _show_with_hanging_indent(screen: Screen, prefix: Text, text: str) -> None:
    width = max(_MIN_TEXT_WIDTH, screen.width - len(prefix))
    for line in plain(text).wrap(screen.out, width):
        line.rstrip()
        screen.lines([prefix + line])
        prefix = Text(" " * len(prefix))


def fold_events(events: list[Event]) -> list[Row]:
    """Return a short list of rows that accounts for every event.

    Repeats are folded first. If too many rows are left, runs of releases are shortened,
    and then folded whole. Only after that is the middle of the list left out.
    """
    max_rows = _FIRST_ROWS_KEPT + _LAST_ROWS_KEPT
    without_repeats = list(_fold_repeats(events))
    rows = without_repeats
    if len(rows) > max_rows:
        rows = _fold_releases(without_repeats, kept=_RELEASES_KEPT_OF_A_RUN)
    if len(rows) > max_rows:
        rows = _fold_releases(without_repeats, kept=0)
    return _fold_middle(rows, _FIRST_ROWS_KEPT, _LAST_ROWS_KEPT)


def _fold_repeats(events: list[Event]) -> Iterator[Row]:
    """Tell a cycle of events once, and then how often it comes again."""
    keys = [(event.verb, event.repeat_key) for event in events]
    start = 0
    while start < len(events):
        length, repeats = _cycle_at(keys, start)
        for event in events[start : start + length]:
            yield Row([event])
        end = start + length * (1 + repeats)
        if repeats:
            what = "the same" if length == 1 else f"the last {length} lines"
            summary = f"{what} {counted(repeats, 'more time')}"
            yield Row(events[start + length : end], summary)
        start = end


def _cycle_at(keys: list[tuple[str, Hashable]], start: int) -> tuple[int, int]:
    """Return the length and the repeats of the shortest cycle worth folding here.

    If there is none, the result is one event with no repeats.
    """
    for length in range(1, _MAX_CYCLE_LENGTH + 1):
        cycle = keys[start : start + length]
        repeats, end = 0, start + length
        while keys[end : end + length] == cycle:
            repeats += 1
            end += length
        if repeats * length >= _MIN_FOLDED:
            return length, repeats
    return 1, 0


def _fold_releases(rows: list[Row], kept: int) -> list[Row]:
    """Fold all but the first `kept` rows of each run of releases."""

    def is_release(row: Row) -> bool:
        return all(event.verb == RELEASED for event in row.events)

    folded: list[Row] = []
    for releases, run in groupby(rows, key=is_release):
        if releases:
            folded += _fold_middle(list(run), kept, 0)
        else:
            folded += run
    return folded


def _fold_middle(rows: list[Row], first_kept: int, last_kept: int) -> list[Row]:
    """Keep the first and the last rows, with one summary for those between them."""
    stop = len(rows) - last_kept
    if stop - first_kept < _MIN_FOLDED:
        return rows
    hidden = [event for row in rows[first_kept:stop] for event in row.events]
    releases = sum(event.verb == RELEASED for event in hidden)
    counts = {"release": releases, "step": len(hidden) - releases}
    summary = " and ".join(
        counted(count, noun) for noun, count in counts.items() if count
    )
    if first_kept:
        summary += " more"
    return [*rows[:first_kept], Row(hidden, summary), *rows[stop:]]
