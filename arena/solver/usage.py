"""Running totals of the solver's work in this process.

They are counts and not times, so a budget that is measured with them is repeatable.
"""

from typing import NamedTuple


class Usage(NamedTuple):
    """How many searches `solve` has begun, and how many steps of work they took."""

    searches: int
    steps: int


_searches = 0
_steps = 0


def usage() -> Usage:
    """Return the totals so far. Subtract two of them to measure what lies between."""
    return Usage(_searches, _steps)


def record(searches: int, steps: int) -> None:
    """Add to the totals."""
    global _searches, _steps
    _searches += searches
    _steps += steps
