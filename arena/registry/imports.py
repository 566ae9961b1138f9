"""Finds out what a Python file imports and mentions, without running it."""

import ast
import functools
import os
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ..formats.files import read_bytes
from .libraries import is_library

_MAX_SOURCE_BYTES = 20_000_000
_MAX_PATH_LENGTH = 200


class Import(NamedTuple):
    """One imported name. `from ..a import b` has the parts `("a", "b")` and level 2."""

    parts: tuple[str, ...]
    level: int = 0


def read_source(path: Path) -> bytes:
    """Return the content of a Python file."""
    return read_bytes(path, _MAX_SOURCE_BYTES)


@functools.lru_cache(maxsize=256)
def parse(source: bytes) -> ast.Module | None:
    """Return the syntax tree of a file, or `None` if it is not valid Python."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(source)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


def imports_of(statement: ast.Import | ast.ImportFrom) -> list[Import]:
    """Return what one statement imports, in the order of its names."""
    if isinstance(statement, ast.Import):
        return [Import(tuple(each.name.split("."))) for each in statement.names]
    module = statement.module.split(".") if statement.module else []
    return [Import((*module, each.name), statement.level) for each in statement.names]


@functools.lru_cache(maxsize=256)
def all_imports(source: bytes) -> tuple[Import, ...]:
    """Return all that a file imports, inside functions too."""
    found = []
    for node in _all_nodes(source):
        if isinstance(node, ast.Import | ast.ImportFrom):
            found += imports_of(node)
    return tuple(dict.fromkeys(found))


@functools.lru_cache(maxsize=256)
def mentioned_paths(source: bytes) -> frozenset[str]:
    """Return the strings of a file that could be relative paths or glob patterns."""
    return frozenset(
        text
        for text in map(_as_pattern, _all_nodes(source))
        if text.strip("./*")
        and text.isprintable()
        and len(text) <= _MAX_PATH_LENGTH
        and not os.path.isabs(text)
    )


def _as_pattern(node: ast.AST) -> str:
    """Return a string literal, or an f-string with a `*` for each of its fields."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        return node.value
    if isinstance(node, ast.JoinedStr):
        return "".join(_as_pattern(part) or "*" for part in node.values)
    return ""


def _all_nodes(source: bytes) -> Iterator[ast.AST]:
    tree = parse(source)
    return iter(()) if tree is None else ast.walk(tree)


def read_helpers(
    importer: Path, imports: Sequence[Import], folders: Sequence[Path]
) -> dict[Path, bytes]:
    """Read the user's modules that some imports lead to, directly or not.

    Args:
        importer: The file that has the imports. It is not part of the result.
        imports: The imports.
        folders: Where absolute imports are looked up.
    """
    helpers: dict[Path, bytes] = {}
    waiting = [(importer, each) for each in imports]
    while waiting:
        for file in _files_run_by(*waiting.pop(0), folders):
            if file != importer and file not in helpers:
                helpers[file] = read_source(file)
                waiting += [(file, each) for each in all_imports(helpers[file])]
    return helpers


def _files_run_by(
    importer: Path, imported: Import, folders: Sequence[Path]
) -> Iterator[Path]:
    candidates = []
    if imported.level > 0:
        folders = importer.parents[imported.level - 1 : imported.level]
        candidates += [folder / "__init__.py" for folder in folders]
    elif is_library(imported.parts[0]):
        return
    for folder in folders:
        for part in imported.parts:
            candidates += [folder / f"{part}.py", folder / part / "__init__.py"]
            folder = folder / part
    yield from filter(os.path.isfile, candidates)
