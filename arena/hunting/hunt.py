"""The two ways to run a hunt: on all cores, or on one given worker."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import wait
from fractions import Fraction
from functools import partial
from threading import Event
from typing import Any

from ..formats.files import FilePath
from ..game.errors import PluginError
from ..game.record import Limits, Ratio
from ..registry.catalog import AlgorithmSpec
from ..registry.entrants import Entrant
from ..workers.discovery import discover
from ..workers.interrupts import deferred_interrupt
from ..workers.pools import Pool, local_pool, worker_count
from ..workers.worker import Worker
from .designs import Design
from .findings import Finding
from .games import Games
from .options import HuntOptions, parse_weight
from .search import Job, Search
from .starting_point import Start, load_start, prepare_start
from .verification import Verifier

DEFAULT_SECONDS = 30
# In estimated seconds, like the cost of a trial.
_SHRINKING_BUDGET = 5
_SHRINKING_BUDGET_ON_ONE_WORKER = 0.6
_CTRL_C_POLL_SECONDS = 0.1


def hunt(
    algorithm: AlgorithmSpec,
    *,
    segments: int | None = None,
    seconds: float | None = None,
    evaluations: int | None = None,
    seed: int = HuntOptions.seed,
    uniform: bool = False,
    bipartite: bool = False,
    requests: int | None = None,
    revenue: int = HuntOptions.revenue,
    zero_length: bool = False,
    ticks: int | None = None,
    least_weight: Fraction | float | str | None = None,
    start: Start | None = None,
    plugins: Iterable[FilePath] = (),
    workers: int | None = None,
    timeout: float = 10,
    progress: Callable[[Ratio, int], None] | None = None,
) -> Finding:
    """Search for a legal instance on which OPT_early/ALG is as large as possible.

    Ctrl-C ends the search, and keeps the worst case found so far.

    Args:
        algorithm: A name such as `"sbp"`, a `.py` file, a policy, a class or an object.
        segments: Fix `f`, the number of segments. By default it varies from 3 to 24.
        seconds: How long to search. The default is 30, unless `evaluations` is given.
        evaluations: How many instances to try. Without `seconds`, the result repeats
            from `seed` with any number of workers.
        seed: The seed of the search.
        uniform: Keep every revenue at 1.
        bipartite: Keep to bipartite boards.
        requests: The most requests in an instance. By default the number varies, up to
            72, or up to `3f` if that is more.
        revenue: The largest revenue of a request.
        zero_length: Allow rides that end where they start.
        ticks: Fix `X`, the ticks in a segment. By default it varies.
        least_weight: With `bipartite`, the paper's `k`: no edge is shorter than this
            share of a segment. It may be written as `"1/3"`.
        start: A worst case to continue from: a finding, an instance, or the file of
            an instance or a match. The result is at least as bad, unless `segments`
            or `ticks` asks for another game.
        plugins: More files or folders in which to look for the algorithm's name.
        workers: How many processes to use. The default is one for each core.
        timeout: The seconds that the algorithm may use in one match.
        progress: Called now and then with the worst ratio so far and the number of
            instances tried.

    Returns:
        The worst case found. An instance on which the algorithm fails is one too.

    Raises:
        InputError: An option is out of range, the algorithm is unknown, or `start`
            cannot be used.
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
        ticks=ticks,
        effort=None,
        least_weight=None if least_weight is None else parse_weight(least_weight),
    )
    games, first_designs = _games_and_first_designs(options, start)
    pool_size = worker_count(workers)
    with Worker(Limits(timeout)) as worker:
        entrant = discover(plugins, worker).one("algorithm", algorithm)
        if entrant.fault:
            raise PluginError(entrant.fault)
        with deferred_interrupt() as interrupted:
            with local_pool(worker, pool_size) as pool:
                search = Search(entrant, games, first_designs, pool_size)
                run_jobs = partial(_run_in_pool, pool, interrupted)
                for _ in search.run(run_jobs, stop_if_unbounded=False):
                    if progress:
                        progress(search.worst.ratio, search.log.count)
            verifier = Verifier(worker, search, interrupted)
            return verifier.finding(
                shrinking_budget=_SHRINKING_BUDGET, every_growth=True
            )


def hunt_on_worker(
    worker: Worker, entrant: Entrant, options: HuntOptions, start: Start | None = None
) -> Finding:
    """Run a hunt on one worker, from any thread, as one of many jobs.

    To save time, it stops once the ratio appears unbounded, and shrinks less.
    """

    def run_jobs(jobs: Sequence[Job]) -> Iterator[Any]:
        return (job(worker) for job in jobs)

    search = Search(entrant, *_games_and_first_designs(options, start))
    for _ in search.run(run_jobs, stop_if_unbounded=True):
        pass
    # A short search is not followed by a far longer shrinking.
    budget = min(_SHRINKING_BUDGET_ON_ONE_WORKER, 0.1 + search.log.cost / 2)
    verifier = Verifier(worker, search, Event())
    return verifier.finding(shrinking_budget=budget, every_growth=False)


def _games_and_first_designs(
    options: HuntOptions, start: Start | None
) -> tuple[Games, list[Design]]:
    if start is None:
        return Games(options), []
    return prepare_start(load_start(start), options)


def _run_in_pool(pool: Pool, interrupted: Event, jobs: Sequence[Job]) -> Iterator[Any]:
    """Run the jobs at once, and yield their results in order until Ctrl-C."""
    futures = [pool.submit(job) for job in jobs]
    for future in futures:
        while not future.done() and not interrupted.is_set():
            wait([future], _CTRL_C_POLL_SECONDS)
        if interrupted.is_set():
            return
        yield future.result()
