"""Any text as plain UTF-8 with one kind of line ending."""

import codecs
import io
import re
from pathlib import Path
from typing import IO

from ..formats.files import detect_encoding
from ..game.errors import InputError
from .columns import NotALog

MAX_LOG_BYTES = 20 * 10**9
CHUNK = 2**22
_STRAY = re.compile("[\udc80-\udcff]")
_AS_WINDOWS = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}


def check_size(size: int) -> None:
    if size > MAX_LOG_BYTES:
        raise InputError(f"it holds more than the limit of {MAX_LOG_BYTES // 10**9} GB")


def normalise(file: IO[bytes], target: Path, encoding: str | None) -> str | None:
    """Copy `file` to `target`. Returns a note, if the encoding had to be guessed."""
    head = file.read(CHUNK)
    found = encoding or detect_encoding(head)
    if found in ("utf-8", "cp1252") and b"\0" in head[:2000].rstrip(b"\0"):
        raise NotALog("not a text or Parquet file; save a spreadsheet as CSV first")
    where = ""
    try:
        if codecs.lookup(found).name not in ("utf-8", "utf-8-sig") and (
            encoding or found != "cp1252"
        ):
            _copy(file, target, found)
            return None
        letters, strays, line = _copy(file, target, "utf-8", "surrogateescape")
        if not strays:
            return None
        where = f" (see line {line:,})"
        if letters >= strays or found == "utf-8-sig":
            return (
                f"The text is UTF-8 but for {strays:,} stray byte{'s' * (strays > 1)}, the first "
                f"on line {line:,}, read as Windows-1252."
            )
        if encoding:
            raise UnicodeError
        found = "UTF-8 or Windows-1252"
        _copy(file, target, "cp1252")
        return "The text is not UTF-8, and was read as Windows-1252 (--encoding)."
    except UnicodeError:
        raise InputError(
            f"the text is not {found}{where}; name its encoding with --encoding"
        ) from None
    except LookupError:
        raise InputError(f"--encoding: {encoding!r} is not a text encoding") from None


def _copy(
    file: IO[bytes], target: Path, encoding: str, errors: str = "strict"
) -> tuple[int, int, int]:
    """Returns the numbers of good letters beyond ASCII and of stray bytes, and the first's line."""
    size = letters = strays = 0
    line = 1
    file.seek(0)
    text = io.TextIOWrapper(file, encoding, errors, newline=None)
    try:
        with open(target, "w", encoding="utf-8", newline="\n") as out:
            while chunk := text.read(CHUNK):
                check_size(size := size + len(chunk))
                for mark in "\ufeff\x1a\0":
                    chunk = chunk.replace(mark, "")
                first = None if chunk.isascii() else _STRAY.search(chunk)
                if not strays:
                    line += chunk.count("\n", 0, first.start() if first else None)
                if not chunk.isascii():
                    chunk, count = _STRAY.subn(
                        lambda byte: _AS_WINDOWS[ord(byte[0])], chunk
                    )
                    letters += len(chunk) - len(chunk.encode("ascii", "ignore")) - count
                    strays += count
                out.write(chunk)
    finally:
        text.detach()
    return letters, strays, line
