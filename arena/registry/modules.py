"""A plugin's own modules, which are in `sys.modules` only while its code runs.

So two submissions can each have a `utils.py`, and neither replaces the caller's.
"""

import importlib
import os
import sys
from collections.abc import Sequence
from importlib.machinery import (
    ExtensionFileLoader,
    ModuleSpec,
    PathFinder,
    SourceFileLoader,
)
from importlib.util import spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType

from ..formats.files import absolute_paths
from . import recording
from .imports import all_imports
from .libraries import in_library, is_library
from .project import Project

_UNNAMED_PACKAGE = "arena_file"
_IMPORTABLE_SUFFIXES = ("", ".py", ".so", ".pyd")


class Modules:
    """The modules of one loaded source.

    Attributes:
        names: Their top-level names. Modules from any folder that the plugin adds to
            `sys.path` join them.
    """

    def __init__(self, *names: str) -> None:
        self.names = set(names)
        self._own: dict[str, ModuleType] = {}
        self._displaced: dict[str, ModuleType] = {}  # the caller's, of the same names
        self._count_when_shown = 0
        self._finder: _ProjectFinder | None = None

    def show(self) -> None:
        """Put the plugin's modules in `sys.modules`."""
        has_clash = self.names & sys.modules.keys()
        self._displaced = self._take_out() if has_clash else {}
        sys.modules.update(self._own)
        self._count_when_shown = len(sys.modules)
        if self._finder is not None:
            sys.meta_path.insert(0, self._finder)

    def hide(self, added_folders: set[str]) -> None:
        """Take them out again, given the folders that the plugin put in `sys.path`."""
        if self._finder in sys.meta_path:
            sys.meta_path.remove(self._finder)
        if len(sys.modules) == self._count_when_shown:  # nothing new was imported
            for name in self._own:
                sys.modules.pop(name, None)
        else:
            self.names.update(_top_level_modules_in(added_folders))
            self._own = self._take_out()
        sys.modules.update(self._displaced)

    def _take_out(self) -> dict[str, ModuleType]:
        # Compiled modules stay where they are, since Python cannot load one twice.
        return {
            name: sys.modules.pop(name)
            for name in list(sys.modules)
            if name.partition(".")[0] in self.names and not _compiled_file(name)
        }

    def add_project(self, project: Project) -> None:
        """Make a project's modules importable. Call this inside the plugin's context.

        Raises:
            ImportError: If another folder's compiled module has the name of one.
        """
        with recording.paused():
            names = _importable_names(project)
            _add_to_search_path(project.folders, names)
            finder = _ProjectFinder(project, self.names)
        if finder.package not in (None, *names):
            # Child processes must be able to import the package by its name too.
            sys.path.append(str(project.main.parent.parent))
        self.hide(set())
        self.names.update(names, [finder.main_name.partition(".")[0]])
        self._finder = finder
        self.show()

    def import_main(self) -> ModuleType:
        """Import the main file of the project that was added."""
        assert self._finder is not None
        return importlib.import_module(self._finder.main_name)


class SnapshotLoader(SourceFileLoader):
    """Runs a file as it was when its project was read, under its real path.

    It uses no bytecode, which would miss an edit that keeps the size and the second.
    """

    def __init__(self, name: str, path: str, content: bytes | None) -> None:
        super().__init__(name, path)
        self.content = content

    def get_data(self, path: str) -> bytes:
        if path == self.path and self.content is not None:
            return self.content
        return super().get_data(path)

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)


class _ProjectFinder:
    """Finds a project's modules for `import`, ahead of Python's own finders.

    Attributes:
        package: The package that the main file is imported as part of, if any.
        main_name: The name of the main file's module.
    """

    def __init__(self, project: Project, own_names: set[str]) -> None:
        self._project = project
        self._code = dict(project.code)
        self._own_names = own_names
        main = project.main
        self.package = _package_name(main.parent) if _needs_package(project) else None
        if self.package is None:
            self.main_name = main.stem
        elif main.stem == "__init__":
            self.main_name = self.package
        else:
            self.main_name = f"{self.package}.{main.stem.replace('.', '_')}"

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        if name == self.main_name and self._project.main in self._code:
            return self._file_spec(name, self._project.main)
        if name == self.package:
            return self._package_spec(name)
        if name.partition(".")[0] in self._own_names:
            return self._helper_spec(name, path)
        if path is None and not is_library(name):
            # If this import fails, the module may still be handed in later.
            recording.looked_for(self._project.main.with_name(f"{name}.py"))
        return None

    def _package_spec(self, name: str) -> ModuleSpec | None:
        folder = self._project.main.parent
        if folder / "__init__.py" in self._code:
            return self._file_spec(name, folder / "__init__.py")
        spec = ModuleSpec(name, None, is_package=True)
        spec.submodule_search_locations = [str(folder)]
        return spec

    def _helper_spec(self, name: str, path: Sequence[str] | None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path)
        if spec is not None and isinstance(spec.loader, SourceFileLoader):
            return self._file_spec(name, Path(spec.loader.path))
        if spec is None or spec.origin is None:
            # The file may have been removed since it was read.
            last_part = name.rpartition(".")[2]
            for folder in path or self._project.folders:
                for file in (f"{last_part}/__init__.py", f"{last_part}.py"):
                    if Path(folder, file) in self._code:
                        return self._file_spec(name, Path(folder, file))
        return spec

    def _file_spec(self, name: str, file: Path) -> ModuleSpec | None:
        loader = SnapshotLoader(name, str(file), self._code.get(file))
        return spec_from_file_location(name, file, loader=loader)


def _needs_package(project: Project) -> bool:
    """Return whether the main file cannot simply be imported under its own name."""
    main = project.main
    if main not in dict(project.code):
        return False
    if main.stem.startswith("__") or "." in main.stem or is_library(main.stem):
        return True
    for path, content in project.code:
        if path.is_relative_to(main.with_suffix("")):
            return True  # it imports a package that has its own name
        if path.parent == main.parent and any(e.level for e in all_imports(content)):
            return True  # a relative import works only inside a package
    return False


def _package_name(folder: Path) -> str:
    name = folder.name
    is_taken = is_library(name) or os.path.lexists(folder / f"{name}.py")
    is_taken = is_taken or os.path.lexists(folder / name)
    return _UNNAMED_PACKAGE if is_taken or not name or "." in name else name


def _importable_names(project: Project) -> set[str]:
    """Return the top-level names that the project's folders offer."""
    entries: list[Path] = []
    for folder in project.folders:
        entries += folder.iterdir()
        entries += [
            folder / path.relative_to(folder).parts[0]
            for path, _ in project.code
            if path.is_relative_to(folder)
        ]
    names = set()
    for entry in entries:
        name = entry.name.partition(".")[0]
        if entry.suffix not in _IMPORTABLE_SUFFIXES or not name.isidentifier():
            continue
        if name.startswith("__") or is_library(name):
            continue
        if (other := _compiled_file(name)) and Path(other).parent != entry.parent:
            raise ImportError(f"one process cannot hold both {entry} and {other}")
        names.add(name)
    return names


def _add_to_search_path(folders: Sequence[Path], names: set[str]) -> None:
    """Put the folders after the libraries, but before the caller's rival modules."""

    def is_rival(entry: str) -> bool:
        offers_a_name = (PathFinder.find_spec(name, [entry]) for name in names)
        return not in_library(entry) and any(offers_a_name)

    rivals = list(filter(is_rival, sys.path))
    others = [entry for entry in sys.path if entry not in rivals]
    sys.path[:] = [*others, *map(str, folders), *rivals]
    for folder in folders:
        sys.path_importer_cache.pop(str(folder), None)  # it may hold an old listing


def _compiled_file(name: str) -> str | None:
    loader = getattr(sys.modules.get(name), "__loader__", None)
    return loader.path if isinstance(loader, ExtensionFileLoader) else None


def _top_level_modules_in(folders: set[str]) -> set[str]:
    """Return the names of the loaded modules that lie directly in these folders."""
    folders = set(absolute_paths(each for each in folders if not in_library(each)))
    found = set()
    for name, module in list(sys.modules.items()) if folders else ():
        spec = getattr(module, "__spec__", None)
        if spec is None or "." in name:
            continue
        locations = list(spec.submodule_search_locations or ())
        if not locations and spec.has_location:
            locations = [spec.origin]
        if any(os.path.dirname(each) in folders for each in absolute_paths(locations)):
            found.add(name)
    return found
