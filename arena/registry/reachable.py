"""Walks the values that a plugin's code can reach: globals, attributes and closures."""

import functools
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice
from types import BuiltinMethodType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple

from .libraries import in_library

_MAX_VALUES = 5_000
_MAX_ITEMS_OF_A_CONTAINER = 100
_ATOMS = (str, bytes, int, float, type(None))


class Reference(NamedTuple):
    """A value, and where it was found.

    Attributes:
        value: The value.
        name: The variable or attribute that holds it, or that holds its container.
        owner: The module or the class, if it is directly an attribute of one.
    """

    value: Any
    name: str
    owner: ModuleType | type | None = None


def references(players: Iterable[Any]) -> Iterator[Reference]:
    """Yield what the code of some classes or objects refers to, nearest first.

    The walk stays out of libraries' code, but does look inside their objects.
    """
    players = list(players)
    classes = [each if isinstance(each, type) else type(each) for each in players]
    # A plugin may itself be installed, and so lie among the libraries.
    own_packages = {cls.__module__.partition(".")[0] for cls in classes} - {"arena"}
    walk = _Walk(own_packages)
    waiting = deque(Reference(player, "") for player in players)
    seen: dict[int, Any] = {}  # holds each value, so that its id is not used again
    while waiting and len(seen) < _MAX_VALUES:
        reference = waiting.popleft()
        yield reference
        value = reference.value
        if not isinstance(value, _ATOMS) and id(value) not in seen:
            seen[id(value)] = value
            waiting.extend(walk.inside(value, reference.name))


class _Walk:
    def __init__(self, own_packages: set[str]) -> None:
        self._own_packages = own_packages

    def inside(self, value: Any, name: str) -> Iterator[Reference]:
        if isinstance(value, ModuleType):
            return  # only the attributes that a function names are followed
        if isinstance(value, type):
            yield from self._class_attributes(value)
            return
        if isinstance(value, FunctionType):
            yield from self._function_references(value)
        for item in islice(_contents(value), _MAX_ITEMS_OF_A_CONTAINER):
            yield Reference(item, name)
        for attribute, item in list(_attributes(value).items()):
            yield Reference(item, name or attribute)
        yield Reference(type(value), name)

    def _class_attributes(self, cls: type) -> Iterator[Reference]:
        for base in cls.__mro__:
            if self._is_users(base.__module__):
                for name, value in list(vars(base).items()):
                    yield Reference(value, name, base)

    def _function_references(self, function: FunctionType) -> Iterator[Reference]:
        code = function.__code__
        for name, cell in zip(
            code.co_freevars, function.__closure__ or (), strict=True
        ):
            try:
                yield Reference(cell.cell_contents, name)
            except ValueError:  # the variable has no value yet
                continue
        module_name = function.__globals__.get("__name__", "")
        if not self._is_users(module_name):
            return
        defaults = function.__defaults__ or (), function.__kwdefaults__ or {}
        yield Reference(defaults, f"a default argument of {function.__name__}")

        names = list(dict.fromkeys(_names_in(code)))
        home = sys.modules.get(module_name)
        if home is not None and vars(home) is not function.__globals__:
            home = None  # the function was unpickled with globals of its own
        values = function.__globals__
        found = [
            Reference(values[name], name, home) for name in names if name in values
        ]
        yield from found
        # It may use `helper.VALUE`, or import `helper` in its own body.
        candidates = [each.value for each in found] + [
            sys.modules.get(n) for n in names
        ]
        yield from self._module_attributes(candidates, names)

    def _module_attributes(
        self, candidates: list[Any], names: list[str]
    ) -> Iterator[Reference]:
        visited = set()
        while candidates:
            module = candidates.pop(0)
            if not isinstance(module, ModuleType) or module in visited:
                continue
            visited.add(module)
            if self._is_users(module.__name__):
                for name in names:
                    if name in vars(module):
                        yield Reference(vars(module)[name], name, module)
                        candidates.append(vars(module)[name])

    def _is_users(self, module_name: object) -> bool:
        package = str(module_name).partition(".")[0]
        if package == "__main__" or package in self._own_packages:
            return True
        module = sys.modules.get(str(module_name))
        file = getattr(module, "__file__", None)
        if file is None:  # built into Python, or else a package with no __init__.py
            return hasattr(module, "__path__")
        return not in_library(file)


def _contents(value: Any) -> Iterable[Any]:
    """Return what a container, a method or a wrapper holds."""
    if isinstance(value, dict):
        return dict.values(value)
    if isinstance(value, list | tuple):
        return value
    if isinstance(value, MethodType):
        return value.__self__, value.__func__
    if isinstance(value, BuiltinMethodType):
        return (value.__self__,)
    if isinstance(value, staticmethod | classmethod):
        return (value.__func__,)
    if isinstance(value, property):
        return (value.fget,)
    if isinstance(value, functools.partial):
        return value.func, value.args, value.keywords
    return ()


def _attributes(value: Any) -> dict[str, Any]:
    try:
        # Not through getattr, which could run the object's own code.
        attributes: dict[str, Any] = object.__getattribute__(value, "__dict__")
    except AttributeError:
        return {}
    return attributes


def _names_in(code: CodeType) -> Iterator[str]:
    """Yield the globals, attributes and modules that code and its inner code name."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)
