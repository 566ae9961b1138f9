"""SQL that reads numbers, times and places as people write them. Unreadable values become NULL."""

import re
from collections.abc import Iterable
from typing import Any

from ...game.errors import InputError

_NUMERIC_DATE = r"^(\d{1,2})[-/.](\d{1,2})[-/.](?:\d{4}|\d{2})(?:\D|$)"
_CLOCKS = ("%H:%M:%S", "%H:%M", "%I:%M:%S %p", "%I:%M %p", "%H:%M:%S.%f", "%I:%M:%S.%f %p", "%I %p")
_NAMED_DATES = ("%Y/%m/%d", "%d/%b/%Y", "%d %b %Y", "%b %d %Y", "%d %B %Y", "%B %d %Y", "%d/%b/%y")

MACROS = r"""
CREATE MACRO tidy(v) AS CASE WHEN ascii(v) BETWEEN 35 AND 122 AND NOT (
    suffix(v, ' ') OR suffix(v, '"') OR suffix(v, chr(9)) OR suffix(v, chr(160))) THEN v
    ELSE nullif(trim(v, ' ' || chr(9) || chr(160) || '"'), '') END;
CREATE MACRO finite(x) AS CASE WHEN isfinite(x) AND abs(x) < 1e19 THEN x END;
CREATE MACRO digits(v) AS regexp_replace(
    regexp_replace(replace(v, chr(8722), '-'), '[\s\pZ\p{Sc}''\x{2019}]|USD|EUR|GBP', '', 'g'),
    '^\((.*)\)$|^(.+)-$', '-\1\2');
CREATE MACRO by_mark(v, comma) AS TRY_CAST(CASE
    WHEN regexp_full_match(v, '-?[1-9]\d{0,2}[.,]\d{3}') THEN
        CASE WHEN comma THEN replace(replace(v, '.', ''), ',', '.') ELSE replace(v, ',', '') END
    WHEN regexp_full_match(v, '-?(\d*|\d{1,3}(\.\d{3})+),\d*')
        OR regexp_full_match(v, '-?\d{1,3}(\.\d{3}){2,}')
        THEN replace(replace(v, '.', ''), ',', '.')
    WHEN regexp_full_match(v, '-?\d{1,3}(,\d{3})+(\.\d*)?') THEN replace(v, ',', '')
    ELSE v END AS DOUBLE);
CREATE MACRO number(v, comma) AS finite(CASE
    WHEN NOT comma AND TRY_CAST(v AS DOUBLE) IS NOT NULL THEN TRY_CAST(v AS DOUBLE)
    ELSE by_mark(digits(v), comma) END);
CREATE MACRO degrees(v) AS
    finite(coalesce(TRY_CAST(v AS DOUBLE), TRY_CAST(replace(digits(v), ',', '.') AS DOUBLE)));
CREATE MACRO place(v) AS CASE
    WHEN lower(v) IN ('na', 'n/a', '#n/a', 'nan', 'null', 'none', 'unknown', '\n', '-') THEN NULL
    WHEN v LIKE '%0' THEN regexp_replace(v, '^(\d+)[.,]0+$', '\1')
    ELSE v END;
CREATE MACRO from_count(x) AS CASE
    WHEN x > 1e17 THEN x / 1e9 WHEN x > 1e14 THEN x / 1e6 WHEN x > 1e11 THEN x / 1e3
    WHEN x BETWEEN 20000 AND 80000 THEN round((x - 25569) * 86400)
    WHEN x > 1e8 THEN x END;
CREATE MACRO spelled(v) AS regexp_replace(regexp_replace(regexp_replace(regexp_replace(
    upper(v), '\s*([AP])\.?M\.?$', ' \1M'), '^(\w+)[-.](\w+)[-.](\w+)', '\1/\2/\3'),
    '(\d)T(\d)', '\1 \2'), '[\s\pZ,]+', ' ', 'g');
"""


def moment(value: str, day_first: bool) -> str:
    """Seconds since 1970 from ISO text, other dates, an epoch count or a spreadsheet's days."""
    order = "%d/%m" if day_first else "%m/%d"

    def parsed(*dates: str) -> str:
        formats = [f"{date} {clock}".strip() for date in dates for clock in _CLOCKS]
        return f"epoch(try_strptime(spelled({value}), {formats}))"

    return f"""CASE
        WHEN {value} LIKE '____-__-__ __:__:__' THEN epoch(TRY_CAST({value} AS TIMESTAMP))
        WHEN {value} LIKE '__/__/____ __:__:__ _M'
            THEN epoch(try_strptime({value}, '{order}/%Y %I:%M:%S %p'))
        WHEN regexp_matches({value}, '{_NUMERIC_DATE}') THEN
            CASE WHEN regexp_matches({value}, '^\\d+\\D\\d+\\D\\d{{4}}')
            THEN {parsed(f"{order}/%Y")} ELSE {parsed(f"{order}/%y")} END
        WHEN regexp_full_match({value}, '\\d{{4}}-\\d\\d-\\d\\d[T ][\\d:.]+')
            THEN epoch(TRY_CAST({value} AS TIMESTAMP))
        WHEN regexp_full_match({value}, '\\d{{4}}-\\d\\d-\\d\\d[T ][\\d:.]+ ?(Z|UTC|[-+][\\d:]+)')
            THEN epoch(TRY_CAST(regexp_replace({value}, ' ([-+Z])', '\\1') AS TIMESTAMPTZ))
        WHEN regexp_full_match({value}, '[\\d.,]+') THEN from_count(degrees({value}))
        ELSE {parsed(*_NAMED_DATES, "")} END"""


def is_day_first(database: Any, value: str, assumed: bool | None) -> bool:
    """Settle the order of day and month from the whole column, or ask the user to."""
    first, second, unclear, dotted = database.execute(
        f"""SELECT max(a), max(b), min(v) FILTER (a <> b), bool_and(v LIKE '%.%.%')
        FROM (SELECT v, regexp_extract(v, '{_NUMERIC_DATE}', 1)::INT a,
                        regexp_extract(v, '{_NUMERIC_DATE}', 2)::INT b
              FROM (SELECT DISTINCT left({value}, 11) v FROM cells)
              WHERE v NOT LIKE '____-%' AND regexp_matches(v, '{_NUMERIC_DATE}'))"""
    ).fetchone()
    if unclear is None:
        return False
    if (first > 12) != (second > 12):
        return bool(first > 12)
    if first <= 12 and (dotted or assumed is not None):
        return bool(dotted or assumed)
    raise InputError(
        f"day and month cannot be told apart in dates such as {unclear.strip()!r}; "
        "add --dates day-first or --dates month-first"
    )


def has_decimal_comma(cells: Iterable[str], amounts: Iterable[str], separator: str) -> bool:
    """Settle what 1,234 and 1.234 mean from the file's other numbers, or ask the user to."""
    clear = r"\W*(?:\d[\d.,]*([.,])(?:\d{1,2}|\d{4,})|(?:0|\d{4,})([.,])\d+)\W*"
    found = (re.fullmatch(clear, cell) for cell in cells)
    marks = {match[1] or match[2] for match in found if match}
    if len(marks) == 1:
        return marks == {","}
    for amount in amounts:
        unclear = re.fullmatch(r"\W*[1-9]\d{0,2}([.,])\d{3}\W*", amount)
        if unclear and (separator, unclear[1]) != (",", "."):
            raise InputError(
                f"the decimal mark cannot be told from numbers such as {amount!r}; "
                "add --decimal point or --decimal comma"
            )
    return False
