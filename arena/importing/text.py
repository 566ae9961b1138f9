"""Rewrites text of any encoding as UTF-8, with one kind of line ending."""

import codecs
import io
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from ..formats.files import IGNORED_CHARACTERS, detect_encoding
from ..game.errors import InputError
from .errors import NotALog

MAX_LOG_BYTES = 20 * 10**9
CHUNK = 2**22

# The error handler "surrogateescape" decodes a byte that is not UTF-8 as 0xDC00 + byte.
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_AS_WINDOWS_1252 = {
    chr(0xDC00 + byte): bytes([byte]).decode("cp1252", "replace")
    for byte in range(128, 256)
}


@dataclass
class _Counts:
    """The evidence for and against a text being UTF-8."""

    characters_beyond_ascii: int = 0
    stray_bytes: int = 0
    first_stray_line: int = 1


def check_size(size: int) -> None:
    if size > MAX_LOG_BYTES:
        raise InputError(f"it holds more than the limit of {MAX_LOG_BYTES // 10**9} GB")


def without_accents(text: str) -> str:
    """Drop the accents of Latin letters. Marks in other scripts tell words apart."""
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))


def copy_as_utf8(file: IO[bytes], target: Path, encoding: str | None) -> str | None:
    """Copy `file` to `target`. Returns a note if the encoding had to be guessed."""
    head = file.read(CHUNK)
    found = encoding or detect_encoding(head)
    if found in ("utf-8", "cp1252") and b"\0" in head[:2000].rstrip(b"\0"):
        raise NotALog("not a text or Parquet file; save a spreadsheet as CSV first")
    try:
        is_utf8 = codecs.lookup(found).name in ("utf-8", "utf-8-sig")
        # One stray byte is enough to make `detect_encoding` say Windows-1252.
        may_be_utf8 = is_utf8 or (found == "cp1252" and not encoding)
        if not may_be_utf8:
            _copy(file, target, found)
            return None
        counts = _copy(file, target, "utf-8", errors="surrogateescape")
    except UnicodeError:
        raise _wrong_encoding(found) from None
    except LookupError:
        raise InputError(f"--encoding: {encoding!r} is not a text encoding") from None

    strays, line = counts.stray_bytes, counts.first_stray_line
    if not strays:
        return None
    if counts.characters_beyond_ascii >= strays or found == "utf-8-sig":
        noun = "byte" if strays == 1 else "bytes"
        return (
            f"The text is UTF-8 but for {strays:,} stray {noun}, the first on line "
            f"{line:,}, read as Windows-1252."
        )
    if encoding:
        raise _wrong_encoding(f"{encoding} (see line {line:,})")
    try:
        _copy(file, target, "cp1252")
    except UnicodeError:
        raise _wrong_encoding(f"UTF-8 or Windows-1252 (see line {line:,})") from None
    return "The text is not UTF-8, and was read as Windows-1252 (--encoding)."


def _wrong_encoding(tried: str) -> InputError:
    return InputError(f"the text is not {tried}; name its encoding with --encoding")


def _copy(
    file: IO[bytes], target: Path, encoding: str, errors: str = "strict"
) -> _Counts:
    counts = _Counts()
    size = 0
    file.seek(0)
    text = io.TextIOWrapper(file, encoding, errors, newline=None)
    try:
        with open(target, "w", encoding="utf-8", newline="\n") as out:
            while chunk := text.read(CHUNK):
                size += len(chunk)
                check_size(size)
                for character in IGNORED_CHARACTERS:
                    chunk = chunk.replace(character, "")
                out.write(_replace_stray_bytes(chunk, counts))
    finally:
        text.detach()  # or it would close `file`, which may be read again
    return counts


def _replace_stray_bytes(chunk: str, counts: _Counts) -> str:
    """Read the bytes that were not UTF-8 as Windows-1252, and update `counts`."""
    is_ascii = chunk.isascii()
    if not counts.stray_bytes:
        first = None if is_ascii else _STRAY_BYTE.search(chunk)
        counts.first_stray_line += chunk.count("\n", 0, first and first.start())
    if is_ascii:
        return chunk
    chunk, strays = _STRAY_BYTE.subn(lambda byte: _AS_WINDOWS_1252[byte[0]], chunk)
    beyond_ascii = len(chunk) - len(chunk.encode("ascii", "ignore"))
    counts.characters_beyond_ascii += beyond_ascii - strays
    counts.stray_bytes += strays
    return chunk
