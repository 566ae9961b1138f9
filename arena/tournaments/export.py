"""Results as plain data, for CSV, JSON and pandas. See docs/reference/results.md."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from ..display.text import spreadsheet_text
from ..formats.files import FilePath, write_whole
from ..formats.instance_file import instance_to_json
from ..formats.record_file import interval_to_json, ratio_to_json
from ..game.errors import InputError, Side
from ..game.record import Bounds, Interval, Match
from ..hunting.findings import Finding, finding_to_json
from ..registry.identity import Identity
from .keys import name_of_finding
from .ratios import own_seed
from .standings import Standing

if TYPE_CHECKING:
    from pandas import DataFrame

Entries = Mapping[Side, Mapping[str, Identity]]
Row = dict[str, Any]

_BYTE_ORDER_MARK = "\ufeff"
_WHOLE_NUMBER = re.compile(r"-?[0-9]{1,18}")
_DECIMAL_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?(e[-+][0-9]+)?")


def match_rows(matches: Iterable[Match], entries: Entries) -> Iterator[Row]:
    """Yield a row for each match. A parameter that a side lacks is None."""
    blank_parameters = dict.fromkeys(_parameter_columns(entries))
    for match in matches:
        algorithm = entries["algorithm"][match.algorithm]
        adversary = entries["adversary"][match.adversary]
        yield {
            **_match_columns(match, algorithm.origin.file, adversary.origin.file),
            **blank_parameters,
            **_parameters("algorithm", algorithm),
            **_parameters("adversary", adversary),
        }


def _match_columns(match: Match, algorithm_file: str, adversary_file: str) -> Row:
    fault, shape = match.fault, match.shape
    return {
        "algorithm": match.algorithm,
        "adversary": match.adversary,
        "seed": match.seed,
        "status": match.status,
        "alg": match.alg,
        **_bounds_columns("opt", match.opt),
        **_bounds_columns("opt_early", match.opt_early),
        **_interval_columns("alg_over_opt", match.alg_over_opt),
        **_interval_columns("competitive_ratio", match.competitive_ratio),
        "at_fault": fault.side if fault else "",
        "message": fault.message if fault else "",
        "caveat": match.caveat,
        "T": shape.time_limit if shape else None,
        "f": shape.segments if shape else None,
        "requests": shape.requests if shape else None,
        "finding": match.finding,
        "algorithm_file": algorithm_file,
        "adversary_file": adversary_file,
        "algorithm_seed": own_seed(match),
        "advice_asked": match.advice.asked if match.advice else None,
        "advice_overruled": match.advice.overruled if match.advice else None,
    }


def _bounds_columns(name: str, bounds: Bounds | None) -> Row:
    lower, upper = bounds or (None, None)
    return {f"{name}_lower": lower, f"{name}_upper": upper}


def _interval_columns(name: str, interval: Interval | None) -> Row:
    lower, upper = map(float, interval) if interval else (None, None)
    return {f"{name}_lower": lower, f"{name}_upper": upper}


def _parameter_columns(entries: Entries) -> list[str]:
    columns: Row = {}
    for side, identities in entries.items():
        for identity in identities.values():
            columns |= _parameters(side, identity)
    return list(columns)


def _parameters(side: Side, identity: Identity) -> Row:
    return {
        f"{side}.{name}": _number_or_text(value)
        for name, value in identity.parameters.items()
    }


def _number_or_text(text: str) -> int | float | str:
    if _WHOLE_NUMBER.fullmatch(text):
        return int(text)
    if _DECIMAL_NUMBER.fullmatch(text):
        return float(text)
    return text


def write_csv(matches: Iterable[Match], entries: Entries, path: FilePath) -> None:
    """Write a row for each match. There is a header even if there is no match."""
    columns = [*_match_columns(Match("", "", 0), "", ""), *_parameter_columns(entries)]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    for row in match_rows(matches, entries):
        writer.writerow(
            spreadsheet_text(value) if isinstance(value, str) else value
            for value in row.values()
        )
    # Without the mark, spreadsheets take the file to be in the local encoding.
    write_whole(path, _BYTE_ORDER_MARK + text.getvalue())


def to_frame(rows: list[Row]) -> "DataFrame":
    try:
        import pandas
    except ImportError:
        raise InputError("a frame needs pandas: pip install pandas") from None
    return pandas.DataFrame(rows)


def standing_row(line: Standing) -> Row:
    """Return a line of the standings with its ratios as floats, for a frame."""
    return {
        "rank": line.rank,
        "algorithm": line.algorithm,
        **_interval_columns("ratio_found", line.ratio),
        "against": line.example.adversary if line.example and line.ratio else None,
        "proved_ratio": float(line.proved_ratio) if line.proved_ratio else None,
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
        "proved_on": line.proved_on if line.proved_ratio else None,
        "grows_with": ", ".join(line.grows_with),
        "ratio_runs": line.runs,
        "advice_asked": line.advice_asked,
        "advice_overruled": line.advice_overruled,
    }


def standing_json(line: Standing, command: Callable[[Match], str | None]) -> Row:
    """Return a line of the standings with exact ratios, and its worst match."""
    row = standing_row(line)
    del row["ratio_found_lower"], row["ratio_found_upper"]

    def reference(match: Match | None) -> Row | None:
        if match is None:
            return None
        return {
            "adversary": match.adversary,
            "seed": match.seed,
            "algorithm_seed": match.algorithm_seed,
            "command": command(match),
        }

    return row | {
        "ratio_found": interval_to_json(line.ratio),
        "proved_ratio": ratio_to_json(line.proved_ratio),
        "grows_with": list(line.grows_with),
        "worst_competitive_ratio": ratio_to_json(line.worst_ratio),
        "worst_is_exact": line.worst_exact,
        "worst_match": reference(line.worst_match),
        "counterexample": reference(line.counterexample),
    }


def finding_json(finding: Finding) -> Row:
    stored = finding_to_json(finding)
    return {
        "name": name_of_finding(finding),
        "hunt": finding.hunt,
        "algorithm": finding.algorithm,
        "appears_unbounded": finding.unbounded,
        "capped": finding.capped,
        "status": finding.status,
        "growth": stored["growth"],
        "coverage": stored["coverage"],
        "instance": finding.instance and instance_to_json(finding.instance),
    }
