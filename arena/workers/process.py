"""The parent's handle on one of a worker's processes."""

import contextlib
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from multiprocessing import reduction
from typing import Any, BinaryIO

import psutil

from ..formats.files import absolute_paths, current_folder
from .messages import Fork, Reap

CAN_FORK = hasattr(os, "fork")

_COMMAND = [sys.executable, "-c", f"from {__package__}.server import main; main()"]
# Results must not depend on the current folder or on the number of cores.
_FIXED_VARIABLES = {
    "PYTHONSAFEPATH": "1",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
}
_STACK_DUMP_SECONDS = 0.1


class Process:
    """A running process.

    Attributes:
        connection: Carries messages and their answers. Reading it raises `EOFError`
            once the process has died.
        handle: The process, for psutil.
    """

    def __init__(
        self, connection: Any, pid: int, creator: "Process | subprocess.Popen[bytes]"
    ) -> None:
        self.connection = connection
        self.handle = psutil.Process(pid)
        self._creator = creator
        self._exit_status: int | None = None

    @classmethod
    def spawn(
        cls, status_file: BinaryIO, scratch_folder: str, hash_seed: int
    ) -> "Process":
        """Start a new interpreter.

        Unlike one from `multiprocessing`, it does not run the caller's script again. It
        has its own session, so Ctrl-C reaches only the parent.
        """
        connection, child_end = multiprocessing.Pipe()
        descriptor = child_end.fileno()
        if sys.platform == "win32":
            import msvcrt

            descriptor = msvcrt.open_osfhandle(descriptor, 0)
        variables = {
            "PYTHONHASHSEED": str(hash_seed),
            "PYTHONPATH": os.pathsep.join(absolute_paths(sys.path)),
            "TMPDIR": scratch_folder,
        }
        # Some libraries cannot be imported if the current folder has been deleted.
        folder_exists = os.path.isabs(current_folder())
        with child_end:
            child = subprocess.Popen(
                _COMMAND,
                stdin=descriptor,
                stdout=status_file,
                env=os.environ | _FIXED_VARIABLES | variables,
                cwd=None if folder_exists else scratch_folder,
                start_new_session=True,
            )
        return cls(connection, child.pid, child)

    def fork(self) -> "Process":
        """Have this process fork, and return the child."""
        connection, child_end = multiprocessing.Pipe()
        with child_end:
            self.connection.send(Fork())
            reduction.send_handle(self.connection, child_end.fileno(), self.handle.pid)
        child_pid = self.connection.recv()
        return Process(connection, child_pid, self)

    def is_alive(self) -> bool:
        """Return whether it is still running."""
        with contextlib.suppress(psutil.Error):
            return self.handle.status() != psutil.STATUS_ZOMBIE
        return False

    def is_suspended(self) -> bool:
        """Return whether a signal has stopped it."""
        with contextlib.suppress(psutil.Error):
            return self.handle.status() == psutil.STATUS_STOPPED
        return False

    def size(self) -> int:
        """Return its resident memory in bytes, or 0 if it has died."""
        with contextlib.suppress(psutil.Error):
            return int(self.handle.memory_info().rss)
        return 0

    def dump_stack(self) -> None:
        """Have it write its stack to the status file, where the platform allows."""
        if sys.platform != "win32" and self.is_alive():
            with contextlib.suppress(psutil.Error):
                self.handle.send_signal(signal.SIGUSR1)
                time.sleep(_STACK_DUMP_SECONDS)

    def kill(self) -> int | None:
        """Kill it and all that it started. Return its exit status, if that is known."""
        if not self.connection.closed:
            with contextlib.suppress(psutil.Error, OSError):
                if sys.platform == "win32":
                    self.handle.kill()
                else:
                    os.killpg(self.handle.pid, signal.SIGKILL)
            self.connection.close()
            self._exit_status = self._wait()
        return self._exit_status

    def _wait(self) -> int | None:
        if isinstance(self._creator, subprocess.Popen):
            return self._creator.wait()
        # Only the process that forked it can wait for it.
        try:
            self._creator.connection.send(Reap(self.handle.pid))
            exit_status: int = self._creator.connection.recv()
        except (EOFError, OSError):
            return None
        return exit_status
