"""What a user types for an entrant: `LABEL=NAME@PLACE:key=value,...`, with sweeps."""

import itertools
import math
import os
import re
from collections.abc import Iterable
from decimal import Decimal

from ..game.errors import InputError
from .parameters import Parameter

SUFFIXES = (".py", ".zip", ".json")
MAX_SWEEP = 1_000
_FILE_AND_SETTINGS = re.compile(
    r"(.*\.(?:py|zip|json)):(.*)", re.IGNORECASE | re.DOTALL
)
_NUMBER = r"\s*(-?\d{1,18}(?:\.\d{1,18})?)\s*"
_RANGE = re.compile(rf"{_NUMBER}\.\.{_NUMBER}(?:\.\.{_NUMBER})?")


def split_settings(text: str) -> tuple[str, str]:
    """A name or path, and the settings after its colon."""
    if os.path.exists(text) or (text.lower().endswith(SUFFIXES) and "=" not in text):
        return text, ""
    if match := _FILE_AND_SETTINGS.fullmatch(text):
        return match[1], match[2]
    name, _, settings = text.partition(":")
    return name.strip(), settings


def split_label(text: str) -> tuple[str, str]:
    """The label before an equals sign, if there is one, and the rest."""
    label, equals, rest = text.partition("=")
    if not equals or ":" in label or os.path.exists(split_settings(text)[0]):
        return "", text
    return label.strip(), rest


def as_argument(path: str) -> str:
    """A path that cannot be taken for a plugin's name or for an option."""
    plain = os.sep in path or path.lower().endswith(SUFFIXES)
    return path if plain and not path.startswith("-") else os.path.join(os.curdir, path)


def sweep(settings: str, parameters: Iterable[Parameter]) -> list[str]:
    """Each combination of `k=1..9..2` (first, last, step) and `k=1,2,4`, as plain settings."""
    types = {parameter.name: parameter.type for parameter in parameters}
    groups: list[list[str]] = []
    name = ""
    for item in filter(str.strip, settings.split(",")):
        if "=" in item:
            name, _, item = (part.strip() for part in item.partition("="))
            groups.append([])
        elif not name or item.strip() in types:
            groups.append([item])  # binding it will say what is missing
            continue
        textual = types.get(name.replace("-", "_")) == "str"
        groups[-1] += [
            f"{name}={value}" for value in ([item] if textual else _values(item))
        ]
    _check_size(math.prod(map(len, groups)), settings)
    return [",".join(combination) for combination in itertools.product(*groups)]


def _values(text: str) -> list[str]:
    if not (match := _RANGE.fullmatch(text)):
        return [text]
    first, last, step = (Decimal(number or 1) for number in match.groups())
    if step <= 0 or last < first:
        raise InputError(
            f"{text}: a range is FIRST..LAST..STEP, upwards and with a step above 0"
        )
    count = int((last - first) / step) + 1
    _check_size(count, text)
    return [f"{first + number * step:f}" for number in range(count)]


def _check_size(count: int, text: str) -> None:
    if count > MAX_SWEEP:
        raise InputError(f"{text} makes {count:,} entrants; the limit is {MAX_SWEEP:,}")
