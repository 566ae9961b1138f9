"""The function `arena.tournament`."""

import os
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress

from ..formats.files import FilePath, check_outputs
from ..game.limits import whole
from ..game.record import Limits
from ..registry.catalog import AdversarySpec, AlgorithmSpec
from ..registry.spec_files import input_files
from ..workers.cluster import cluster_pool
from ..workers.discovery import discover
from ..workers.pools import local_pool, worker_count
from ..workers.worker import Worker
from .field import resolve_field, specs_with_aliases
from .results import Results
from .run import Activity, Progress, Run, RunOptions
from .standings import Ranking, check_ranking
from .store import open_store

MAX_MATCHES = 5_000_000


def tournament(
    algorithms: Iterable[AlgorithmSpec] | Mapping[str, AlgorithmSpec] = (),
    adversaries: Iterable[AdversarySpec] | Mapping[str, AdversarySpec] = (),
    *,
    seeds: int = 5,
    plugins: Iterable[FilePath] = (),
    workers: int | None = None,
    timeout: float = Limits.seconds,
    memory: int = Limits.megabytes,
    out: FilePath | None = None,
    fresh: bool = False,
    rank: Ranking = "worst",
    scheduler: str | None = None,
    progress: Progress | None = None,
    activity: Activity | None = None,
) -> Results:
    """Play every algorithm against every adversary, in worker processes.

    Args:
        algorithms: Anything that `play` takes, or folders, or sweeps such as
            `"legs:reach=1,2"`. A mapping gives them labels. If there are none, every
            algorithm that can be found enters.
        adversaries: The same for adversaries. `"hunt"` adds a search for each
            algorithm's worst case. If there are none, all enter, and so does a hunt.
        seeds: Each pair plays the seeds 0 to `seeds` - 1.
        plugins: More files or folders in which to find names.
        workers: How many processes to use. The default is one for each core.
        timeout: The seconds that each side may use in a match.
        memory: The megabytes that each side may use in a match.
        out: A results file. Each match is stored there as it ends, and a stored match
            is played again only if its result could differ.
        fresh: Play every match, even if `out` holds it.
        rank: Order the standings by the "worst" ratio found, or by "mean" ALG/OPT.
        scheduler: The address of a Dask scheduler, on whose workers to play.
        progress: Called with the number of matches done, their total, and a function
            that returns the results so far. A hunt counts as one match, and the total
            grows with what the hunts find and with a randomised algorithm's repeats.
        activity: Called with a sentence on what the tournament is doing.

    Returns:
        The results. A plugin's failure is recorded in its matches, not raised.

    Raises:
        InputError: If a name, a parameter, a limit or the results file is not valid.
    """
    seeds = whole(seeds, "seeds", 1, MAX_MATCHES)
    limits = Limits(timeout, memory)
    pool_size = worker_count(workers)
    check_ranking(rank)
    algorithm_specs = specs_with_aliases(algorithms)
    adversary_specs = specs_with_aliases(adversaries)
    plugins = [plugins] if isinstance(plugins, str | os.PathLike) else list(plugins)
    if out is not None:
        specs = [spec for _, spec in algorithm_specs + adversary_specs]
        check_outputs([out], input_files(specs, plugins))
    with ExitStack() as stack:
        first_worker = stack.enter_context(Worker(limits))
        catalog = discover(plugins, first_worker)
        field = resolve_field(catalog, algorithm_specs, adversary_specs)
        size = len(field.algorithms) * len(field.columns) * seeds
        whole(size, "the number of matches", 1, MAX_MATCHES)

        store = stack.enter_context(open_store(out))
        if scheduler:
            pool = stack.enter_context(cluster_pool(scheduler, limits))
        else:
            pool = stack.enter_context(local_pool(first_worker, pool_size))
        options = RunOptions(seeds, limits, fresh, rank, progress, activity)
        run = Run(field, store, pool, options)
        try:
            run.play()
        except BaseException:
            # The caller may have kept the function that returns the results so far.
            if progress is not None:
                with suppress(Exception):
                    run.finish()
            raise
        return run.finish()
