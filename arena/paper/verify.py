"""Checks the whole paper, or holds one algorithm to SBP's guarantees."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import as_completed

from ..formats.files import FilePath
from ..game.errors import InputError, PluginError, suggestion
from ..game.record import Limits
from ..registry.catalog import AlgorithmSpec, Catalog
from ..registry.entrants import Entrant
from ..workers.discovery import discover
from ..workers.pools import Pool, local_pool, worker_count
from ..workers.worker import Worker
from . import lower_bounds, reduction, sbp_worst_case
from .claims import Claim, Plan
from .guarantees import RATIO_OF_FOUR
from .upper_bounds import SBP_BOUNDS, upper_bounds

PAPER_CLAIMS = ("lemma1", *(f"theorem{number}" for number in range(1, 8)))
OUR_CLAIMS = ("relay", RATIO_OF_FOUR)
"""Claims that are not the paper's. They are checked only when named."""
_OTHER_CHECKS = {
    "lemma1": lower_bounds.lemma1,
    "theorem1": lower_bounds.theorem1,
    "theorem2": sbp_worst_case.theorem2,
    "theorem5": reduction.theorem5,
    "relay": lower_bounds.relay,
}
"""The checks of the claims that are not upper bounds."""
_WITH_RATIO_OF_FOUR = (
    "triple@built-in",
    "guard@built-in",
    "guard@built-in:adviser=richest",
    "guard@built-in:adviser=legs@built-in",
)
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
        deep: Try more sizes, and ten times the instances and hunting.
        only: The claims to check, such as `"theorem3"`. Our own two are checked only
            if they are named here: the lower bound `"relay"`, and `"triple"`, the
            ratio of 4.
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
        plans = _plans(discover(plugins, worker), names, algorithm, deep)
        with local_pool(worker, pool_size) as pool:
            claims = _run_plans(plans, pool, progress)
    return sorted(claims, key=lambda claim: names.index(claim.name))


def _plans(
    catalog: Catalog, names: list[str], algorithm: AlgorithmSpec | None, deep: bool
) -> list[Plan]:
    """Plan the checks. Upper bounds that are about one algorithm share their games."""

    def load(spec: AlgorithmSpec) -> Entrant:
        entrant = catalog.one("algorithm", spec)
        if entrant.fault:
            raise PluginError(entrant.fault)
        return entrant

    if algorithm is not None:
        return [upper_bounds(names, [load(algorithm)], deep)]
    plans = [
        _OTHER_CHECKS[name](catalog, deep) for name in names if name in _OTHER_CHECKS
    ]
    if sbp_bounds := [name for name in names if name in SBP_BOUNDS]:
        plans.append(upper_bounds(sbp_bounds, [load("sbp")], deep))
    if RATIO_OF_FOUR in names:
        entrants = [load(spec) for spec in _WITH_RATIO_OF_FOUR]
        plans.append(upper_bounds([RATIO_OF_FOUR], entrants, deep))
    return plans


def _claim_names(only: Iterable[str], for_algorithm: bool) -> list[str]:
    """The claims to check, each once."""
    if for_algorithm:
        default, known = SBP_BOUNDS, (*SBP_BOUNDS, RATIO_OF_FOUR)
    else:
        default, known = PAPER_CLAIMS, (*PAPER_CLAIMS, *OUR_CLAIMS)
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
    claims = []
    for plan, futures in zip(plans, futures_by_plan, strict=True):
        claims += plan.conclude([future.result() for future in futures])
    return claims
