"""What the numbers in a column of times or durations count, judged by what is plausible."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..game.errors import InputError

Values = NDArray[np.float64]
MINUTE, HOUR, DAY = 60, 3600, 86400
DATED = 1e8
"""More seconds than this are a date since 1970, and fewer a time of day or a count from zero."""

SECONDS_IN = {
    **{"seconds": 1.0, "minutes": 60.0, "hours": 3600.0, "days": 86400.0},
    **{"milliseconds": 1e-3, "microseconds": 1e-6, "nanoseconds": 1e-9},
}
TIME_UNITS = {
    **{"seconds": "{x}", "minutes": "{x} * 60", "hours": "round({x} * 3600)"},
    "days": "round(({x} - if({x} >= 20000, 25569, 0)) * 86400)",
    **{
        "milliseconds": "{x} / 1e3",
        "microseconds": "{x} / 1e6",
        "nanoseconds": "{x} / 1e9",
    },
    "hhmm": "if({x} % 1 = 0 AND {x} % 100 < 60 AND {x} <= 2400, "
    "floor({x} / 100) * 3600 + {x} % 100 * 60, NULL)",
    "hh.mm": "if(regexp_full_match({v}, '[0-2]?[0-9]([.,][0-5][0-9]?)?'), "
    "floor({x}) * 3600 + round({x} % 1 * 100) * 60, NULL)",
    "hhmmss": "if({x} % 100 < 60 AND {x} % 10000 < 6000 AND {x} <= 240000, "
    "floor({x} / 10000) * 3600 + floor({x} % 10000 / 100) * 60 + {x} % 100, NULL)",
    "yyyymmddhhmmss": r"if(regexp_full_match({v}, '(19|20)\d{{8}}(\d\d(\d\d\d*)?)?(\.\d*)?'), "
    "epoch(try_strptime(rpad(split_part({v}, '.', 1), 14, '0'), '%Y%m%d%H%M%S')), NULL)",
    "yymmddhhmmss": "if(length({v}) = 12, epoch(try_strptime({v}, '%y%m%d%H%M%S')), NULL)",
}
"""SQL for the seconds that a number `x`, written as `v`, stands for."""

_YEAR_2100 = 4.1e9
_USUAL_TRIP = (MINUTE, 3 * HOUR)
_USUAL_SPEED = (0.7, 40)  # metres a second


def middle(values: Values) -> float:
    """The median of the positive values, or NaN."""
    positive = values[values > 0]
    return float(np.median(positive)) if len(positive) else np.nan


def agree(a: float, b: float) -> bool:
    """Units differ by a factor of 24 or more, so this allows for much rounding."""
    return b / 4 <= a <= b * 4


@dataclass(frozen=True)
class Reading:
    """The sample's times if they are in one unit, in seconds."""

    starts: Values
    trip: float
    """The median from start to end, or NaN."""

    @property
    def dated(self) -> bool:
        return middle(self.starts) > DATED


def time_unit(
    readings: Mapping[str, Reading], stated: str | None, trip: float, about: str
) -> str:
    """`stated` is the header's unit, and `trip` the median of a duration column, or NaN."""
    counts = {
        unit: int(np.isfinite(reading.starts).sum())
        for unit, reading in readings.items()
    }
    valid = {
        unit: reading
        for unit, reading in readings.items()
        if counts[unit] > (0.5 if unit.startswith("yy") else 0.97) * counts["seconds"]
        and not middle(reading.starts) > _YEAR_2100
    }
    if middle(readings["seconds"].starts) > DATED:
        fits = [unit for unit in valid if unit.startswith("yy")] or [
            unit for unit in valid if unit.endswith("seconds") and valid[unit].dated
        ]
    else:
        fits = [unit for unit in valid if _plausible(unit, valid[unit], unit == stated)]
        if (
            stated
            and stated not in fits
            and not any(unit.startswith("hh") for unit in fits)
        ):
            raise InputError(
                f"{about} do not seem to be {stated}, as the header says; give their unit with "
                "--time-unit"
            )
    for evidence in (
        [unit for unit in fits if agree(valid[unit].trip, trip)],
        [unit for unit in fits if unit == stated],
        [
            unit
            for unit in fits
            if unit.startswith("hh") and _skips_sixties(valid[unit].starts)
        ],
    ):
        fits = evidence or fits
    return _only(fits, about, "--time-unit", list(TIME_UNITS))


def _plausible(unit: str, reading: Reading, stated: bool) -> bool:
    starts = reading.starts[np.isfinite(reading.starts)]
    first, last = np.percentile(starts, [1, 99], method="nearest")
    span, trip = last - first, reading.trip
    if reading.dated:  # a spreadsheet's days, which have fractions
        fractions = (starts % DAY).any()
        return bool(
            unit == "days" and fractions and span < 4000 * DAY and not trip > 2 * DAY
        )
    if span > 3 * HOUR * len(starts):  # a shift would hold next to no trips
        return False
    if stated:
        return not (trip < 20 or trip > 6 * HOUR)
    if unit.startswith("hh") and (
        last // HOUR == first // HOUR or not (starts % HOUR).any()
    ):
        return False
    if last > (400 if unit == "seconds" else 8) * DAY:
        return False
    return bool(
        span >= 30 * MINUTE
        if np.isnan(trip)
        else _USUAL_TRIP[0] <= trip <= _USUAL_TRIP[1]
    )


def _skips_sixties(starts: Values) -> bool:
    """So many counts would not all pass for clock times by chance."""
    return len(np.unique(starts[starts % HOUR > 0])) >= 8


def duration_unit(
    typical: float,
    stated: str | None,
    gap: float,
    metres: float,
    shift: float,
    about: str,
) -> tuple[str, str]:
    """The unit of a column whose median is `typical`, and the reason for it.

    `gap` is the median from start to end time, and `metres` the median distance, or NaN.
    """
    trips = {unit: typical * seconds for unit, seconds in SECONDS_IN.items()}
    if fits := [unit for unit, trip in trips.items() if agree(trip, gap)]:
        return fits[0], "which agrees with the start and end times"
    if stated:
        if not 45 <= trips[stated] <= max(shift, 6 * HOUR):
            raise InputError(
                f"{about} would make a typical trip last {spoken(trips[stated])} if they are "
                f"{stated}, as the header says; give their unit with --duration-unit"
            )
        return stated, "as the header says"
    shortest, longest = _USUAL_TRIP[0], max(_USUAL_TRIP[1], 3 / 8 * shift)
    fits = [unit for unit, trip in trips.items() if shortest <= trip <= longest]
    if typical >= 1:  # whole hours and days are too coarse for a log of trips
        fits = [unit for unit in fits if unit not in ("hours", "days")]
    paced = [
        unit
        for unit in fits
        if _USUAL_SPEED[0] <= metres / trips[unit] <= _USUAL_SPEED[1]
    ]
    unit = _only(paced or fits, about, "--duration-unit", list(SECONDS_IN))
    return unit, "the only unit that gives plausible " + (
        "speeds" if len(fits) > 1 else "trips"
    )


def _only(fits: Sequence[str], about: str, option: str, units: Sequence[str]) -> str:
    if len(fits) == 1:
        return fits[0]
    if fits:
        choices = " or ".join(f"{option} {unit}" for unit in fits)
        raise InputError(f"{about} could be {' or '.join(fits)}; add {choices}")
    raise InputError(
        f"{about} are plausible in no unit; add {option} with one of {', '.join(units)}"
    )


def spoken(seconds: float) -> str:
    unit = "seconds" if seconds < 120 else "minutes" if seconds < 3 * HOUR else "hours"
    return f"{seconds / SECONDS_IN[unit]:,.3g} {unit}"


def clock(seconds: float) -> str:
    """A moment, to the minute. In a log with no dates the hours run on past 24."""
    if not DATED < seconds < 1e11:
        return "{:02.0f}:{:02.0f}".format(*divmod(max(0, seconds) // 60, 60))
    return str(np.datetime64(int(seconds // 60), "m")).replace("T", " ")
