"""Runs functions in other processes, with limits on plugins' time and memory.

The package's docstring shows how the four processes of a worker are related.
"""

import contextlib
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from typing import Any, Literal, Self, TypeVar

import psutil

from ..game.clock import Clock
from ..game.errors import Fault, PluginError, WorkerLost
from ..game.record import Limits
from ..registry.inputs import Inputs, final_state
from .crash_log import LoggedTrip, read_inputs, read_note, read_trips
from .hosting import PluginSources, external_sources, import_plugins
from .messages import Task
from .process import CAN_FORK, Process
from .shared_status import SharedStatus
from .watchdog import POLL_SECONDS, Watchdog

Result = TypeVar("Result")
Role = Literal["root", "trusted", "host", "disposable"]

# The trusted process is replaced once a large solve has left it bigger than this.
_MAX_TRUSTED_BYTES = 10**9


class TaskAborted(PluginError):
    """A task ended through a plugin's fault. Compare `InternalError`.

    Attributes:
        trips: The trips that the task had logged with `record_trip`.
        note: The last value that it gave to `note_progress`, or `None`.
    """

    def __init__(
        self, fault: Fault, trips: Sequence[LoggedTrip] = (), note: Any = None
    ) -> None:
        super().__init__(fault)
        self.trips = trips
        self.note = note


class Worker:
    """A fork server that runs one task at a time. It starts at the first call.

    Args:
        limits: The time and memory that each side may use in a match.
        echo: Whether what plugins print is shown on standard error.
        hash_seed: The `PYTHONHASHSEED` of its processes.

    Attributes:
        cancelled: Set this from another thread to make the running call raise
            `CancelledError`.
    """

    def __init__(self, limits: Limits, echo: bool = False, hash_seed: int = 0) -> None:
        self.limits = limits
        self.echo = echo
        self.cancelled = False
        self._hash_seed = hash_seed
        self._processes: dict[Role, Process] = {}
        # What the host has imported, and the value of `echo` when it did.
        self._hosted: tuple[PluginSources, bool] | None = None
        self._status: SharedStatus | None = None
        self._scratch_folder = ""
        self._cleanup = contextlib.ExitStack()
        self._host_inputs: Inputs = {}  # what the host looked at while it imported
        self._trackers: list[Inputs] = []  # one for each open `track_inputs`

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Run `function(*arguments, clock)` in another process, and return its result.

        Any entrant, plugin or source that the function will load must be among the
        arguments, or in a list or tuple among them. That is
        how the worker knows to give the task its own process.

        Raises:
            TaskAborted: If a plugin hung or crashed, or its failure was not caught.
            InputError: If the function raised that.
            InternalError: If the function raised anything else.
            WorkerLost: If the process died twice before any plugin's code had run.
        """
        task = Task(function, arguments, self.echo)
        try:
            return self._attempt(task, is_retry=False)
        except WorkerLost:
            # Something outside may have killed it, so it gets a second chance.
            return self._attempt(task, is_retry=True)

    def track_inputs(
        self, job: Callable[..., Result], *arguments: Any
    ) -> tuple[Result, Inputs]:
        """Run `job(self, *arguments)` here. It may use `call` any number of times.

        Returns:
            The job's result, and what plugins read, looked for and listed during its
            calls, each with the state in which they saw it.
        """
        seen: Inputs = {}
        self._trackers.append(seen)
        try:
            result = job(self, *arguments)
        finally:
            self._trackers.pop()
        return result, {key: final_state(key, state) for key, state in seen.items()}

    def compile(self) -> None:
        """Start the processes now. The root compiles the kernels as it starts."""
        self.call(_do_nothing)

    def close(self) -> None:
        """Kill all its processes. A later call starts them again."""
        # Children come first, since each is reaped by the process that forked it.
        for role in ("disposable", "host", "trusted", "root"):
            self._kill(role)
        self._cleanup.close()
        self._status = None

    def _attempt(self, task: Task, is_retry: bool) -> Any:
        sources = external_sources(task.arguments)
        try:
            if sources:
                self._processes["disposable"] = self._process_with(sources, is_retry)
                return self._run("disposable", task, is_retry)
            if "trusted" not in self._processes:
                self._processes["trusted"] = self._clean_process()
            return self._run("trusted", task, is_retry)
        except (EOFError, ConnectionError, psutil.NoSuchProcess):
            self.close()
            raise WorkerLost("a worker could not start, or was killed") from None
        except (WorkerLost, CancelledError, KeyboardInterrupt):
            self.close()
            raise
        finally:
            self._kill("disposable")

    def _process_with(self, sources: PluginSources, is_retry: bool) -> Process:
        """Return a new process that has imported the sources and done nothing else."""
        if "host" not in self._processes or self._hosted != (sources, self.echo):
            self._kill("host")
            self._hosted = None
            self._processes["host"] = self._clean_process()
            task = Task(import_plugins, (sources,), self.echo)
            safe_to_fork = self._run("host", task, is_retry)
            if not (safe_to_fork and CAN_FORK):
                # It runs this task itself, and the next task gets a new host.
                return self._processes.pop("host")
            self._hosted = sources, self.echo
        return self._processes["host"].fork()

    def _clean_process(self) -> Process:
        """Return a new process that has run no external code."""
        if "root" not in self._processes:
            self._start_root()
        if CAN_FORK:
            return self._processes["root"].fork()
        return self._processes.pop("root")

    def _start_root(self) -> None:
        status_file = self._shared_status().file
        root = Process.spawn(status_file, self._scratch_folder, self._hash_seed)
        self._processes["root"] = root
        root.connection.send(self.limits)
        while not root.connection.poll(POLL_SECONDS):
            if self.cancelled:
                raise CancelledError
        root.connection.recv()

    def _shared_status(self) -> SharedStatus:
        """Return the shared status. The first call makes it and the scratch folder."""
        if self._status is None:
            keep = self._cleanup.enter_context
            try:
                self._scratch_folder = keep(
                    tempfile.TemporaryDirectory(
                        "", "arena-", ignore_cleanup_errors=True
                    )
                )
                file = keep(tempfile.TemporaryFile(buffering=0))  # noqa: SIM115
                SharedStatus.allocate(file)
            except OSError as error:
                message = f"the temporary folder cannot be used: {error.strerror}"
                raise WorkerLost(message) from None
            self._status = SharedStatus(file)
            self._cleanup.callback(self._status.close)
        return self._status

    def _run(self, role: Role, task: Task, is_retry: bool) -> Any:
        process = self._processes[role]
        status = self._shared_status()
        status.clear()
        watchdog = Watchdog(process, status, self.limits, is_retry)
        process.connection.send(task)
        try:
            reply = watchdog.wait_for_reply(lambda: self.cancelled)
        except PluginError as error:
            self._kill(role)
            inherited = self._host_inputs if role == "disposable" else {}
            self._track(inherited | read_inputs(status))
            raise self._aborted(error.fault) from None

        if role == "host":
            self._host_inputs = reply.inputs
        if role != "trusted":
            self._track(reply.inputs)
        elif process.size() > _MAX_TRUSTED_BYTES:
            self._kill(role)
        if isinstance(reply.error, PluginError):
            raise self._aborted(reply.error.fault)
        if reply.error is not None:
            raise reply.error
        return reply.result

    def _track(self, inputs: Inputs) -> None:
        for seen in self._trackers:
            for key, state in inputs.items():
                seen.setdefault(key, state)  # the first state counts, if it changed

    def _aborted(self, fault: Fault) -> TaskAborted:
        status = self._shared_status()
        return TaskAborted(fault, read_trips(status), read_note(status))

    def _kill(self, role: Role) -> None:
        if process := self._processes.pop(role, None):
            process.kill()


def _do_nothing(clock: Clock) -> None:
    pass
