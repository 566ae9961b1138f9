"""A process that runs plugins' code, watched for time, memory and sudden death."""

import contextlib
import functools
import multiprocessing
import os
import signal
import sys
import tempfile
import threading
import time
import types
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass
from multiprocessing.context import SpawnContext, SpawnProcess
from typing import Any, Self

import pebble
import psutil

from ..game.errors import Fault, InputError, PluginError, WorkerLost
from ..game.players import Clock
from . import inside
from .logbook import SIZE, Logbook, overtime

_SPAWNING = threading.RLock()
_MEGABYTE = 10**6


@dataclass(frozen=True)
class Limits:
    """What each side may use in one match."""

    seconds: float = 60
    megabytes: int = 2000

    def __post_init__(self) -> None:
        if not (self.seconds > 0 and self.megabytes > 0):
            raise InputError("the limits on time and memory must be above 0")


@functools.cache
def warm_up() -> None:
    """Compile or load all kernels, the policies' included, before any plugin's clock starts."""
    from ..policies import encoding
    from ..solver import solve

    solve.warm_up()
    encoding.warm_up()


def _compile(clock: Clock) -> None:
    warm_up()


class Worker:
    """One process in a pool of its own, so that replacing it disturbs no other match."""

    def __init__(self, limits: Limits, echo: bool = False, hash_seed: int = 0) -> None:
        self.limits, self.echo = limits, echo
        self.cancelled = False
        self.trips: list[tuple[int, int, int]] = []
        """After a PluginError, the trips that the server had started."""
        self.note: Any = None
        """After a PluginError, the task's last note."""
        self._hash_seed = hash_seed
        self._pool: Any = None
        self._process: psutil.Process | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Run `function(*arguments, clock)`. A plugin that hangs or crashes is a PluginError."""
        try:
            return self._call(function, arguments, again=False)
        except WorkerLost:  # killed from outside, or damaged by an earlier match
            return self._call(function, arguments, again=True)

    def compile(self) -> None:
        """Compile the kernels for all workers, with the notice shown."""
        echo, self.echo = self.echo, True
        self.call(_compile)
        self.echo = echo

    def _call(self, function: Callable[..., Any], arguments: tuple[Any, ...], again: bool) -> Any:
        try:
            if self._pool is None:
                self._start()
            result, error, littered = self._watch(function, arguments, again)
        except BaseException:
            self.close()
            raise
        if error:
            self._salvage()
        if littered or self._megabytes() > 1000:
            self.close()
        if error:
            raise error
        return result

    def _start(self) -> None:
        descriptor, path = tempfile.mkstemp(prefix="arena-")
        try:
            file = open(descriptor, "r+b", buffering=0)  # noqa: SIM115
            file.truncate(SIZE)
            self._logbook = Logbook(file, self.limits.seconds)
            context = _Context(self._hash_seed)
            with _spawning(self._hash_seed):
                self._pool = pebble.ProcessPool(1, context=context)
                hello = self._pool.schedule(inside.settle_in, (path, self.limits.seconds))
            self._process = psutil.Process(hello.result())
        finally:
            with contextlib.suppress(OSError):
                os.unlink(path)

    def _watch(self, function: Callable[..., Any], arguments: tuple[Any, ...], again: bool) -> Any:
        self._logbook.restart()
        allowed = self._megabytes() + self.limits.megabytes
        future = self._pool.schedule(inside.serve, (function, arguments, self.echo))
        while not self.cancelled:
            cause = ""
            try:
                return future.result(0.05)
            except TimeoutError:
                # The pool takes an exit with status 0 for a worker's retirement.
                cause = "" if self._alive() else "ended its process"
            except pebble.ProcessExpired as death:
                cause = _cause_of_death(death.exitcode)
            side, late = self._logbook.running()
            if side is None and cause and again:  # twice is no accident: a finaliser, say
                side = self._logbook.last()
            if side is None:
                if cause:
                    raise WorkerLost(f"a worker {cause}")
                continue
            if not cause and self._megabytes() > allowed:
                cause = f"used more than its {self.limits.megabytes:,} MB of memory"
            if cause or late:
                stack = self._stack()
                self._salvage()
                late_fault = overtime(side, self.limits.seconds, stack)
                raise PluginError(Fault(side, "crash", cause, stack) if cause else late_fault)
        raise CancelledError

    def _alive(self) -> bool:
        with contextlib.suppress(psutil.Error):
            return self._process is not None and self._process.status() != psutil.STATUS_ZOMBIE
        return False

    def _megabytes(self) -> int:
        with contextlib.suppress(psutil.Error):
            return self._process.memory_info().rss // _MEGABYTE if self._process else 0
        return 0

    def _stack(self) -> str:
        if sys.platform != "win32" and self._process and self._alive():
            with contextlib.suppress(psutil.Error):
                self._process.send_signal(signal.SIGUSR1)
                time.sleep(0.1)
        return self._logbook.last_words()

    def _salvage(self) -> None:
        self.trips, self.note = list(self._logbook.trips()), self._logbook.noted()

    def close(self) -> None:
        """End the process and all that it started. The next call starts a new one."""
        pool, self._pool = self._pool, None
        if pool is None:
            return
        pool.stop()
        with contextlib.suppress(psutil.Error, OSError):
            if self._process and sys.platform != "win32":
                os.killpg(self._process.pid, signal.SIGKILL)
            elif self._process:
                self._process.kill()
        pool.join()
        self._process = None
        self._logbook.close()


def _cause_of_death(code: int) -> str:
    if code < 0:
        return f"was killed by signal {-code} ({signal.strsignal(-code)})"
    return f"ended its process with status {code}"


@contextlib.contextmanager
def _spawning(hash_seed: int) -> Iterator[None]:
    """Start processes that repeat, and that run neither the caller's script nor its folder."""
    settings = {
        "PYTHONHASHSEED": str(hash_seed),
        "PYTHONSAFEPATH": "1",
        "OMP_NUM_THREADS": "1",
        "OPENBLAS_NUM_THREADS": "1",
    }
    with _SPAWNING, contextlib.ExitStack() as undo:
        for key, value in settings.items():
            if key in os.environ:
                undo.callback(os.environ.update, {key: os.environ[key]})
            else:
                undo.callback(os.environ.pop, key)
            os.environ[key] = value
        undo.callback(sys.modules.update, {"__main__": sys.modules["__main__"]})
        sys.modules["__main__"] = types.ModuleType("__main__")
        # Dask's workers are daemons, which may not have children lest those be orphaned.
        # Ours end with their parent.
        process = multiprocessing.current_process()
        config = vars(process)["_config"]
        undo.callback(config.update, {"daemon": process.daemon})
        config["daemon"] = False
        if sys.platform != "win32":  # a child must not take Ctrl-C while it starts
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            undo.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield


class _Process(SpawnProcess):
    hash_seed = 0

    def start(self) -> None:
        with _spawning(self.hash_seed):
            super().start()


class _Context(SpawnContext):
    def __init__(self, hash_seed: int) -> None:
        self.hash_seed = hash_seed

    def Process(self, *arguments: Any, **options: Any) -> _Process:  # type: ignore[override]
        process = _Process(*arguments, **options)
        process.hash_seed = self.hash_seed
        return process
