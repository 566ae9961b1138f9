"""Zips of source code, as course sites deliver work. They are treated as folders.

A zip is unpacked once, into the user's cache. A file inside it is named by a path that
goes through the zip, such as `class/alice.zip/src/agent.py`.
"""

import functools
import hashlib
import io
import os
import re
import shutil
import tempfile
import zipfile
from pathlib import Path
from typing import NamedTuple

from ..formats.files import about, read_bytes
from ..game.errors import InputError
from .imports import Import

_MAX_UNPACKED_BYTES = 1_000_000_000
_MAX_MEMBERS = 50_000
_MAX_MODEL_DESCRIPTION_BYTES = 50_000_000
# Stable-Baselines3 describes each pickled value in text beside it.
_MODULE_IN_A_MODEL = re.compile(
    rb"""(?:"__module__":\s*"([\w.]+)"|<class '([\w.]+)\.\w+'>)"""
)


class Archive(NamedTuple):
    """The absolute path and the SHA-256 of a zip."""

    path: str
    digest: str


class Located(NamedTuple):
    """Where a path leads on the disk, and the outermost zip that it goes through."""

    path: Path
    archive: Archive | None = None


def locate(path: Path) -> Located:
    """Follow a path through any zips of source code, including one at its end.

    Raises:
        InputError: If such a zip is damaged or too large.
    """
    real = Path()
    outermost = None
    for part in path.parts:
        real /= part
        if is_source_archive(real):
            with about(real):
                status = real.stat()
            archive, real = _unpack(real.resolve(), status.st_size, status.st_ctime_ns)
            outermost = outermost or archive
    return Located(real, outermost)


def is_source_archive(path: Path) -> bool:
    """Return whether a file is a zip of code or of other zips, and not a policy."""
    if path.suffix.lower() != ".zip" or not os.path.isfile(path):
        return False
    members = _members(path)
    has_code = any(name.lower().endswith((".py", ".zip", ".ipynb")) for name in members)
    return has_code and not is_policy_file(path)


def is_policy_file(path: Path) -> bool:
    """Return whether a file is a zip that holds a trained policy."""
    from ..policies.policy_file import is_policy

    try:
        return is_policy(read_bytes(path))
    except InputError:
        return False


def imports_of_policy(content: bytes) -> list[Import]:
    """Return the modules that a saved model names, such as its feature extractor's."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as file, file.open("data") as member:
            description = member.read(_MAX_MODEL_DESCRIPTION_BYTES)
    except Exception:  # loading the policy will say what is wrong with it
        return []
    names = {b"".join(groups) for groups in _MODULE_IN_A_MODEL.findall(description)}
    return [Import(tuple(name.decode().split("."))) for name in sorted(names)]


def _members(path: Path) -> list[str]:
    try:
        with zipfile.ZipFile(path) as file:
            return file.namelist()
    except Exception:  # zipfile has many ways to fail
        return []


def _unpack(path: Path, *version: int) -> tuple[Archive, Path]:
    archive = Archive(str(path), _digest(path, version))
    cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = Path(cache, "roldarp-arena", "unpacked", archive.digest).absolute()
    if folder.is_dir():
        return archive, folder
    with about(folder.parent):
        folder.parent.mkdir(parents=True, exist_ok=True)
        # It is unpacked elsewhere first, so that no run can find half of it.
        draft = Path(tempfile.mkdtemp(dir=folder.parent))
    try:
        _extract(path, draft)
        draft.rename(folder)
    except Exception as error:  # zipfile has many ways to fail
        if not folder.is_dir():  # another run may have been quicker
            raise InputError(f"{path}: the zip cannot be unpacked: {error}") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return archive, folder


@functools.lru_cache(maxsize=1024)
def _digest(path: Path, version: object) -> str:
    """Hash a file. `version` only keeps the cache from answering for an edited one."""
    return hashlib.sha256(read_bytes(path)).hexdigest()


def _extract(path: Path, folder: Path) -> None:
    with zipfile.ZipFile(path) as file:
        members = file.infolist()
        if len(members) > _MAX_MEMBERS:
            raise ValueError(f"it has more than {_MAX_MEMBERS:,} files")
        if sum(member.file_size for member in members) > _MAX_UNPACKED_BYTES:
            raise ValueError(f"it holds more than {_MAX_UNPACKED_BYTES // 10**6:,} MB")
        for member in members:
            member.filename = member.filename.replace("\\", "/")  # from Windows
            file.extract(member, folder)  # which keeps every path inside the folder
