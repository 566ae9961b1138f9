"""SQL that reads numbers, money, durations and place names as people write them.

Each macro takes the text `v` of a cell and gives NULL if it cannot be read. `comma`
says whether the decimal mark is a comma. Most macros try a plain cast first, since
regular expressions are slow on millions of rows.

`[... FOR x IN [expression]][1]` is DuckDB's way to compute an expression only once.
"""

import re
from collections.abc import Iterable

from ..game.errors import InputError
from .sample import MISSING

MACROS = r"""
-- A cell without the blanks and quotes around it, or NULL if nothing is left.
CREATE MACRO trimmed(v) AS CASE
    WHEN ascii(v) BETWEEN ascii('#') AND ascii('z') AND NOT (
        suffix(v, ' ') OR suffix(v, '"') OR suffix(v, chr(9)) OR suffix(v, chr(160))
    ) THEN v
    ELSE nullif(trim(v, ' ' || chr(9) || chr(160) || '"'), '') END;

CREATE MACRO finite(x) AS CASE WHEN isfinite(x) AND abs(x) < 1e19 THEN x END;

-- Drops spaces, apostrophes and currency signs, and writes "(3)" and "3-" as "-3".
CREATE MACRO bare_number(v) AS regexp_replace(
    regexp_replace(replace(v, chr(8722), '-'), '[\s\pZ\p{Sc}''\x{2019}]', '', 'g'),
    '^\((.*)\)$|^(.+)-$', '-\1\2');

CREATE MACRO from_comma_style(v) AS replace(replace(v, '.', ''), ',', '.');
CREATE MACRO from_point_style(v) AS replace(v, ',', '');

-- Only the likes of 1,234 and 1.234 need `comma`. Other numbers show their own style.
CREATE MACRO styled_number(text, comma) AS [TRY_CAST(CASE
    WHEN regexp_full_match(v, '-?[1-9]\d{0,2}[.,]\d{3}')
        THEN CASE WHEN comma THEN from_comma_style(v) ELSE from_point_style(v) END
    WHEN regexp_full_match(v, '-?(\d*|\d{1,3}(\.\d{3})+),\d*')
        OR regexp_full_match(v, '-?\d{1,3}(\.\d{3}){2,}')
        THEN from_comma_style(v)
    WHEN regexp_full_match(v, '-?\d{1,3}(,\d{2,3})*,\d{3}(\.\d*)?')
        THEN from_point_style(v)
    ELSE v END AS DOUBLE) FOR v IN [bare_number(text)]][1];

CREATE MACRO number(v, comma) AS finite(CASE
    WHEN NOT comma AND TRY_CAST(v AS DOUBLE) IS NOT NULL THEN TRY_CAST(v AS DOUBLE)
    ELSE styled_number(v, comma) END);

-- A number that never has thousands separators, such as a coordinate.
CREATE MACRO ungrouped_number(v) AS coalesce(
    TRY_CAST(v AS DOUBLE),
    TRY_CAST(replace(bare_number(trim(v, ' "')), ',', '.') AS DOUBLE));

-- Drops a currency word before or after the number, and the ",-" of "12,-".
CREATE MACRO without_currency(v) AS regexp_replace(
    regexp_replace(
        v, '^([-(\x{2212}\p{Sc}]*)[\pL\pM]+[./]*|[\pL\pM]+\.?(\)?)$', '\1\2', 'g'),
    '[.,:/][-\x{2013}][\s\pZ]*$', '');

CREATE MACRO money(v, comma) AS finite(CASE
    WHEN NOT comma AND TRY_CAST(v AS DOUBLE) IS NOT NULL THEN TRY_CAST(v AS DOUBLE)
    ELSE styled_number(without_currency(v), comma) END);

-- The number in front of the pattern `mark`, or 0.
CREATE MACRO count_before(v, mark) AS coalesce(TRY_CAST(
    replace(regexp_extract(lower(v), '(\d+(?:[.,]\d+)?) ?' || mark, 1), ',', '.')
    AS DOUBLE), 0);

CREATE MACRO written_duration(v, unit, comma) AS CASE
    -- 10:30, whose second half is in `unit`
    WHEN regexp_full_match(v, '\d+:[0-5]\d([.,]\d+)?')
        THEN (count_before(v, ':') * 60 + count_before(v, '$')) * unit
    -- 0 days 1:10:30
    WHEN regexp_full_match(v, '(\d+ days?,? )?\d+:\d\d?:\d\d?([.,]\d+)?')
        THEN count_before(v, 'd') * 86400 + count_before(v, ':') * 3600
            + count_before(v, ':[^:]*$') * 60 + count_before(v, '$')
    -- 1h10
    WHEN regexp_full_match(lower(v), '\d+ ?h ?\d\d')
        THEN count_before(v, 'h') * 3600 + count_before(v, '$') * 60
    -- 1 hour 10 min, PT1H10M
    WHEN regexp_full_match(lower(v), 'p?(t?\d+([.,]\d+)? ?'
            || '(d|days?|h|hrs?|hours?|m|mins?|minutes?|s|secs?|seconds?)[., ]*)+')
        THEN count_before(v, 'd') * 86400 + count_before(v, 'h') * 3600
            + count_before(v, 'm') * 60 + count_before(v, 's')
    WHEN v LIKE '-%:%:%' THEN epoch(TRY_CAST(v AS INTERVAL))
    ELSE number(v, comma) * unit END;

-- In seconds. A plain number counts `unit` seconds.
CREATE MACRO duration(v, unit, comma) AS CASE
    WHEN NOT comma AND TRY_CAST(v AS DOUBLE) IS NOT NULL
        THEN finite(TRY_CAST(v AS DOUBLE)) * unit
    ELSE written_duration(v, unit, comma) END;

CREATE MACRO is_missing(v) AS v IS NULL OR lower(v) IN (MISSING);

-- A data frame with gaps saves the id 41 as 41.0.
CREATE MACRO place_name(v) AS CASE
    WHEN is_missing(v) THEN NULL
    WHEN v LIKE '%0' THEN regexp_replace(v, '^(\d+)[.,]0+$', '\1')
    ELSE v END;
""".replace("MISSING", ", ".join(f"'{word}'" for word in MISSING))

# A number whose last mark cannot be a thousands separator, such as 7,5 or 0.125.
_CLEAR_MARK = re.compile(
    r"\W*(?:\d[\d.,]*([.,])(?:\d{1,2}|\d{4,})|(?:0|\d{4,})([.,])\d+)\W*"
)
_UNCLEAR_MARK = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")


def quoted(text: str) -> str:
    """Text as an SQL literal."""
    return "'" + text.replace("'", "''") + "'"


def cell(column: int) -> str:
    """SQL for the text of a column."""
    return f"trimmed(c{column})"


def has_decimal_comma(
    cells: Iterable[str], amounts: Iterable[str], separator: str
) -> bool:
    """Settle what 1,234 and 1.234 mean from the file's other numbers.

    `cells` are all the sample's cells, and `amounts` those to be read as numbers.
    Raises `InputError` if an amount is unclear and no other number settles it.
    """
    amount_of = {re.sub(r"^\D+|\D+$", "", amount): amount for amount in amounts}
    matches = (_CLEAR_MARK.fullmatch(text) for text in {*cells, *amount_of})
    marks = {match[1] or match[2] for match in matches if match}
    if len(marks) == 1:
        return marks == {","}
    for number, amount in amount_of.items():
        unclear = _UNCLEAR_MARK.fullmatch(number)
        # Between commas, a point is the decimal mark.
        if unclear and (separator, unclear[1]) != (",", "."):
            raise InputError(
                f"the decimal mark cannot be told from numbers such as {amount!r}; "
                "add --decimal point or --decimal comma"
            )
    return False
