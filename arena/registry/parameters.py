"""Reads a constructor's arguments as parameters, and converts them from and to text.

"Settings" are the text that a user gives for them, such as `uniform=true,k=3`.
"""

import contextlib
import enum
import inspect
import math
import re
import types
import typing
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal, NamedTuple

from ..game.errors import InputError, suggestion
from ..game.players import Algorithm, Player
from .classes import name_of

ALGORITHM_TYPE = Algorithm.__name__
"""The type of a parameter that takes an algorithm. See `advisers.py`."""
UNSET_WORDS = ("auto", "none")

_NO_DEFAULT = inspect.Parameter.empty
_BOOLEANS = {
    "true": True,
    "yes": True,
    "1": True,
    "false": False,
    "no": False,
    "0": False,
}
_NUMBER_TYPES = {
    int: "a whole number",
    float: "a finite number",
    Fraction: "a fraction such as 1/3",
}


@dataclass(frozen=True)
class Parameter:
    """A parameter as `arena list` shows it.

    Attributes:
        name: Its name.
        type: The name of its type, or its choices joined by `|`.
        default: Its default value as text, or `None` if a value must be given.
    """

    name: str
    type: str
    default: str | None


class _Declaration(NamedTuple):
    type: Any
    default: Any


def describe(cls: type) -> tuple[Parameter, ...]:
    """Return the parameters of a class."""
    described = []
    for name, declared in _declarations(cls).items():
        default = None if declared.default is _NO_DEFAULT else written(declared.default)
        described.append(Parameter(name, _type_name(declared.type), default))
    return tuple(described)


def bind(cls: type, settings: str, supplied: Collection[str] = ()) -> dict[str, Any]:
    """Convert settings to the arguments of a class's constructor.

    Args:
        cls: The class.
        settings: Text such as `k=3,uniform=true`.
        supplied: Parameters that the caller will add to the result.

    Raises:
        InputError: If a parameter is unknown, repeated, missing or of the wrong type.
    """
    declarations = _declarations(cls)
    arguments: dict[str, Any] = {}
    for setting in settings.split(","):
        if not setting.strip():
            continue
        name, equals_sign, text = (part.strip() for part in setting.partition("="))
        name = name.replace("-", "_")
        if name not in declarations:
            hint = suggestion(name, declarations) if declarations else "; it takes none"
            raise InputError(f"unknown parameter {name!r}{hint}")
        if not equals_sign:
            raise InputError(f"write the parameter as {name}=VALUE")
        if name in arguments:
            raise InputError(f"the parameter {name!r} is given twice")
        arguments[name] = _convert(name, text, declarations[name])

    for name, declared in declarations.items():
        if declared.default is _NO_DEFAULT and name not in {*arguments, *supplied}:
            raise InputError(
                f"the parameter {name!r} has no default; add :{name}=VALUE"
            )
    return arguments


def with_defaults(cls: type, arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Return the value of each parameter that is given or has a default."""
    values = {}
    for name, declared in _declarations(cls).items():
        value = arguments.get(name, declared.default)
        if value is not _NO_DEFAULT:
            values[name] = value
    return values


def changed(cls: type, arguments: Mapping[str, Any]) -> tuple[str, ...]:
    """Return the parameters that are not at their defaults, in the declared order."""
    return tuple(
        name
        for name, declared in _declarations(cls).items()
        if name in arguments and written(arguments[name]) != written(declared.default)
    )


def canonical(cls: type, arguments: Mapping[str, Any]) -> str:
    """Return settings for the arguments. Equal arguments always give the same text."""
    names = changed(cls, arguments)
    return ",".join(f"{name}={written(arguments[name])}" for name in names)


def written(value: object) -> str:
    """Return a value as it is written in settings."""
    if value is None:
        return "auto"
    if isinstance(value, enum.Enum):
        return value.name
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, Player):
        return name_of(type(value))
    return str(value)


def _declarations(cls: type) -> dict[str, _Declaration]:
    try:
        signature = inspect.signature(cls, eval_str=True)
    except NameError:  # an annotation that only a type checker can resolve
        signature = inspect.signature(cls)
    return {
        name: _Declaration(_type_of(parameter), parameter.default)
        for name, parameter in signature.parameters.items()
        if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    }


def _type_of(parameter: inspect.Parameter) -> Any:
    """Return the annotated type, or else the default's type, or else `Any`."""
    annotation = parameter.annotation
    if isinstance(annotation, str) and re.search(r"\bAlgorithm\b", annotation):
        return Algorithm
    if annotation is parameter.empty or isinstance(annotation, str):
        if parameter.default is _NO_DEFAULT or parameter.default is None:
            return Any
        return type(parameter.default)
    if typing.get_origin(annotation) in (typing.Union, types.UnionType):
        options = [t for t in typing.get_args(annotation) if t is not types.NoneType]
        return float if float in options else options[0]
    return annotation


def _type_name(wanted: Any) -> str:
    if choices := _choices(wanted):
        return "|".join(choices)
    return getattr(wanted, "__name__", str(wanted))


def _choices(wanted: Any) -> dict[str, Any]:
    """Return the values of a `Literal` or an `Enum`, each under its text."""
    if typing.get_origin(wanted) is Literal:
        return {written(value): value for value in typing.get_args(wanted)}
    if isinstance(wanted, enum.EnumType):
        return {written(value): value for value in list[Any](wanted)}
    return {}


def _convert(name: str, text: str, declared: _Declaration) -> Any:
    wanted = declared.type
    if declared.default is None and text.lower() in UNSET_WORDS:
        return None
    if wanted is str:
        return text
    if wanted is Any:
        return _guess(name, text)
    if wanted is bool:
        if text.lower() not in _BOOLEANS:
            raise InputError(f"{name} must be true or false, not {text!r}")
        return _BOOLEANS[text.lower()]
    if choices := _choices(wanted):
        if text not in choices:
            listing = ", ".join(choices)
            raise InputError(f"{name} must be one of {listing}, not {text!r}")
        return choices[text]
    if isinstance(wanted, type) and issubclass(wanted, Path):
        return Path(text)
    if wanted in _NUMBER_TYPES:
        return _number(name, text, wanted)
    raise InputError(f"{name} is of a type that can only be given from Python")


def _number(name: str, text: str, wanted: Any) -> Any:
    with contextlib.suppress(ValueError, ZeroDivisionError):
        value = wanted(text)
        if wanted is not float or math.isfinite(value):
            return value
    raise InputError(f"{name} must be {_NUMBER_TYPES[wanted]}, not {text!r}")


def _guess(name: str, text: str) -> Any:
    """Convert the text of an untyped parameter to what it looks like."""
    for wanted in (int, float):
        with contextlib.suppress(InputError):
            return _number(name, text, wanted)
    if text.lower() in ("true", "false"):
        return _BOOLEANS[text.lower()]
    return text
