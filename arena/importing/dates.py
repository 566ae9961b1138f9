"""SQL that reads dates and clock times as people write them, as seconds. The unreadable is NULL."""

from typing import Any

from ..game.errors import InputError

_NUMERIC_DATE = r"^(?:\pL+\.?,? )?(\d{1,2})[-/.](\d{1,2})[-/.](?:\d{4}|\d{2})(?:\D|$)"
_ISO = r"\d{4}-\d\d-\d\d[T ]\d+:\d\d(:\d\d(\.\d+)?([-+][\d:]+|Z)?)?"
_ZONES = {
    **{
        "EST": -5,
        "EDT": -4,
        "CST": -6,
        "CDT": -5,
        "MST": -7,
        "MDT": -6,
        "PST": -8,
        "PDT": -7,
    },
    **{"WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "MSK": 3},
    **{"JST": 9, "KST": 9, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13},
}
_PARTS = (
    r"^(?:(.*?)[ T:_-])??(\d\d?):([0-5]\d)(?::([0-6]\d(?:[.,]\d+)?))? ?(?:([AP])\.? ?M\b\.?)? ?"
    r"([A-Z][A-Z_/]*)? ?(?:([-+])(\d\d?):?(\d\d)?)?(?: ?[(\[].*| [A-Z]+)?( \d{4})?$"
)
_NAMES = [
    "date",
    "hour",
    "minute",
    "second",
    "half",
    "zone",
    "sign",
    "hours",
    "minutes",
    "year",
]

MACROS = rf"""
CREATE MACRO with_colons(v) AS regexp_replace(regexp_replace(regexp_replace(regexp_replace(
    regexp_replace(upper(v), '[\s\pZ]+', ' ', 'g'),
    '^(\d{{8}}|\d{{4}}-\d\d-\d\d)[T _-]?(\d\d)(\d\d)(\d\d)?', '\1 \2:\3:\4'),
    '(^|\d[ T,-]+)(\d\d?)[.H](\d\d)(?:\.(\d\d)(?:\.\d+)?)?($| ?[A-Z+])', '\1\2:\3:\4\5'),
    '(^| )(\d\d?) ?([AP]\.?M\b)', '\1\2:00 \3'), '(:\d\d):(\D|$)', '\1\2');
CREATE MACRO parts(v) AS regexp_extract(with_colons(v), '{_PARTS}', {_NAMES});
CREATE MACRO or_zero(v) AS coalesce(TRY_CAST(replace(v, ',', '.') AS DOUBLE), 0);
CREATE MACRO time_of_day(p) AS 3600 * (
    CASE WHEN p['half'] = '' THEN TRY_CAST(p['hour'] AS INT)
        ELSE TRY_CAST(p['hour'] AS INT) % 12 + 12 * (p['half'] = 'P')::INT END
    - CASE WHEN p['sign'] = '' THEN coalesce(MAP {_ZONES}[p['zone']], 0)
        ELSE (or_zero(p['hours']) + or_zero(p['minutes']) / 60) * or_zero(p['sign'] || '1') END
    ) + 60 * or_zero(p['minute']) + or_zero(p['second']);
CREATE MACRO clock(v) AS [CASE WHEN p['date'] = '' THEN time_of_day(p) END FOR p IN [parts(v)]][1];
CREATE MACRO date_words(v) AS trim(regexp_replace(regexp_replace(regexp_replace(upper(v),
    '\b((MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*|AT|OF)\b|(\d)(ST|ND|RD|TH)\b', '\3', 'g'),
    '([A-Z]{{3}})[A-Z]*', ' \1 ', 'g'), '[^A-Z\d]+', ' ', 'g'));
"""


def day(value: str, order: str | None) -> str:
    """The midnight of a date. Without an `order`, 01/02/2024 is unreadable."""
    numeric = {"day-first": ["%d %m"], "month-first": ["%m %d"], None: []}[order]
    forms = [*numeric, "%d %b", "%b %d"]
    words = f"date_words({value})"
    return rf"""[epoch(CASE
        WHEN regexp_matches(d, '^\d{{4}}') THEN try_strptime(d, ['%Y %m %d', '%Y %b %d', '%Y%m%d'])
        WHEN regexp_matches(d, '\d{{4}}$') THEN try_strptime(d, {[f"{f} %Y" for f in forms]})
        ELSE try_strptime(d, {[f"{f} %y" for f in forms]}) END) FOR d IN [{words}]][1]"""


def timestamp(value: str, order: str | None) -> str:
    """A date with a time of day. The commonest forms take a quicker way than the general one."""
    date = "%d/%m/%Y" if order == "day-first" else "%m/%d/%Y"
    dated = day("p['date'] || p['year']", order)
    general = f"[{dated} + time_of_day(p) FOR p IN [parts({value})]][1]"
    return rf"""CASE
        WHEN {value} LIKE '____-__-__ __:__:__' THEN epoch(TRY_CAST({value} AS TIMESTAMP))
        WHEN {bool(order)} AND {value} LIKE '__/__/____ __:__:__ _M'
            THEN epoch(try_strptime({value}, '{date} %I:%M:%S %p'))
        WHEN regexp_full_match({value}, '{_ISO}') THEN epoch(TRY_CAST({value} AS TIMESTAMPTZ))
        WHEN {bool(order)} AND regexp_full_match({value}, '\d+/\d+/\d{{4}} \d+:\d\d(:\d\d)?')
            THEN epoch(try_strptime({value}, ['{date} %H:%M', '{date} %H:%M:%S']))
        ELSE {general} END"""


def find_order(database: Any, value: str, assumed: str | None) -> str | None:
    """Settle the order of day and month from the sample or the whole column, or ask the user to."""
    for table in ("sample", "cells"):
        first, second, unclear, dotted = database.execute(
            f"""SELECT max(a), max(b), min(v) FILTER (a <> b), bool_and(v LIKE '%.%.%')
            FROM (SELECT v, regexp_extract(v, '{_NUMERIC_DATE}', 1)::INT a,
                            regexp_extract(v, '{_NUMERIC_DATE}', 2)::INT b
                  FROM (SELECT DISTINCT left({value}, if(ascii({value}) < 65, 11, 22)) v
                        FROM {table})
                  WHERE regexp_matches(v, '{_NUMERIC_DATE}'))"""
        ).fetchone()
        if first is None:
            return None
        if (first > 12) != (second > 12):
            return "day-first" if first > 12 else "month-first"
    if unclear is None:
        return "month-first"
    if first <= 12 and (dotted or assumed):
        return "day-first" if dotted else assumed
    raise InputError(
        f"day and month cannot be told apart in dates such as {unclear.strip()!r}; "
        "add --dates day-first or --dates month-first"
    )
