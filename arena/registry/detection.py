"""Decides whether a Python file defines a player, without running it.

A submission's other files, such as its tests and its training script, must not be run.
So the question is answered from syntax trees, by following each base class through
imports and assignments until it reaches `arena.Algorithm` or `arena.Adversary`.
"""

import ast
import contextlib
import enum
import importlib.util
import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ..game.errors import InputError, Side
from .classes import HOOKS
from .imports import Import, all_imports, imports_of, parse, read_source
from .libraries import is_library
from .project import import_folders


class Verdict(enum.IntEnum):
    """Whether a file defines a plugin. With `MAYBE`, only loading it can tell."""

    NO = 0
    MAYBE = 1
    YES = 2


class _Meaning(NamedTuple):
    """What a name stands for: a plugin class, or a function that returns one."""

    side: Side | None  # None if it comes from a module that cannot be found
    is_factory: bool = False


_Meanings = set[_Meaning]
_UNKNOWN = _Meaning(None)
_ARENA_NAMES = {
    "Algorithm": _Meaning("algorithm"),
    "PolicyPlayer": _Meaning("algorithm"),
    "Adversary": _Meaning("adversary"),
    "as_algorithm": _Meaning("algorithm", is_factory=True),
}
_REQUIRED_METHOD: dict[Side, str] = {"algorithm": "act", "adversary": "setup"}
_PLUGIN_WORDS: dict[Side, bytes] = {
    "algorithm": rb"\bAlgorithm\b|\bas_algorithm\b|\barena_algorithms\b",
    "adversary": rb"\bAdversary\b|\barena_adversaries\b",
}
_MAX_STEPS = 2_000


def defines_plugin(file: Path, kind: Side) -> Verdict:
    """Return whether loading a file would offer a plugin of this kind."""
    try:
        source = read_source(file)
    except InputError:
        return Verdict.MAYBE  # loading it will say what is wrong
    tree = parse(source)
    if tree is None:
        # Loading it runs nothing, and reports the syntax error.
        is_meant_to = re.search(_PLUGIN_WORDS[kind], source)
        return Verdict.YES if is_meant_to else Verdict.MAYBE
    file = file.resolve()
    resolver = _Resolver(import_folders(file, all_imports(source)))
    statements = list(_run_on_import(tree.body))
    verdicts = [_judge(each, kind, file, resolver) for each in statements]
    if _raises_at_once(tree):
        verdicts.append(Verdict.MAYBE)
    return max(verdicts, default=Verdict.NO)


def _judge(
    statement: ast.stmt, kind: Side, file: Path, resolver: "_Resolver"
) -> Verdict:
    if any(HOOKS.get(name) == kind for name in _names_bound_by(statement)):
        return Verdict.YES
    if isinstance(statement, ast.FunctionDef):
        is_hook = any("hookimpl" in ast.dump(each) for each in statement.decorator_list)
        if is_hook and statement.name not in HOOKS:
            return Verdict.MAYBE  # loading it will point out the misspelling
    elif isinstance(statement, ast.ClassDef):
        bases = resolver.meanings_of_all(statement.bases, file)
        members = {name for each in statement.body for name in _names_bound_by(each)}
        if _Meaning(kind) in bases:
            return Verdict.YES
        if _UNKNOWN in bases and members & {"name", _REQUIRED_METHOD[kind]}:
            return Verdict.MAYBE
    elif isinstance(statement, ast.Assign | ast.AnnAssign):
        value = statement.value
        if isinstance(value, ast.Call) and _Meaning(kind) in resolver.meanings(
            value, file
        ):
            return Verdict.YES
    return Verdict.NO


def _raises_at_once(tree: ast.Module) -> bool:
    """Such a file does nothing when it is run, and its error is worth reporting."""
    for statement in tree.body:
        if not isinstance(statement, ast.Import | ast.ImportFrom):
            return isinstance(statement, ast.Raise)
    return False


def _run_on_import(body: Iterable[ast.AST]) -> Iterator[ast.stmt]:
    """Yield the statements of a scope, but not those under `if __name__ == ...`."""
    for node in body:
        if isinstance(node, ast.If) and "'__main__'" in ast.dump(node.test):
            yield from _run_on_import(node.orelse)
            continue
        if isinstance(node, ast.stmt):
            yield node
        if not isinstance(node, ast.expr | ast.ClassDef | ast.FunctionDef):
            yield from _run_on_import(ast.iter_child_nodes(node))


def _names_bound_by(statement: ast.stmt) -> list[str]:
    if isinstance(statement, ast.ClassDef | ast.FunctionDef):
        return [statement.name]
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return [each.asname or each.name.partition(".")[0] for each in statement.names]
    if isinstance(statement, ast.Assign):
        return [each.id for each in statement.targets if isinstance(each, ast.Name)]
    if isinstance(statement, ast.AnnAssign) and isinstance(statement.target, ast.Name):
        return [statement.target.id]
    return []


class _Resolver:
    """Follows names from file to file, into installed libraries too."""

    def __init__(self, folders: Sequence[Path]) -> None:
        self._folders = folders
        self._known: dict[tuple[Path, tuple[str, ...]], _Meanings] = {}

    def meanings_of_all(self, nodes: Iterable[ast.expr], file: Path) -> _Meanings:
        return {meaning for node in nodes for meaning in self.meanings(node, file)}

    def meanings(self, node: ast.expr, file: Path) -> _Meanings:
        """Return what an expression may stand for."""
        if isinstance(node, ast.Subscript):  # a generic base class
            return self.meanings(node.value, file)
        if isinstance(node, ast.Call):
            called = self.meanings(node.func, file)
            return {_Meaning(each.side) for each in called if each.is_factory}
        parts: list[str] = []
        while isinstance(node, ast.Attribute):
            parts.insert(0, node.attr)
            node = node.value
        if not isinstance(node, ast.Name):
            return set()
        return self._look_up(file, (node.id, *parts))

    def _look_up(self, file: Path, parts: tuple[str, ...]) -> _Meanings:
        """Return what a dotted name means at the top level of a file."""
        if (file, parts) not in self._known and len(self._known) < _MAX_STEPS:
            # Stored before it is filled, so that a circular import ends the search.
            found = self._known[file, parts] = set()
            with contextlib.suppress(InputError, RecursionError):
                tree = parse(read_source(file))
                for statement in _run_on_import(tree.body if tree else ()):
                    found |= self._bound_by(statement, file, parts)
                if tree is None:
                    found.add(_UNKNOWN)
        return self._known.get((file, parts), set())

    def _bound_by(
        self, statement: ast.stmt, file: Path, parts: tuple[str, ...]
    ) -> _Meanings:
        if isinstance(statement, ast.Import | ast.ImportFrom):
            return self._imported_by(statement, file, parts)
        if len(parts) > 1 or parts[0] not in _names_bound_by(statement):
            return set()
        if isinstance(statement, ast.ClassDef):
            return self.meanings_of_all(statement.bases, file)
        if isinstance(statement, ast.FunctionDef):
            return self._as_factory(statement, file)
        value = getattr(statement, "value", None)
        return self.meanings(value, file) if value else set()

    def _as_factory(self, function: ast.FunctionDef, file: Path) -> _Meanings:
        """Return a factory's meaning if the function returns a plugin class."""
        body = list(_run_on_import(function.body))
        returned: _Meanings = set()
        for statement in body:
            if not isinstance(statement, ast.Return) or statement.value is None:
                continue
            returned |= self.meanings(statement.value, file)
            if isinstance(statement.value, ast.Name):  # perhaps a local class
                for each in body:
                    returned |= self._bound_by(each, file, (statement.value.id,))
        return {_Meaning(each.side, is_factory=True) for each in returned if each.side}

    def _imported_by(
        self, statement: ast.Import | ast.ImportFrom, file: Path, parts: tuple[str, ...]
    ) -> _Meanings:
        found: _Meanings = set()
        for alias, imported in zip(statement.names, imports_of(statement), strict=True):
            if alias.name == "*":
                full_name = imported.parts[:-1] + parts
            elif (alias.asname or alias.name.partition(".")[0]) != parts[0]:
                continue
            elif isinstance(statement, ast.Import) and not alias.asname:
                full_name = parts
            else:
                full_name = imported.parts + parts[1:]
            found |= self._in_module(Import(full_name, imported.level), file)
        return found

    def _in_module(self, name: Import, importer: Path) -> _Meanings:
        """Return what a name such as `package.module.Class` means."""
        top = name.parts[0]
        if name.level > 0:
            roots = list(importer.parents[name.level - 1 : name.level])
        elif top == "arena":
            meaning = _ARENA_NAMES.get(name.parts[-1])
            return {meaning} if meaning else set()
        elif top in sys.stdlib_module_names:
            return set()
        else:
            roots = [] if is_library(top) else [f / top for f in self._folders]
            roots += _installed_locations(top)
            name = Import(name.parts[1:])

        modules = [each for root in roots for each in _modules_along(root, name.parts)]
        if not any(os.path.isfile(file) for file, _ in modules):
            return {_UNKNOWN}
        return {each for file, rest in modules for each in self._look_up(file, rest)}


def _modules_along(
    root: Path, parts: tuple[str, ...]
) -> Iterator[tuple[Path, tuple[str, ...]]]:
    """Yield each file that may hold a dotted name, with the rest of the name."""
    for count in range(len(parts)):
        module = root.joinpath(*parts[:count])
        yield Path(f"{module}.py"), parts[count:]
        yield module / "__init__.py", parts[count:]


def _installed_locations(name: str) -> list[Path]:
    """Return an importable package's folders, or a module's path without `.py`."""
    try:
        spec = importlib.util.find_spec(name)  # imports nothing for a top-level name
    except (ImportError, ValueError):
        return []
    if spec is None:
        return []
    if spec.submodule_search_locations:
        return list(map(Path, spec.submodule_search_locations))
    return [Path(spec.origin).with_suffix("")] if spec.origin else []
