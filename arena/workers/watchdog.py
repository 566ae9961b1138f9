"""Waits for a task's reply, and kills its process if a plugin passes a limit."""

import signal
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import replace

from ..game.errors import Fault, PluginError, WorkerLost
from ..game.record import Limits
from .crash_log import read_stack
from .memory import OVERSPENT
from .messages import Reply
from .process import Process
from .shared_status import SharedStatus
from .starvation import StarvationMeter

POLL_SECONDS = 0.05


class Watchdog:
    """Watches one task, from the parent. Make it just before the task is sent.

    Args:
        process: The process that runs the task.
        status: Where that process says whose code is running.
        limits: What each side may use.
        is_retry: Whether the task's process has died once already.
    """

    def __init__(
        self, process: Process, status: SharedStatus, limits: Limits, is_retry: bool
    ) -> None:
        self.process = process
        self.status = status
        self.limits = limits
        self.is_retry = is_retry
        self._starvation = StarvationMeter(process.handle, limits)

    def wait_for_reply(self, is_cancelled: Callable[[], bool]) -> Reply:
        """Return the task's reply.

        Raises:
            PluginError: If a plugin passed a limit or crashed. The process is killed.
            WorkerLost: If the process died while no plugin's code was running.
            CancelledError: If `is_cancelled` returned true.
        """
        while not is_cancelled():
            try:
                reply = self._poll()
            except (EOFError, ConnectionError):
                raise self._abort(self._crash()) from None
            if fault := self._over_memory():
                raise self._abort(fault)
            if reply is not None:
                return reply
            if fault := self._over_time():
                raise self._abort(fault)
        raise CancelledError

    def _poll(self) -> Reply | None:
        if self.process.connection.poll(POLL_SECONDS):
            reply: Reply = self.process.connection.recv()
            return reply
        # A child that the plugin forked can keep a dead process's connection open.
        if not self.process.is_alive():
            raise EOFError
        if self.process.is_suspended():
            self._starvation.add_suspension(POLL_SECONDS)
        return None

    def _crash(self) -> Fault:
        """Return the fault of the side that made the process die."""
        side = self.status.running_side
        if side is None and self.is_retry:
            # Dying twice is no accident. A plugin can crash the process between its
            # turns, as in a finaliser, so blame the side that ran last.
            side = self.status.last_side
        exit_status = self.process.kill()
        cause = _cause_of_death(exit_status)
        if side is None or exit_status is None:
            raise WorkerLost(f"a worker {cause}") from None
        return Fault(side, "crash", cause)

    def _over_memory(self) -> Fault | None:
        side, ceiling = self.status.memory_ceiling
        if side is None:
            return None
        is_running = side == self.status.running_side
        if ceiling == OVERSPENT or (is_running and self.process.size() > ceiling):
            message = f"used more than its {self.limits.megabytes:,} MB of memory"
            return Fault(side, "crash", message)
        return None

    def _over_time(self) -> Fault | None:
        now = time.monotonic_ns()
        side, deadline = self.status.deadline
        if side is not None and now > deadline:
            return self._starvation.timeout(side)
        return None

    def _abort(self, fault: Fault) -> PluginError:
        """Kill the process, and return an error that shows where the plugin was."""
        if fault.side == self.status.running_side:
            self.process.dump_stack()
        self.process.kill()
        return PluginError(replace(fault, traceback=read_stack(self.status)))


def _cause_of_death(exit_status: int | None) -> str:
    if exit_status is None:
        return "was killed"
    if exit_status < 0:
        number = -exit_status
        return f"was killed by signal {number} ({signal.strsignal(number)})"
    return f"ended its process with status {exit_status}"
