"""Runs tasks in other processes, watched for time, memory and sudden death.

A worker is a small family. Its root loads the kernels and runs nothing else. A host, forked from
the root, imports the outside code of one pairing. Each task runs in a new fork of the host, so
nothing that a plugin does outlives its task. The arena's own tasks share one lasting fork.
"""

import contextlib
import importlib
import signal
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import replace
from typing import Any, BinaryIO, Self

import psutil

from ..game.errors import Fault, PluginError, Side, WorkerLost
from ..game.players import Clock
from ..registry.entrants import Entrant, Plugin
from ..registry.neighbours import imported_names, is_library
from ..registry.players import prepare
from ..registry.sources import Source
from .inside import Reply
from .inside import warm_up as warm_up
from .process import CAN_FORK, Process
from .shared_status import SIZE, SharedStatus
from .shared_status import Limits as Limits

Guests = tuple[tuple[Side, Source], ...]
_LARGEST_LASTING_BYTES = 10**9


class Worker:
    def __init__(self, limits: Limits, echo: bool = False, hash_seed: int = 0) -> None:
        self.limits, self.echo = limits, echo
        self.cancelled = False
        self.trips: list[tuple[int, int, int]] = []
        """After a PluginError, the trips that the server had started."""
        self.note: Any = None
        """After a PluginError, the task's last note."""
        self.inputs: set[str] = set()
        """The files that outside code has read, since the caller last emptied this."""
        self._hash_seed = hash_seed
        self._resources = contextlib.ExitStack()
        self._file: BinaryIO | None = None
        self._processes: dict[str, Process] = {}
        self._hosting: tuple[Guests, bool] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Run `function(*arguments, clock)`. A plugin that hangs or crashes is a PluginError.

        Outside code must be among the arguments themselves, as an entrant, plugin or source.
        """
        try:
            return self._call(function, arguments, again=False)
        except WorkerLost:  # killed from outside, perhaps
            return self._call(function, arguments, again=True)

    def compile(self) -> None:
        """Start now, so that other workers find the kernels compiled."""
        self.call(_prepare, ())

    def _call(
        self, function: Callable[..., Any], arguments: tuple[Any, ...], again: bool
    ) -> Any:
        guests = _guests(arguments)
        try:
            if guests:
                self._processes["task"] = self._fresh(guests, again)
            elif "own" not in self._processes:
                self._processes["own"] = self._blank()
            return self._run("task" if guests else "own", function, arguments, again)
        except (EOFError, ConnectionError, psutil.NoSuchProcess):
            self.close()
            raise WorkerLost("a worker could not start, or was killed") from None
        except (WorkerLost, CancelledError, KeyboardInterrupt):
            self.close()
            raise
        finally:
            self._end("task")

    def _fresh(self, guests: Guests, again: bool) -> Process:
        """A process that has imported the guests, and done nothing else."""
        if "host" not in self._processes or self._hosting != (guests, self.echo):
            self._end("host")
            self._processes["host"], self._hosting = self._blank(), None
            if not (self._run("host", _prepare, (guests,), again) and CAN_FORK):
                return self._processes.pop("host")
            self._hosting = guests, self.echo
        return self._processes["host"].fork()

    def _blank(self) -> Process:
        if "root" not in self._processes:
            if self._file is None:
                self._open_logbook()
            assert self._file is not None
            root = Process.spawn(self._file, self._scratch, self._hash_seed)
            self._processes["root"] = root
            root.line.send(self.limits)
            while not root.line.poll(0.05):
                if self.cancelled:
                    raise CancelledError
            root.line.recv()
        return (
            self._processes["root"].fork() if CAN_FORK else self._processes.pop("root")
        )

    def _open_logbook(self) -> None:
        try:
            folder = tempfile.TemporaryDirectory(
                prefix="arena-", ignore_cleanup_errors=True
            )
            self._scratch = self._resources.enter_context(folder)
            file = self._resources.enter_context(tempfile.TemporaryFile(buffering=0))  # noqa: SIM115
            # Written out, since a full disk under a sparse map would kill whoever touched it.
            while file.tell() < SIZE:
                file.write(bytes(SIZE - file.tell()))
        except OSError as error:
            raise WorkerLost(
                f"the temporary folder cannot be used: {error.strerror}"
            ) from None
        self._file, self._logbook = file, SharedStatus(file, self.limits)
        self._resources.callback(self._logbook.close)

    def _run(
        self,
        role: str,
        function: Callable[..., Any],
        arguments: tuple[Any, ...],
        again: bool,
    ) -> Any:
        process = self._processes[role]
        self._logbook.clear()
        process.line.send((function, arguments, self.echo))
        try:
            reply = self._watch(process, again)
            if role != "own":
                self.inputs |= reply.inputs
            elif process.size() > _LARGEST_LASTING_BYTES:
                self._end(role)
            if reply.error:
                raise reply.error
        except PluginError:
            self.trips, self.note = list(self._logbook.trips()), self._logbook.noted()
            if process.line.closed:
                self._end(role)
            raise
        return reply.result

    def _watch(self, process: Process, again: bool) -> Reply:
        while not self.cancelled:
            try:
                reply: Reply | None = (
                    process.line.recv() if process.line.poll(0.05) else None
                )
                dead = reply is None and not process.alive()
            except (EOFError, ConnectionError):
                reply, dead = None, True
            (side, late), (holder, ceiling) = (
                self._logbook.running(),
                self._logbook.ceiling(),
            )
            if dead:
                status = process.end()
                side = side or (
                    holder if again else None
                )  # twice is no accident: a finaliser, say
                if side is None or status is None:
                    raise WorkerLost(f"a worker {_cause_of_death(status)}")
                fault = Fault(side, "crash", _cause_of_death(status))
            elif holder and (
                not ceiling or (holder == side and process.size() > ceiling)
            ):
                limit = f"used more than its {self.limits.megabytes:,} MB of memory"
                fault = Fault(holder, "crash", limit)
            elif reply is not None:
                return reply
            elif side and late:
                fault = self.limits.overtime(side)
            else:
                continue
            if sys.platform != "win32" and side == fault.side and process.alive():
                with contextlib.suppress(psutil.Error):
                    process.handle.send_signal(signal.SIGUSR1)  # asks for its stack
                    time.sleep(0.1)
            process.end()
            raise PluginError(replace(fault, traceback=self._logbook.last_words()))
        raise CancelledError

    def _end(self, role: str) -> None:
        if process := self._processes.pop(role, None):
            process.end()

    def close(self) -> None:
        """End every process. The next call starts anew."""
        for role in ("task", "host", "own", "root"):
            self._end(role)
        self._resources.close()
        self._file = None


def _guests(arguments: tuple[Any, ...]) -> Guests:
    sources: list[tuple[Side, Source]] = []
    for each in arguments:
        if isinstance(each, Source):
            sources.append(("algorithm", each))
        elif isinstance(each, Plugin) or (isinstance(each, Entrant) and not each.fault):
            sources.append((each.kind, each.source))
    return tuple((side, source) for side, source in sources if source.outside)


def _prepare(guests: Guests, clock: Clock) -> bool:
    """Import the guests. Returns whether forks of this process would be independent."""
    before = _shared_state()
    for side, source in guests:
        prepare(side, source, clock)
        # A library that a method imports would otherwise be imported again in every match.
        for _, content in source.files if source.form == "file" else ():
            for name, relative in sorted(imported_names(content)):
                if (
                    not relative
                    and name not in sys.stdlib_module_names
                    and is_library(name)
                ):
                    with contextlib.suppress(Exception):
                        importlib.import_module(name)
    return _shared_state() == before


def _shared_state() -> object:
    """Threads do not survive a fork, and open files and children would be shared by all forks."""
    process = psutil.Process()
    return CAN_FORK and (process.num_threads(), process.num_fds(), process.children())


def _cause_of_death(status: int | None) -> str:
    if status is None:
        return "was killed"
    if status < 0:
        return f"was killed by signal {-status} ({signal.strsignal(-status)})"
    return f"ended its process with status {status}"
