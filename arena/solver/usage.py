"""Running totals of the solver's work in this process.

They are counts and not times, so a budget that is measured with them is repeatable.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple


class Usage(NamedTuple):
    """How many searches `solve` has begun, and how many steps of work they took."""

    searches: int
    steps: int


_searches = 0
_steps = 0
_last_step: int | None = None


def usage() -> Usage:
    """Return the totals so far. Subtract two of them to measure what lies between."""
    return Usage(_searches, _steps)


def record(searches: int, steps: int) -> None:
    """Add to the totals."""
    global _searches, _steps
    _searches += searches
    _steps += steps


@contextmanager
def limited_to(steps: int | None) -> Iterator[None]:
    """Let all solves in the block share a budget. Past it they return poor routes."""
    global _last_step
    before, _last_step = _last_step, None if steps is None else _steps + steps
    try:
        yield
    finally:
        _last_step = before


def allowed(work: int) -> int:
    """Return as much of a solve's budget as `limited_to` leaves."""
    return work if _last_step is None else max(1, min(work, _last_step - _steps))
