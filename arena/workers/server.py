"""The program that a worker's processes run: a loop that answers the parent."""

import contextlib
import ctypes
import faulthandler
import gc
import importlib
import io
import os
import shutil
import signal
import sys
import threading
import traceback
from multiprocessing import connection as connections
from multiprocessing import reduction
from typing import Any, BinaryIO, NoReturn

import psutil

from ..game.errors import Fault, InputError, PluginError
from ..game.record import Limits
from ..registry import recording
from ..registry.sources import built_in_modules
from . import crash_log
from .messages import Fork, InternalError, Reap, Reply, Task
from .output import PluginOutput
from .shared_status import SharedStatus
from .timing import WorkerClock
from .warm_up import warm_up

_STDIN, _STDOUT, _STDERR = range(3)
_PR_SET_PDEATHSIG = 1


def main() -> NoReturn:
    """Run the root process.

    The parent passes the connection as standard input, the file of the shared status
    as standard output, and a temporary folder for this worker alone as TMPDIR.
    """
    connection = _connect_to_parent()
    status_file = os.fdopen(os.dup(_STDOUT), "r+b", buffering=0)
    root_pid = os.getpid()
    scratch_folder = os.environ["TMPDIR"]
    try:
        limits = connection.recv()
        _preload()
        server = _Server(status_file, limits, scratch_folder)
        connection.send("ready")
        server.serve(connection)
    except (EOFError, ConnectionError):
        # The parent has gone. Forks end here too, and only the root cleans up.
        if os.getpid() == root_pid:
            for child in psutil.Process().children(recursive=True):
                with contextlib.suppress(psutil.Error):
                    child.kill()
            shutil.rmtree(scratch_folder, ignore_errors=True)
        os._exit(0)


def _connect_to_parent() -> Any:
    if sys.platform == "win32":
        import msvcrt

        threading.Thread(target=_exit_with_parent, daemon=True).start()
        return connections.PipeConnection(msvcrt.get_osfhandle(os.dup(_STDIN)))
    return connections.Connection(os.dup(_STDIN))


def _exit_with_parent() -> None:
    psutil.Process(os.getppid()).wait()
    os._exit(1)


def _preload() -> None:
    """Load what every fork would otherwise load for itself."""
    gc.disable()
    warm_up()
    exports = sys.modules["arena"]
    for name in exports.__all__:
        getattr(exports, name)
    for source in built_in_modules():
        with contextlib.suppress(Exception):  # discovery will report it
            importlib.import_module(source.location)
    gc.freeze()  # otherwise a collection makes each fork copy all these objects
    gc.enable()


class _Server:
    """Sets up the process for running plugins, and answers the parent's messages."""

    def __init__(
        self, status_file: BinaryIO, limits: Limits, scratch_folder: str
    ) -> None:
        self._status = SharedStatus(status_file)
        self._clock = WorkerClock(self._status, limits)
        self._output = _redirect_standard_streams()
        crash_log.write_to(self._status)
        # The stack is dumped on a crash, and when the parent asks for it.
        faulthandler.enable(status_file, all_threads=False)
        if sys.platform != "win32":
            faulthandler.register(signal.SIGUSR1, status_file, all_threads=False)
        sys.breakpointhook = _refuse_breakpoint
        recording.start(scratch_folder, crash_log.record_input)

    def serve(self, connection: Any) -> NoReturn:
        while True:
            match connection.recv():
                case Fork():
                    connection = _fork(connection)
                case Reap(pid):
                    _, wait_status = os.waitpid(pid, 0)
                    connection.send(os.waitstatus_to_exitcode(wait_status))
                case Task() as task:
                    connection.send(self._run(task))

    def _run(self, task: Task) -> Reply:
        self._output.start_task(task.show_output)
        self._clock.start_task()
        result = None
        failure: Exception | None = None
        # Errors are rebuilt from plain data. The parent may not be able to unpickle an
        # exception of a plugin's own class.
        try:
            result = task.function(*task.arguments, self._clock)
        except InputError as error:
            failure = InputError(str(error))
        except PluginError as error:
            failure = PluginError(error.fault)
        except BaseException as error:
            if side := self._status.running_side:
                failure = PluginError(Fault.caught(side, error))
            else:
                failure = InternalError(traceback.format_exc())
        return Reply(result, failure, recording.recorded())


def _redirect_standard_streams() -> PluginOutput:
    """Keep plugins away from the connection, the status file and the terminal."""
    output = PluginOutput(os.dup(_STDERR))
    null_device = os.open(os.devnull, os.O_RDWR)
    for descriptor in (_STDIN, _STDOUT, _STDERR):
        os.dup2(null_device, descriptor)
    sys.stdout = io.TextIOWrapper(output, "utf-8", "replace", write_through=True)
    sys.stderr = sys.stdout
    return output


def _refuse_breakpoint(*args: object, **kwargs: object) -> None:
    print("breakpoint() needs `arena play --debug`")


def _fork(connection: Any) -> Any:
    """Fork. In each of the two processes, return its own connection to the parent."""
    child_descriptor = reduction.recv_handle(connection)
    child_pid = os.fork()
    if child_pid != 0:
        # With its own process group, the child can be killed with all that it starts.
        os.setpgid(child_pid, child_pid)
        os.close(child_descriptor)
        connection.send(child_pid)
        return connection
    if sys.platform == "linux":
        # Die with the process that forked us, even if a plugin is holding the GIL.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    connection.close()
    return connections.Connection(child_descriptor)
