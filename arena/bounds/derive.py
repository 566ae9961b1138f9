"""Derive the table that the adversary `relay` plays from.

Nothing here needs to be trusted: `best_response` checks a table on the real engine.
See docs/theory/lower-bound.md.
"""

import json
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from ..formats.files import FilePath, check_writable, write_whole
from ..game.errors import InputError, brief
from ..game.limits import whole
from .line_game import LineGame
from .line_revenues import Rule, as_rules, whole_revenues
from .line_search import LineSearch

FORMAT = 1

_MAX_RATIO_LENGTH = 20
_MAX_DENOMINATOR = 10_000


def derive_relay(
    out: FilePath | None = None,
    *,
    segment: int = 12,
    rides: int = 5,
    ratio: Fraction | float | str = "2.12",
    segments: int = 7,
    tries: int = 300,
    progress: Callable[[str], None] = lambda text: None,
) -> dict[str, Any] | None:
    """Search for a table with which `relay` holds every algorithm above a ratio.

    The table proves nothing until `best_response` has checked it.

    Args:
        out: Where to write the table, for use as `relay:table=FILE`.
        segment: The ticks in a segment, from 2 to 1,000.
        rides: The most rides on a line, from 3 to 8.
        ratio: The competitive ratio to stay above, with at most four decimals.
        segments: The game's `f`, from 7 to 9. With more, the lines begin earlier.
        tries: How many lines to try for each time at which the server may set off.
        progress: Called with a few words on how far the search has come.

    Returns:
        The table as it is written to JSON, or None if none was found.

    Raises:
        InputError: If an argument is out of range, `out` cannot be written, or a line
            beats the ratio too narrowly for whole revenues.
    """
    segment = whole(segment, "segment", 2, 1000)
    rides = whole(rides, "rides", 3, 8)
    segments = whole(segments, "segments", 7, 9)
    tries = whole(tries, "tries", 1)
    exact_ratio = _parse_ratio(ratio)
    if out is not None:
        check_writable(out)
    search = LineSearch(segment, rides, exact_ratio, tries)
    lines = search.find_lines(segments, progress)
    if lines is None:
        return None
    table = _table_with_revenues(lines, exact_ratio, progress)
    if out is not None:
        write_whole(out, _table_text(table))
    return table


def _parse_ratio(ratio: object) -> Fraction:
    refusal = InputError(
        f"ratio must be from 1 to 5, with at most four decimals, not {brief(ratio)}"
    )
    try:
        text = str(ratio)
        # Fraction would spend minutes on a number such as 1e999999999.
        if len(text) > _MAX_RATIO_LENGTH or "e" in text.lower():
            raise refusal
        exact = Fraction(text)
    except (ValueError, ZeroDivisionError):
        raise refusal from None
    if not 1 <= exact <= 5 or exact.denominator > _MAX_DENOMINATOR:
        raise refusal
    return exact


def _table_with_revenues(
    lines: list[LineGame], ratio: Fraction, progress: Callable[[str], None]
) -> dict[str, Any]:
    opening = lines[0]
    opening_rules: list[Rule] = []
    entries = []
    for number, line in enumerate(lines, start=1):
        progress(f"revenues for line {number} of {len(lines)}")
        spare = 0
        if line is not opening:
            spare = _abandoned_revenue(opening, opening_rules, line)
        rules = as_rules(line, whole_revenues(line, ratio, spare), ratio, spare)
        if line is opening:
            opening_rules = rules
        entries.append(
            {
                "rides": [list(ride) for ride in line.rides],
                "free": line.free,
                "copies": line.copies,
                "rules": [_rule_to_json(rule) for rule in rules],
            }
        )
    return {
        "format": FORMAT,
        "segment": opening.segment,
        "ratio": str(ratio),
        "lines": entries,
    }


def _abandoned_revenue(opening: LineGame, rules: list[Rule], restart: LineGame) -> int:
    """Return the most that the opening's copies can hold when `restart` replaces it."""
    abandoned_by = min(restart.rides[0][0], opening.free)
    released = sum(release < abandoned_by for release, _ in opening.rides)
    most_on_a_copy = max(
        sum(rule.after) + rule.revenue
        for rule in rules
        if len(rule.after) + 1 == released
    )
    return opening.copies * most_on_a_copy


def _rule_to_json(rule: Rule) -> dict[str, Any]:
    server = None
    if rule.server is not None:
        free, place, waiting, earned = rule.server
        server = [free, place, sorted(waiting), list(earned)]
    return {"after": list(rule.after), "server": server, "revenue": rule.revenue}


def _table_text(table: dict[str, Any]) -> str:
    """Return the table as JSON in which each line and each rule begins a new row."""
    text = json.dumps(table)
    for opening, indent in [('{"rides"', " "), ('{"after"', "  ")]:
        text = text.replace(f" {opening}", opening)
        text = text.replace(opening, f"\n{indent}{opening}")
    return text + "\n"
