"""The one place where users' files are read, decoded and written."""

import codecs
import json
import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any

from ..game.errors import InputError

FilePath = str | os.PathLike[str]
MAX_JSON_BYTES = 200_000_000

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


@contextmanager
def about(place: object) -> Iterator[None]:
    """Put the place in front of any complaint, the operating system's included."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except OSError as error:
        raise InputError(f"{place}: {(error.strerror or str(error)).lower()}") from None


def read_bytes(path: FilePath, limit: int = MAX_JSON_BYTES) -> bytes:
    with about(path), open(path, "rb") as file:
        if (
            os.fstat(file.fileno()).st_size > limit
            or len(data := file.read(limit + 1)) > limit
        ):
            raise InputError(
                f"the file is larger than the limit of {limit // 10**6:,} MB"
            )
        return data


def detect_encoding(head: bytes) -> str:
    """The encoding that a mark or zero bytes give away; else UTF-8 if valid, else Windows-1252."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    sample = head[:400]
    if sample[1::2].count(0) > len(sample) // 3:
        return "utf-16-le"
    if sample[::2].count(0) > len(sample) // 3:
        return "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def decode(data: bytes) -> str:
    encoding = detect_encoding(data)
    try:
        return re.sub(r"\r+\n?", "\n", data.decode(encoding)).strip("\ufeff\x1a\0")
    except UnicodeDecodeError as error:
        raise InputError(
            f"byte {error.start} is not {encoding} text; save it as UTF-8"
        ) from None


def parse_json(data: bytes) -> Any:
    """JSON with exact decimals and no repeated keys."""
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
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg.lower()}"
        ) from None
    except InputError:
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


def check_distinct(output: FilePath, *inputs: FilePath) -> None:
    for source in inputs:
        if (
            os.path.exists(output)
            and os.path.exists(source)
            and os.path.samefile(output, source)
        ):
            raise InputError(f"{output}: writing here would overwrite the input")


def write_whole(path: FilePath, content: str | bytes) -> None:
    """Replace the file in one step, so that it is never left half written."""
    check_writable(path)
    data = (
        content.encode(errors="backslashreplace")
        if isinstance(content, str)
        else content
    )
    with about(path):
        if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe
            Path(path).write_bytes(data)
            return
        target = Path(path).resolve()
        draft = target.with_name(f".{secrets.token_hex(8)}.part")
        try:
            draft.write_bytes(data)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def to_text(value: Any, depth: int = 0) -> str:
    """JSON with one list item a line, which suits both people and diffs."""
    margin = "\n" + " " * (depth + 1)
    if isinstance(value, dict) and any(
        isinstance(v, dict | list) for v in value.values()
    ):
        items = [
            f"{json.dumps(key)}: {to_text(item, depth + 1)}"
            for key, item in value.items()
        ]
        text = "{" + margin + f",{margin}".join(items) + margin[:-1] + "}"
    elif isinstance(value, list) and value:
        items = [json.dumps(item, ensure_ascii=False) for item in value]
        text = "[" + margin + f",{margin}".join(items) + margin[:-1] + "]"
    else:
        text = json.dumps(value, ensure_ascii=False)
    return text if depth else text + "\n"
