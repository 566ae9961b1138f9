"""Numbers as the screen shows them. A bound is always rounded to its safe side."""

import math
from decimal import Decimal
from fractions import Fraction

from ..game.record import Bounds, Interval, Ratio

_DIGITS = 3


def in_units(value: int, scale: int) -> str:
    """Ticks or revenue in the file's own units."""
    if value % scale == 0:
        return str(value // scale)
    exact = Decimal(value) / scale
    return f"{exact:f}" if len(exact.as_tuple().digits) < 20 else f"{exact:.3f}"


def bounds_text(bounds: Bounds, scale: int) -> str:
    lower, upper = (in_units(end, scale) for end in bounds)
    return lower if bounds.proved else f"[{lower}, {upper}]"


def decimal(ratio: Ratio, bound: str = "") -> str:
    """Three decimals. `bound` is "lower" or "upper" when the true value may lie beyond."""
    if ratio == math.inf:
        return "inf"
    scaled = Fraction(ratio) * 10**_DIGITS
    rounded = (
        math.floor(scaled)
        if bound == "lower"
        else math.ceil(scaled)
        if bound
        else round(scaled)
    )
    if not bound and ratio < 1:
        rounded = min(rounded, 10**_DIGITS - 1)  # 1.000 means optimal
    whole, part = divmod(rounded, 10**_DIGITS)
    return f"{whole}.{part:0{_DIGITS}}"


def ratio_text(ratio: Ratio) -> str:
    if ratio == math.inf or Fraction(ratio).denominator == 1:
        return str(ratio)
    return f"{ratio} = {decimal(ratio)}"


def interval_text(interval: Interval | None) -> str:
    if interval is None:
        return "undefined"
    if interval.exact:
        return ratio_text(interval.lower)
    return f"[{decimal(interval.lower, 'lower')}, {decimal(interval.upper, 'upper')}]"


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"
