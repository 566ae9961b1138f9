"""Results as plain rows, for CSV, JSON and pandas. See docs/formats.md."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from ..formats.files import FilePath, write_whole
from ..formats.record_file import interval_to_json, ratio_to_json
from ..game.errors import InputError, Side
from ..game.record import Interval
from .field import Entry
from .outcomes import Outcome
from .standings import Standing

if TYPE_CHECKING:
    from pandas import DataFrame

Entries = Mapping[Side, Mapping[str, Entry]]
_COLUMNS = (
    "algorithm adversary seed status alg opt_lower opt_upper opt_early_lower opt_early_upper "
    "alg_over_opt_lower alg_over_opt_upper competitive_ratio_lower competitive_ratio_upper "
    "at_fault message caveat T f requests finding algorithm_file adversary_file"
)


def match_rows(
    matches: Iterable[Outcome], entries: Entries
) -> Iterator[dict[str, Any]]:
    columns = _columns(entries)
    for match in matches:
        sides = {side: entries[side][getattr(match, side)] for side in entries}
        figures = [
            *(match.algorithm, match.adversary, match.seed, match.status, match.alg),
            *(match.opt or (None, None)),
            *(match.opt_early or (None, None)),
            *_ends(match.alg_over_opt),
            *_ends(match.competitive_ratio),
            *((match.fault.side, match.fault.message) if match.fault else ("", "")),
            match.caveat,
            *(match.shape[:3] if match.shape else (None, None, None)),
            match.finding,
            *(entry.file for entry in sides.values()),
        ]
        row = dict.fromkeys(columns) | dict(zip(columns, figures, strict=False))
        for side, entry in sides.items():
            row |= {
                f"{side}.{name}": number(value)
                for name, value in entry.parameters.items()
            }
        yield row


def _columns(entries: Entries) -> list[str]:
    parameters = (
        f"{side}.{name}"
        for side, group in entries.items()
        for entry in group.values()
        for name in entry.parameters
    )
    return [*_COLUMNS.split(), *dict.fromkeys(parameters)]


def number(text: str) -> int | float | str:
    """A parameter's value as a number, if it is written as one."""
    if re.fullmatch(r"-?[0-9]{1,18}", text):
        return int(text)
    return (
        float(text)
        if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?(e[-+][0-9]+)?", text)
        else text
    )


def write_csv(matches: Iterable[Outcome], entries: Entries, path: FilePath) -> None:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_columns(entries))
    writer.writerows(
        map(_as_text, row.values()) for row in match_rows(matches, entries)
    )
    write_whole(path, "\ufeff" + text.getvalue())


def standing_row(line: Standing) -> dict[str, Any]:
    lower, upper = _ends(line.ratio)
    return {
        "rank": line.rank,
        "algorithm": line.algorithm,
        "ratio_found_lower": lower,
        "ratio_found_upper": upper,
        "against": line.example.adversary if line.example and line.ratio else None,
        "proved_ratio": line.proved_ratio and float(line.proved_ratio),
        "exceeds_proved_ratio": line.refuted,
        "appears_unbounded": line.unbounded,
        "randomised": line.randomised,
        "hunt_capped": line.capped,
        "mean_alg_over_opt": None if line.mean is None else float(line.mean),
        "mean_is_exact": line.exact,
        "margin_95": line.margin,
        "matches": line.matches,
        "failures": line.failures,
        "caveats": line.caveats,
        "file": line.file,
        "problem": line.problem,
    }


def standing_json(
    line: Standing, command: Callable[[Outcome], str | None]
) -> dict[str, Any]:
    row = standing_row(line)
    del row["ratio_found_lower"], row["ratio_found_upper"]
    match = line.worst_match
    return row | {
        "ratio_found": interval_to_json(line.ratio),
        "proved_ratio": ratio_to_json(line.proved_ratio),
        "worst_competitive_ratio": ratio_to_json(line.worst_ratio),
        "worst_is_exact": line.worst_exact,
        "worst_match": match
        and {
            "adversary": match.adversary,
            "seed": match.seed,
            "command": command(match),
        },
    }


def frame(rows: list[dict[str, Any]]) -> "DataFrame":
    try:
        import pandas
    except ImportError:
        raise InputError("a frame needs pandas: pip install pandas") from None
    return pandas.DataFrame(rows)


def _ends(interval: Interval | None) -> list[float | None]:
    return [float(end) for end in interval] if interval else [None, None]


def _as_text(value: object) -> object:
    """Keep a spreadsheet from taking a user's words for a formula."""
    if not isinstance(value, str):
        return value
    text = "".join(character if character.isprintable() else " " for character in value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
