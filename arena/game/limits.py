"""Limits on the size of a game, and checks of numbers that users give."""

import operator
from typing import Any

from .errors import InputError, brief

MAX_NODES = 5_000
MAX_REQUESTS = 100_000
# These two keep all of the solver's sums within 64 bits.
MAX_TICKS = 10**15
MAX_TOTAL_REVENUE = 10**14


def whole(value: Any, what: str, least: int = 0, most: int = MAX_TICKS) -> int:
    """Check that a value is a whole number within a range.

    Args:
        value: A Python or NumPy integer. Floats and booleans are refused.
        what: What to call the value in an error message.
        least: The smallest value allowed.
        most: The largest value allowed.

    Returns:
        The value as a Python `int`.

    Raises:
        InputError: If it is not a whole number, or is out of range.
    """
    try:
        number = operator.index(value)
    except TypeError:
        number = None
    if number is None or isinstance(value, bool):
        raise InputError(f"{what} must be a whole number, not {brief(value)}")
    if number < least:
        raise InputError(f"{what} must be at least {least}, not {brief(number)}")
    if number > most:
        raise InputError(f"{what} must be at most {most:,}, not {brief(number)}")
    return number


def check_seconds(seconds: float | None) -> None:
    """Refuse a time budget that is zero, negative or NaN. None means no budget."""
    if seconds is not None and not seconds > 0:
        raise InputError(f"seconds must be above 0, not {seconds}")
