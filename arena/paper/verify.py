"""Checks the whole paper, or holds one algorithm to SBP's guarantees."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import as_completed

from ..formats.files import FilePath
from ..game.errors import InputError, PluginError, suggestion
from ..registry.catalog import AlgorithmSpec
from ..workers.discovery import discover
from ..workers.pools import Pool, local_pool, worker_count
from ..workers.worker import Limits, Worker
from . import claims
from .claims import GUARANTEES, Claim, Plan

_PAPERS_CHECKS = {
    "lemma1": claims.lemma1,
    "theorem1": claims.theorem1,
    "theorem2": claims.theorem2,
    "theorem5": claims.theorem5,
}
_OUR_CHECKS = {"relay": claims.relay}
CLAIMS = tuple(sorted([*_PAPERS_CHECKS, *GUARANTEES]))
BEYOND = tuple(_OUR_CHECKS)
"""Claims that are not the paper's. They are checked only when named."""
Progress = Callable[[int, int], None]


def verify(
    algorithm: AlgorithmSpec | None = None,
    *,
    deep: bool = False,
    only: Iterable[str] = (),
    plugins: Iterable[FilePath] = (),
    workers: int | None = None,
    timeout: float = Limits.seconds,
    progress: Progress | None = None,
) -> list[Claim]:
    """Work out the paper's claims; or, for an algorithm, Theorems 3, 4, 6 and 7.

    Args:
        deep: more sizes, and ten times the instances.
        only: the names of the claims to check, such as `"theorem3"`, or `"relay"` for the
            lower bound that goes beyond the paper.
        progress: called with the jobs done and their total.
    """
    usual = CLAIMS if algorithm is None else GUARANTEES
    offered = usual + BEYOND if algorithm is None else usual
    names = list(dict.fromkeys([only] if isinstance(only, str) else only)) or list(
        usual
    )
    for name in names:
        if name not in offered:
            raise InputError(
                f"{name!r} is not a claim to check here{suggestion(name, offered)}"
            )
    size = worker_count(workers)
    with Worker(Limits(timeout)) as worker:
        catalog = discover(plugins, worker)
        entrant = catalog.one("algorithm", "sbp" if algorithm is None else algorithm)
        if entrant.fault:
            raise PluginError(entrant.fault)
        plans = [
            claims.guarantee(name, entrant, deep)
            if name in GUARANTEES
            else (_PAPERS_CHECKS | _OUR_CHECKS)[name](catalog, deep)
            for name in names
        ]
        with local_pool(worker, size) as pool:
            return carry_out(plans, pool, progress)


def carry_out(
    plans: Sequence[Plan], pool: Pool, progress: Progress | None = None
) -> list[Claim]:
    futures = [[pool.submit(job) for job in plan.jobs] for plan in plans]
    everything = [future for group in futures for future in group]
    for done, future in enumerate(as_completed(everything), 1):
        future.result()
        if progress:
            progress(done, len(everything))
    return [
        plan.verdict([future.result() for future in group])
        for plan, group in zip(plans, futures, strict=True)
    ]
