"""Stands in for a plugin's folder on a machine that does not have it.

The mirror is a temporary folder under which absolute paths are repeated in full. It
holds the plugin's code and no data. A plugin that looks for data there finds none, and
the recorded inputs show that under the original paths.
"""

import atexit
import os
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

from .project import Project

_root: str | None = None


def available_folder(folder: Path) -> Path:
    """Return the folder itself if it exists, and otherwise its mirror."""
    if os.path.isdir(folder):
        return folder
    _mirrored(folder).mkdir(parents=True, exist_ok=True)
    return _mirrored(folder)


def available_project(project: Project) -> Project:
    """Return the project where it lies, or a copy if its folder does not exist."""
    if os.path.isdir(project.main.parent):
        return replace(project, start_folder=available_folder(project.start_folder))
    copy = Project(
        main=_mirrored(project.main),
        folders=tuple(map(_mirrored, project.folders)),
        code=tuple((_mirrored(path), content) for path, content in project.code),
        start_folder=available_folder(project.start_folder),
    )
    copy.main.parent.mkdir(parents=True, exist_ok=True)
    for path, content in copy.code:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return copy


def original_path(path: str) -> str:
    """Return the path that one in the mirror stands for. Any other is unchanged."""
    if _root is not None and path.startswith(_root + os.sep):
        return path.removeprefix(_root)
    return path


def _mirrored(path: Path) -> Path:
    global _root
    if _root is None:
        _root = os.path.realpath(tempfile.mkdtemp(prefix="arena-"))
        atexit.register(shutil.rmtree, _root, ignore_errors=True)
    return Path(_root, path.relative_to(path.anchor))
