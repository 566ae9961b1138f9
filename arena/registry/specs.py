"""Splits a spec that is text, `LABEL=NAME:key=value,...`, into its parts.

NAME is a path, a plugin's name, or a name with the place that it comes from, such as
`greedy@mine.py`. The catalog decides which. Only a tournament takes a LABEL, which
names the entrant on its scoreboard.

A value may be a range or a list. The text then stands for a sweep: one entrant for each
combination of values.
"""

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

_NUMBER = r"\s*(-?\d{1,18}(?:\.\d{1,18})?)\s*"
_RANGE = re.compile(rf"{_NUMBER}\.\.{_NUMBER}(?:\.\.{_NUMBER})?")


def split_settings(text: str) -> tuple[str, str]:
    """Split text into a name or a path, and the settings after its colon."""
    # A path may itself hold colons.
    if os.path.exists(text) or (text.lower().endswith(SUFFIXES) and "=" not in text):
        return text, ""
    for colon in re.finditer(":", text):
        path, settings = text[: colon.start()], text[colon.end() :]
        # In `guard:adviser=mine.py:k=2`, the file's name is part of the settings.
        has_settings = "=" in path.partition(":")[2]
        if path.lower().endswith(SUFFIXES) and (
            os.path.exists(path) or not has_settings
        ):
            return path, settings
    name, _, settings = text.partition(":")
    return name.strip(), settings


def split_label(text: str) -> tuple[str, str]:
    """Split `LABEL=SPEC` into its two parts. The label is empty if there is none."""
    label, equals_sign, spec = text.partition("=")
    if not equals_sign or ":" in label or os.path.exists(split_settings(text)[0]):
        return "", text
    return label.strip(), spec


def as_argument(path: str) -> str:
    """Return a path in a form that cannot be taken for a plugin's name or an option."""
    looks_like_a_path = os.sep in path or path.lower().endswith(SUFFIXES)
    if looks_like_a_path and not path.startswith("-"):
        return path
    return os.path.join(os.curdir, path)


def sweep(settings: str, parameters: Iterable[Parameter]) -> list[str]:
    """Expand ranges (`k=1..9..2`) and lists (`k=1,2,4`) into plain settings.

    Raises:
        InputError: If a range is not valid, or there are too many combinations.
    """
    types = {parameter.name: parameter.type for parameter in parameters}
    axes: list[list[str]] = []  # for each parameter, all of its `name=value`
    name = ""
    for item in filter(str.strip, settings.split(",")):
        if "=" in item:
            name, _, value = (part.strip() for part in item.partition("="))
            axes.append([])
        elif name and item.strip() not in types:
            value = item  # one more value of the last parameter
        else:
            axes.append([item])  # a name with no value, which `bind` will report
            continue
        is_text = types.get(name.replace("-", "_")) == "str"
        values = [value] if is_text else _expand_range(value)
        axes[-1] += [f"{name}={each}" for each in values]
    _check_size(math.prod(len(axis) for axis in axes), settings)
    return [",".join(combination) for combination in itertools.product(*axes)]


def _expand_range(text: str) -> list[str]:
    match = _RANGE.fullmatch(text)
    if match is None:
        return [text]
    first, last, step = (Decimal(number) for number in match.groups(default="1"))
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
