"""Many workers at once: on this machine's cores, or behind a Dask scheduler."""

import os
import queue
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from .. import __version__
from ..game.errors import InputError, WorkerLost
from ..game.limits import whole
from .worker import Limits, Worker


@dataclass(frozen=True)
class Pool:
    """`submit(job, *arguments)` runs `job(worker, *arguments)` when a worker is free."""

    submit: Callable[..., Future[Any]]
    size: int


def worker_count(workers: int | None) -> int:
    if workers is not None:
        return whole(workers, "workers", 1, 1024)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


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
                raise InputError(f"the Dask worker {name} needs roldarp-arena {__version__}")
        threads = sum(client.nthreads().values())
        if not threads:
            raise InputError(f"the Dask scheduler at {address} has no workers")
        executor: Executor = client.get_executor(pure=False)
        try:
            yield Pool(
                lambda *task: executor.submit(_on_cluster, client.id, limits, *task), threads
            )
        except (CancelledError, ClosedClientError, KilledWorker):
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


def _on_cluster(client: str, limits: Limits, job: Callable[..., Any], *arguments: Any) -> Any:
    thread = threading.get_ident()
    for other, _ in [key for key in list(_CLUSTER_WORKERS) if key[1] == thread]:
        if other != client and (left := _CLUSTER_WORKERS.pop((other, thread), None)):
            with left[1]:  # its client may have been killed before it could dismiss it
                left[0].close()
    worker, busy = _CLUSTER_WORKERS.setdefault((client, thread), (Worker(limits), threading.Lock()))
    with busy:
        return job(worker, *arguments)


def _dismiss(client: str) -> None:
    for key in list(_CLUSTER_WORKERS):
        if key[0] == client and (left := _CLUSTER_WORKERS.pop(key, None)):
            worker, busy = left
            worker.cancelled = True
            with busy:
                worker.close()
