"""The two ways to run a hunt: on all cores, or on one given worker."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import wait
from functools import partial
from threading import Event

from ..formats.files import FilePath
from ..game.errors import PluginError
from ..game.record import Limits, Ratio
from ..registry.catalog import AlgorithmSpec
from ..registry.entrants import Entrant
from ..workers.discovery import discover
from ..workers.interrupts import deferred_interrupt
from ..workers.pools import Pool, local_pool, worker_count
from ..workers.worker import Worker
from .annealing import BatchResult
from .findings import Finding
from .options import HuntOptions
from .search import Search, Task
from .verification import shrink_and_verify

DEFAULT_SECONDS = 30
_SHRINKING_TRIES = 20_000
_SHRINKING_TRIES_ON_ONE_WORKER = 1000
_CTRL_C_POLL_SECONDS = 0.1


def hunt(
    algorithm: AlgorithmSpec,
    *,
    segments: int = HuntOptions.segments,
    seconds: float | None = None,
    evaluations: int | None = None,
    seed: int = HuntOptions.seed,
    uniform: bool = False,
    bipartite: bool = False,
    requests: int | None = None,
    revenue: int = HuntOptions.revenue,
    zero_length: bool = False,
    plugins: Iterable[FilePath] = (),
    workers: int | None = None,
    timeout: float = 10,
    progress: Callable[[Ratio, int], None] | None = None,
) -> Finding:
    """Search for a legal instance on which OPT_early/ALG is as large as possible.

    Ctrl-C ends the search, and keeps the worst case found so far.

    Args:
        algorithm: A name such as `"sbp"`, a `.py` file, a policy, a class or an object.
        segments: `f`, the number of segments.
        seconds: How long to search. The default is 30, unless `evaluations` is given.
        evaluations: How many instances to try. Without `seconds`, the result repeats
            from `seed` with any number of workers.
        seed: The seed of the search.
        uniform: Keep every revenue at 1.
        bipartite: Keep to bipartite boards.
        requests: The most requests in an instance. The default is `2f + 2`.
        revenue: The largest revenue of a request.
        zero_length: Allow rides that end where they start.
        plugins: More files or folders in which to look for the algorithm's name.
        workers: How many processes to use. The default is one for each core.
        timeout: The seconds that the algorithm may use in one match.
        progress: Called now and then with the worst ratio so far and the number of
            instances tried.

    Returns:
        The worst case found. An instance on which the algorithm fails is one too.

    Raises:
        InputError: An option is out of range, or the algorithm is unknown.
        PluginError: The algorithm cannot be loaded.
    """
    if seconds is None and evaluations is None:
        seconds = DEFAULT_SECONDS
    options = HuntOptions(
        segments=segments,
        evaluations=evaluations,
        seconds=seconds,
        seed=seed,
        uniform=uniform,
        bipartite=bipartite,
        requests=requests,
        revenue=revenue,
        zero_length=zero_length,
    )
    pool_size = worker_count(workers)
    with Worker(Limits(timeout)) as worker:
        entrant = discover(plugins, worker).one("algorithm", algorithm)
        if entrant.fault:
            raise PluginError(entrant.fault)
        with deferred_interrupt() as interrupted:
            with local_pool(worker, pool_size) as pool:
                search = Search(entrant, options, pool_size)
                for _ in search.run(partial(_run_in_pool, pool, interrupted)):
                    if progress:
                        progress(search.best.ratio, search.evaluations)
            return shrink_and_verify(worker, search, _SHRINKING_TRIES, interrupted)


def hunt_on_worker(worker: Worker, entrant: Entrant, options: HuntOptions) -> Finding:
    """Run a hunt on one worker, from any thread, as one of many jobs.

    To save time, it stops once the ratio is very large, and shrinks less thoroughly.
    """
    search = Search(entrant, options, workers=1)
    for _ in search.run(lambda tasks: (task(worker) for task in tasks)):
        if search.best.ratio >= options.space.large_ratio:
            break
    return shrink_and_verify(worker, search, _SHRINKING_TRIES_ON_ONE_WORKER, Event())


def _run_in_pool(
    pool: Pool, interrupted: Event, tasks: list[Task]
) -> Iterator[BatchResult]:
    """Run the tasks at once, and yield their results in order until Ctrl-C."""
    futures = [pool.submit(task) for task in tasks]
    for future in futures:
        while not future.done() and not interrupted.is_set():
            wait([future], _CTRL_C_POLL_SECONDS)
        if interrupted.is_set():
            return
        yield future.result()
