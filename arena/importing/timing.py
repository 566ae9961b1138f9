"""Chooses how to read a log's times and durations, and says what it chose."""

import re
from typing import Any

import numpy as np

from ..game.errors import InputError
from . import dates, units
from .columns import Layout
from .draft import Choices, Draft
from .units import DAY, Values, middle
from .values import cell

DEFAULT_TRIP_MINUTES = 10
_MOMENTS = ("time", "end_time", "request_time")


class Timing:
    """SQL for a row's `start`, and from that for its `seconds` of travel and its `wait`."""

    def __init__(
        self, database: Any, layout: Layout, comma: bool, choices: Choices, draft: Draft
    ) -> None:
        self._database, self._layout, self._comma = database, layout, comma
        self._choices, self._draft = choices, draft
        self._roles = roles = dict(layout.roles)
        self._sample = layout.sample
        self._evaluated: dict[str, Values] = {}
        assumed = "month-first" if layout.kind.startswith("Chicago") else None
        self._order = choices.dates or dates.find_order(
            database, cell(roles["time"][0]), assumed
        )
        self._unit = choices.time_unit or self._find_time_unit()
        self.start = self._moment("time", self._unit)
        database.execute(
            f"CREATE OR REPLACE TABLE sample AS SELECT *, {self.start} AS start FROM sample"
        )
        starts = self._evaluate("start")
        self.dated = middle(starts) > units.DATED
        self._describe(starts)
        self.seconds = self._seconds()
        self.wait = self._wait()
        if choices.time_unit and not any(map(self._numeric, _MOMENTS)):
            draft.warn("--time-unit has no effect, as the times are not plain numbers.")
        if choices.duration_unit and "duration" not in roles:
            draft.warn(
                "--duration-unit has no effect, as no durations were found (--duration)."
            )

    def _evaluate(self, sql: str) -> Values:
        """An expression's values over the sample, with NaN for the unreadable."""
        if sql not in self._evaluated:
            rows = self._database.execute(
                f"SELECT ({sql})::DOUBLE FROM sample"
            ).fetchall()
            self._evaluated[sql] = np.array([row[0] for row in rows], dtype=np.float64)
        return self._evaluated[sql]

    def _numeric(self, role: str) -> bool:
        return (
            role in self._roles
            and self._sample.shape(self._roles[role][-1]) == "number"
        )

    def _moment(self, role: str, unit: str | None) -> str:
        *date, column = self._roles[role]
        value = cell(column)
        if unit and self._numeric(role):
            sql = _counted(column, unit)
        elif self._sample.shape(column) == "clock":
            sql = f"clock({value})"
        else:  # a whole timestamp needs no date beside it
            return dates.timestamp(value, self._order)
        return f"{self._day(date[0])} + ({sql}) % {4 * DAY}" if date else sql

    def _day(self, column: int) -> str:
        if self._sample.shape(column) == "number":
            return _counted(column, "days")
        return dates.day(
            rf"regexp_replace({cell(column)}, '[ T]\d+:.*', '')", self._order
        )

    def _after_start(self, role: str, unit: str | None) -> str:
        """Seconds from the start. A time of day with no date of its own may be across midnight."""
        moment = self._moment(role, unit)
        bare = self._sample.shape(self._roles[role][-1]) in ("clock", "number")
        if bare and not (self._evaluate(moment) > 2 * DAY).any():
            return f"(({moment} - start) % {DAY} + {1.5 * DAY}) % {DAY} - {DAY / 2}"
        return f"{moment} - start"

    def _find_time_unit(self) -> str | None:
        role = next(filter(self._numeric, _MOMENTS), None)
        if role is None:
            return None
        column = self._roles[role][-1]
        readings = {}
        for unit in units.TIME_UNITS:
            starts, trip = self._evaluate(_counted(column, unit)), np.nan
            if role == "time" and self._numeric("end_time"):
                trip = middle(
                    self._evaluate(_counted(self._roles["end_time"][-1], unit)) - starts
                )
            readings[unit] = units.Reading(starts, trip)
        lasted = np.nan
        if "duration" in self._roles and (
            known := self._choices.duration_unit
            or self._layout.meaning("duration").unit
        ):
            lasted = middle(self._evaluate(self._duration(known)))
        stated = self._layout.meaning(role).unit
        return units.time_unit(readings, stated, lasted, self._about("times", column))

    def _about(self, what: str, column: int) -> str:
        name, example = self._layout.name(column), self._sample.example(column)
        return f"{what} in {name}, such as {example},"

    def _describe(self, starts: Values) -> None:
        columns = self._roles["time"]
        if not np.isfinite(starts).any():
            if [self._sample.shape(column) for column in columns] == ["date"]:
                raise InputError(
                    f"{self._about('dates', columns[0])} have no time of day; name the column "
                    "that has it, as --time DATE,TIME"
                )
            return
        row = int(np.isfinite(starts).argmax())
        written = " ".join(self._sample.cells(column)[row] for column in columns)
        how = f" ({self._order.replace('-', ' ')}; --dates)" if self._order else ""
        if self._numeric("time"):
            origin = " since 1970" if self.dated and len(columns) == 1 else " from zero"
            kind = "spreadsheet days" if self._unit == "days" else str(self._unit)
            how = f" ({kind}{origin * (kind in units.SECONDS_IN)}; --time-unit)"
        elif re.search(
            r"\d:\d\d[\d:.]* ?(?![AP]\.?M)[-+A-Z]|M [-+A-Z]", written.upper()
        ):
            how += " (in UTC, where the zone's offset is known)"
        self._draft.note(
            f"The time {written!r} is read as {units.clock(starts[row])}{how}."
        )

    def _duration(self, unit: str) -> str:
        value = cell(self._roles["duration"][0])
        return f"length_of({value}, {units.SECONDS_IN[unit]}::DOUBLE, {self._comma})"

    def _seconds(self) -> str:
        roles, named = self._roles, self._choices.columns
        for role in ("end_time", "duration"):
            if (
                role in roles
                and role not in named
                and self._sample.shape(roles[role][-1]) == "empty"
            ):
                self._draft.warn(
                    f"{self._layout.named(role)} seems to be empty, and is not used."
                )
                del roles[role]
        if "end_time" not in roles:
            return (
                self._read_duration(np.nan) if "duration" in roles else self._assumed()
            )
        gap = self._after_start("end_time", self._unit)
        waits = self._layout.meaning("time").side == "request"
        if "duration" not in roles or ("end_time" in named and "duration" not in named):
            if waits:
                self._draft.warn(
                    "The log has no pick-up times, so travel times include the wait for the ride; "
                    "if a column has them, name it with --time and this one with --request-time."
                )
            return gap
        gaps = self._evaluate(gap)
        # Logs that round their times to a quarter of an hour give the true duration apart.
        rounded = not (np.concatenate([gaps, self._evaluate("start")]) % 900 > 0).any()
        name = self._layout.meaning("duration")
        exact = "duration" in named or (
            "sec" in "".join(name.words) and not name.strange
        )
        if (exact and "end_time" not in named) or waits or np.isnan(middle(gaps)):
            self._draft.note(
                "A trip lasts for its duration, whatever its end time (--end-time)."
            )
            return self._read_duration(middle(gaps))
        if not any(
            units.agree(self._typical(unit), middle(gaps)) for unit in units.SECONDS_IN
        ):
            self._draft.warn(
                f"The {self._about('durations', roles['duration'][0])} do not agree with "
                "the start and end times, which are used instead (--duration)."
            )
            return gap
        lasted = self._read_duration(middle(gaps))
        if rounded:
            self._draft.note("The times are rounded, so a trip lasts for its duration.")
            return f"coalesce({lasted}, {gap})"
        self._draft.note(
            "A trip lasts from its start to its end time, or for its duration where the two "
            "differ by an hour, as when the clocks change."
        )
        return f"[if(abs(abs(t[1] - t[2]) - 3600) <= 120, t[2], t[1]) FOR t IN [[{gap}, {lasted}]]][1]"

    def _typical(self, unit: str) -> float:
        return middle(self._evaluate(self._duration(unit)))

    def _read_duration(self, gap: float) -> str:
        column = self._roles["duration"][0]
        typical, unit = self._typical("seconds"), self._choices.duration_unit
        if np.isnan(typical):  # nothing is readable, which the rows' account will show
            return self._duration(unit or "seconds")
        if typical == self._typical("minutes"):
            unit, why = (
                "seconds",
                "written with their units or as hours:minutes:seconds",
            )
        elif unit:
            why = f"in {unit}, as --duration-unit says"
        else:
            stated = self._layout.meaning("duration").unit
            if ":" in self._sample.example(
                column
            ):  # the header may name either half of 10:30
                stated = None
            shift, about = 60 * self._choices.minutes, self._about("durations", column)
            unit, why = units.duration_unit(
                typical, stated, gap, self._metres(), shift, about
            )
            why = f"in {unit}, {why} (--duration-unit)"
        self._draft.note(
            f"Durations are {why}: a typical trip lasts {units.spoken(self._typical(unit))}."
        )
        return self._duration(unit)

    def _metres(self) -> float:
        """Roughly, a typical trip's length, or NaN."""
        if self._layout.coordinates:
            ends = ", ".join(
                f"real_number(c{column})" for column in self._layout.coordinates
            )
            return middle(self._evaluate(f"metres({ends})"))
        for column in self._layout.distance:
            length = middle(self._evaluate(f"number({cell(column)}, {self._comma})"))
            return (
                length if length > 300 else length * 1300
            )  # between kilometres and miles
        return np.nan

    def _assumed(self) -> str:
        minutes = self._choices.trip_minutes or DEFAULT_TRIP_MINUTES
        self._draft.note(
            f"The log has no end times or durations, so a trip is taken to last {minutes:g} "
            "minutes (--trip-minutes)."
        )
        return f"{minutes * 60}::DOUBLE"

    def _wait(self) -> str | None:
        if "request_time" not in self._roles:
            return None
        wait = f"-({self._after_start('request_time', self._unit)})"
        waits = self._evaluate(wait)
        waits = waits[np.isfinite(waits)]
        given = not self._choices.columns.keys().isdisjoint(["time", "request_time"])
        if not given and not (len(waits) and 0 <= np.median(waits) <= DAY):
            self._draft.warn(
                f"The {self._about('times', self._roles['request_time'][-1])} do not come "
                "in the day before the pick-ups, so requests are released at the pick-up "
                "(--request-time)."
            )
            return None
        self._draft.note(
            f"A request is released at {self._layout.named('request_time')}, and travel is "
            f"measured from {self._layout.named('time')} (--request-time)."
        )
        return wait


def _counted(column: int, unit: str) -> str:
    """The seconds that a column of numbers stands for."""
    return units.TIME_UNITS[unit].format(
        x=f"finite(real_number(c{column}))", v=cell(column)
    )
