"""What runs inside a worker process."""

import contextlib
import ctypes
import faulthandler
import io
import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from typing import Any

from ..game.errors import Fault, InputError, PluginError
from .logbook import SIZE, Logbook

_MOST_OUTPUT = 100_000
_PR_SET_PDEATHSIG = 1


class _Echo(io.TextIOBase):
    """Passes on the first part of what a plugin prints, to the parent's standard error."""

    encoding = "utf-8"

    def __init__(self, descriptor: int) -> None:
        self.descriptor, self.left = descriptor, 0
        self.buffer = open(os.devnull, "wb")  # noqa: SIM115

    def fileno(self) -> int:
        return self.buffer.fileno()

    def close(self) -> None:
        """Stay open for the next plugin."""

    def write(self, text: str) -> int:
        if self.left > 0:
            shown = text[: self.left]
            self.left -= len(shown)
            if not self.left:
                shown += "\n[more output is not shown; --debug shows all]\n"
            with contextlib.suppress(OSError):
                os.write(self.descriptor, shown.encode(errors="replace"))
        return len(text)


_logbook: Logbook
_echo: _Echo


def settle_in(path: str, seconds: float) -> int:
    """Cut this process off from the terminal and tie its life to its parent's."""
    global _logbook, _echo
    if sys.platform != "win32":
        os.setsid()
    if sys.platform == "linux":  # works even while a plugin holds the interpreter lock
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    threading.Thread(target=_follow_parent, daemon=True).start()
    _echo = _Echo(os.dup(2))
    for descriptor in (1, 2):
        os.dup2(_echo.fileno(), descriptor)
    file = open(path, "r+b", buffering=0)  # noqa: SIM115
    file.seek(SIZE)
    faulthandler.enable(file, all_threads=False)
    if sys.platform != "win32":
        faulthandler.register(signal.SIGUSR1, file, all_threads=False)
        signal.pthread_sigmask(signal.SIG_SETMASK, [])
    sys.breakpointhook = lambda *_, **__: print("breakpoint() needs `arena play --debug`")
    _logbook = Logbook(file, seconds)
    return os.getpid()


def _follow_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def serve(
    function: Callable[..., Any], arguments: tuple[Any, ...], echo: bool
) -> tuple[Any, Exception | None, bool]:
    """Run a task. Returns its result or its error, and whether it left a thread running."""
    sys.stdout = sys.stderr = _echo
    _echo.left = _MOST_OUTPUT if echo else 0
    threads, folder = threading.active_count(), os.getcwd()
    _logbook.restart()
    result = None
    # Each error is made anew from plain data, since one that cannot be unpickled breaks the pool.
    failure: Exception | None = None
    try:
        result = function(*arguments, _logbook)
    except InputError as error:
        failure = InputError(str(error))
    except PluginError as error:
        failure = PluginError(error.fault)
    except BaseException as error:
        side = _logbook.running()[0]
        failure = (
            PluginError(Fault.caught(side, error)) if side else RuntimeError(traceback.format_exc())
        )
    os.chdir(folder)
    return result, failure, threading.active_count() > threads
