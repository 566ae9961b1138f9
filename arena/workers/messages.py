"""What the parent and a worker's process send to each other."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..registry.inputs import Inputs


class InternalError(RuntimeError):
    """The arena's own code raised in a worker. The message is its traceback."""


@dataclass(frozen=True)
class Task:
    """Asks for `function(*arguments, clock)` to be run. The answer is a `Reply`."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    show_output: bool


@dataclass(frozen=True)
class Reply:
    """How a task ended.

    Attributes:
        result: What its function returned.
        error: What it raised instead.
        inputs: What the process has looked at so far, with quick states.
    """

    result: Any
    error: Exception | None
    inputs: Inputs


@dataclass(frozen=True)
class Fork:
    """Asks for a child process. The answer is the child's process id.

    The child's end of a new connection is sent straight after this message.
    """


@dataclass(frozen=True)
class Reap:
    """Asks for the exit status of a child that the parent has killed."""

    pid: int
