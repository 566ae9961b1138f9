"""The clock that a worker's tasks are given. It holds each side to its time limit."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

import psutil

from ..game.clock import Clock
from ..game.errors import PluginError, Side
from ..game.record import Limits
from .memory import MemoryMeter
from .shared_status import NO_LIMIT, SharedStatus, SideLimit
from .starvation import StarvationMeter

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
        self._starvation = StarvationMeter(psutil.Process(), self._limits)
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
        previous = self._stop()
        self._start(side)
        if previous is not None and self._nanoseconds_left[previous] < 0:
            raise PluginError(self._starvation.timeout(previous))

    @contextmanager
    def excused(self) -> Iterator[None]:
        """Suspend the running side's accounts, as while a library is imported."""
        side = self._stop()
        if side is None:
            yield
            return
        time_left = self._nanoseconds_left[side]
        self._memory.measure(side, _EXCUSED_BYTES)
        self._nanoseconds_left[side] += _EXCUSED_NANOSECONDS
        self._start(side)
        try:
            yield
        finally:
            self._nanoseconds_left[side] = time_left
            self._memory.forgive()
            self._memory.switch_to(side)
            self._start(side)

    def _stop(self) -> Side | None:
        """Subtract the running side's time so far, and return that side."""
        side, self._running = self._running, None
        if side is not None:
            self._nanoseconds_left[side] -= time.monotonic_ns() - self._running_since
        return side

    def _start(self, side: Side | None) -> None:
        """Start a side's time, and publish its deadline."""
        self._running = side
        if side is None:
            self._status.deadline = NO_LIMIT
            return
        self._running_since = time.monotonic_ns()
        deadline = self._running_since + self._nanoseconds_left[side]
        self._status.deadline = SideLimit(side, deadline)
