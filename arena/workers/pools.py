"""Many workers at once: on this machine's cores, or behind a Dask scheduler."""

import math
import os
import queue
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from .. import __version__
from ..game.errors import InputError, WorkerLost
from ..game.limits import whole
from .worker import Limits, Worker

_GROUPS, _MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
_OLD_QUOTA = "cpu.cfs_quota_us", "cpu.cfs_period_us"
_SECONDS_WITHOUT_WORKERS = 20.0


@dataclass(frozen=True)
class Pool:
    """`submit(job, *arguments)` runs `job(worker, *arguments)` when a worker is free."""

    submit: Callable[..., Future[Any]]
    size: int
    check: Callable[[], None] = lambda: None
    """Call this while waiting. It raises WorkerLost if nothing can finish any more."""


def worker_count(workers: int | None) -> int:
    if workers is not None:
        return whole(workers, "workers", 1, 1024)
    cores = (
        len(os.sched_getaffinity(0))
        if hasattr(os, "sched_getaffinity")
        else os.cpu_count()
    )
    return min([cores or 1, *_quotas()])


def _quotas() -> Iterator[int]:
    """The cores that this process's control groups allow it, in either version of those."""
    groups = [Path()]
    with suppress(OSError):
        for line in _MEMBERSHIP.read_text().splitlines():
            own = Path(line.split(":", 2)[2].lstrip("/"))
            groups += [own, *own.parents]
    for group in groups:
        for files in (
            [group / "cpu.max"],
            ["cpu" / group / name for name in _OLD_QUOTA],
        ):
            with suppress(OSError, ValueError):  # no such file, or "max"
                quota, period = map(
                    int, " ".join((_GROUPS / f).read_text() for f in files).split()
                )
                if quota > 0:
                    yield math.ceil(quota / period)


@contextmanager
def local_pool(first: Worker, size: int) -> Iterator[Pool]:
    """Workers like `first`, each started when it is first needed."""
    first.compile()
    workers = [first, *(Worker(first.limits) for _ in range(size - 1))]
    idle: queue.LifoQueue[Worker] = queue.LifoQueue()
    for worker in reversed(workers):
        idle.put(worker)

    def run(job: Callable[..., Any], *arguments: Any) -> Any:
        worker = idle.get()
        try:
            return job(worker, *arguments)
        finally:
            idle.put(worker)

    executor = ThreadPoolExecutor(size)
    try:
        yield Pool(lambda *task: executor.submit(run, *task), size)
    finally:
        for worker in workers:
            worker.cancelled = True
        executor.shutdown(cancel_futures=True)
        with ThreadPoolExecutor(size) as closers:
            closers.map(Worker.close, workers)
        first.cancelled = False


@contextmanager
def cluster_pool(address: str, limits: Limits) -> Iterator[Pool]:
    """Each Dask thread drives a worker process of its own, since Dask cannot stop a hung task."""
    try:
        from distributed import Client, KilledWorker
        from distributed.client import ClosedClientError
        from distributed.comm.core import CommClosedError
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install ".[cluster]"') from None
    connect: Any = Client
    try:
        client = connect(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        for name, version in client.run(_version_probe(), on_error="return").items():
            if version != __version__:
                raise InputError(
                    f"the Dask worker {name} needs roldarp-arena {__version__}"
                )
        threads = sum(client.nthreads().values())
        if not threads:
            raise InputError(f"the Dask scheduler at {address} has no workers")
        executor: Executor = client.get_executor(pure=False)
        submit: Any = executor.submit
        empty_since = math.inf

        def check() -> None:
            nonlocal empty_since
            empty_since = (
                math.inf if client.nthreads() else min(empty_since, time.monotonic())
            )
            if time.monotonic() - empty_since > _SECONDS_WITHOUT_WORKERS:
                raise WorkerLost(f"the cluster at {address} has lost all its workers")

        try:
            yield Pool(partial(submit, _on_cluster, client.id, limits), threads, check)
        except (CancelledError, ClosedClientError, KilledWorker, CommClosedError):
            raise WorkerLost(
                f"the cluster at {address} was lost, or keeps losing workers"
            ) from None
        finally:
            if client.status == "running":
                with suppress(OSError):
                    executor.shutdown(wait=False)
                    client.run(_dismiss, client.id, on_error="ignore")


def _version_probe() -> Callable[[], str]:
    # A local function travels by value, so it also runs where the arena is missing.
    return lambda: str(__import__("arena").__version__)


_CLUSTER_WORKERS: dict[tuple[str, int], tuple[Worker, threading.Lock]] = {}


def _on_cluster(
    client: str, limits: Limits, job: Callable[..., Any], *arguments: Any
) -> Any:
    thread = threading.get_ident()
    for other, _ in [key for key in list(_CLUSTER_WORKERS) if key[1] == thread]:
        if other != client and (left := _CLUSTER_WORKERS.pop((other, thread), None)):
            with left[1]:  # its client may have been killed before it could dismiss it
                left[0].close()
    worker, busy = _CLUSTER_WORKERS.setdefault(
        (client, thread), (Worker(limits), threading.Lock())
    )
    with busy:
        return job(worker, *arguments)


def _dismiss(client: str) -> None:
    for key in list(_CLUSTER_WORKERS):
        if key[0] == client and (left := _CLUSTER_WORKERS.pop(key, None)):
            worker, busy = left
            worker.cancelled = True
            with busy:
                worker.close()
