"""From the best trial of a search to a result that can be quoted."""

import math
import time
from dataclasses import dataclass, replace
from threading import Event

from ..game.errors import PluginError
from ..game.players import Clock
from ..game.record import Match, Ratio
from ..registry.entrants import Entrant
from ..registry.sources import Source
from ..workers.play import play_and_score
from ..workers.worker import Worker
from .annealing import CONFIRMING_SEEDS
from .search import Search
from .shrinking import shrink
from .sketch import Sketch
from .trials import Runs, Trial, fatal, trial

_FRESH_SEEDS = range(1000, 1200)
_GRACE = 10
_GRACE_AFTER_CTRL_C = 3


@dataclass(frozen=True)
class Finding:
    """The worst case found. `match.instance` works as an adversary anywhere."""

    ratio: Ratio | None
    """OPT_early/ALG with a proved optimum: infinite if the algorithm failed, None if undefined."""
    match: Match
    seeds: int
    """For a randomised algorithm, ALG is the mean over this many fresh seeds. Otherwise 1."""
    grows_with_revenue: bool
    """Raising the larger revenues raises the ratio alike, so it appears to be unbounded."""
    evaluations: int
    interrupted: bool
    capped: bool = False
    """The clock cut a budget in evaluations short, so the same seed may give another result."""


def established(worker: Worker, search: Search, tries: int, interrupted: Event) -> Finding:
    """Shrink the search's best, measure it on fresh seeds, and score it by an ordinary match."""
    entrant, terms, best = search.entrant, search.terms, search.best
    began = time.monotonic()
    stop_at = max(search.stop_at, began + _GRACE)
    if interrupted.is_set():
        stop_at = began + _GRACE_AFTER_CTRL_C
    runs = Runs(CONFIRMING_SEEDS, search.randomised, stop_at)
    goal = best.ratio
    if goal > terms.plenty and _grows(worker, entrant, best, runs):
        goal = terms.plenty
    for best in shrink(worker, entrant, search.best, goal, runs, tries):  # noqa: B007
        if interrupted.is_set() and time.monotonic() > began + _GRACE_AFTER_CTRL_C:
            break
    cut = time.monotonic() >= stop_at

    stop_at = max(stop_at, time.monotonic() + _GRACE)
    runs = Runs(_FRESH_SEEDS[:8], True, stop_at)
    if not best.fault:
        # A few fresh seeds show whether the algorithm is randomised; many measure it.
        fresh = _attempt(worker, entrant, best.sketch, runs)
        if not fresh.fault and (fresh.randomised or best.randomised):
            runs = runs._replace(seeds=_FRESH_SEEDS)
            fresh = replace(_attempt(worker, entrant, best.sketch, runs), randomised=True)
        best = fresh
    grows = not terms.uniform and _grows(worker, entrant, best, runs)
    cut = cut or time.monotonic() >= stop_at or began >= search.stop_at

    rides = tuple(sorted(best.sketch.rides, key=lambda ride: ride.release))
    instance = replace(best.sketch, rides=rides).instance()
    adversary = Entrant("adversary", "hunt", Source("object", "hunt", "", target=instance).packed())
    match = play_and_score(worker, entrant, adversary, best.seed if best.fault else 0)
    single = match.competitive_ratio
    ratio, seeds = single.lower if single and single.exact else None, 1
    early = match.opt_early
    if best.randomised and not (best.fault or match.fault) and early and early.proved and ratio:
        ratio, seeds = replace(best, optimum=early.lower).ratio, len(best.earned)
    return Finding(
        ratio,
        match,
        seeds,
        grows,
        search.evaluations,
        interrupted.is_set(),
        cut and terms.evaluations is not None and not interrupted.is_set(),
    )


def _attempt(worker: Worker, entrant: Entrant, sketch: Sketch, runs: Runs) -> Trial:
    try:
        found: Trial = worker.call(trial, entrant, sketch, runs)
    except PluginError as error:
        return fatal(worker, error)
    return found


def _grows(worker: Worker, entrant: Entrant, best: Trial, runs: Runs) -> bool:
    try:
        return 0 < best.ratio < math.inf and bool(worker.call(_scales, entrant, best, runs))
    except PluginError:
        return False


def _scales(entrant: Entrant, best: Trial, runs: Runs, clock: Clock) -> bool:
    """Does raising the larger revenues tenfold, then a hundredfold, raise the ratio alike?"""

    def raised(least: int, factor: int) -> Ratio:
        rides = tuple(
            ride._replace(revenue=ride.revenue * (factor if ride.revenue >= least else 1))
            for ride in best.sketch.rides
        )
        found = trial(entrant, replace(best.sketch, rides=rides), runs, clock)
        return 0 if found.fault else found.ratio

    return any(
        raised(least, 10) >= 3 * best.ratio and raised(least, 100) >= 30 * best.ratio
        for least in sorted({ride.revenue for ride in best.sketch.rides})[1:]
    )
