"""Unpacks the files that were given into plain parts: UTF-8 text, or Parquet."""

import bz2
import csv
import gzip
import json
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from ..formats.files import about, parse_json, read_bytes
from ..game.errors import InputError
from . import other_formats as foreign
from .columns import NotALog
from .draft import Draft
from .text import CHUNK, check_size, normalise

_PACKERS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"BZh[1-9]1AY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_DAMAGE = (
    EOFError,
    RuntimeError,
    zlib.error,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    OSError,
)
_PAPERWORK = r"(?i)(.*/)?(read_?me|licen[cs]e|copying|terms|changelog)[^/]*|.*\.(md|pdf|html?|docx?)"
_HIDDEN = r"(.*/)?(\.[^./]|__MACOSX/)"
_DEEPEST, _MOST_PARTS = 5, 1000


@dataclass(frozen=True)
class Part:
    name: str
    """The file's name, or for a member of an archive `FILE: MEMBER`."""
    path: Path
    in_archive: bool
    parquet: bool = False
    complaint: str | None = None
    """Why it cannot be a table of trips."""


def unpack(
    files: Sequence[Path], scratch: Path, encoding: str | None, draft: Draft
) -> list[Part]:
    parts: list[Part] = []
    size = 0
    for path in files:
        with about(path):
            check_size(path.stat().st_size)
            if not (path.is_file() or path.is_dir()):
                raise InputError("a pipe cannot be imported; save it to a file first")
            try:
                with open(path, "rb") as file:
                    for member, content in _members("", file, 0):
                        name = f"{path}: {member}" if member else str(path)
                        if content is file and _head(file).startswith(b"PAR1"):
                            parts.append(Part(name, path, False, parquet=True))
                            continue
                        target = scratch / f"part{len(parts)}"
                        with about(member) if member else nullcontext():
                            parts.append(
                                _plain(name, member, content, target, encoding, draft)
                            )
                        check_size(size := size + target.stat().st_size)
                        if len(parts) > _MOST_PARTS:
                            raise InputError(
                                f"more than the limit of {_MOST_PARTS:,} files"
                            )
            except _DAMAGE as error:
                if getattr(
                    error, "errno", None
                ):  # gzip and bz2 report damage as a bare OSError
                    raise
                raise InputError(f"the archive cannot be read: {error}") from None
            if not parts:
                raise InputError("the archive is empty")
    return parts


def _head(file: IO[bytes]) -> bytes:
    head = file.read(10**6)
    file.seek(0)
    return head


def _members(name: str, file: IO[bytes], depth: int) -> Iterator[tuple[str, IO[bytes]]]:
    """The files inside any packing, in the order of their names."""
    if depth > _DEEPEST:
        raise InputError(f"archives are nested more than the limit of {_DEEPEST} deep")
    head = _head(file)
    inside = f"{name}: " if name else ""
    if packer := next(
        (way for mark, way in _PACKERS.items() if re.match(mark, head)), None
    ):
        with packer(file) as inner:
            yield from _members(name, inner, depth + 1)
    elif head.startswith((b"PK\3\4", b"PK\5\6")) and not foreign.describe(head):
        with zipfile.ZipFile(file) as archive:
            if what := foreign.describe(b"", archive.namelist()):
                if not name:
                    raise InputError(what)
                file.seek(0)
                yield name, file
                return
            for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
                if not (entry.is_dir() or re.match(_HIDDEN, entry.filename)):
                    with archive.open(entry) as inner:
                        yield from _members(inside + entry.filename, inner, depth + 1)
    elif head[257:262] == b"ustar":
        with tarfile.open(fileobj=file, mode="r:") as tape:
            for item in sorted(tape, key=lambda item: item.name):
                wanted = item.isfile() and not re.match(_HIDDEN, item.name)
                if wanted and (content := tape.extractfile(item)):
                    yield from _members(inside + item.name, content, depth + 1)
    else:
        yield name, file


def _plain(
    name: str,
    member: str,
    file: IO[bytes],
    target: Path,
    encoding: str | None,
    draft: Draft,
) -> Part:
    head = _head(file)
    target.touch()
    try:
        if re.fullmatch(_PAPERWORK, member):
            raise NotALog("it holds no trips")
        if what := foreign.describe(head):
            raise NotALog(what)
        if head.startswith(b"PAR1"):
            with open(target, "wb") as out:
                while chunk := file.read(CHUNK):
                    out.write(chunk)
                    check_size(out.tell())
            return Part(name, target, bool(member), parquet=True)
        if note := normalise(file, target, encoding):
            draft.note(f"{member}: {note}" if member else note)
        with open(target, "rb") as text:
            if re.match(rb'\s*(\{\s*["}]|\[\s*[\[{\]"\d])', text.read(1000)):
                _json_to_csv(target)
    except NotALog as error:
        return Part(name, target, bool(member), complaint=str(error))
    return Part(name, target, bool(member))


def _json_to_csv(path: Path) -> None:
    """Reads a list of trips, an object that holds one, or a trip on each line."""
    try:
        content = read_bytes(path)
    except InputError:
        raise InputError(
            "this JSON is over the limit of 200 MB; save it as CSV first"
        ) from None
    if re.match(rb"\s*\{.*\}\n\s*\{", content):
        content = b"[" + re.sub(rb"\}[ \t]*\n(?=\s*\{)", b"},\n", content) + b"]"
    trips = [_flat(trip) for trip in _records(parse_json(content))]
    if not trips:
        raise NotALog(
            "this is JSON with no list of trips; an instance file needs no importing"
        )
    with open(path, "w", encoding="utf-8", errors="replace", newline="") as out:
        names = list(dict.fromkeys(name for trip in trips for name in trip))
        writer = csv.DictWriter(out, names, lineterminator="\n")
        writer.writeheader()
        writer.writerows(trips)


def _records(value: Any) -> list[dict[str, Any]]:
    """The longest list of objects."""
    if isinstance(value, dict):
        return max(map(_records, value.values()), key=len, default=[])
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        return [item if isinstance(item, dict) else {"value": item} for item in value]
    return []


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, str]:
    cells: dict[str, str] = {}
    for name, value in record.items():
        if isinstance(value, dict):
            cells |= _flat(value, f"{prefix}{name}.")
        elif value is not None:
            text = (
                json.dumps(value, default=float)
                if isinstance(value, list)
                else str(value)
            )
            cells[prefix + name] = " ".join(text.splitlines())
    return cells
