"""A pool of workers on a Dask cluster.

Dask cannot stop a task that hangs. So each Dask thread does not run plugins itself, but
drives a `Worker` of its own, just as a thread of a local pool does.

Code travels with a job, but data files do not. So each job reports what its plugins
looked at. If they saw other files than this machine has, the job is run again here.
"""

import contextlib
import functools
import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from .. import __version__
from ..game.errors import InputError, PluginError, WorkerLost
from ..game.record import Limits
from ..registry.inputs import Inputs, current_state, path_of
from .pools import Pool, lazy_pool, worker_count
from .worker import Worker

_CONNECT_SECONDS = 10
_SECONDS_WITHOUT_WORKERS = 20.0


@contextlib.contextmanager
def cluster_pool(address: str, limits: Limits) -> Iterator[Pool]:
    """Yield a pool whose jobs run on the cluster of the scheduler at `address`.

    Raises:
        InputError: If Dask is missing, or there is no usable cluster at the address.
        WorkerLost: If the cluster is lost while the pool is in use.
    """
    with (
        _connect(address) as client,
        Worker(limits) as first,
        lazy_pool(first, worker_count(None)) as local,
    ):
        from distributed import KilledWorker
        from distributed.client import ClosedClientError
        from distributed.comm.core import CommClosedError

        _check_versions(client)
        threads = sum(client.nthreads().values())
        if threads == 0:
            raise InputError(f"the Dask scheduler at {address} has no workers")
        executor = client.get_executor(pure=False)
        send = partial(executor.submit, _run_on_cluster, client.id, limits)
        submit = _Dispatcher(send, local).submit
        try:
            yield Pool(submit, threads, _LivenessCheck(client, address))
        except (CancelledError, ClosedClientError, KilledWorker, CommClosedError):
            message = f"the cluster at {address} was lost, or keeps losing workers"
            raise WorkerLost(message) from None
        finally:
            if client.status == "running":
                with contextlib.suppress(OSError):
                    executor.shutdown(wait=False)
                    client.run(_close_workers_of, client.id, on_error="ignore")


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install ".[cluster]"') from None
    client_class: Any = distributed.Client
    try:
        return client_class(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None


def _check_versions(client: Any) -> None:
    # A local function is sent by value, so it also runs where the arena is missing.
    def installed_version() -> str:
        return str(__import__("arena").__version__)

    for name, version in client.run(installed_version, on_error="return").items():
        if version != __version__:
            message = f"the Dask worker {name} needs roldarp-arena {__version__}"
            raise InputError(message)


@dataclass
class _LivenessCheck:
    """Raises `WorkerLost` once the cluster has been without workers for too long."""

    client: Any
    address: str
    empty_since: float | None = None

    def __call__(self) -> None:
        if self.client.nthreads():
            self.empty_since = None
            return
        if self.empty_since is None:
            self.empty_since = time.monotonic()
        if time.monotonic() - self.empty_since >= _SECONDS_WITHOUT_WORKERS:
            raise WorkerLost(f"the cluster at {self.address} has lost all its workers")


class _Report(NamedTuple):
    """How a job ended on the cluster, and what its plugins looked at there."""

    result: Any
    error: Exception | None
    inputs: Inputs


class _Dispatcher:
    """Sends jobs to the cluster, and repeats here those that saw other files there."""

    def __init__(self, send: Callable[..., Future[_Report]], local: Pool) -> None:
        self._send = send
        self._local = local
        self._state_here = functools.cache(current_state)
        self._mentioned: set[str] = set()

    def submit(self, *job: Any) -> Future[Any]:
        answer: Future[Any] = Future()

        def review(remote: Future[_Report]) -> None:
            # In a thread of the local pool, since this one is Dask's own.
            with contextlib.suppress(RuntimeError):  # the pool has been shut down
                local = self._local.submit(self._accept_or_repeat, remote, *job)
                local.add_done_callback(partial(_pass_on, answer))

        self._send(*job).add_done_callback(review)
        return answer

    def _accept_or_repeat(
        self,
        worker: Worker,
        remote: Future[_Report],
        job: Callable[..., Any],
        *arguments: Any,
    ) -> Any:
        report = remote.result()
        for key, state in report.inputs.items():
            if state != self._state_here(key):
                self._mention(path_of(key))
                return job(worker, *arguments)
        if report.error is not None:
            raise report.error
        return report.result

    def _mention(self, path: str) -> None:
        if path not in self._mentioned:
            self._mentioned.add(path)
            message = "%s differs on the cluster, so the matches that use it run here"
            logging.getLogger("arena").warning(message, path)


def _pass_on(target: Future[Any], source: Future[Any]) -> None:
    try:
        target.set_result(source.result())
    except Exception as error:
        target.set_exception(error)


# The rest of this module runs on the cluster's machines.


class _Owner(NamedTuple):
    client: str
    thread: int


@dataclass
class _Slot:
    worker: Worker
    in_use: threading.Lock = field(default_factory=threading.Lock)


_slots: dict[_Owner, _Slot] = {}


def _run_on_cluster(
    client: str, limits: Limits, job: Callable[..., Any], *arguments: Any
) -> _Report:
    owner = _Owner(client, threading.get_ident())
    # An earlier client may have been killed before it could close its worker.
    for other in list(_slots):
        if other.thread == owner.thread and other != owner:
            _close(other)
    slot = _slots.setdefault(owner, _Slot(Worker(limits)))
    with slot.in_use:
        (result, error), inputs = slot.worker.track_inputs(_try_job, job, *arguments)
    return _Report(result, error, inputs)


def _try_job(
    worker: Worker, job: Callable[..., Any], *arguments: Any
) -> tuple[Any, Exception | None]:
    try:
        return job(worker, *arguments), None
    except (InputError, PluginError) as error:  # a missing file may be the cause
        return None, error


def _close_workers_of(client: str) -> None:
    for owner in list(_slots):
        if owner.client == client:
            _close(owner)


def _close(owner: _Owner) -> None:
    if slot := _slots.pop(owner, None):
        slot.worker.cancelled = True
        with slot.in_use:
            slot.worker.close()
