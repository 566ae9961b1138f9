"""SQL that reads numbers, durations and places as people write them. The unreadable is NULL."""

import re
from collections.abc import Iterable

from ..game.errors import InputError
from .sample import MISSING

MACROS = r"""
CREATE MACRO tidy(v) AS CASE WHEN ascii(v) BETWEEN 35 AND 122 AND NOT (
    suffix(v, ' ') OR suffix(v, '"') OR suffix(v, chr(9)) OR suffix(v, chr(160))) THEN v
    ELSE nullif(trim(v, ' ' || chr(9) || chr(160) || '"'), '') END;
CREATE MACRO finite(x) AS CASE WHEN isfinite(x) AND abs(x) < 1e19 THEN x END;
CREATE MACRO digits(v) AS regexp_replace(
    regexp_replace(replace(v, chr(8722), '-'), '[\s\pZ\p{Sc}''\x{2019}]', '', 'g'),
    '^\((.*)\)$|^(.+)-$', '-\1\2');
CREATE MACRO by_mark(text, comma) AS [TRY_CAST(CASE
    WHEN regexp_full_match(v, '-?[1-9]\d{0,2}[.,]\d{3}') THEN
        CASE WHEN comma THEN replace(replace(v, '.', ''), ',', '.') ELSE replace(v, ',', '') END
    WHEN regexp_full_match(v, '-?(\d*|\d{1,3}(\.\d{3})+),\d*')
        OR regexp_full_match(v, '-?\d{1,3}(\.\d{3}){2,}')
        THEN replace(replace(v, '.', ''), ',', '.')
    WHEN regexp_full_match(v, '-?\d{1,3}(,\d{2,3})*,\d{3}(\.\d*)?') THEN replace(v, ',', '')
    ELSE v END AS DOUBLE) FOR v IN [digits(text)]][1];
CREATE MACRO number(v, comma) AS finite(CASE
    WHEN NOT comma AND TRY_CAST(v AS DOUBLE) IS NOT NULL THEN TRY_CAST(v AS DOUBLE)
    ELSE by_mark(v, comma) END);
CREATE MACRO money(v, comma) AS finite(CASE
    WHEN NOT comma AND TRY_CAST(v AS DOUBLE) IS NOT NULL THEN TRY_CAST(v AS DOUBLE)
    ELSE by_mark(regexp_replace(regexp_replace(v,
        '^([-(\x{2212}\p{Sc}]*)[\pL\pM]+[./]*|[\pL\pM]+\.?(\)?)$', '\1\2', 'g'),
        '[.,:/][-\x{2013}][\s\pZ]*$', ''), comma) END);
CREATE MACRO real_number(v) AS
    coalesce(TRY_CAST(v AS DOUBLE), TRY_CAST(replace(digits(trim(v, ' "')), ',', '.') AS DOUBLE));
CREATE MACRO axis(v, latitude) AS TRY_CAST(
    regexp_extract_all(v, '-?\d+\.\d+')[CASE WHEN (v ILIKE 'p%') = latitude THEN 2 ELSE 1 END]
    AS DOUBLE);
CREATE MACRO on_earth(y, x) AS abs(y) <= 90 AND abs(x) <= 180 AND y <> 0 AND x <> 0;
CREATE MACRO metres(y1, x1, y2, x2) AS CASE WHEN on_earth(y1, x1) AND on_earth(y2, x2)
    THEN 12742000 * asin(least(1, sqrt(sin(radians(y2 - y1) / 2) ** 2
        + cos(radians(y1)) * cos(radians(y2)) * sin(radians(x2 - x1) / 2) ** 2))) END;
CREATE MACRO part(v, unit) AS coalesce(TRY_CAST(
    replace(regexp_extract(lower(v), '(\d+(?:[.,]\d+)?) ?' || unit, 1), ',', '.') AS DOUBLE), 0);
CREATE MACRO lasting(v, unit, comma) AS CASE
    WHEN regexp_full_match(v, '\d+:[0-5]\d([.,]\d+)?')
        THEN (part(v, ':') * 60 + part(v, '$')) * unit
    WHEN regexp_full_match(v, '(\d+ days?,? )?\d+:\d\d?:\d\d?([.,]\d+)?')
        THEN part(v, 'd') * 86400 + part(v, ':') * 3600 + part(v, ':[^:]*$') * 60 + part(v, '$')
    WHEN regexp_full_match(lower(v), '\d+ ?h ?\d\d') THEN part(v, 'h') * 3600 + part(v, '$') * 60
    WHEN regexp_full_match(lower(v),
        'p?(t?\d+([.,]\d+)? ?(d|days?|h|hrs?|hours?|m|mins?|minutes?|s|secs?|seconds?)[., ]*)+')
        THEN part(v, 'd') * 86400 + part(v, 'h') * 3600 + part(v, 'm') * 60 + part(v, 's')
    WHEN v LIKE '-%:%:%' THEN epoch(TRY_CAST(v AS INTERVAL))
    ELSE number(v, comma) * unit END;
CREATE MACRO length_of(v, unit, comma) AS CASE
    WHEN NOT comma AND TRY_CAST(v AS DOUBLE) IS NOT NULL THEN finite(TRY_CAST(v AS DOUBLE)) * unit
    ELSE lasting(v, unit, comma) END;
CREATE MACRO place(v) AS CASE
    WHEN lower(v) IN (MISSING) THEN NULL
    WHEN v LIKE '%0' THEN regexp_replace(v, '^(\d+)[.,]0+$', '\1')
    ELSE v END;
""".replace("MISSING", ", ".join(f"'{word}'" for word in MISSING))


def quoted(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def cell(column: int) -> str:
    return f"tidy(c{column})"


def has_decimal_comma(
    cells: Iterable[str], amounts: Iterable[str], separator: str
) -> bool:
    """Settle what 1,234 and 1.234 mean from the file's other numbers, or ask the user to."""
    bare = {re.sub(r"^\D+|\D+$", "", amount): amount for amount in amounts}
    clear = r"\W*(?:\d[\d.,]*([.,])(?:\d{1,2}|\d{4,})|(?:0|\d{4,})([.,])\d+)\W*"
    found = (re.fullmatch(clear, text) for text in {*cells, *bare})
    marks = {match[1] or match[2] for match in found if match}
    if len(marks) == 1:
        return marks == {","}
    for number, amount in bare.items():
        unclear = re.fullmatch(r"[1-9]\d{0,2}([.,])\d{3}", number)
        if unclear and (separator, unclear[1]) != (",", "."):
            raise InputError(
                f"the decimal mark cannot be told from numbers such as {amount!r}; "
                "add --decimal point or --decimal comma"
            )
    return False
