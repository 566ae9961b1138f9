"""Rewrites a JSON trip log as CSV, so that one reader serves both."""

import csv
import json
import re
from pathlib import Path
from typing import Any

from ..formats.files import MAX_JSON_BYTES, parse_json
from ..game.errors import InputError
from .errors import NotALog

_JSON_START = re.compile(rb'\s*(\{\s*["}]|\[\s*[\[{\]"\d])')


def is_json(path: Path) -> bool:
    with open(path, "rb") as file:
        return bool(_JSON_START.match(file.read(1000)))


def rewrite_as_csv(path: Path) -> None:
    """Read a list of trips, an object that holds one, or a trip on each line."""
    if path.stat().st_size > MAX_JSON_BYTES:
        raise InputError(
            f"this JSON is over the limit of {MAX_JSON_BYTES // 10**6} MB; "
            "save it as CSV first"
        )
    content = path.read_bytes()
    one_object_a_line = re.match(rb"\s*\{.*\}\n\s*\{", content)
    if one_object_a_line:
        content = b"[" + re.sub(rb"\}[ \t]*\n(?=\s*\{)", b"},\n", content) + b"]"
    trips = [_flatten(trip) for trip in _longest_list_of_objects(parse_json(content))]
    if not trips:
        raise NotALog(
            "this is JSON with no list of trips; an instance file needs no importing"
        )
    header = list(dict.fromkeys(name for trip in trips for name in trip))
    with open(path, "w", encoding="utf-8", errors="replace", newline="") as out:
        writer = csv.DictWriter(out, header, lineterminator="\n")
        writer.writeheader()
        writer.writerows(trips)


def _longest_list_of_objects(value: Any) -> list[dict[str, Any]]:
    if isinstance(value, dict):
        lists = [_longest_list_of_objects(inner) for inner in value.values()]
        return max(lists, key=len, default=[])
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        # An item that is no object still becomes a row, so that it is counted.
        return [item if isinstance(item, dict) else {"value": item} for item in value]
    return []


def _flatten(record: dict[str, Any], prefix: str = "") -> dict[str, str]:
    """One line of text for each value, under names such as `start.zone`."""
    cells: dict[str, str] = {}
    for name, value in record.items():
        if isinstance(value, dict):
            cells |= _flatten(value, f"{prefix}{name}.")
        elif value is not None:
            if isinstance(value, list):
                value = json.dumps(value, default=float)
            cells[prefix + name] = " ".join(str(value).splitlines())
    return cells
