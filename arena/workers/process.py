"""The parent's end of one worker process."""

import contextlib
import multiprocessing
import os
import signal
import subprocess
import sys
from multiprocessing import reduction
from typing import Any, BinaryIO

import psutil

from . import inside

CAN_FORK = hasattr(os, "fork")
_REPEATABLE = {
    "PYTHONSAFEPATH": "1",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
}


class Process:
    """`line` carries tasks and replies; reading it raises EOFError once the process has died."""

    def __init__(
        self, line: Any, pid: int, maker: "Process | subprocess.Popen[bytes]"
    ) -> None:
        self.line, self._maker = line, maker
        self.handle = psutil.Process(pid)
        self._status: int | None = None

    @classmethod
    def spawn(cls, logbook: BinaryIO, scratch: str, hash_seed: int) -> "Process":
        """A new interpreter, out of the reach of Ctrl-C, that does not run the caller's script."""
        line, far_end = multiprocessing.Pipe()
        descriptor = far_end.fileno()
        if sys.platform == "win32":
            import msvcrt

            descriptor = msvcrt.open_osfhandle(descriptor, 0)
        path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
        variables = {
            "PYTHONHASHSEED": str(hash_seed),
            "TMPDIR": scratch,
            "PYTHONPATH": path,
        }
        with far_end:
            child = subprocess.Popen(
                [sys.executable, "-c", f"from {inside.__name__} import main; main()"],
                stdin=descriptor,
                stdout=logbook,
                env=os.environ | _REPEATABLE | variables,
                start_new_session=True,
            )
        return cls(line, child.pid, child)

    def fork(self) -> "Process":
        line, far_end = multiprocessing.Pipe()
        with far_end:
            self.line.send((inside.FORK, (), False))
            reduction.send_handle(self.line, far_end.fileno(), self.handle.pid)
        return Process(line, self.line.recv(), self)

    def alive(self) -> bool:
        with contextlib.suppress(psutil.Error):
            return self.handle.status() != psutil.STATUS_ZOMBIE
        return False

    def size(self) -> int:
        """Resident memory, in bytes."""
        with contextlib.suppress(psutil.Error):
            return int(self.handle.memory_info().rss)
        return 0

    def end(self) -> int | None:
        """Kill it and all that it started. Returns its exit status, if that can be known."""
        if not self.line.closed:
            with contextlib.suppress(psutil.Error, OSError):
                if sys.platform == "win32":
                    self.handle.kill()
                else:
                    os.killpg(self.handle.pid, signal.SIGKILL)
            self.line.close()
            if isinstance(self._maker, subprocess.Popen):
                self._status = self._maker.wait()
            else:
                with contextlib.suppress(EOFError, OSError):
                    self._maker.line.send((inside.REAP, (self.handle.pid,), False))
                    self._status = self._maker.line.recv()
        return self._status
