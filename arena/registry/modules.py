"""A plugin's own modules, which are in `sys.modules` only while its code runs."""

import contextlib
import importlib.util
import os
import shutil
import sys
import tempfile
import weakref
from importlib.machinery import ExtensionFileLoader, ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType

from .neighbours import Files, in_library, is_library

PACKAGE = "arena_file"
"""The package that a plugin file is part of, so that its relative imports work."""


class Modules:
    """The modules with the given names, and any from folders that the plugin adds."""

    def __init__(self, *names: str) -> None:
        self.names = set(names)
        self._own: dict[str, ModuleType] = {}
        self._hidden: dict[str, ModuleType] = {}
        self._count = 0

    def show(self) -> None:
        self._hidden = self._take() if self.names & sys.modules.keys() else {}
        sys.modules.update(self._own)
        self._count = len(sys.modules)

    def hide(self, added_folders: set[str]) -> None:
        if len(sys.modules) == self._count:
            for name in self._own:
                sys.modules.pop(name, None)
        else:
            if added_folders:
                self.names.update(_found_in(added_folders))
            self._own = self._take()
        sys.modules.update(self._hidden)

    def _take(self) -> dict[str, ModuleType]:
        """Compiled modules stay where they are, since Python cannot load one twice."""
        return {
            name: sys.modules.pop(name)
            for name in list(sys.modules)
            if name.partition(".")[0] in self.names and not _compiled_file(name)
        }

    def run_file(self, path: Path, files: Files) -> ModuleType:
        """Import a file as it was when it was read."""
        folder = path.parent
        if not all(_holds(folder / name, content) for name, content in files):
            folder = self._copy(
                files
            )  # it has been edited since, or lies on another machine
        for (
            name,
            _,
        ) in files:  # bytecode misses an edit within one second that keeps the size
            with contextlib.suppress(OSError):
                os.unlink(importlib.util.cache_from_source(str(folder / name)))
        beside = {entry.name.partition(".")[0]: entry for entry in _importable(folder)}
        names = {
            n
            for n in beside
            if n.isidentifier() and n[:2] != "__" and not is_library(n)
        }
        for name in names:
            if (other := _compiled_file(name)) and Path(other).parent != folder:
                raise ImportError(
                    f"one process cannot hold both {beside[name]} and {other}"
                )
        self.hide(set())
        self.names |= {PACKAGE, *names}
        self.show()
        rivals = [e for e in sys.path if not in_library(e) and _offers(e, names)]
        sys.path[:] = [
            *(entry for entry in sys.path if entry not in rivals),
            str(folder),
            *rivals,
        ]
        sys.path_importer_cache.pop(str(folder), None)

        package = ModuleSpec(PACKAGE, None, is_package=True)
        package.submodule_search_locations = [str(folder)]
        sys.modules[PACKAGE] = importlib.util.module_from_spec(package)
        name = f"{PACKAGE}.{path.stem.replace('.', '_')}"
        spec = importlib.util.spec_from_file_location(name, folder / files[0][0])
        assert spec is not None and spec.loader is not None
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return module

    def _copy(self, files: Files) -> Path:
        folder = Path(tempfile.mkdtemp(prefix="arena-"))
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        for name, content in files:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        return folder


def _importable(folder: Path) -> list[Path]:
    return [
        e for e in sorted(folder.iterdir()) if e.suffix in ("", ".py", ".so", ".pyd")
    ]


def _offers(entry: str, names: set[str]) -> bool:
    return any(PathFinder.find_spec(name, [entry]) for name in names)


def _holds(path: Path, content: bytes) -> bool:
    try:
        return path.read_bytes() == content
    except OSError:
        return False


def _compiled_file(name: str) -> str | None:
    loader = getattr(sys.modules.get(name), "__loader__", None)
    return loader.path if isinstance(loader, ExtensionFileLoader) else None


def _found_in(folders: set[str]) -> set[str]:
    folders = {os.path.abspath(folder) for folder in folders if not in_library(folder)}
    found = set()
    for name, module in list(sys.modules.items()):
        if "." not in name and (spec := getattr(module, "__spec__", None)):
            for place in (
                spec.submodule_search_locations or [spec.origin] * spec.has_location
            ):
                if os.path.dirname(os.path.abspath(place)) in folders:
                    found.add(name)
    return found
