"""The clock that a worker's tasks are given. It holds each side to its time limit."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ..game.clock import Clock
from ..game.errors import PluginError, Side
from ..game.record import Limits
from .memory import MemoryMeter
from .shared_status import NO_LIMIT, SharedStatus, SideLimit

_MAX_SECONDS = 1e8  # keeps a deadline within 64 bits
# Excused work still has generous limits, so that a library that hangs is stopped too.
_EXCUSED_NANOSECONDS = 120 * 10**9
_EXCUSED_BYTES = 8 * 10**9


class WorkerClock(Clock):
    """A chess clock for the two sides, which also tells the memory meter of each turn.

    A side that returns late fails here. For a side that never returns, the parent reads
    the deadline in the shared status and kills the process.
    """

    def __init__(self, status: SharedStatus, limits: Limits) -> None:
        self._status = status
        self._limits = limits
        self.start_task()

    def start_task(self) -> None:
        """Start a new task. Memory is counted over all of its matches together."""
        self._memory = MemoryMeter(self._status, self._limits.megabytes)
        self.restart()

    def restart(self, seconds: float = math.inf) -> None:
        allowance = int(min(self._limits.seconds, seconds, _MAX_SECONDS) * 1e9)
        self._nanoseconds_left: dict[Side, int] = {
            "algorithm": allowance,
            "adversary": allowance,
        }
        self._running: Side | None = None
        self._running_since = 0
        self._status.deadline = NO_LIMIT

    def charge(self, side: Side | None) -> None:
        if side is not None:
            self._memory.switch_to(side)
        now = time.monotonic_ns()
        previous = self._running
        if previous is not None:
            self._nanoseconds_left[previous] -= now - self._running_since
        self._running = side
        self._running_since = now
        if side is None:
            self._status.deadline = NO_LIMIT
        else:
            self._status.deadline = SideLimit(side, now + self._nanoseconds_left[side])
        if previous is not None and self._nanoseconds_left[previous] < 0:
            raise PluginError(self._limits.overtime(previous))

    @contextmanager
    def excused(self) -> Iterator[None]:
        side = self._running
        if side is None:
            yield
            return
        self.charge(side)  # settles what the side has used so far
        time_left = self._nanoseconds_left[side]
        self._memory.measure(side, _EXCUSED_BYTES)
        self._nanoseconds_left[side] += _EXCUSED_NANOSECONDS
        self.charge(side)  # publishes the later deadline
        try:
            yield
        finally:
            self._nanoseconds_left[side] = time_left
            self._running = None
            self._memory.forgive()
            self.charge(side)
