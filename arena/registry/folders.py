"""Decides which files of a folder of submissions play. It runs none of them.

Each file, subfolder or zip directly in the folder is one submission. Paths here are as
the user would write them, so they may go through a zip (see `archives.py`).
"""

import contextlib
import enum
import logging
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from ..formats.files import about, read_bytes
from ..formats.kinds import kind_of
from ..game.errors import InputError, Side
from .archives import imports_of_policy, is_policy_file, is_source_archive, locate
from .detection import Verdict, defines_plugin
from .project import Project

_SUFFIXES: dict[Side, tuple[str, ...]] = {
    "algorithm": (".py", ".zip", ".ipynb"),
    "adversary": (".py", ".json", ".zip"),
}
_SCRIPT_NAME = re.compile(
    r"(tests?|conftest|train(ing)?|eval(uate)?|examples?)([_-].*)?|.*[_-]tests?"
)
_MAX_DEPTH = 6


class _Rank(enum.IntEnum):
    """How likely a file is to be the one that plays. The lowest rank found wins."""

    CERTAIN = 1  # it defines a plugin, or is a policy or an instance
    NESTED_ZIP = 2
    SCRIPT = 3  # it defines a plugin, but is named like a test or a training script
    DOUBTFUL = 4  # loading it will probably give an error, which is worth showing


@dataclass(frozen=True)
class Submission:
    """A file, a subfolder or a zip in a folder of submissions.

    Attributes:
        path: Its path.
        files: The files of it to load. There may be none.
        only_helps: Whether it belongs to another submission, as a helper module, a
            test or data does. If it has nothing to play, that is then no failure.
    """

    path: Path
    files: list[Path]
    only_helps: bool


def is_folder(path: Path) -> bool:
    """Return whether a path is a folder, or a zip that is treated as one."""
    return os.path.isdir(locate(path).path)


def entries(folder: Path, kind: Side) -> list[Path]:
    """Return the subfolders, and the files whose suffixes fit a kind of player."""
    found = []
    for entry in _listing(folder):
        real = _unopened(entry)
        if kind == "adversary" and entry.suffix.lower() == ".zip":
            is_entry = is_source_archive(real)
        else:
            is_entry = os.path.isdir(real) or entry.suffix.lower() in _SUFFIXES[kind]
        if is_entry:
            found.append(entry)
    return found


def submissions(folder: Path, kind: Side) -> Iterator[Submission]:
    """Yield the submissions in a folder. A zip that is named by itself is just one.

    Raises:
        InputError: If the folder holds nothing that could be of this kind.
    """
    if is_source_archive(_unopened(folder)):
        yield Submission(folder, main_files(folder, kind), only_helps=False)
        return
    found = entries(folder, kind)
    if not found:
        suffixes = " or ".join(_SUFFIXES[kind][:2])
        raise InputError(f"{folder}: the folder holds no {suffixes} file")

    files = {entry: _files_to_load(entry, kind) for entry in found}
    playing = [file for each in files.values() for file in each]
    used = _helpers_of(playing) | _data_of(playing)
    _warn_of_strays(folder, used)
    real_playing = {_real(file) for file in playing}
    for entry in found:
        is_used = any(path.is_relative_to(_real(entry)) for path in used)
        uses_another = bool(_helpers_of(_scripts_in(entry)) & real_playing)
        yield Submission(entry, files[entry], only_helps=is_used or uses_another)


def main_files(folder: Path, kind: Side) -> list[Path]:
    """Return the files that play for a submission that is a folder or a zip."""
    for rank in _Rank:
        if found := _files_of_rank(folder, kind, rank, root=folder):
            return found
    return []


def _files_to_load(entry: Path, kind: Side) -> list[Path]:
    real = _unopened(entry)
    if os.path.isdir(real) or is_source_archive(real):
        try:
            files = main_files(entry, kind)
        except InputError:
            return [entry]  # loading it will say what is wrong
    elif entry.suffix.lower() == ".py":
        files = [entry] if defines_plugin(real, kind) else []
    else:
        return [entry]
    # A test may define a stub of its own. It is known by importing what it tests.
    return [file for file in files if not _is_unit_test(file)]


def _is_unit_test(file: Path) -> bool:
    name = file.stem.lower()
    if file.suffix.lower() != ".py" or not ("test" in name and _is_script_name(name)):
        return False
    helpers = _helpers_of([file])
    return any(defines_plugin(each, kind) for each in helpers for kind in _SUFFIXES)


def _files_of_rank(folder: Path, kind: Side, rank: _Rank, root: Path) -> list[Path]:
    """Return the files of a rank in a folder, or failing that in its subfolders."""
    listing = _listing(folder, with_init=True)
    files = [each for each in listing if _rank(each, kind, root) == rank]
    if rank == _Rank.NESTED_ZIP:
        files = [main for each in files for main in main_files(each, kind)]
    elif code := [file for file in files if file.suffix.lower() == ".py"]:
        # A file that another imports, such as a base class, is not an entrant itself.
        imported = _helpers_of(code)
        files = [file for file in code if _real(file) not in imported] or code[:1]
    if files or len(folder.relative_to(root).parts) == _MAX_DEPTH:
        return files
    for subfolder in listing:
        if _is_plain_folder(_unopened(subfolder)):
            files += _files_of_rank(subfolder, kind, rank, root)
    return files


def _rank(file: Path, kind: Side, root: Path) -> _Rank | None:
    real = _unopened(file)
    suffix = file.suffix.lower()
    if suffix not in _SUFFIXES[kind] or os.path.isdir(real):
        return None
    if suffix == ".py":
        verdict = defines_plugin(real, kind)
        if verdict == Verdict.YES:
            parts = file.with_suffix("").relative_to(root).parts
            return _Rank.SCRIPT if any(map(_is_script_name, parts)) else _Rank.CERTAIN
        return _Rank.DOUBTFUL if verdict == Verdict.MAYBE else None
    if is_source_archive(real):
        return _Rank.NESTED_ZIP
    if suffix == ".zip" and kind == "adversary":
        return None
    is_playable = is_policy_file(real) if suffix == ".zip" else _is_instance(real)
    return _Rank.CERTAIN if is_playable else _Rank.DOUBTFUL


def _is_instance(file: Path) -> bool:
    with contextlib.suppress(InputError):
        return (
            file.suffix.lower() == ".json" and kind_of(read_bytes(file)) == "instance"
        )
    return False


def _is_script_name(name: str) -> bool:
    return bool(_SCRIPT_NAME.fullmatch(name.lower()))


def _is_plain_folder(path: Path) -> bool:
    """A link could lead in a circle, and a virtual environment holds only libraries."""
    is_environment = os.path.exists(path / "pyvenv.cfg")
    return os.path.isdir(path) and not path.is_symlink() and not is_environment


def _listing(folder: Path, with_init: bool = False) -> list[Path]:
    real = locate(folder).path
    with about(folder):
        names = sorted(os.listdir(real))
    return [
        folder / name
        for name in names
        if not name.startswith(("_", ".")) or (with_init and name == "__init__.py")
    ]


def _unopened(path: Path) -> Path:
    """Return where a path lies on the disk. A zip at its end is left as a file."""
    return locate(path.parent).path / path.name


def _real(path: Path) -> Path:
    return Path(os.path.realpath(_unopened(path)))


def _scripts_in(entry: Path) -> list[Path]:
    """Return the entry if it is a Python file, or the files of a folder of tests."""
    if _is_script_name(entry.name) and os.path.isdir(_unopened(entry)):
        return _listing(entry)
    return [entry]


def project_of(file: Path) -> Project | None:
    """Return the project of a Python file or a policy, if it can be read."""
    with contextlib.suppress(InputError):
        real = _unopened(file)
        if file.suffix.lower() == ".py":
            return Project.of_python_file(real)
        if file.suffix.lower() == ".zip":
            return Project.of_policy(real, imports_of_policy(read_bytes(real)))
    return None


def _helpers_of(files: Iterable[Path]) -> set[Path]:
    projects = filter(None, map(project_of, files))
    return {path for each in projects for path, _ in each.code if path != each.main}


def _data_of(files: Iterable[Path]) -> set[Path]:
    """Return the data that files mention. A bare word, such as a name, is no data."""
    projects = filter(None, map(project_of, files))
    return {path for each in projects for path in each.data_files() if path.suffix}


def _warn_of_strays(folder: Path, used: set[Path]) -> None:
    known = {entry for kind in _SUFFIXES for entry in entries(folder, kind)}
    strays = [
        entry.name
        for entry in _listing(folder)
        if entry not in known and _real(entry) not in used
    ]
    if strays:
        message = "%s: these are no plugins: %s"
        logging.getLogger("arena").warning(message, folder, ", ".join(strays))
