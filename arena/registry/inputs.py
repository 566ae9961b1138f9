"""The inputs of a result: what its plugins read, looked for and listed on the disk.

An input is named by a key, and has a state. Both are text. A result still stands if
each of its inputs has the state that the plugin saw. `recording.py` collects them.
"""

import contextlib
import fnmatch
import functools
import hashlib
import os
import stat
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

Inputs = dict[str, str]
"""The state of each input, by its key."""

MISSING = ""
"""The state of something that does not exist or cannot be read."""

_SEPARATOR = "\0"  # cannot occur in a path
_STATUS = "status"
_LISTING = "listing/"
_FOLDER = "folder"
_STAMP = "size and time "
_MAX_FILES_IN_A_TREE = 10_000
# A results file grows with each match that is stored, so only its presence counts.
_DATABASE_SUFFIXES = (".db", ".sqlite")
# Python and SQLite make these beside the files that they use.
_BY_PRODUCTS = ("__pycache__", "-wal", "-shm", "-journal")


def content_key(path: str) -> str:
    """Return the key of what a file holds, or of a folder with all that is in it."""
    return path


def status_key(path: str) -> str:
    """Return the key of whether a path exists, and of a file's size and time."""
    return f"{_STATUS}{_SEPARATOR}{path}"


def listing_key(folder: str, patterns: Iterable[str]) -> str:
    """Return the key of the names in a folder that match any of the glob patterns."""
    return f"{_LISTING}{'/'.join(sorted(patterns))}{_SEPARATOR}{folder}"


def path_of(key: str) -> str:
    """Return the file or folder that a key is about."""
    return key.rpartition(_SEPARATOR)[2]


def current_state(key: str) -> str:
    """Return the state that an input has now."""
    return final_state(key, quick_state(key))


def quick_state(key: str) -> str:
    """Like `current_state`, but a file's size and time stand in for its content.

    This is taken while a plugin is being timed. `final_state` completes it afterwards.
    """
    aspect, _, path = key.rpartition(_SEPARATOR)
    with contextlib.suppress(OSError, ValueError):
        if aspect.startswith(_LISTING):
            return _listing_state(path, aspect.removeprefix(_LISTING).split("/"))
        status = os.stat(path)
        if stat.S_ISDIR(status.st_mode):
            return _FOLDER if aspect == _STATUS else _tree_state(Path(path))
        if stat.S_ISREG(status.st_mode):
            if aspect == _STATUS and path.endswith(_DATABASE_SUFFIXES):
                return "database"
            return f"{_STAMP}{status.st_size} {status.st_mtime_ns}"
    return MISSING


def final_state(key: str, quick: str) -> str:
    """Return the state that an input had when `quick_state` returned `quick`."""
    if _SEPARATOR in key or not quick.startswith(_STAMP):
        return quick
    if quick_state(key) != quick:
        return "replaced since it was read"  # which no later state equals
    with contextlib.suppress(OSError):
        status = os.stat(key)
        return _file_digest(key, (quick, status.st_ino, status.st_ctime_ns))
    return MISSING


@functools.lru_cache(maxsize=4096)
def _file_digest(path: str, version: object) -> str:
    """Hash a file. `version` only keeps the cache from answering for an edited one."""
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _listing_state(folder: str, patterns: list[str]) -> str:
    def matches(entry: os.DirEntry[str]) -> bool:
        return any(
            entry.is_dir() if pattern == "**" else fnmatch.fnmatch(entry.name, pattern)
            for pattern in patterns
        )

    with os.scandir(folder) as entries:
        names = [entry.name for entry in entries if matches(entry)]
    return _hash(sorted(name for name in names if not name.endswith(_BY_PRODUCTS)))


def _tree_state(folder: Path) -> str:
    """Hash the names, sizes and times of a folder's files, without reading them."""
    outline = []
    for path in islice(folder.rglob("*"), _MAX_FILES_IN_A_TREE):
        status = path.lstat()
        outline.append((str(path), status.st_size, status.st_mtime_ns))
    return _hash(sorted(outline))


def _hash(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()
