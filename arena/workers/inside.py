"""What runs inside a worker's processes."""

import contextlib
import ctypes
import faulthandler
import functools
import gc
import importlib.util
import io
import os
import shutil
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from multiprocessing import connection, reduction
from typing import Any, NamedTuple, NoReturn

import psutil

from ..game.errors import Fault, InputError, PluginError
from ..registry.neighbours import in_library
from ..registry.players import PATH_EVENT
from ..registry.sources import installed_sources
from .shared_status import SharedStatus

FORK, REAP = "fork", "reap"
_MOST_OUTPUT = 100_000
_PR_SET_PDEATHSIG = 1
_read: set[str] = set()
_written: set[str] = set()


class TaskFailed(RuntimeError):
    """The arena's own code raised. The message is its traceback."""


class Reply(NamedTuple):
    result: Any
    error: Exception | None
    inputs: frozenset[str]
    """The files, other than libraries', that this process has read and not written."""


@functools.cache
def warm_up() -> None:
    """Compile or load all kernels, the policies' included, before any plugin's clock starts."""
    from ..policies import encoding
    from ..solver import solve

    solve.warm_up()
    encoding.warm_up()


def main() -> NoReturn:
    """Standard input is the line to the parent, and standard output is the logbook's file.

    TMPDIR is a folder that the parent made for this worker alone.
    """
    if sys.platform == "win32":
        import msvcrt

        line: Any = connection.PipeConnection(msvcrt.get_osfhandle(os.dup(0)))
        threading.Thread(target=_follow_parent, daemon=True).start()
    else:
        line = connection.Connection(os.dup(0))
    file, terminal = open(os.dup(1), "r+b", buffering=0), os.dup(2)  # noqa: SIM115
    root, scratch = os.getpid(), os.environ["TMPDIR"]
    try:
        logbook = SharedStatus(file, line.recv())
        _preload()
        nowhere = os.open(os.devnull, os.O_RDWR)
        for descriptor in range(3):
            os.dup2(nowhere, descriptor)
        faulthandler.enable(file, all_threads=False)
        if sys.platform != "win32":
            faulthandler.register(signal.SIGUSR1, file, all_threads=False)
        sys.breakpointhook = lambda *_, **__: print(
            "breakpoint() needs `arena play --debug`"
        )
        sys.addaudithook(functools.partial(_note_file, scratch))
        echo = _Echo(terminal)
        sys.stdout = sys.stderr = io.TextIOWrapper(
            echo, "utf-8", "replace", write_through=True
        )
        line.send(None)
        _serve(line, logbook, echo)
    except (EOFError, ConnectionError):  # the parent has gone
        if os.getpid() == root:
            for child in psutil.Process().children(recursive=True):
                with contextlib.suppress(psutil.Error):
                    child.kill()
            shutil.rmtree(scratch, ignore_errors=True)
        os._exit(0)


def _preload() -> None:
    """What every fork would otherwise load for itself."""
    gc.disable()
    warm_up()
    exports = sys.modules["arena"]
    for name in exports.__all__:
        getattr(exports, name)
    for source in installed_sources():
        if not source.outside:
            with contextlib.suppress(Exception):  # discovery reports it
                importlib.import_module(source.location)
    gc.freeze()  # a collection would make each fork copy all these objects
    gc.enable()


def _follow_parent() -> None:
    psutil.Process(os.getppid()).wait()
    os._exit(1)


def _serve(line: Any, logbook: SharedStatus, echo: "_Echo") -> NoReturn:
    while True:
        function, arguments, shown = line.recv()
        if function == FORK:
            line = _fork(line)
        elif function == REAP:
            line.send(os.waitstatus_to_exitcode(os.waitpid(arguments[0], 0)[1]))
        else:
            echo.left = _MOST_OUTPUT if shown else 0
            line.send(_carry_out(function, arguments, logbook))


def _fork(line: Any) -> Any:
    """Returns in both processes, each with its own line. The child leads a process group."""
    descriptor = reduction.recv_handle(line)
    if child := os.fork():
        os.setpgid(child, child)
        os.close(descriptor)
        line.send(child)
        return line
    if sys.platform == "linux":  # works even while a plugin holds the interpreter lock
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    line.close()
    return connection.Connection(descriptor)


def _carry_out(
    function: Callable[..., Any], arguments: tuple[Any, ...], logbook: SharedStatus
) -> Reply:
    logbook.clear()
    result = None
    # Each error is made anew from plain data, since a plugin's own may not unpickle.
    failure: Exception | None = None
    try:
        result = function(*arguments, logbook)
    except InputError as error:
        failure = InputError(str(error))
    except PluginError as error:
        failure = PluginError(error.fault)
    except BaseException as error:
        side = logbook.running()[0]
        failure = (
            PluginError(Fault.caught(side, error))
            if side
            else TaskFailed(traceback.format_exc())
        )
    return Reply(result, failure, frozenset(_read - _written))


def _note_file(scratch: str, event: str, details: tuple[Any, ...]) -> None:
    """Keep track of what a result depends on: data files, and helpers that no import names."""
    if event not in ("open", PATH_EVENT) or isinstance(details[0], int):
        return
    with contextlib.suppress(OSError, ValueError, TypeError):
        path = os.path.abspath(os.fsdecode(details[0]))
        if path.endswith(".pyc"):
            path = importlib.util.source_from_cache(path)
        passing = "/proc/", "/sys/", "/dev/", scratch + os.sep
        if not (in_library(path) or path.startswith(passing)):
            writes = event == "open" and details[2] & (os.O_WRONLY | os.O_RDWR)
            (_written if writes else _read).add(path)


class _Echo(io.BufferedIOBase):
    """Passes on the first part of what a plugin prints, to the parent's standard error."""

    name = "<stdout>"

    def __init__(self, descriptor: int) -> None:
        self.descriptor, self.left = descriptor, 0

    def fileno(self) -> int:
        return 1

    def writable(self) -> bool:
        return True

    def close(self) -> None:
        """Stay open for the other side."""

    def write(self, content: Any) -> int:
        if self.left > 0:
            shown = bytes(content)[: self.left]
            self.left -= len(shown)
            if not self.left:
                shown += b"\n[more output is not shown; --debug shows all]\n"
            with contextlib.suppress(OSError):
                os.write(self.descriptor, shown)
        return len(content)
