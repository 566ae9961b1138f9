"""The errors of a user's input, of a plugin's play and of the machine."""

import difflib
import reprlib
import traceback
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

Side = Literal["algorithm", "adversary"]
Failure = Literal["illegal", "error", "timeout", "crash"]

_ARENA_FOLDER = Path(__file__).parents[1]
_MAX_MESSAGE_LENGTH = 500
_MAX_TRACEBACK_LENGTH = 4000
_MAX_CHOICES_SHOWN = 12

_short_repr = reprlib.Repr()
_short_repr.maxstring = 100
_short_repr.maxother = 100


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the cause."""


@dataclass(frozen=True)
class Fault:
    """How a plugin failed.

    Attributes:
        side: "algorithm" or "adversary".
        status: "illegal" for a broken rule, "error" for an exception, "timeout", or
            "crash" if its process died or used too much memory.
        message: One line that says what happened.
        traceback: The plugin's part of the traceback, if there is one.
        time: The game's time when it failed, if that is known.
        starved: Whether it timed out while the machine was too busy to give it a
            processor. It might then finish in time if it were played again.
    """

    side: Side
    status: Failure
    message: str
    traceback: str = ""
    time: int | None = None
    starved: bool = field(default=False, repr=False, compare=False)

    @property
    def frames(self) -> list[str]:
        """The traceback's lines, without the one that repeats the message."""
        return [line for line in self.traceback.splitlines() if line != self.message]

    @classmethod
    def caught(
        cls, side: Side, error: BaseException, time: int | None = None
    ) -> "Fault":
        """Describe an exception from a plugin, leaving out the arena's own frames."""
        frames = traceback.extract_tb(error.__traceback__)
        frames[:] = [frame for frame in frames if not _is_internal(frame.filename)]
        stack = "".join(frames.format())[-_MAX_TRACEBACK_LENGTH:]
        if isinstance(error, InputError):
            # A mistake in a call such as Board(...), whose message says it all.
            return cls(side, "error", str(error)[:_MAX_MESSAGE_LENGTH], stack, time)

        lines = traceback.format_exception_only(error)
        # A SyntaxError first quotes the code, on indented lines.
        unindented = (line for line in lines if not line.startswith(" "))
        message = next(unindented, lines[-1]).strip()
        if isinstance(error, SyntaxError):
            message += f" (line {error.lineno})"
        text = stack + "".join(lines)[:_MAX_TRACEBACK_LENGTH]
        return cls(side, "error", message[:_MAX_MESSAGE_LENGTH], text, time)


class PluginError(Exception):
    """A plugin raised an exception, broke a rule or exceeded a limit.

    Attributes:
        fault: Which side failed, and how.
    """

    def __init__(self, fault: Fault) -> None:
        super().__init__(fault)
        self.fault = fault

    def __str__(self) -> str:
        return f"the {self.fault.side} failed: {self.fault.message}"


class WorkerLost(RuntimeError):
    """A worker or a cluster died while no plugin's code was running."""


def _is_internal(filename: str) -> bool:
    """Return whether a frame belongs to Python's import system or to the arena."""
    if filename.startswith("<frozen"):
        return True
    return Path(filename).is_relative_to(_ARENA_FOLDER)


def brief(value: object) -> str:
    """Return a `repr` that is short and never raises."""
    return _short_repr.repr(value)


def suggestion(word: object, known: Iterable[object]) -> str:
    """Return the end of a message about an unknown name.

    It gives the nearest known name, or else all the choices if they are few.
    """
    names = {str(name).casefold(): name for name in known}
    if nearest := difflib.get_close_matches(str(word).casefold(), names, n=1):
        return f"; did you mean {names[nearest[0]]!r}?"
    if 0 < len(names) <= _MAX_CHOICES_SHOWN:
        return f"; choose from {', '.join(map(str, names.values()))}"
    return ""
