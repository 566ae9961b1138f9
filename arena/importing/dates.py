"""Dates and clock times as people write them: recognising, reading and showing them.

A moment is a number of seconds: since 1970 in a log with dates, and otherwise since
midnight or from zero. The SQL here gives NULL for text that it cannot read.
"""

import re
from datetime import UTC, datetime
from typing import TYPE_CHECKING

import numpy as np

from ..game.errors import InputError

if TYPE_CHECKING:
    from .database import Database

MINUTE = 60
HOUR = 3600
DAY = 86400
EARLIEST_DATE = 1e8
"""A moment after this has a date. One before it is a time of day or a count from 0."""
LATEST_DATE = 1e11

_WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*"
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_ORDINAL = r"(?:st|nd|rd|th)"
_DAY_AND_MONTH_IN_ANY_ORDER = r"(\d\d?)[-/.](\d\d?)[-/.](?:\d{4}|\d\d)"
_DATES = (
    r"\d{4}[^\w\s]\d\d?[^\w\s]\d\d?",  # 2023-10-17
    _DAY_AND_MONTH_IN_ANY_ORDER,  # 17/10/2023
    r"\d{4}年\d\d?月\d\d?日",
    r"(?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d",  # 20231017
    rf"\d{{1,4}}{_ORDINAL}?\W*{_MONTH}\W*\d{{1,4}}",  # 17th oct 2023
    rf"{_MONTH}\W*\d\d?{_ORDINAL}?(?:\W+\d{{2,4}})?",  # oct 17, 2023
)
_DATE = rf"(?:{_WEEKDAY}\W+)?(?:{'|'.join(_DATES)})"
_MIDNIGHT = r"(?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?am)"
_AFTER_THE_HOUR = (
    r"[:h]\d\d(?::\d\d(?:[.,]\d+)?)?",  # 7:05:30, 7h05
    r"\.\d\d\.\d\d",  # 7.05.30
    r" ?[ap]\.?m\.?",  # 7 pm
)

# These three recognise a column of dates or times, in lower case. They are looser than
# the SQL that reads it, so that a value which cannot be read is reported as such.
DATE_PATTERN = rf"{_DATE}(?:[ t]{_MIDNIGHT})?"
TIMESTAMP_PATTERN = rf"{_DATE}(?:\W+(?:at )?|t|_)\d.*"
CLOCK_PATTERN = rf"\d\d?(?:{'|'.join(_AFTER_THE_HOUR)})(?:[ a-z+-].*)?"

_START_AS_CLOCK = re.compile(r"(\d{1,5}):([0-5]\d)(?::00)?")
_ISO_TIMESTAMP = r"\d{4}-\d\d-\d\d[T ]\d+:\d\d(:\d\d(\.\d+)?([-+][\d:]+|Z)?)?"
_ZONES_BY_HOURS_FROM_UTC = {
    -8: "PST",
    -7: "PDT MST",
    -6: "MDT CST",
    -5: "CDT EST",
    -4: "EDT",
    1: "WEST BST CET",
    2: "CEST EET",
    3: "EEST MSK",
    9: "JST KST",
    10: "AEST",
    11: "AEDT",
    12: "NZST",
    13: "NZDT",
}
_HOURS_FROM_UTC = {
    zone: hours
    for hours, zones in _ZONES_BY_HOURS_FROM_UTC.items()
    for zone in zones.split()
}
_TIMESTAMP_FIELDS = (
    r"^(?:(?P<date>.*?)[ T:_-])??"
    r"(?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::(?P<second>[0-6]\d(?:[.,]\d+)?))?"
    r" ?(?:(?P<am_or_pm>[AP])\.? ?M\b\.?)?"
    r" ?(?P<zone>[A-Z][A-Z_/]*)?"
    r" ?(?:(?P<sign>[-+])(?P<offset_hours>\d\d?):?(?P<offset_minutes>\d\d)?)?"
    r"(?: ?[(\[].*| [A-Z]+)?"  # the zone again, in words
    r"(?P<year> \d{4})?$"  # as in Tue Oct 17 07:05:30 EDT 2023
)
_FIELD_NAMES = list(re.compile(_TIMESTAMP_FIELDS).groupindex)

MACROS = rf"""
-- Each of these rewrites one way of writing a clock time as 7:05:30.
CREATE MACRO split_digits(v) AS regexp_replace(  -- 20231017T070530
    v, '^(\d{{8}}|\d{{4}}-\d\d-\d\d)[T _-]?(\d\d)(\d\d)(\d\d)?', '\1 \2:\3:\4');
CREATE MACRO replace_dots(v) AS regexp_replace(  -- 7.05.30, 7H05
    v, '(^|\d[ T,-]+)(\d\d?)[.H](\d\d)(?:\.(\d\d)(?:\.\d+)?)?($| ?[A-Z+])',
    '\1\2:\3:\4\5');
CREATE MACRO add_minutes(v) AS regexp_replace(  -- 7 PM
    v, '(^| )(\d\d?) ?([AP]\.?M\b)', '\1\2:00 \3');
CREATE MACRO drop_empty_seconds(v) AS regexp_replace(v, '(:\d\d):(\D|$)', '\1\2');

CREATE MACRO timestamp_fields(v) AS regexp_extract(
    drop_empty_seconds(add_minutes(replace_dots(split_digits(
        regexp_replace(upper(v), '[\s\pZ]+', ' ', 'g'))))),
    '{_TIMESTAMP_FIELDS}', {_FIELD_NAMES});

-- In these, `f` is the result of timestamp_fields.
CREATE MACRO or_zero(v) AS coalesce(TRY_CAST(replace(v, ',', '.') AS DOUBLE), 0);
CREATE MACRO hour_of_24(f) AS CASE
    WHEN f['am_or_pm'] = '' THEN TRY_CAST(f['hour'] AS INT)
    ELSE TRY_CAST(f['hour'] AS INT) % 12 + if(f['am_or_pm'] = 'P', 12, 0) END;
CREATE MACRO hours_from_utc(f) AS CASE
    WHEN f['sign'] = '' THEN coalesce(MAP {_HOURS_FROM_UTC}[f['zone']], 0)
    ELSE if(f['sign'] = '-', -1, 1)
        * (or_zero(f['offset_hours']) + or_zero(f['offset_minutes']) / 60) END;
CREATE MACRO time_of_day(f) AS 3600 * (hour_of_24(f) - hours_from_utc(f))
    + 60 * or_zero(f['minute']) + or_zero(f['second']);

-- A time of day that has no date.
CREATE MACRO clock(v) AS [CASE WHEN f['date'] = '' THEN time_of_day(f) END
    FOR f IN [timestamp_fields(v)]][1];

-- "Tuesday, October 17th, 2023" as "OCT 17 2023".
CREATE MACRO date_words(v) AS upper(trim(regexp_replace(regexp_replace(regexp_replace(
    lower(v), '\b({_WEEKDAY}|at|of)\b|(\d){_ORDINAL}\b', '\2', 'g'),
    '([a-z]{{3}})[a-z]*', ' \1 ', 'g'),
    '[^a-z\d]+', ' ', 'g')));
"""


def date_sql(value: str, order: str | None) -> str:
    """SQL for the midnight of a date. Without an `order`, 01/02/2024 is unreadable."""
    numeric = {"day-first": ["%d %m"], "month-first": ["%m %d"], None: []}[order]
    without_year = [*numeric, "%d %b", "%b %d"]
    year_first = ["%Y %m %d", "%Y %b %d", "%Y%m%d"]
    year_last = [f"{start} %Y" for start in without_year]
    short_year_last = [f"{start} %y" for start in without_year]
    return rf"""[epoch(CASE
        WHEN regexp_matches(d, '^\d{{4}}') THEN try_strptime(d, {year_first})
        WHEN regexp_matches(d, '\d{{4}}$') THEN try_strptime(d, {year_last})
        ELSE try_strptime(d, {short_year_last}) END)
        FOR d IN [date_words({value})]][1]"""


def date_without_clock_sql(value: str, order: str | None) -> str:
    """`date_sql` for a column in which a spreadsheet may have added " 00:00"."""
    return date_sql(rf"regexp_replace({value}, '[ T]\d+:.*', '')", order)


def timestamp_sql(value: str, order: str | None) -> str:
    """SQL for a date with a time of day. All cases but the last are only for speed."""
    date = "%d/%m/%Y" if order == "day-first" else "%m/%d/%Y"
    has_order = bool(order)
    midnight = date_sql("f['date'] || f['year']", order)
    return rf"""CASE
        WHEN {value} LIKE '____-__-__ __:__:__'
            THEN epoch(TRY_CAST({value} AS TIMESTAMP))
        WHEN {has_order} AND {value} LIKE '__/__/____ __:__:__ _M'
            THEN epoch(try_strptime({value}, '{date} %I:%M:%S %p'))
        WHEN regexp_full_match({value}, '{_ISO_TIMESTAMP}')
            THEN epoch(TRY_CAST({value} AS TIMESTAMPTZ))
        WHEN {has_order}
            AND regexp_full_match({value}, '\d+/\d+/\d{{4}} \d+:\d\d(:\d\d)?')
            THEN epoch(try_strptime({value}, ['{date} %H:%M', '{date} %H:%M:%S']))
        ELSE [{midnight} + time_of_day(f) FOR f IN [timestamp_fields({value})]][1]
        END"""


def find_date_order(
    database: "Database", value: str, assumed: str | None
) -> str | None:
    """Whether the dates in the SQL expression `value` are day-first or month-first.

    Returns None if no date needs an order. `assumed` is the publisher's known order.
    Raises `InputError` if nothing settles it.
    """
    pattern = rf"^(?:\pL+\.?,? )?{_DAY_AND_MONTH_IN_ANY_ORDER}(?:\D|$)"
    # Cutting off most of the clock time leaves far fewer distinct values.
    prefix = f"left({value}, if(ascii({value}) < ascii('A'), 11, 22))"
    for table in ("sample", "cells"):  # The whole log is read only if it must be.
        max_first, max_second, unclear, dotted = database.row(
            f"""SELECT max(a), max(b), min(v) FILTER (a <> b), bool_and(v LIKE '%.%.%')
            FROM (SELECT v,
                    regexp_extract(v, '{pattern}', 1)::INT AS a,
                    regexp_extract(v, '{pattern}', 2)::INT AS b
                FROM (SELECT DISTINCT {prefix} AS v FROM {table})
                WHERE regexp_matches(v, '{pattern}'))"""
        )
        if max_first is None:
            return None
        if max_first > 12 >= max_second:
            return "day-first"
        if max_second > 12 >= max_first:
            return "month-first"
    if unclear is None:  # Every date is like 03/03, so the order makes no difference.
        return "month-first"
    if max_first <= 12 and dotted:
        return "day-first"
    if max_first <= 12 and assumed:
        return assumed
    raise InputError(
        f"day and month cannot be told apart in dates such as {unclear.strip()!r}; "
        "add --dates day-first or --dates month-first"
    )


def names_a_zone(timestamp: str) -> bool:
    """Whether a zone or an offset follows the clock time."""
    pattern = r"\d:\d\d[\d:.]* ?(?![AP]\.?M)[-+A-Z]|M [-+A-Z]"
    return bool(re.search(pattern, timestamp.upper()))


def is_clock(text: str) -> bool:
    """Whether `--start` is a time of day with no date."""
    return bool(_START_AS_CLOCK.fullmatch(text.strip()))


def parse_start(text: str, dated: bool) -> float:
    """The moment that `--start` gives, for a log with or without dates."""
    if not dated:
        match = _START_AS_CLOCK.fullmatch(text.strip())
        if not match:
            raise InputError(
                f'the log has no dates, so write --start like "08:00", not {text!r}'
            )
        return int(match[1]) * HOUR + int(match[2]) * MINUTE
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        raise InputError(
            f'--start must be written like "2019-03-06 08:00", not {text!r}'
        ) from None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def format_moment(seconds: float) -> str:
    """A moment, to the minute. In a log with no dates the hours run on past 24."""
    minutes = int(max(0, seconds) // MINUTE)
    if EARLIEST_DATE < seconds < LATEST_DATE:
        return str(np.datetime64(minutes, "m")).replace("T", " ")
    return f"{minutes // 60:02}:{minutes % 60:02}"


def format_duration(seconds: float) -> str:
    if seconds < 2 * MINUTE:
        return f"{seconds:,.3g} seconds"
    if seconds < 3 * HOUR:
        return f"{seconds / MINUTE:,.3g} minutes"
    return f"{seconds / HOUR:,.3g} hours"
