"""Decide whether a stored result can be reused.

A result is stored under its entrants' fingerprints, so a change of code or parameters
never finds it. This module covers the rest: the limits, the release and data files.
"""

import hashlib
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any

from .. import __version__
from ..game.record import Limits
from ..registry.identity import Identity

_MISSING = ""
"""The digest of a file that does not exist or cannot be read."""
_MOST_FILES_IN_A_TREE = 10_000


@dataclass(frozen=True)
class Conditions:
    """What a result depends on, besides its entrants and its seed.

    Attributes:
        limits: The time and memory that each side had.
        release: The version of the arena.
        files: The digest of each data file that a plugin read, by its path.
        places: If it read any, the current folder and the entrants' own paths. From
            another place, the same code would have opened other files.
        starved: Whether a timeout came while the machine kept the plugin waiting.
    """

    limits: Limits
    release: str
    files: dict[str, str] = field(default_factory=dict)
    places: list[str] = field(default_factory=list)
    starved: bool = False

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Conditions":
        return replace(cls(**data), limits=Limits(**data["limits"]))


class Disk:
    """Digests of files, each taken once.

    If a file is edited while a tournament runs, its results keep the earlier digest,
    and so the next run plays them again.
    """

    def __init__(self) -> None:
        self._digests: dict[str, str] = {}

    def conditions(
        self, sides: Sequence[Identity], inputs: Iterable[str], limits: Limits
    ) -> Conditions:
        """Return the conditions of a result whose plugins have read `inputs`."""
        in_fingerprints = {path for side in sides for path in side.origin.digests}
        paths = sorted(set(inputs) - in_fingerprints)
        if not paths:
            return Conditions(limits, __version__)
        files = {path: self._digest(path) for path in paths}
        places = [os.getcwd(), *(side.origin.path for side in sides)]
        return Conditions(limits, __version__, files, places)

    def can_reuse(
        self, status: str, then: Conditions, sides: Sequence[Identity], limits: Limits
    ) -> bool:
        """Whether a result would come out the same if it were played now."""
        if any(side.problem for side in sides):
            return False
        if status in ("error", "crash") or then.starved:
            return False  # Its cause may have lain outside the plugin.
        if status == "timeout" and limits.seconds != then.limits.seconds:
            return False
        if limits.seconds < then.limits.seconds:
            return False
        if limits.megabytes < then.limits.megabytes:
            return False
        now = self.conditions(sides, then.files, limits)
        return now == replace(then, limits=limits)

    def changed_file(self, digests: Mapping[str, str]) -> str | None:
        """Return a file that now holds something else, if there is one.

        A missing file is not a change, since results may come from another machine.
        """
        for path, digest in digests.items():
            if self._digest(path) not in (digest, _MISSING):
                return path
        return None

    def _digest(self, path: str) -> str:
        if path not in self._digests:
            try:
                self._digests[path] = _digest_path(Path(path))
            except OSError:
                self._digests[path] = _MISSING
        return self._digests[path]


def _digest_path(path: Path) -> str:
    if path.is_dir():
        return _digest_tree(path)
    if not path.is_file():
        return _MISSING
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _digest_tree(folder: Path) -> str:
    """Hash the names, sizes and times of a folder's files, without reading them."""
    outline = []
    for path in islice(folder.rglob("*"), _MOST_FILES_IN_A_TREE):
        status = path.lstat()
        outline.append((str(path), status.st_size, status.st_mtime_ns))
    return hashlib.sha256(ascii(sorted(outline)).encode()).hexdigest()
