"""Checks the whole paper, or holds one algorithm to SBP's guarantees."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import as_completed

from ..formats.files import FilePath
from ..game.errors import InputError, PluginError, suggestion
from ..game.record import Limits
from ..registry.catalog import AlgorithmSpec
from ..workers.discovery import discover
from ..workers.pools import Pool, local_pool, worker_count
from ..workers.worker import Worker
from . import lower_bounds, sbp_worst_case, seeded_checks
from .claims import Claim, Plan
from .seeded_checks import UPPER_BOUNDS

_PLANNERS = {
    "lemma1": lower_bounds.lemma1,
    "theorem1": lower_bounds.theorem1,
    "theorem2": sbp_worst_case.theorem2,
    "theorem5": seeded_checks.theorem5,
    "relay": lower_bounds.relay,
}
"""The claims that do not depend on the algorithm under test."""
PAPER_CLAIMS = ("lemma1", *(f"theorem{number}" for number in range(1, 8)))
OUR_CLAIMS = ("relay",)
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
    """Check the paper's claims, or hold an algorithm to Theorems 3, 4, 6 and 7.

    Args:
        algorithm: The algorithm to hold to SBP's guarantees, as for `play`. With none,
            all eight of the paper's claims are checked, with SBP itself.
        deep: Try more sizes, and ten times the instances.
        only: The claims to check, such as `"theorem3"`. Our lower bound, `"relay"`, is
            checked only if it is named here.
        plugins: More files or folders in which to find names.
        workers: How many processes to use. The default is one for each core.
        timeout: The seconds that each side may use in one match.
        progress: Called with the number of jobs done, and their total.

    Returns:
        The verdict on each claim.

    Raises:
        InputError: A claim or the algorithm is unknown.
        PluginError: The algorithm cannot be loaded.
    """
    names = _claim_names(only, for_algorithm=algorithm is not None)
    pool_size = worker_count(workers)
    with Worker(Limits(timeout)) as worker:
        catalog = discover(plugins, worker)
        entrant = catalog.one("algorithm", "sbp" if algorithm is None else algorithm)
        if entrant.fault:
            raise PluginError(entrant.fault)
        plans = []
        for name in names:
            if name in UPPER_BOUNDS:
                plans.append(seeded_checks.upper_bound(name, entrant, deep))
            else:
                plans.append(_PLANNERS[name](catalog, deep))
        with local_pool(worker, pool_size) as pool:
            return _run_plans(plans, pool, progress)


def _claim_names(only: Iterable[str], for_algorithm: bool) -> list[str]:
    """The claims to check, each once."""
    if for_algorithm:
        default = known = tuple(UPPER_BOUNDS)
    else:
        default, known = PAPER_CLAIMS, PAPER_CLAIMS + OUR_CLAIMS
    names = [only] if isinstance(only, str) else list(dict.fromkeys(only))
    for name in names:
        if name not in known:
            hint = suggestion(name, known)
            raise InputError(f"{name!r} is not a claim to check here{hint}")
    return names or list(default)


def _run_plans(
    plans: Sequence[Plan], pool: Pool, progress: Progress | None
) -> list[Claim]:
    """Run the jobs of all plans side by side, and then conclude each plan."""
    futures_by_plan = [[pool.submit(job) for job in plan.jobs] for plan in plans]
    all_futures = [future for futures in futures_by_plan for future in futures]
    for done, future in enumerate(as_completed(all_futures), 1):
        future.result()  # An error ends the run at once.
        if progress:
            progress(done, len(all_futures))
    return [
        plan.conclude([future.result() for future in futures])
        for plan, futures in zip(plans, futures_by_plan, strict=True)
    ]
