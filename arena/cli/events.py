"""A list of timed events, with its long and its repeated stretches folded."""

from collections.abc import Hashable, Iterator
from itertools import groupby
from typing import NamedTuple

from rich.text import Text

from ..display.numbers import counted, in_units
from ..game.instance import Instance
from .screen import Screen, plain

_LONGEST_CYCLE = 6
_LEAST_FOLDED = 4
_RELEASES_IN_A_ROW = 8
_HEAD, _TAIL = 40, 20


class Event(NamedTuple):
    time: int
    verb: str
    text: str
    style: str
    shape: Hashable
    """Events with the same verb and shape differ only in their times and request numbers."""


Line = tuple[list[Event], str]
"""The events that a line stands for, and what it says in their place if it is a fold."""


def show_events(
    screen: Screen, events: list[Event], instance: Instance, fold: bool
) -> bool:
    """Print the events, and say whether any were folded."""
    unit = instance.scale.time
    lines = _folded(events) if fold else [([event], "") for event in events]
    if not lines:
        screen.show("nothing", indent=2)
        return False
    width = max(4, *(len(in_units(covered[0].time, unit)) for covered, _ in lines))
    for covered, summary in lines:
        time, verb, text, style, _ = covered[0]
        if summary:
            last = covered[-1].time
            until = f", up to time {in_units(last, unit)}" if last > time else ""
            verb, text, style = "...", summary + until, "dim"
        head = Text.assemble(
            f"{in_units(time, unit):>{width}}  ", (f"{verb:9}  ", style)
        )
        for line in plain(text).wrap(screen.out, max(20, screen.width - len(head))):
            line.rstrip()
            screen.lines([head + line])
            head = Text(" " * len(head))
    return any(summary for _, summary in lines)


def _folded(events: list[Event]) -> list[Line]:
    """Repeats go first, then runs of releases, and only then the middle of what is left."""
    runs = [
        (key, list(run))
        for key, run in groupby(_without_cycles(events), key=_all_releases)
    ]
    for kept in (len(events), _RELEASES_IN_A_ROW, 0):
        lines = [
            line
            for released, run in runs
            for line in (_cut(run, kept, 0) if released else run)
        ]
        if len(lines) <= _HEAD + _TAIL:
            break
    return _cut(lines, _HEAD, _TAIL)


def _all_releases(line: Line) -> bool:
    return all(event.verb == "released" for event in line[0])


def _without_cycles(events: list[Event]) -> Iterator[Line]:
    """Tell a cycle of events once, and then how often it comes again."""
    keys = [(event.verb, event.shape) for event in events]
    at = 0
    while at < len(events):
        for period in range(1, _LONGEST_CYCLE + 1):
            cycle, end = keys[at : at + period], at + period
            while keys[end : end + period] == cycle:
                end += period
            if len(repeats := events[at + period : end]) >= _LEAST_FOLDED:
                yield from (([event], "") for event in events[at : at + period])
                what = "the same" if period == 1 else f"the last {period} lines"
                yield repeats, f"{what} {counted(len(repeats) // period, 'more time')}"
                at = end
                break
        else:
            yield [events[at]], ""
            at += 1


def _cut(lines: list[Line], head: int, tail: int) -> list[Line]:
    """The first and the last lines, with one line for all those between them."""
    stop = len(lines) - tail
    if stop - head < _LEAST_FOLDED:
        return lines
    hidden = [event for covered, _ in lines[head:stop] for event in covered]
    releases = sum(event.verb == "released" for event in hidden)
    counts = {"release": releases, "step": len(hidden) - releases}
    more = " more" if head else ""
    summary = " and ".join(
        counted(count, noun) for noun, count in counts.items() if count
    )
    return [*lines[:head], (hidden, summary + more), *lines[stop:]]
