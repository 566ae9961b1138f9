"""Runs jobs on many workers at once, and decides how many this machine can use."""

import math
import os
import queue
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..game.limits import whole
from .worker import Worker

_MAX_WORKERS = 1024
_CGROUP_ROOT = Path("/sys/fs/cgroup")
_OWN_CGROUPS = Path("/proc/self/cgroup")


@dataclass(frozen=True)
class Pool:
    """Several workers, here or on a cluster.

    A job is a function that is given a worker, and makes any number of calls on it.

    Attributes:
        submit: `submit(job, *arguments)` runs `job(worker, *arguments)` as soon as a
            worker is free, and returns a future.
        size: The number of workers.
        check: Call this now and then while waiting. It raises `WorkerLost` if no job
            can finish any more.
    """

    submit: Callable[..., Future[Any]]
    size: int
    check: Callable[[], None] = lambda: None


@contextmanager
def local_pool(first: Worker, size: int) -> Iterator[Pool]:
    """Yield a pool of `first` and more workers with the same limits."""
    first.compile()  # once, or each worker would compile the kernels for itself
    with lazy_pool(first, size) as pool:
        yield pool


@contextmanager
def lazy_pool(first: Worker, size: int) -> Iterator[Pool]:
    """Like `local_pool`, but no process starts until a job makes a call."""
    workers = [first] + [Worker(first.limits) for _ in range(size - 1)]
    # Last in, first out, so that a worker is started only if all running ones are busy.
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
        yield Pool(lambda *job: executor.submit(run, *job), size)
    finally:
        for worker in workers:
            worker.cancelled = True
        executor.shutdown(cancel_futures=True)
        with ThreadPoolExecutor(size) as closers:
            closers.map(Worker.close, workers)
        first.cancelled = False  # the caller may use it again


def worker_count(workers: int | None) -> int:
    """Return the number asked for, or else the cores that this process may use."""
    if workers is not None:
        return whole(workers, "workers", 1, _MAX_WORKERS)
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = os.cpu_count() or 1
    return min([cores, *_cgroup_quotas()])


def _cgroup_quotas() -> Iterator[int]:
    """Yield each limit, in cores, that a container puts on this process."""
    for group in _cgroups():
        version_2 = [_CGROUP_ROOT / group / "cpu.max"]
        folder = _CGROUP_ROOT / "cpu" / group
        version_1 = [folder / "cpu.cfs_quota_us", folder / "cpu.cfs_period_us"]
        for files in (version_2, version_1):
            with suppress(OSError, ValueError):  # no such file, or the quota is "max"
                quota, period = " ".join(file.read_text() for file in files).split()
                if int(quota) > 0:
                    yield math.ceil(int(quota) / int(period))


def _cgroups() -> list[Path]:
    """Return this process's control groups, and all the groups above them."""
    groups = [Path()]
    with suppress(OSError):
        for line in _OWN_CGROUPS.read_text().splitlines():
            _, _, name = line.split(":", 2)
            group = Path(name.lstrip("/"))
            groups += [group, *group.parents]
    return groups
