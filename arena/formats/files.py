"""The one place where users' files are read, decoded and written."""

import codecs
import json
import os
import re
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any

from ..game.errors import InputError

FilePath = str | os.PathLike[str]
MAX_JSON_BYTES = 200_000_000
IGNORED_CHARACTERS = "\ufeff\x1a\0"
"""Left by tools and no part of the text: byte-order marks, DOS's end mark, padding."""

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


@contextmanager
def about(place: object) -> Iterator[None]:
    """Start the message of any `InputError` with `place`, such as a file's name.

    An `OSError` becomes such an `InputError` too.
    """
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except OSError as error:
        raise InputError(f"{place}: {(error.strerror or str(error)).lower()}") from None


def current_folder() -> str:
    """Return the current folder. If it has been deleted, it has no path but `.`."""
    try:
        return os.getcwd()
    except OSError:
        return os.curdir


def absolute_paths(paths: Iterable[str]) -> Iterator[str]:
    """Make paths absolute. Leave out relative ones if the current folder is deleted."""
    for path in paths:
        try:
            yield os.path.abspath(path)
        except OSError:
            continue


def read_bytes(path: FilePath, limit: int = MAX_JSON_BYTES) -> bytes:
    """Read a whole file, unless it has more than `limit` bytes."""
    too_large = InputError(
        f"the file is larger than the limit of {limit // 10**6:,} MB"
    )
    with about(path), open(path, "rb") as file:
        if os.fstat(file.fileno()).st_size > limit:
            raise too_large
        data = file.read(limit + 1)  # A pipe does not tell its size in advance.
        if len(data) > limit:
            raise too_large
        return data


def detect_encoding(head: bytes) -> str:
    """Guess the encoding of a text from its first bytes.

    Unless they show UTF-16 or UTF-32, it is UTF-8 if they are valid as such, and
    otherwise Windows-1252.
    """
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    # In UTF-16 without a mark, every other byte of ASCII text is zero.
    sample = head[:400]
    if sample[1::2].count(0) > len(sample) // 3:
        return "utf-16-le"
    if sample[::2].count(0) > len(sample) // 3:
        return "utf-16-be"
    try:
        # An incremental decoder accepts a character that `head` cuts in two.
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def decode(data: bytes) -> str:
    """The text of a file in any common encoding, with Unix line endings."""
    encoding = detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(
            f"byte {error.start} is not {encoding} text; save it as UTF-8"
        ) from None
    return re.sub(r"\r+\n?", "\n", text).strip(IGNORED_CHARACTERS)


def parse_json(data: bytes) -> Any:
    """Read JSON, with decimals as exact `Decimal`s. A repeated key is an error."""
    text = decode(data)
    if not text.strip():
        raise InputError("the file is empty")
    try:
        return json.loads(
            text,
            parse_float=Decimal,
            parse_constant=Decimal,
            object_pairs_hook=_without_repeats,
        )
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {error.msg.lower()}") from None
    except InputError:  # It is a ValueError, which the next clause would reword.
        raise
    except (RecursionError, ValueError, ArithmeticError):
        raise InputError(
            "not usable JSON: a number is too long or the nesting too deep"
        ) from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise InputError(f"the key {key!r} appears twice in one object")
            seen.add(key)
    return result


def check_writable(path: FilePath) -> None:
    """Refuse a bad output path before the long work that would fill it."""
    target = Path(path)
    with about(path):
        if target.is_dir():
            raise InputError("this is a folder; give a file name")
        if not target.parent.is_dir():
            raise InputError(f"the folder {str(target.parent)!r} does not exist")
        if not os.access(target if target.exists() else target.parent, os.W_OK):
            raise InputError("permission denied")


def check_outputs(
    outputs: Iterable[FilePath | None], inputs: Iterable[FilePath] = ()
) -> None:
    """Refuse outputs that cannot be written, or that would destroy something.

    Whatever reads files and writes others calls this once, before it starts work.

    Args:
        outputs: Every file that will be written. None is an option that was not given.
        inputs: Every file that will be read. For algorithms and adversaries,
            `registry.spec_files.input_files` lists them.

    Raises:
        InputError: If an output is not writable, or is the same file as an input or as
            another output, under any name.
    """
    written: dict[object, FilePath] = {}
    for output in outputs:
        if output is None:
            continue
        check_writable(output)
        if _is_stream(output):
            continue
        key = _file_key(output)
        if key in written:
            raise InputError(
                f"{output}: two outputs would be written to this one file; give each "
                "its own name"
            )
        written[key] = output
    for source in inputs:
        output = written.get(_file_key(source))
        if output is not None and os.path.exists(source):
            raise InputError(
                f"{output}: writing here would overwrite the input {source}; choose "
                "another name"
            )


def _is_stream(path: FilePath) -> bool:
    """Whether this is a device or a pipe, which writing does not replace."""
    return os.path.exists(path) and not os.path.isfile(path)


def _file_key(path: FilePath) -> object:
    """A value that all names of a file share, through symbolic and hard links."""
    try:
        status = os.stat(path)
    except OSError:
        return os.path.normcase(os.path.realpath(path))
    return status.st_dev, status.st_ino


def write_whole(path: FilePath, content: str | bytes) -> None:
    """Replace the file in one step, so that it is never left half written."""
    check_writable(path)
    if isinstance(content, str):
        content = content.encode(errors="backslashreplace")
    with about(path):
        if _is_stream(path):
            Path(path).write_bytes(content)
            return
        target = Path(os.path.realpath(path))  # so that a symbolic link stays one
        temporary = target.with_name(f".{secrets.token_hex(8)}.part")
        try:
            temporary.write_bytes(content)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)


def to_text(value: Any) -> str:
    """JSON with one list item a line, which suits both people and diffs."""
    return _indented(value, depth=0) + "\n"


def _indented(value: Any, depth: int) -> str:
    if isinstance(value, list) and value:
        opening, closing = "[]"
        items = [json.dumps(item, ensure_ascii=False) for item in value]
    elif isinstance(value, dict) and _has_containers(value):
        opening, closing = "{}"
        items = [
            f"{json.dumps(key)}: {_indented(item, depth + 1)}"
            for key, item in value.items()
        ]
    else:
        return json.dumps(value, ensure_ascii=False)
    indent = " " * depth
    body = ",\n".join(f"{indent} {item}" for item in items)
    return f"{opening}\n{body}\n{indent}{closing}"


def _has_containers(value: dict[str, Any]) -> bool:
    return any(isinstance(item, dict | list) for item in value.values())
