"""An entrant's file as its author thinks of it: in a folder, with helpers and data."""

import glob
import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from .imports import Import, all_imports, mentioned_paths, read_helpers, read_source
from .libraries import is_library


@dataclass(frozen=True)
class Project:
    """A file with the code that it imports, as they were when they were read.

    The code is kept so that every match plays the same version, on any machine. Data
    files are not kept. The plugin reads them from its folder, as it does at home.

    Attributes:
        main: The real path of the plugin's file, or of a policy's zip.
        folders: Where its imports are looked up: its own folder, and then those above
            it if it lies in a package or in `src`.
        code: The path and the content of each Python file.
        start_folder: The current folder in which it starts.
    """

    main: Path
    folders: tuple[Path, ...]
    code: tuple[tuple[Path, bytes], ...] = field(repr=False)
    start_folder: Path

    @classmethod
    def of_python_file(cls, path: Path, named_from: Path | None = None) -> "Project":
        """Read a Python file and its helpers.

        Args:
            path: The file, or a symbolic link to it.
            named_from: The user's current folder, if the user named this very file.
        """
        content = read_source(path)
        main = path.resolve()
        imports = all_imports(content)
        folders = import_folders(main, imports)
        code = {main: content} | read_helpers(main, imports, folders)
        candidates = [*folders, named_from] if named_from else folders
        start_folder = _start_folder(main, list(code.values()), candidates)
        return cls(main, folders, tuple(code.items()), start_folder)

    @classmethod
    def of_policy(cls, path: Path, imports: Sequence[Import]) -> "Project":
        """Read the modules beside a policy that loading it will import."""
        main = path.resolve()
        folders = import_folders(main, imports)
        code = read_helpers(main, imports, folders)
        return cls(main, folders, tuple(code.items()), main.parent)

    def libraries(self) -> list[str]:
        """Return the installed libraries that its code imports, even in functions."""
        names = {
            imported.parts[0]
            for _, content in self.code
            for imported in all_imports(content)
            if imported.level == 0
        }
        return sorted(filter(is_library, names - sys.stdlib_module_names))

    def data_files(self) -> list[Path]:
        """Return the files and folders that its code mentions by name."""
        sources = [content for _, content in self.code]
        folders = {self.start_folder, *self.folders}
        return [path for folder in folders for path in _mentioned_in(folder, sources)]


def import_folders(file: Path, imports: Sequence[Import]) -> tuple[Path, ...]:
    """Return a file's folder, and those above it that are part of the same project."""
    top_names = {each.parts[0] for each in imports if each.level == 0}
    folders = [file.parent]
    for parent in file.parent.parents:
        folder = folders[-1]
        is_imported_by_name = (
            folder.name in top_names
            and not is_library(folder.name)
            and not os.path.exists(folder / f"{folder.name}.py")
        )
        is_package = os.path.exists(folder / "__init__.py")
        if not (folder.name == "src" or is_package or is_imported_by_name):
            break
        folders.append(parent)
    return tuple(folders)


def _start_folder(
    main: Path, sources: Sequence[bytes], candidates: Sequence[Path]
) -> Path:
    """Return the file's own folder, unless only another has the data that it mentions.

    `src/agent.py` may expect to be run from above `src`, and a file that is named on a
    command line may expect its data in the folder where the command is run.
    """
    for folder in candidates:
        # A plugin is often named after its own folder. That is no mention of data.
        if any(path not in main.parents for path in _mentioned_in(folder, sources)):
            return folder
    return main.parent


def _mentioned_in(folder: Path, sources: Sequence[bytes]) -> list[Path]:
    found = []
    for source in sources:
        for text in mentioned_paths(source):
            if os.path.exists(folder / text):
                found.append(folder / text)
            elif "*" in text:
                found += [folder / name for name in glob.glob(text, root_dir=folder)]
    return found
