"""Any text file, packed or not, as plain UTF-8 with one kind of line ending."""

import codecs
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from ...game.errors import InputError
from ..files import detect_encoding

MAX_LOG_BYTES = 20 * 10**9
_CHUNK = 2**22


def normalise(path: Path, target: Path, encoding: str | None) -> str:
    """Copy `path` to `target`, and return the encoding that it was read in."""
    try:
        with _unpacked(path) as file:
            head = file.read(_CHUNK)
        found = encoding or detect_encoding(head)
        if found in ("utf-8", "cp1252") and b"\0" in head[:2000].rstrip(b"\0"):
            raise InputError("not a text or Parquet file; save a spreadsheet as CSV first")
        try:
            _copy(path, target, found)
        except UnicodeDecodeError:
            if encoding or found != "utf-8":
                raise
            _copy(path, target, found := "cp1252")  # the first such letter came late in the file
    except UnicodeError:
        raise InputError(f"the text is not {found}; name its encoding with --encoding") from None
    except LookupError:
        raise InputError(f"--encoding: {encoding!r} is not a text encoding") from None
    except (EOFError, zlib.error, zipfile.BadZipFile, gzip.BadGzipFile, RuntimeError) as error:
        raise InputError(f"the archive cannot be read: {error}") from None
    return codecs.lookup(found).name


def _copy(path: Path, target: Path, encoding: str) -> None:
    size = 0
    with _unpacked(path) as file, open(target, "w", encoding="utf-8", newline="\n") as out:
        text = io.TextIOWrapper(file, encoding, newline=None)
        while chunk := text.read(_CHUNK):
            if (size := size + len(chunk)) > MAX_LOG_BYTES:
                raise InputError(
                    f"it unpacks to more than the limit of {MAX_LOG_BYTES // 10**9} GB"
                )
            for stray in "\ufeff\x1a\0":
                chunk = chunk.replace(stray, "")
            out.write(chunk)


@contextmanager
def _unpacked(path: Path) -> Iterator[IO[Any]]:
    with open(path, "rb") as file:
        magic = file.read(4)
        file.seek(0)
        if magic[:2] == b"\x1f\x8b":
            with gzip.open(file) as inner:
                yield inner  # type: ignore[misc]
        elif magic == b"PK\x03\x04":
            with zipfile.ZipFile(file) as archive:
                names = [
                    n for n in archive.namelist() if re.fullmatch(r"(?i)[^_.].*\.(csv|txt)", n)
                ]
                if len(names) != 1:
                    raise InputError(
                        f"the archive holds {len(names)} CSV files; unpack it and give one, "
                        "or save a spreadsheet as CSV first"
                    )
                with archive.open(names[0]) as member:
                    yield member
        else:
            yield file
