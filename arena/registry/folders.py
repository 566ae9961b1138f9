"""A folder of submissions: which of its files are entries, and which only help."""

import contextlib
import logging
import re
from collections.abc import Iterator
from pathlib import Path

from ..formats.files import about, read_bytes
from ..game.errors import InputError, Side
from .neighbours import gather

_SUFFIXES: dict[Side, tuple[str, ...]] = {
    "algorithm": (".py", ".zip", ".ipynb"),
    "adversary": (".py", ".json"),
}
_PLUGIN_LIKE = re.compile(
    rb"^\s*class\s+\w+\s*\(|arena_algorithms|arena_adversaries", re.MULTILINE
)


def entries(folder: Path, kind: Side) -> list[Path]:
    """The subfolders, and the files whose names allow them to be of the kind."""
    return [
        e for e in _listing(folder) if e.is_dir() or e.suffix.lower() in _SUFFIXES[kind]
    ]


def submissions(folder: Path, kind: Side) -> Iterator[tuple[Path, list[Path], bool]]:
    """Yield each entry, the files to load for it, and whether another imports it."""
    if not (found := entries(folder, kind)):
        raise InputError(
            f"{folder}: the folder holds no {' or '.join(_SUFFIXES[kind][:2])} file"
        )
    known = {entry for each in _SUFFIXES for entry in entries(folder, each)}
    if others := ", ".join(
        entry.name for entry in _listing(folder) if entry not in known
    ):
        logging.getLogger("arena").warning(
            "%s: these are no plugins: %s", folder, others
        )
    imported = _imported([entry for entry in found if entry.suffix == ".py"])
    for entry in found:
        helps = any(file.is_relative_to(entry) for file in imported)
        yield entry, _main_files(entry, kind) if entry.is_dir() else [entry], helps


def _listing(folder: Path) -> list[Path]:
    with about(folder):
        return sorted(entry for entry in folder.iterdir() if _shown(entry.name))


def _main_files(folder: Path, kind: Side) -> list[Path]:
    """Return the files that may define a plugin and that no other file imports."""
    files = sorted(
        f for f in folder.glob("*") if _shown(f.name) or f.name == "__init__.py"
    )
    code = [file for file in files if file.suffix == ".py" and _may_offer(file)]
    imported = _imported(code)
    data = [file for file in files if file.suffix == _SUFFIXES[kind][1]]
    inner = (
        main
        for file in files
        if _is_plain_folder(file)
        for main in _main_files(file, kind)
    )
    return (
        [file for file in code if file not in imported]
        or code[:1]
        or data
        or list(inner)
    )


def _shown(name: str) -> bool:
    return name[0] not in "_."


def _is_plain_folder(path: Path) -> bool:
    return path.is_dir() and not (path.is_symlink() or (path / "pyvenv.cfg").exists())


def _may_offer(file: Path) -> bool:
    try:
        return bool(_PLUGIN_LIKE.search(read_bytes(file)))
    except InputError:
        return True  # loading it will say what is wrong


def _imported(files: list[Path]) -> set[Path]:
    found: set[Path] = set()
    for file in files:
        with contextlib.suppress(InputError):
            found.update(file.parent / name for name, _ in gather(file)[1:])
    return found
