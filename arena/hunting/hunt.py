"""The search for an algorithm's worst case."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import wait
from threading import Event

from ..formats.files import FilePath
from ..game.errors import PluginError
from ..game.record import Ratio
from ..registry.catalog import AlgorithmSpec
from ..registry.entrants import Entrant
from ..workers.discovery import discover
from ..workers.interrupts import deferred_interrupt
from ..workers.pools import Pool, local_pool, worker_count
from ..workers.worker import Limits, Worker
from .annealing import Advance
from .findings import Finding
from .options import HuntOptions
from .search import Search, Task
from .verification import established

__all__ = ["Finding", "HuntOptions", "find", "hunt", "hunt_on_worker"]  # TEMPORARY

DEFAULT_SECONDS = 30
_SHRINKING_TRIES = 20_000
_QUICK_SHRINKING_TRIES = 1000


def hunt(
    algorithm: AlgorithmSpec,
    *,
    segments: int = 6,
    seconds: float | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    uniform: bool = False,
    bipartite: bool = False,
    requests: int | None = None,
    revenue: int = 1000,
    zero_length: bool = False,
    plugins: Iterable[FilePath] = (),
    workers: int | None = None,
    timeout: float = 10,
    progress: Callable[[Ratio, int], None] | None = None,
) -> Finding:
    """Search for a legal instance that maximises OPT_early/ALG. Ctrl-C keeps the best so far.

    Args:
        seconds, evaluations: the budget; 30 seconds if neither is given. With evaluations alone,
            the result repeats from `seed` with any number of workers.
        requests, revenue: the most requests (by default 2f + 2) and the largest revenue.
        zero_length: allow rides that end where they start.
        timeout: the seconds that the algorithm may use in one match.
        progress: called with the best ratio so far and the evaluations made.
    """
    if seconds is None and evaluations is None:
        seconds = DEFAULT_SECONDS
    terms = HuntOptions(
        segments,
        evaluations,
        seconds,
        seed,
        uniform,
        bipartite,
        requests,
        revenue,
        zero_length,
    )
    size = worker_count(workers)
    with Worker(Limits(timeout)) as worker:
        entrant = discover(plugins, worker).one("algorithm", algorithm)
        if entrant.fault:
            raise PluginError(entrant.fault)
        with deferred_interrupt() as interrupted:
            with local_pool(worker, size) as pool:
                search = Search(entrant, terms, size)
                for _ in search.run(lambda tasks: _in_order(pool, tasks, interrupted)):
                    if progress:
                        progress(search.best.ratio, search.evaluations)
            return established(worker, search, _SHRINKING_TRIES, interrupted)


def hunt_on_worker(worker: Worker, entrant: Entrant, terms: HuntOptions) -> Finding:
    """A hunt on one worker, from any thread. It ends early once the ratio is plenty."""
    search = Search(entrant, terms, 1)
    for _ in search.run(lambda tasks: (task(worker) for task in tasks)):
        if search.best.ratio >= terms.family.plenty:
            break
    return established(worker, search, _QUICK_SHRINKING_TRIES, Event())


find = hunt_on_worker  # TEMPORARY


def _in_order(pool: Pool, tasks: list[Task], interrupted: Event) -> Iterator[Advance]:
    """The tasks' results, until Ctrl-C."""
    for future in [pool.submit(task) for task in tasks]:
        while not interrupted.is_set() and wait([future], 0.1).not_done:
            pass
        if interrupted.is_set():
            return
        yield future.result()
