"""A pool of workers on a Dask cluster.

Dask cannot stop a task that hangs. So each Dask thread does not run plugins itself, but
drives a `Worker` of its own, just as a thread of a local pool does.
"""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from .. import __version__
from ..game.errors import InputError, WorkerLost
from ..game.record import Limits
from .pools import Pool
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
    with _connect(address) as client:
        from distributed import KilledWorker
        from distributed.client import ClosedClientError
        from distributed.comm.core import CommClosedError

        _check_versions(client)
        threads = sum(client.nthreads().values())
        if threads == 0:
            raise InputError(f"the Dask scheduler at {address} has no workers")
        executor = client.get_executor(pure=False)
        submit = partial(executor.submit, _run_on_cluster, client.id, limits)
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
) -> Any:
    owner = _Owner(client, threading.get_ident())
    # An earlier client may have been killed before it could close its worker.
    for other in list(_slots):
        if other.thread == owner.thread and other != owner:
            _close(other)
    slot = _slots.setdefault(owner, _Slot(Worker(limits)))
    with slot.in_use:
        return job(slot.worker, *arguments)


def _close_workers_of(client: str) -> None:
    for owner in list(_slots):
        if owner.client == client:
            _close(owner)


def _close(owner: _Owner) -> None:
    if slot := _slots.pop(owner, None):
        slot.worker.cancelled = True
        with slot.in_use:
            slot.worker.close()
