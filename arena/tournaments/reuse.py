"""Decide whether a stored result can be reused.

A result is stored under its entrants' fingerprints, so a change of code or parameters
never finds it. This module covers the rest: the limits, the release and data files.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from .. import __version__
from ..formats.files import current_folder
from ..game.record import Limits
from ..registry.identity import Identity
from ..registry.inputs import MISSING, Inputs, current_state, path_of


@dataclass(frozen=True)
class Conditions:
    """What a result depends on, besides its entrants and its seed.

    Attributes:
        limits: The time and memory that each side had.
        release: The version of the arena.
        files: What plugins read, looked for and listed, and the state they saw it in.
        places: If there is any, the current folder and the entrants' own paths. From
            another place, the same code would have opened other files.
        starved: Whether a timeout came while the machine kept the plugin waiting.
    """

    limits: Limits
    release: str
    files: Inputs = field(default_factory=dict)
    places: list[str] = field(default_factory=list)
    starved: bool = False

    @classmethod
    def of(
        cls, sides: Sequence[Identity], inputs: Inputs, limits: Limits
    ) -> "Conditions":
        """Return the conditions of a result whose plugins have seen `inputs`."""
        in_fingerprints = {path for side in sides for path in side.origin.digests}
        files = {key: inputs[key] for key in sorted(inputs.keys() - in_fingerprints)}
        if not files:
            return cls(limits, __version__)
        places = [current_folder(), *(side.origin.path for side in sides)]
        return cls(limits, __version__, files, places)

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Conditions":
        return replace(cls(**data), limits=Limits(**data["limits"]))


class Disk:
    """Compares stored inputs with the disk. It looks at each of them only once."""

    def __init__(self) -> None:
        self._states: Inputs = {}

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
        inputs = {key: self._state(key) for key in then.files}
        return Conditions.of(sides, inputs, limits) == replace(then, limits=limits)

    def changed_file(self, inputs: Mapping[str, str]) -> str | None:
        """Return a file or folder that now holds something else, if there is one.

        A missing file is not a change, since results may come from another machine.
        """
        for key, state in inputs.items():
            if self._state(key) not in (state, MISSING):
                return path_of(key)
        return None

    def _state(self, key: str) -> str:
        if key not in self._states:
            self._states[key] = current_state(key)
        return self._states[key]
