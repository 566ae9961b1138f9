"""What a result rests on besides its entrants' code, and whether that still stands."""

import hashlib
import os
import re
from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from typing import Any

from .. import __version__
from ..registry.entrants import Entrant
from ..workers.worker import Limits

Grounds = dict[str, Any]
_MISSING = ""
_MOST_LISTED = 10_000


class Disk:
    """Files as they were when this first looked, so that an edit in mid-run counts as one."""

    def __init__(self) -> None:
        self._digests: dict[str, str] = {}

    def grounds(self, sides: Iterable[Entrant], inputs: Iterable[str]) -> Grounds:
        """The release, and the files that were read beyond those in the sides' fingerprints."""
        sources = [side.source for side in sides]
        own = {
            str(Path(each.location).parent / name)
            for each in sources
            for name, _ in each.files
        }
        files = {path: self._digest(path) for path in sorted(set(inputs) - own)}
        # From another place, the same code would have opened other files.
        places = [os.getcwd(), *(source.location for source in sources)]
        return {"release": __version__} | (
            {"files": files, "places": places} if files else {}
        )

    def changed(self, digests: dict[str, str]) -> list[str]:
        """The files that now hold something else. One that is absent may be on another machine."""
        return [
            path
            for path, was in digests.items()
            if self._digest(path) not in (was, _MISSING)
        ]

    def _digest(self, path: str) -> str:
        if path not in self._digests:
            try:
                self._digests[path] = _digest(Path(path))
            except OSError:
                self._digests[path] = _MISSING
        return self._digests[path]


def _digest(path: Path) -> str:
    if path.is_dir():
        listed = [
            (file, file.lstat()) for file in islice(path.rglob("*"), _MOST_LISTED)
        ]
        outline = sorted(
            (str(file), stat.st_size, stat.st_mtime_ns) for file, stat in listed
        )
        return hashlib.sha256(ascii(outline).encode()).hexdigest()
    if not path.is_file():
        return _MISSING
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def still_stands(status: str, then: Limits, now: Limits) -> bool:
    """Would a fresh run end the same way? An error or a crash may have had an outside cause."""
    if status in ("error", "crash"):
        return False
    enough_time = (
        now.seconds == then.seconds
        if status == "timeout"
        else now.seconds >= then.seconds
    )
    return enough_time and now.megabytes >= then.megabytes


def limits_to_text(limits: Limits) -> str:
    return f"{limits.seconds:.15g} s, {limits.megabytes} MB"


def limits_from_text(text: str) -> Limits:
    seconds, megabytes = re.findall(r"(\S+) (?:s|MB)", text)
    return Limits(float(seconds), int(float(megabytes)))
