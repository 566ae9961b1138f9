"""A plugin's own files, as opposed to the libraries that it uses."""

import ast
import functools
import importlib
import os
import site
import sys
import sysconfig
from importlib.machinery import PathFinder
from pathlib import Path

from ..formats.files import read_bytes

Files = tuple[tuple[str, bytes], ...]
_MAX_SOURCE_BYTES = 20_000_000
_LIBRARY_FOLDERS = tuple(
    os.path.join(folder, "")
    for folder in (
        *map(sysconfig.get_path, ("stdlib", "platstdlib")),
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
    """Return whether a top-level name imports a library, which no file may hide."""
    if name in sys.stdlib_module_names or name in ("arena", "arena_plugins"):
        return True
    spec = PathFinder.find_spec(name, list(filter(in_library, sys.path)))
    return spec is not None and spec.origin is not None


def gather(path: Path) -> Files:
    """Read a file, and then the modules beside it that it imports, directly or not."""
    files = {path.name: read_bytes(path, _MAX_SOURCE_BYTES)}
    unread = list(files.values())
    while unread:
        for name, relative in sorted(imported_names(unread.pop())):
            if not relative and is_library(name):
                continue
            for file in [
                path.parent / f"{name}.py",
                *sorted((path.parent / name).rglob("*.py")),
            ]:
                key = file.relative_to(path.parent).as_posix()
                if key not in files and file.is_file():
                    files[key] = read_bytes(file, _MAX_SOURCE_BYTES)
                    unread.append(files[key])
    return tuple(files.items())


@functools.lru_cache(maxsize=256)
def imported_names(source: bytes) -> frozenset[tuple[str, bool]]:
    """The first name of each import, and whether the import is relative."""
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError, RecursionError):
        return frozenset()  # importing the file will report it
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            module, relative = (
                getattr(node, "module", None),
                getattr(node, "level", 0) > 0,
            )
            for name in [module] if module else [alias.name for alias in node.names]:
                names.add((name.partition(".")[0], relative))
    return frozenset(names)


def imported_libraries(files: Files) -> list[str]:
    """Return the installed libraries that the files import, even inside functions."""
    names = {
        name
        for _, content in files
        for name, relative in imported_names(content)
        if not relative and name not in sys.stdlib_module_names
    }
    return sorted(filter(is_library, names))
