"""Numbers as the screen shows them."""

from fractions import Fraction

from arena.display.numbers import decimal, in_units, interval_text
from arena.game.record import Interval


def test_an_interval_is_rounded_outwards():
    interval = Interval(Fraction(2, 3), Fraction(5, 6))
    assert interval_text(interval) == "[0.666, 0.834]"


def test_a_ratio_below_one_is_never_rounded_up_to_it():
    assert decimal(Fraction(99_999, 100_000)) == "0.999"


def test_a_value_without_an_exact_decimal_is_rounded():
    assert in_units(1, 3) == "0.333"
