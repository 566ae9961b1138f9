"""Limits of size. The two on numbers keep all of the solver's sums within 64 bits."""

import operator
from typing import Any

from .errors import InputError, brief

MAX_NODES = 5_000
MAX_REQUESTS = 100_000
MAX_TICKS = 10**15
MAX_TOTAL_REVENUE = 10**14


def whole(value: Any, what: str, least: int = 0, most: int = MAX_TICKS) -> int:
    """Return `value` as a Python int, or say why `what` cannot have it."""
    try:
        if isinstance(value, bool):
            raise TypeError
        number = operator.index(value)
    except TypeError:
        raise InputError(f"{what} must be a whole number, not {brief(value)}") from None
    if number < least:
        raise InputError(f"{what} must be at least {least}, not {brief(number)}")
    if number > most:
        raise InputError(f"{what} must be at most {most:,}, not {brief(number)}")
    return number


def check_seconds(seconds: float | None) -> None:
    """Refuse a wall-clock budget that is given but is not above 0."""
    if seconds is not None and not seconds > 0:
        raise InputError(f"seconds must be above 0, not {seconds}")
