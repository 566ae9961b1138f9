"""Infers the unit of a column of numbers that are times or durations.

Every unit is tried, and those that give implausible trips are ruled out. An unknown
figure is NaN, so any comparison with it is false.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..game.errors import InputError
from .dates import DAY, EARLIEST_DATE, HOUR, MINUTE, format_duration

Values = NDArray[np.float64]

SECONDS_IN = {
    "seconds": 1.0,
    "minutes": 60.0,
    "hours": 3600.0,
    "days": 86400.0,
    "milliseconds": 1e-3,
    "microseconds": 1e-6,
    "nanoseconds": 1e-9,
}
TIME_UNITS = {
    "seconds": "{x}",
    "minutes": "{x} * 60",
    "hours": "round({x} * 3600)",
    # A large count of days is a spreadsheet's date, in which 1970 starts on day 25569.
    "days": "round(({x} - if({x} >= 20000, 25569, 0)) * 86400)",
    "milliseconds": "{x} / 1e3",
    "microseconds": "{x} / 1e6",
    "nanoseconds": "{x} / 1e9",
    "hhmm": """if({x} % 1 = 0 AND {x} % 100 < 60 AND {x} <= 2400,
        floor({x} / 100) * 3600 + {x} % 100 * 60, NULL)""",
    "hh.mm": """if(regexp_full_match({v}, '[0-2]?[0-9]([.,][0-5][0-9]?)?'),
        floor({x}) * 3600 + round({x} % 1 * 100) * 60, NULL)""",
    "hhmmss": """if({x} % 100 < 60 AND {x} % 10000 < 6000 AND {x} <= 240000,
        floor({x} / 10000) * 3600 + floor({x} % 10000 / 100) * 60 + {x} % 100, NULL)""",
    "yyyymmddhhmmss": r"""if(
        regexp_full_match({v}, '(19|20)\d{{8}}(\d\d(\d\d\d*)?)?(\.\d*)?'),
        epoch(try_strptime(rpad(split_part({v}, '.', 1), 14, '0'), '%Y%m%d%H%M%S')),
        NULL)""",
    "yymmddhhmmss": """if(length({v}) = 12,
        epoch(try_strptime({v}, '%y%m%d%H%M%S')), NULL)""",
}
"""SQL for the moment that a number `x`, written as `v`, stands for in each unit."""

_CLOCK_DIGITS = ("hhmm", "hh.mm", "hhmmss")
_DATE_DIGITS = ("yyyymmddhhmmss", "yymmddhhmmss")
_YEAR_2100 = 4.1e9

# The range of a log's median trip, and of its speed in metres a second.
SHORTEST_TRIP, LONGEST_TRIP = MINUTE, 3 * HOUR
_LOWEST_SPEED, _HIGHEST_SPEED = 0.7, 40


def positive_median(values: Values) -> float:
    """The median of the positive values, or NaN."""
    positive = values[values > 0]
    return float(np.median(positive)) if len(positive) else np.nan


def agree(a: float, b: float) -> bool:
    """Whether two durations are alike. Units differ by a factor of 24 or more."""
    return b / 4 <= a <= b * 4


@dataclass(frozen=True)
class Reading:
    """The sample's times as one unit reads them, in seconds.

    Attributes:
        starts: Each row's time, or NaN.
        trip: The median time from start to end, or NaN.
    """

    starts: Values
    trip: float

    @property
    def readable(self) -> Values:
        return self.starts[np.isfinite(self.starts)]

    @property
    def dated(self) -> bool:
        return positive_median(self.starts) > EARLIEST_DATE


def infer_time_unit(
    readings: Mapping[str, Reading], stated: str | None, duration: float, subject: str
) -> str:
    """The one plausible unit of a column of times.

    Args:
        readings: The column in each of `TIME_UNITS`.
        stated: The unit that its header gives, if any.
        duration: The median of the log's durations in seconds, or NaN.
        subject: Words for the column, to start an error message with.
    """
    numbers = len(readings["seconds"].readable)
    units = [unit for unit in readings if _reads_most(unit, readings[unit], numbers)]
    if readings["seconds"].dated:
        date_digits = [unit for unit in units if unit in _DATE_DIGITS]
        since_1970 = [
            unit for unit in units if unit.endswith("seconds") and readings[unit].dated
        ]
        units = date_digits or since_1970
    else:
        units = [u for u in units if _is_plausible(u, readings[u], u == stated)]
        if stated and not {stated, *_CLOCK_DIGITS}.intersection(units):
            raise InputError(
                f"{subject} do not seem to be {stated}, as the header says; give their "
                "unit with --time-unit"
            )
    # Each piece of evidence narrows the choice, unless it would leave nothing.
    units = [unit for unit in units if agree(readings[unit].trip, duration)] or units
    units = [unit for unit in units if unit == stated] or units
    units = [unit for unit in units if _is_surely_clock(unit, readings[unit])] or units
    return _only_one(units, subject, "--time-unit", list(TIME_UNITS))


def _reads_most(unit: str, reading: Reading, numbers: int) -> bool:
    # A number is far less likely to pass for a whole date by chance than for a clock.
    share = 0.5 if unit in _DATE_DIGITS else 0.97
    too_late = positive_median(reading.starts) > _YEAR_2100
    return len(reading.readable) > share * numbers and not too_late


def _is_plausible(unit: str, reading: Reading, is_stated: bool) -> bool:
    """Judge a reading of numbers that are too small to be seconds since 1970."""
    starts, trip = reading.readable, reading.trip
    if reading.dated:  # Cancelled rides may be dated 1970.
        starts = starts[starts > EARLIEST_DATE]
    first, last = map(float, np.percentile(starts, [1, 99], method="nearest"))
    span = last - first
    if reading.dated:  # Only a spreadsheet's days, with fractions, give dates here.
        has_fractions = bool((starts % DAY).any())
        too_long = span >= 4000 * DAY or trip > 2 * DAY
        return unit == "days" and has_fractions and not too_long
    if span > 3 * HOUR * len(starts):  # A shift would hold next to no trips.
        return False
    if is_stated:
        return not (trip < 20 or trip > 6 * HOUR)
    if unit in _CLOCK_DIGITS:
        within_one_hour = first // HOUR == last // HOUR
        if within_one_hour or not (starts % HOUR).any():
            return False
    if last > (400 if unit == "seconds" else 8) * DAY:
        return False
    if np.isnan(trip):
        return span >= 30 * MINUTE
    return SHORTEST_TRIP <= trip <= LONGEST_TRIP


def _is_surely_clock(unit: str, reading: Reading) -> bool:
    """Whether too many different numbers pass for clock times for it to be chance."""
    off_the_hour = reading.starts[reading.starts % HOUR > 0]
    return unit in _CLOCK_DIGITS and len(np.unique(off_the_hour)) >= 8


def infer_duration_unit(
    median: float,
    stated: str | None,
    start_to_end: float,
    metres: float,
    shift: float,
    subject: str,
) -> tuple[str, str]:
    """The one plausible unit of a column of durations, and the reason for it.

    Args:
        median: The median of the column's numbers.
        stated: The unit that its header gives, if any.
        start_to_end: The median seconds from start to end time, or NaN.
        metres: The median length of a trip, or NaN.
        shift: The length of the shift in seconds.
        subject: Words for the column, to start an error message with.
    """
    trip_in = {unit: median * seconds for unit, seconds in SECONDS_IN.items()}
    for unit, trip in trip_in.items():
        if agree(trip, start_to_end):
            return unit, "which agrees with the start and end times"
    if stated:
        if not 45 <= trip_in[stated] <= max(shift, 6 * HOUR):
            raise InputError(
                f"{subject} would make a typical trip last "
                f"{format_duration(trip_in[stated])} if they are {stated}, as the "
                "header says; give their unit with --duration-unit"
            )
        return stated, "as the header says"

    longest = max(LONGEST_TRIP, 3 / 8 * shift)
    units = [unit for unit in trip_in if SHORTEST_TRIP <= trip_in[unit] <= longest]
    if median >= 1:  # Whole hours and days are too coarse for a log of trips.
        units = [unit for unit in units if unit not in ("hours", "days")]
    by_speed = [
        unit
        for unit in units
        if _LOWEST_SPEED <= metres / trip_in[unit] <= _HIGHEST_SPEED
    ]
    unit = _only_one(by_speed or units, subject, "--duration-unit", list(SECONDS_IN))
    evidence = "speeds" if len(units) > 1 else "trips"
    return unit, f"the only unit that gives plausible {evidence}"


def _only_one(
    units: Sequence[str], subject: str, flag: str, all_units: Sequence[str]
) -> str:
    if len(units) == 1:
        return units[0]
    if units:
        options = " or ".join(f"{flag} {unit}" for unit in units)
        raise InputError(f"{subject} could be {' or '.join(units)}; add {options}")
    raise InputError(
        f"{subject} are plausible in no unit; add {flag} with one of "
        f"{', '.join(all_units)}"
    )
