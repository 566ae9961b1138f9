"""Typed constructor arguments as parameters, written `theorem1:uniform=true,k=3`."""

import contextlib
import enum
import inspect
import math
import types
import typing
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal

from ..game.errors import InputError, suggestion

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_WANTED = {
    int: "a whole number",
    float: "a finite number",
    Fraction: "a fraction such as 1/3",
}


@dataclass(frozen=True)
class Parameter:
    """A parameter as `arena list` shows it. One with no default must be given."""

    name: str
    type: str
    default: str | None


def describe(player: type) -> tuple[Parameter, ...]:
    return tuple(
        Parameter(
            name,
            "|".join(map(written, _choices(kind)))
            or getattr(kind, "__name__", str(kind)),
            None if default is inspect.Parameter.empty else written(default),
        )
        for name, (kind, default) in _signature(player).items()
    )


def bind(player: type, settings: str) -> dict[str, Any]:
    """Turn `k=3,uniform=true` into constructor arguments."""
    signature = _signature(player)
    arguments: dict[str, Any] = {}
    for setting in filter(str.strip, settings.split(",")):
        name, equals, text = (part.strip() for part in setting.partition("="))
        name = name.replace("-", "_")
        if name not in signature:
            hint = suggestion(name, signature) if signature else "; it takes none"
            raise InputError(f"unknown parameter {name!r}{hint}")
        if not equals:
            raise InputError(f"write the parameter as {name}=VALUE")
        if name in arguments:
            raise InputError(f"the parameter {name!r} is given twice")
        kind, default = signature[name]
        unset = default is None and text.lower() in ("auto", "none")
        arguments[name] = None if unset else _convert(name, text, kind)
    for name, (_, default) in signature.items():
        if default is inspect.Parameter.empty and name not in arguments:
            raise InputError(
                f"the parameter {name!r} has no default; add :{name}=VALUE"
            )
    return arguments


def with_defaults(player: type, arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The value of each parameter that has one."""
    values = {
        name: arguments.get(name, each[1]) for name, each in _signature(player).items()
    }
    return {
        name: value
        for name, value in values.items()
        if value is not inspect.Parameter.empty
    }


def changed(player: type, arguments: Mapping[str, Any]) -> tuple[str, ...]:
    return tuple(
        name
        for name, (_, default) in _signature(player).items()
        if name in arguments and written(arguments[name]) != written(default)
    )


def canonical(player: type, arguments: Mapping[str, Any]) -> str:
    """The arguments that differ from their defaults, in the constructor's order."""
    return ",".join(
        f"{name}={written(arguments[name])}"
        for name, (_, default) in _signature(player).items()
        if name in arguments and written(arguments[name]) != written(default)
    )


def written(value: object) -> str:
    if isinstance(value, enum.Enum):
        return value.name
    return (
        "auto"
        if value is None
        else str(value).lower()
        if type(value) is bool
        else str(value)
    )


def _signature(player: type) -> dict[str, tuple[Any, Any]]:
    """Each parameter's type and default. An unannotated one takes the type of its default.

    With none to go by, it is `Any`: a number, true or false if it reads as one, and else text.
    """
    try:
        signature = inspect.signature(player, eval_str=True)
    except NameError:  # an annotation that only a type checker can resolve
        signature = inspect.signature(player)
    result = {}
    for name, parameter in signature.parameters.items():
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            continue
        kind, default = parameter.annotation, parameter.default
        if kind is parameter.empty or isinstance(kind, str):
            kind = (
                Any if default is parameter.empty or default is None else type(default)
            )
        if typing.get_origin(kind) in (typing.Union, types.UnionType):
            options = [
                option
                for option in typing.get_args(kind)
                if option is not types.NoneType
            ]
            kind = float if float in options else options[0]
        result[name] = kind, default
    return result


def _choices(kind: Any) -> tuple[Any, ...]:
    if typing.get_origin(kind) is Literal:
        return typing.get_args(kind)
    return tuple(kind) if isinstance(kind, enum.EnumType) else ()


def _convert(name: str, text: str, kind: Any) -> Any:
    if kind is bool:
        if text.lower() not in _TRUTH:
            raise InputError(f"{name} must be true or false, not {text!r}")
        return _TRUTH[text.lower()]
    if choices := {written(choice): choice for choice in _choices(kind)}:
        if text not in choices:
            raise InputError(
                f"{name} must be one of {', '.join(choices)}, not {text!r}"
            )
        return choices[text]
    if kind is Any:
        for guess in (int, float, bool):
            with contextlib.suppress(InputError):
                if guess is not bool or text.lower() in ("true", "false"):
                    return _convert(name, text, guess)
        return text
    if isinstance(kind, type) and issubclass(kind, Path):
        return Path(text)
    if kind is str:
        return text
    if kind not in _WANTED:
        raise InputError(f"{name} is of a type that can only be given from Python")
    try:
        value = kind(text)
        if kind is float and not math.isfinite(value):
            raise ValueError
    except (ValueError, ZeroDivisionError):
        raise InputError(f"{name} must be {_WANTED[kind]}, not {text!r}") from None
    return value
