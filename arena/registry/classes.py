"""Finds the algorithm and adversary classes that a module offers, and checks them."""

import inspect
import re
import sys
from collections import Counter
from types import ModuleType
from typing import Any

import pluggy

from ..game.errors import Side, brief, suggestion
from ..game.players import Adversary, Algorithm, Player
from ..game.record import ALL_BOARDS, NOT_WIDE_BOARDS
from . import hooks

BASES: dict[Side, type[Player]] = {"algorithm": Algorithm, "adversary": Adversary}
HOOKS: dict[str, Side] = {
    "arena_algorithms": "algorithm",
    "arena_adversaries": "adversary",
}
# A name cannot hold the characters that separate parameters, nor control characters.
_VALID_NAME = re.compile(r"[^:,=\x00-\x1f\x7f]+")


def name_of(player: type[Player]) -> str:
    """Return a class's own `name`, or else its class name. A name is not inherited."""
    name: str = vars(player).get("name", player.__name__)
    return name


def side_of(player: type[Player]) -> Side:
    """Return the side on which a class plays."""
    return "algorithm" if issubclass(player, Algorithm) else "adversary"


def offered_classes(plugin: Any) -> list[type[Player]]:
    """Return the classes that a module lists in its hooks, or else those it defines.

    Args:
        plugin: A module, or the class that an entry point names.

    Raises:
        TypeError: If a hook or a class is not valid, or two classes share a name.
    """
    if _is_player_class(plugin):
        return [checked(plugin)]
    classes = _listed_by_hooks(plugin)
    if not classes or _has_only_imported_hooks(plugin):
        classes = _defined_in(plugin) or classes
    counts = Counter((side_of(each), name_of(each)) for each in classes)
    for (side, name), count in counts.items():
        if count > 1:
            raise TypeError(f"{count} classes are the {side} {name!r}; rename one")
    return classes


def checked(item: Any, side: Side | None = None) -> type[Player]:
    """Return `item` if it is a class that can play on `side`, or on either side.

    Raises:
        TypeError: If it is not.
    """
    bases = (BASES[side],) if side else tuple(BASES.values())
    if not (isinstance(item, type) and issubclass(item, bases)):
        wanted = " or ".join(base.__name__ for base in bases)
        raise TypeError(f"{brief(item)} is not a subclass of arena.{wanted}")
    if inspect.isabstract(item):
        missing = ", ".join(sorted(vars(item)["__abstractmethods__"]))
        raise TypeError(f"{item.__name__} must define {missing}")
    name = name_of(item)
    if not isinstance(name, str) or not _VALID_NAME.fullmatch(name):
        raise TypeError(
            f"{item.__name__}.name must be text without ':', ',' or '=': {name!r}"
        )
    if vars(item).get("proved_on", ALL_BOARDS) not in (ALL_BOARDS, NOT_WIDE_BOARDS):
        raise TypeError(
            f"{item.__name__}.proved_on must be {ALL_BOARDS!r} or {NOT_WIDE_BOARDS!r}"
        )
    return item


def _is_player_class(item: object) -> bool:
    return isinstance(item, type) and issubclass(item, Player)


def _has_only_imported_hooks(module: ModuleType) -> bool:
    """`from other import *` brings in a hook that lists the other module's classes."""
    functions = [getattr(module, name) for name in HOOKS if hasattr(module, name)]
    return inspect.ismodule(module) and all(
        getattr(function, "__module__", None) != module.__name__
        for function in functions
    )


def _listed_by_hooks(module: ModuleType) -> list[type[Player]]:
    # Each module gets its own manager. In a shared one, a hook that raises would abort
    # the call for all modules.
    manager = pluggy.PluginManager("arena")
    manager.add_hookspecs(hooks)
    manager.register(module)
    for name, hook in vars(manager.hook).items():
        optional = all(each.optionalhook for each in hook.get_hookimpls())
        if name not in HOOKS and not optional:
            raise TypeError(f"unknown hook {name!r}{suggestion(name, HOOKS)}")

    classes = []
    for name, side in HOOKS.items():
        for answer in getattr(manager.hook, name)():
            if not isinstance(answer, list | tuple):
                raise TypeError(
                    f"{name} must return a list of classes, not {brief(answer)}"
                )
            classes += [checked(item, side) for item in answer]
    return list(dict.fromkeys(classes))


def _defined_in(module: ModuleType) -> list[type[Player]]:
    """Return the module's own classes, except base classes that have no name."""
    classes = []
    for item in vars(module).values():
        if not _is_player_class(item):
            continue
        # A class that a function made has no other home, wherever that function is.
        is_made_here = "<locals>" in item.__qualname__ and not _has_a_home(item)
        if item.__module__ != module.__name__ and not is_made_here:
            continue
        is_unnamed_base = "name" not in vars(item) and item.__subclasses__()
        if not is_unnamed_base and item not in classes:
            classes.append(checked(item))
    return classes


def _has_a_home(cls: type) -> bool:
    """Return whether a class is a variable of the module that it says it is from."""
    variables = getattr(sys.modules.get(cls.__module__), "__dict__", {})
    return any(value is cls for value in variables.values())
