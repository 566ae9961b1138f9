"""What can go wrong: a user's input, a plugin's play, or the machine."""

import difflib
import reprlib
import traceback
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

Side = Literal["algorithm", "adversary"]
Failure = Literal["illegal", "error", "timeout", "crash"]

_PACKAGE = Path(__file__).parents[1]
_LONGEST_TEXT = 4000
_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = 100


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the cause."""


@dataclass(frozen=True)
class Fault:
    """Why a match did not end well, and whose fault that was."""

    side: Side
    status: Failure
    message: str
    traceback: str = ""
    time: int | None = None

    @property
    def frames(self) -> list[str]:
        """The traceback's lines, less the one that repeats the message."""
        return [line for line in self.traceback.splitlines() if line != self.message]

    @classmethod
    def caught(
        cls, side: Side, error: BaseException, time: int | None = None
    ) -> "Fault":
        """Describe an exception from a plugin, leaving out the arena's own frames."""
        frames = traceback.extract_tb(error.__traceback__)
        frames[:] = [frame for frame in frames if not _is_ours(frame.filename)]
        if isinstance(error, InputError):  # a mistake in a call such as Board(...)
            return cls(side, "error", str(error)[:500], "".join(frames.format()), time)
        lines = traceback.format_exception_only(error)
        message = next(
            (line for line in lines if not line.startswith(" ")), lines[-1]
        ).strip()
        if isinstance(error, SyntaxError):
            message += f" (line {error.lineno})"
        text = (
            "".join(frames.format())[-_LONGEST_TEXT:] + "".join(lines)[:_LONGEST_TEXT]
        )
        return cls(side, "error", message[:500], text, time)


class PluginError(Exception):
    """A plugin raised or broke a rule; `fault` says which side and how."""

    def __init__(self, fault: Fault) -> None:
        super().__init__(fault)
        self.fault = fault

    def __str__(self) -> str:
        return f"the {self.fault.side} failed: {self.fault.message}"


class WorkerLost(RuntimeError):
    """A worker or a cluster died while no plugin's code was running."""


def _is_ours(filename: str) -> bool:
    return filename.startswith("<frozen") or Path(filename).is_relative_to(_PACKAGE)


def brief(value: object) -> str:
    """A `repr` that is short and never raises."""
    return _BRIEF.repr(value)


def suggestion(word: object, known: Iterable[object]) -> str:
    """Text to append to a message about an unknown name: the nearest name, or the choices."""
    names = {str(name).casefold(): name for name in known}
    if nearest := difflib.get_close_matches(str(word).casefold(), names, n=1):
        return f"; did you mean {names[nearest[0]]!r}?"
    if 0 < len(names) <= 12:
        return f"; choose from {', '.join(map(str, names.values()))}"
    return ""
