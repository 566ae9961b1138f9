"""Tells installed libraries from a user's own code."""

import importlib
import os
import site
import sys
import sysconfig
from importlib.machinery import PathFinder
from pathlib import Path

ARENA_PACKAGES = ("arena", "arena_plugins")

_LIBRARY_FOLDERS = tuple(
    os.path.join(folder, "")
    for folder in (
        sysconfig.get_path("stdlib"),
        sysconfig.get_path("platstdlib"),
        *site.getsitepackages(),
        site.getusersitepackages(),
        str(Path(__file__).parents[1]),
        *importlib.import_module("arena_plugins").__path__,
    )
)


def in_library(path: str) -> bool:
    """Return whether a path belongs to Python, an installed package or the arena."""
    return os.path.join(path, "").startswith(_LIBRARY_FOLDERS)


def is_library(name: str) -> bool:
    """Return whether a top-level name imports a library.

    A user's file never hides a library, so a plugin may be called random.py.
    """
    if name in sys.stdlib_module_names or name in ARENA_PACKAGES:
        return True
    spec = PathFinder.find_spec(name, list(filter(in_library, sys.path)))
    return spec is not None and spec.origin is not None
