"""Chooses how to read a log's times, and reports the choice."""

import numpy as np

from ..game.errors import InputError
from . import dates
from .column_search import Columns
from .columns import CHICAGO, Layout
from .database import Database
from .dates import DAY, EARLIEST_DATE, LATEST_DATE
from .draft import Report
from .options import ImportOptions
from .units import (
    SECONDS_IN,
    TIME_UNITS,
    Reading,
    Values,
    infer_time_unit,
    positive_median,
)
from .values import cell

_ROLES_OF_TIMES = ("time", "end_time", "request_time")
LONGEST_WAIT = 90 * DAY
"""An earlier request time, such as 1970-01-01, stands for none."""


class TimeReader:
    """Builds SQL for a row's times, and tries it on the SQL table `sample`.

    Attributes:
        start: SQL for the moment of the pick-up. The SQL that methods return may refer
            to this as the column `start`.
        dated: Whether the times have dates.
    """

    def __init__(
        self,
        database: Database,
        layout: Layout,
        comma: bool,
        options: ImportOptions,
        report: Report,
    ) -> None:
        self.layout = layout
        self.comma = comma
        self.options = options
        self.report = report
        self._database = database
        self._evaluated: dict[str, Values] = {}

        assumed_order = "month-first" if layout.kind == CHICAGO else None
        self._order = options.dates or dates.find_date_order(
            database, cell(layout.roles["time"][0]), assumed_order
        )
        self._unit = options.time_unit or self._infer_unit()
        if options.time_unit and not any(map(self._is_numeric, _ROLES_OF_TIMES)):
            report.warn(
                "--time-unit has no effect, as the times are not plain numbers."
            )
        self.start = self._moment(layout.roles["time"])
        database.run(
            f"CREATE OR REPLACE TABLE sample AS SELECT *, {self.start} AS start "
            "FROM sample"
        )
        # Placeholders such as 1970-01-01 may fill most rows, but are few values.
        typical = database.value("SELECT median(DISTINCT start) FROM sample")
        self.dated: bool = typical is not None and typical > EARLIEST_DATE
        database.run(f"UPDATE sample SET start = NULL WHERE NOT ({self.start_is_real})")

    @property
    def start_is_real(self) -> str:
        """SQL for whether `start` is a time at which a trip can have begun."""
        # A time of day can fall before zero when its zone's offset is taken off.
        earliest = EARLIEST_DATE if self.dated else -DAY
        return f"start BETWEEN {earliest} AND {LATEST_DATE}"

    def evaluate(self, sql: str) -> Values:
        """An expression's values over the sample, with NaN for the unreadable."""
        if sql not in self._evaluated:
            rows = self._database.rows(f"SELECT ({sql})::DOUBLE FROM sample")
            self._evaluated[sql] = np.array([row[0] for row in rows], dtype=np.float64)
        return self._evaluated[sql]

    def median(self, sql: str) -> float:
        """The median of an expression's positive values over the sample, or NaN."""
        return positive_median(self.evaluate(sql))

    def subject(self, what: str, role: str) -> str:
        """Words that start a message about a column, with one of its values."""
        column = self.layout.roles[role][-1]
        example = self.layout.sample.example(column)
        return f"{what} in {self.layout.quote(column)}, such as {example},"

    def duration(self, unit: str) -> str:
        """SQL for the seconds in the column of durations, if its numbers are `unit`."""
        return self.as_duration(self.layout.roles["duration"][0], unit)

    def as_duration(self, column: int, unit: str) -> str:
        return f"duration({cell(column)}, {SECONDS_IN[unit]}::DOUBLE, {self.comma})"

    def after_start(self, columns: Columns) -> str:
        """SQL for the seconds from the pick-up to the time in other columns."""
        moment = self._moment(columns)
        holds = self.layout.sample.type_of(columns[-1])
        if holds in ("clock", "number") and not (self.evaluate(moment) > 2 * DAY).any():
            # A time with no date may be across midnight, so take the nearest such time.
            return f"(({moment} - start) % {DAY} + {1.5 * DAY}) % {DAY} - {DAY / 2}"
        return f"{moment} - start"

    def wait(self, seconds: str) -> str | None:
        """SQL for the seconds from request to pick-up, if the log has request times.

        `seconds` is SQL for a trip's length. Cancelled rides are no evidence.
        """
        if "request_time" not in self.layout.roles:
            return None
        wait = f"-({self.after_start(self.layout.roles['request_time'])})"
        waits = self.evaluate(wait)
        waits = waits[(self.evaluate(seconds) > 0) & (abs(waits) <= LONGEST_WAIT)]
        is_plausible = len(waits) > 0 and 0 <= np.median(waits) <= DAY
        is_named = not self.options.columns.keys().isdisjoint(["time", "request_time"])
        if not (is_plausible or is_named):
            self.report.warn(
                f"The {self.subject('times', 'request_time')} do not come in the day "
                "before the pick-ups, so requests are released at the pick-up "
                "(--request-time)."
            )
            return None
        self.report.note(
            f"A request is released at {self.layout.quote_role('request_time')}, and "
            f"travel is measured from {self.layout.quote_role('time')} "
            "(--request-time)."
        )
        return wait

    def _is_numeric(self, role: str) -> bool:
        columns = self.layout.roles.get(role)
        return bool(columns and self.layout.sample.type_of(columns[-1]) == "number")

    def _moment(self, columns: Columns) -> str:
        """SQL for the time in one column, or in a date and a clock time."""
        *date, column = columns
        holds = self.layout.sample.type_of(column)
        if self._unit and holds == "number":
            moment = _number_as_moment(column, self._unit)
        elif holds == "clock":
            moment = f"clock({cell(column)})"
        else:  # A whole timestamp needs no date beside it.
            return dates.timestamp_sql(cell(column), self._order)
        if not date:
            return moment
        # Timetables count hours past 24, so only a far larger count is cut down.
        return f"{self._date(date[0])} + ({moment}) % {4 * DAY}"

    def _date(self, column: int) -> str:
        if self.layout.sample.type_of(column) == "number":
            return _number_as_moment(column, "days")
        return dates.date_without_clock_sql(cell(column), self._order)

    def _infer_unit(self) -> str | None:
        """The unit of the times that are plain numbers, if there are any."""
        roles = self.layout.roles
        role = next(filter(self._is_numeric, _ROLES_OF_TIMES), None)
        if role is None:
            return None
        readings = {}
        for unit in TIME_UNITS:
            starts = self.evaluate(_number_as_moment(roles[role][-1], unit))
            trip = np.nan
            if role == "time" and self._is_numeric("end_time"):
                ends = self.evaluate(_number_as_moment(roles["end_time"][-1], unit))
                trip = positive_median(ends - starts)
            readings[unit] = Reading(starts, trip)

        duration = np.nan
        if "duration" in roles:
            known = self.options.duration_unit or self.layout.meaning("duration").unit
            if known:
                duration = self.median(self.duration(known))
        stated = self.layout.meaning(role).unit
        return infer_time_unit(readings, stated, duration, self.subject("times", role))

    def report_example(self) -> None:
        """Show how one time is read, so that the user can check it."""
        columns, sample = self.layout.roles["time"], self.layout.sample
        starts = self.evaluate("start")
        readable = np.flatnonzero(np.isfinite(starts))
        if not len(readable):
            if [sample.type_of(column) for column in columns] == ["date"]:
                raise InputError(
                    f"{self.subject('dates', 'time')} have no time of day; name the "
                    "column that has it, as --time DATE,TIME"
                )
            return
        row = int(readable[0])
        written = " ".join(sample.cells(column)[row] for column in columns)
        read = dates.format_moment(starts[row])
        if self._is_numeric("time"):
            read += f" ({self._unit_in_words()}; --time-unit)"
        else:
            if self._order:
                read += f" ({self._order.replace('-', ' ')}; --dates)"
            if dates.names_a_zone(written):
                read += " (in UTC, where the zone's offset is known)"
        self.report.note(f"The time {written!r} is read as {read}.")

    def _unit_in_words(self) -> str:
        if self._unit == "days":
            return "spreadsheet days"
        if self._unit not in SECONDS_IN:
            return str(self._unit)
        since_1970 = self.dated and len(self.layout.roles["time"]) == 1
        return f"{self._unit} {'since 1970' if since_1970 else 'from zero'}"


def _number_as_moment(column: int, unit: str) -> str:
    number = f"finite(ungrouped_number(c{column}))"
    return TIME_UNITS[unit].format(x=number, v=cell(column))
