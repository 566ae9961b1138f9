"""Opens archives, and rewrites each file in them as plain UTF-8 text or Parquet."""

import bz2
import gzip
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from ..formats.files import about
from ..game.errors import InputError
from .draft import Report
from .errors import NotALog
from .json_logs import is_json, rewrite_as_csv
from .other_formats import describe_file, describe_zip
from .text import CHUNK, check_size, copy_as_utf8

_MAX_DEPTH = 5
_MAX_PARTS = 1000

_PARQUET_MARK = b"PAR1"
_ZIP_MARKS = (b"PK\3\4", b"PK\5\6")
_DECOMPRESSORS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"BZh[1-9]1AY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_ARCHIVE_ERRORS = (
    EOFError,
    RuntimeError,
    zlib.error,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    OSError,
)
_DOCUMENTATION = re.compile(
    r"(.*/)?(read_?me|licen[cs]e|copying|terms|changelog)[^/]*"
    r"|.*\.(md|pdf|html?|docx?)",
    re.IGNORECASE,
)
_HIDDEN = re.compile(r"(.*/)?(\.[^./]|__MACOSX/)")

_Members = Iterator[tuple[str, IO[bytes]]]


@dataclass(frozen=True)
class Part:
    """A file that was given, or one member of an archive.

    Attributes:
        name: The file's name, or `FILE: MEMBER`.
        path: Where its plain content is. That is a scratch file, which may be changed,
            unless the part is Parquet.
        in_archive: Whether it is a member of an archive.
        parquet: Whether it is Parquet rather than text.
        problem: Why it cannot be a table of trips, if that is known already.
    """

    name: str
    path: Path
    in_archive: bool
    parquet: bool = False
    problem: str | None = None


def unpack(
    files: Sequence[Path], scratch: Path, encoding: str | None, report: Report
) -> list[Part]:
    """The parts of all the files, with their content in the folder `scratch`."""
    parts: list[Part] = []
    total_size = 0
    for path in files:
        with about(path), _open_input(path) as file:
            if _head(file).startswith(_PARQUET_MARK):
                parts.append(Part(str(path), path, in_archive=False, parquet=True))
                continue
            for member, content in _members("", file, depth=0):
                target = scratch / f"part{len(parts)}"
                with about(member) if member else nullcontext():
                    part = _copy_part(path, member, content, target, encoding, report)
                parts.append(part)
                total_size += target.stat().st_size
                check_size(total_size)
                if len(parts) > _MAX_PARTS:
                    raise InputError(f"more than the limit of {_MAX_PARTS:,} files")
            if not parts:
                raise InputError("the archive is empty")
    return parts


@contextmanager
def _open_input(path: Path) -> Iterator[IO[bytes]]:
    """Open a file, and turn any damage met while unpacking it into an `InputError`."""
    check_size(path.stat().st_size)
    if not (path.is_file() or path.is_dir()):
        raise InputError("a pipe cannot be imported; save it to a file first")
    try:
        with open(path, "rb") as file:
            yield file
    except _ARCHIVE_ERRORS as error:
        # gzip and bz2 report damage as an OSError, but one without a number.
        if isinstance(error, OSError) and error.errno:
            raise
        raise InputError(f"the archive cannot be read: {error}") from None


def _head(file: IO[bytes]) -> bytes:
    head = file.read(10**6)
    file.seek(0)
    return head


def _members(name: str, file: IO[bytes], depth: int) -> _Members:
    """The name and content of each file inside any packing, in the order of names.

    A file that is not an archive is its own only member. `name` is empty at the top.
    """
    if depth > _MAX_DEPTH:
        raise InputError(
            f"archives are nested more than the limit of {_MAX_DEPTH} deep"
        )
    head = _head(file)
    for mark, decompress in _DECOMPRESSORS.items():
        if re.match(mark, head):
            with decompress(file) as inner:
                yield from _members(name, inner, depth + 1)
            return
    if head.startswith(_ZIP_MARKS) and not describe_file(head):
        yield from _zip_members(name, file, depth)
    elif head[257:262] == b"ustar":
        yield from _tar_members(name, file, depth)
    else:
        yield name, file


def _zip_members(name: str, file: IO[bytes], depth: int) -> _Members:
    with zipfile.ZipFile(file) as archive:
        if refusal := describe_zip(archive.namelist()):
            if not name:
                raise InputError(refusal)
            # A spreadsheet inside an archive is one member, and will be left out.
            file.seek(0)
            yield name, file
            return
        for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
            if not entry.is_dir() and not _HIDDEN.match(entry.filename):
                with archive.open(entry) as inner:
                    yield from _members(_inside(name, entry.filename), inner, depth + 1)


def _tar_members(name: str, file: IO[bytes], depth: int) -> _Members:
    with tarfile.open(fileobj=file, mode="r:") as archive:
        for entry in sorted(archive, key=lambda entry: entry.name):
            wanted = entry.isfile() and not _HIDDEN.match(entry.name)
            if wanted and (inner := archive.extractfile(entry)):
                yield from _members(_inside(name, entry.name), inner, depth + 1)


def _inside(*names: str) -> str:
    """Join an archive's name to what follows it. Either may be empty."""
    return ": ".join(name for name in names if name)


def _copy_part(
    source: Path,
    member: str,
    content: IO[bytes],
    target: Path,
    encoding: str | None,
    report: Report,
) -> Part:
    name = _inside(str(source), member)
    in_archive = bool(member)
    head = _head(content)
    target.touch()
    try:
        if _DOCUMENTATION.fullmatch(member):
            raise NotALog("it holds no trips")
        if refusal := describe_file(head):
            raise NotALog(refusal)
        if head.startswith(_PARQUET_MARK):
            _copy_bytes(content, target)
            return Part(name, target, in_archive, parquet=True)
        if note := copy_as_utf8(content, target, encoding):
            report.note(_inside(member, note))
        if is_json(target):
            rewrite_as_csv(target)
    except NotALog as error:
        return Part(name, target, in_archive, problem=str(error))
    return Part(name, target, in_archive)


def _copy_bytes(content: IO[bytes], target: Path) -> None:
    with open(target, "wb") as out:
        while chunk := content.read(CHUNK):
            out.write(chunk)
            check_size(out.tell())
