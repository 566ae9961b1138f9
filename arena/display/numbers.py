"""Format times, revenues and ratios. A bound is always rounded to its safe side."""

import math
from decimal import Decimal
from fractions import Fraction

from ..game.record import Bounds, Interval, Ratio

_DECIMALS = 3
_MAX_EXACT_DIGITS = 19
"""A quotient with more digits than this is taken not to end, and is rounded."""


def in_units(value: int, scale: int) -> str:
    """Format ticks or revenue in a file's own units, `scale` of them to the unit."""
    if value % scale == 0:
        return str(value // scale)
    quotient = Decimal(value) / scale
    if len(quotient.as_tuple().digits) <= _MAX_EXACT_DIGITS:
        return f"{quotient:f}"
    return f"{quotient:.{_DECIMALS}f}"


def bounds_text(bounds: Bounds, scale: int) -> str:
    """Format an optimum: one number if it was proved, and otherwise "[a, b]"."""
    lower = in_units(bounds.lower, scale)
    upper = in_units(bounds.upper, scale)
    return lower if bounds.proved else f"[{lower}, {upper}]"


def decimal(ratio: Ratio, bound: str = "") -> str:
    """Format a ratio with three decimals.

    Args:
        ratio: The ratio.
        bound: "lower" to round down or "upper" to round up, if the ratio is only a
            bound on the true value. By default it is rounded to the nearest.
    """
    if ratio == math.inf:
        return "inf"
    one = 10**_DECIMALS
    scaled = Fraction(ratio) * one
    if bound == "lower":
        rounded = math.floor(scaled)
    elif bound == "upper":
        rounded = math.ceil(scaled)
    elif ratio < 1:
        rounded = min(round(scaled), one - 1)  # 1.000 would be read as optimal.
    else:
        rounded = round(scaled)
    units, decimals = divmod(rounded, one)
    return f"{units}.{decimals:0{_DECIMALS}}"


def ratio_text(ratio: Ratio) -> str:
    """Format a ratio exactly, such as "4", "inf" or "200/101 = 1.980"."""
    if ratio == math.inf or Fraction(ratio).denominator == 1:
        return str(ratio)
    return f"{ratio} = {decimal(ratio)}"


def interval_text(interval: Interval | None) -> str:
    """Format a ratio that may be undefined, or known only to lie in an interval."""
    if interval is None:
        return "undefined"
    if interval.exact:
        return ratio_text(interval.lower)
    lower = decimal(interval.lower, "lower")
    upper = decimal(interval.upper, "upper")
    return f"[{lower}, {upper}]"


def counted(number: int, noun: str, plural: str = "") -> str:
    """Format a count with its noun, such as "1 node" or "2,000 nodes"."""
    if number != 1:
        noun = plural or f"{noun}s"
    return f"{number:,} {noun}"
