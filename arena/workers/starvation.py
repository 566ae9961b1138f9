"""Tells whether a plugin timed out only because the machine was busy.

Limits are on wall-clock time, so that a plugin that sleeps or blocks is stopped too.
But the time that it spends waiting for a processor is not its own doing.
"""

import contextlib
import os
from dataclasses import replace
from pathlib import Path

import psutil

from ..game.errors import Fault, Side
from ..game.record import Limits

_STARVED_SHARE = 0.2
_HAS_SCHEDULER_STATISTICS = Path("/proc/self/schedstat").exists()


class StarvationMeter:
    """Measures how long a process is kept from running, from now on."""

    def __init__(self, process: psutil.Process, limits: Limits) -> None:
        self._process = process
        self._limits = limits
        self._waited_before = _seconds_waited(process.pid)
        self._suspended = 0.0

    def add_suspension(self, seconds: float) -> None:
        """Count time during which the process was stopped, as by a job scheduler."""
        self._suspended += seconds

    def timeout(self, side: Side) -> Fault:
        """Return the fault of a side that has run out of time."""
        starved = self._seconds_lost() >= _STARVED_SHARE * self._limits.seconds
        return replace(self._limits.overtime(side), starved=starved)

    def _seconds_lost(self) -> float:
        with contextlib.suppress(psutil.Error):
            if not _HAS_SCHEDULER_STATISTICS:
                # Waiting cannot be told from sleeping here, so both count.
                times = self._process.cpu_times()
                return float(self._limits.seconds - times.user - times.system)
            family = [self._process, *self._process.children(recursive=True)]
            waited = sum(_seconds_waited(each.pid) for each in family)
            return waited - self._waited_before + self._suspended
        return self._suspended


def _seconds_waited(pid: int) -> float:
    """Return how long a process's threads have been ready to run but not running."""
    nanoseconds = 0
    with contextlib.suppress(OSError):  # not on Linux, or the process has ended
        for thread in os.listdir(f"/proc/{pid}/task"):
            with open(f"/proc/{pid}/task/{thread}/schedstat", "rb") as file:
                nanoseconds += int(file.read().split()[1])
    return nanoseconds / 1e9
