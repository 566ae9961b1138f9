"""From the best trial of a search to a result that can be quoted."""

import math
import time
from dataclasses import replace
from threading import Event

from ..game.errors import PluginError
from ..game.players import Clock
from ..game.record import Ratio
from ..registry.entrants import Entrant
from ..workers.play import play_and_score, play_in
from ..workers.worker import Worker
from .annealing import MANY_SEEDS
from .findings import Coverage, Finding, Growth
from .search import Search
from .shrinking import shrink
from .trials import Runs, Trial, adversary_of, trial

_FRESH_SEEDS = range(1000, 1200)
_FEW_SEEDS = 8
_GRACE = 10
_GRACE_AFTER_CTRL_C = 3


def established(
    worker: Worker, search: Search, tries: int, interrupted: Event
) -> Finding:
    """Shrink the search's best, measure it on fresh seeds, and score it by an ordinary match."""
    entrant, terms, best = search.entrant, search.terms, search.best
    timer = _Timer(search.stop_at, interrupted)
    runs = Runs(MANY_SEEDS, timer.next_stage(), search.randomised, search.careful)
    goal = best.ratio
    if goal > terms.family.plenty and _grows(worker, entrant, best, runs):
        goal = terms.family.plenty
    for simpler in shrink(worker, entrant, best, goal, runs, tries):
        best = simpler
        if timer.expired():
            break

    timer.next_stage()
    if not best.fault:
        best = _measured(worker, entrant, best, timer)
    seed = best.seed if best.fault else 0
    match = best.match or play_and_score(
        worker, entrant, adversary_of(best.sketch), seed
    )
    single = match.competitive_ratio
    ratio, seeds = single.lower if single and single.exact else None, 1
    if (
        ratio
        and match.opt_early
        and best.randomised
        and not (best.fault or match.fault)
    ):
        ratio, seeds = (
            replace(best, optimum=match.opt_early.lower).ratio,
            len(best.earned),
        )

    runs = runs._replace(seeds=_FRESH_SEEDS[:seeds], stop_at=timer.next_stage())
    grows = (
        ratio is not None and not match.fault and _grows(worker, entrant, best, runs)
    )
    timer.expired()
    capped = timer.cut and terms.evaluations is not None and not interrupted.is_set()
    family = terms.family
    return Finding(
        algorithm=entrant.label,
        instance=match.instance,
        replay_seeds=tuple(_FRESH_SEEDS[:seeds]) if seeds > 1 else (seed,),
        status=match.status,
        ratio=ratio,
        randomised=seeds > 1,
        growth=(Growth("revenue"),) if grows else (),
        coverage=Coverage(
            (family.segments,),
            (family.segment,),
            family.most_requests,
            family.most_revenue,
            wide=family.bipartite,
            bipartite=family.bipartite,
        ),
        evaluations=search.evaluations,
        interrupted=interrupted.is_set(),
        capped=capped,
        match=match,
    )


class _Timer:
    """Gives each stage after the search what is left of the hunt's time, or a few seconds."""

    def __init__(self, stop_at: float, interrupted: Event) -> None:
        self.stop_at, self.interrupted = stop_at, interrupted
        self.began = time.monotonic()
        self.cut = False

    def next_stage(self) -> float:
        self.expired()
        self.began = time.monotonic()
        self.stop_at = max(self.stop_at, self.began + _GRACE)
        return self._end()

    def expired(self) -> bool:
        late = time.monotonic() >= self._end()
        self.cut = self.cut or late
        return late

    def _end(self) -> float:
        return (
            self.began + _GRACE_AFTER_CTRL_C
            if self.interrupted.is_set()
            else self.stop_at
        )


def _measured(worker: Worker, entrant: Entrant, best: Trial, timer: _Timer) -> Trial:
    """Ordinary matches: a few show whether the algorithm is randomised, and many measure it."""
    adversary, earned, randomised = adversary_of(best.sketch), [], best.randomised
    for seed in _FRESH_SEEDS:
        match = play_in(worker, entrant, adversary, seed)
        if match.fault:
            return Trial(best.sketch, fault=match.fault, seed=seed)
        earned.append(match.alg)
        randomised = randomised or match.alg != earned[0]
        if len(earned) >= _FEW_SEEDS and (not randomised or timer.expired()):
            break
    return replace(best, earned=tuple(earned), randomised=randomised)


def _grows(worker: Worker, entrant: Entrant, best: Trial, runs: Runs) -> bool:
    try:
        return 0 < best.ratio < math.inf and bool(
            worker.call(_scales, entrant, best, runs)
        )
    except PluginError:
        return False


def _scales(entrant: Entrant, best: Trial, runs: Runs, clock: Clock) -> bool:
    """Does raising the larger revenues tenfold, then a hundredfold, raise the ratio alike?"""

    def raised(least: int, factor: int) -> Ratio:
        rides = tuple(
            ride._replace(
                revenue=ride.revenue * (factor if ride.revenue >= least else 1)
            )
            for ride in best.sketch.rides
        )
        found = trial(entrant, replace(best.sketch, rides=rides), runs, clock)
        return 0 if found.fault else found.ratio

    return any(
        raised(least, 10) >= 3 * best.ratio and raised(least, 100) >= 30 * best.ratio
        for least in sorted({ride.revenue for ride in best.sketch.rides})[1:]
    )
