"""Chooses whether a trip lasts until its end time or for its duration."""

import numpy as np

from .columns import option_naming
from .dates import HOUR, MINUTE, format_duration
from .draft import listed
from .errors import Reason
from .headers import meaning
from .options import DEFAULT_TRIP_MINUTES
from .times import TimeReader
from .units import LONGEST_TRIP, SECONDS_IN, SHORTEST_TRIP, agree, infer_duration_unit
from .values import cell

_QUARTER_HOUR = 15 * MINUTE
_CLOCK_CHANGE_TOLERANCE = 2 * MINUTE

# A median distance above this is in metres, and one below it in kilometres or miles.
_LEAST_METRES = 300
_METRES_IN_KILOMETRE_OR_MILE = 1300


def find_lengths_by_values(times: TimeReader) -> None:
    """Give a role to the one column whose values look like end times or durations."""
    if times.options.trip_minutes:  # The user has said how long trips last.
        return
    layout = times.layout
    end_times, durations = [], []
    for column in layout.possible_lengths:
        name = meaning(layout.sample.header[column])
        if name.says("irrelevant") or name.side in ("start", "request"):
            continue
        holds = layout.sample.type_of(column)
        if holds != "text" and _are_trip_lengths(times, times.after_start((column,))):
            end_times.append(column)
        # A plain number could be anything, so only 0:17:00 or "17 min" will do.
        elif holds in ("clock", "text") and _are_trip_lengths(
            times, times.as_duration(column, "seconds")
        ):
            durations.append(column)
    role, found = ("end_time", end_times) if end_times else ("duration", durations)
    if len(found) == 1:
        times.layout = layout.with_role(role, found[0])
        option = option_naming(layout.sample, role, (found[0],))
        times.report.warn(
            f"{layout.quote(found[0])} is taken for the {role.replace('_', ' ')}, by "
            f"its values alone; add {option} to confirm it, or name another column."
        )


def _are_trip_lengths(times: TimeReader, sql: str) -> bool:
    """Whether nearly all values are positive, and they vary as real trips do."""
    seconds = times.evaluate(sql)
    seconds = seconds[np.isfinite(seconds)]
    started = np.isfinite(times.evaluate("start")).sum()
    # A deadline is often a fixed time after the pick-up, and a trip's end never is.
    if len(seconds) <= started / 2 or np.ptp(seconds) < MINUTE:
        return False
    is_mostly_positive = (seconds > 0).mean() >= 0.9
    return bool(
        is_mostly_positive and SHORTEST_TRIP <= np.median(seconds) <= LONGEST_TRIP
    )


def trip_seconds(times: TimeReader) -> str:
    """SQL for how long a row's trip lasts."""
    layout, named, report = times.layout, times.options.columns, times.report
    has_end = _is_usable(times, "end_time")
    has_duration = _is_usable(times, "duration")
    if times.options.duration_unit and not has_duration:
        report.warn(
            "--duration-unit has no effect, as no durations were found (--duration)."
        )
    if not has_end:
        return _read_durations(times, np.nan) if has_duration else _assume(times)

    start_to_end = times.after_start(layout.roles["end_time"])
    if has_duration and ("duration" in named or "end_time" not in named):
        return _choose_between(times, start_to_end)
    if layout.meaning("time").side == "request":
        report.warn(
            "The log has no pick-up times, so travel times include the wait for the "
            "ride; if a column has them, name it with --time and this one with "
            "--request-time."
        )
    return start_to_end


def _is_usable(times: TimeReader, role: str) -> bool:
    """Whether the log has the role. A column that the user named is always used."""
    layout = times.layout
    if role not in layout.roles:
        return False
    is_empty = layout.sample.type_of(layout.roles[role][-1]) == "empty"
    if is_empty and role not in times.options.columns:
        times.report.warn(
            f"{layout.quote_role(role)} seems to be empty, and is not used."
        )
        return False
    return True


def _assume(times: TimeReader) -> str:
    layout, report = times.layout, times.report
    report.has_durations = False
    minutes = times.options.trip_minutes or DEFAULT_TRIP_MINUTES
    assumption = f"a trip is taken to last {minutes:g} minutes (--trip-minutes)"
    if not layout.possible_lengths:
        report.note(f"The log has no end times or durations, so {assumption}.")
    else:
        unused = listed([layout.quote(column) for column in layout.possible_lengths], 8)
        tell = report.note if times.options.trip_minutes else report.warn
        tell(
            f"No column was recognised as the end time or the duration, so {assumption}"
            f". If one of the unused columns is ({unused}), name it with --end-time or "
            "--duration."
        )
    return f"{minutes * MINUTE}::DOUBLE"


def _choose_between(times: TimeReader, start_to_end: str) -> str:
    """For a log that has both end times and durations."""
    report = times.report
    median = times.median(start_to_end)
    if _prefers_durations(times) or np.isnan(median):
        report.note(
            "A trip lasts for its duration, whatever its end time (--end-time)."
        )
        return _read_durations(times, median)
    if not any(
        agree(times.median(times.duration(unit)), median) for unit in SECONDS_IN
    ):
        report.warn(
            f"The {times.subject('durations', 'duration')} do not agree with the start "
            "and end times, which are used instead (--duration)."
        )
        return start_to_end

    duration = _read_durations(times, median)
    moments = np.concatenate([times.evaluate("start"), times.evaluate(start_to_end)])
    if not (moments % _QUARTER_HOUR > 0).any():
        report.note("The times are rounded, so a trip lasts for its duration.")
        return f"coalesce({duration}, {start_to_end})"
    report.note(
        "A trip lasts from its start to its end time, or for its duration where the "
        "two differ by an hour, as when the clocks change."
    )
    clocks_changed = f"abs(abs(t[1] - t[2]) - {HOUR}) <= {_CLOCK_CHANGE_TOLERANCE}"
    return (
        f"[if({clocks_changed}, t[2], t[1]) FOR t IN [[{start_to_end}, {duration}]]][1]"
    )


def _prefers_durations(times: TimeReader) -> bool:
    named = times.options.columns
    if times.layout.meaning("time").side == "request":
        return True  # The time from request to end includes the wait.
    name = times.layout.meaning("duration")
    in_seconds = "sec" in "".join(name.words) and not name.unknown
    return "end_time" not in named and ("duration" in named or in_seconds)


def _read_durations(times: TimeReader, start_to_end: float) -> str:
    """SQL for the column of durations. `start_to_end` is a median to check it by."""
    unit = times.options.duration_unit
    median = times.median(times.duration("seconds"))
    if np.isnan(median):  # Nothing is readable, as the count of dropped rows will show.
        return times.duration(unit or "seconds")
    if median == times.median(times.duration("minutes")):
        unit = "seconds"
        how = "written with their units or as hours:minutes:seconds"
    elif unit:
        how = f"in {unit}, as --duration-unit says"
    else:
        unit, why = infer_duration_unit(
            median=median,
            stated=_stated_unit(times),
            start_to_end=start_to_end,
            metres=_median_metres(times),
            shift=times.options.shift_seconds,
            subject=times.subject("durations", "duration"),
        )
        how = f"in {unit}, {why} (--duration-unit)"
    if "--duration-unit" in how:
        times.report.remedies[Reason.TOO_LONG] = (
            "raise --hours, or check --duration-unit"
        )
    typical = format_duration(times.median(times.duration(unit)))
    times.report.note(f"Durations are {how}: a typical trip lasts {typical}.")
    return times.duration(unit)


def _stated_unit(times: TimeReader) -> str | None:
    layout = times.layout
    if ":" in layout.sample.example(layout.roles["duration"][0]):
        return None  # The header may name either half of 10:30.
    return layout.meaning("duration").unit


def _median_metres(times: TimeReader) -> float:
    """Roughly how long a typical trip is, or NaN."""
    layout = times.layout
    if layout.coordinates:
        ends = ", ".join(f"ungrouped_number(c{each})" for each in layout.coordinates)
        return times.median(f"metres({ends})")
    if not layout.distance:
        return np.nan
    length = times.median(f"number({cell(layout.distance[0])}, {times.comma})")
    return length if length > _LEAST_METRES else length * _METRES_IN_KILOMETRE_OR_MILE
