"""The search for an algorithm's worst case."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import wait
from dataclasses import dataclass, replace
from threading import Event

from ..formats.files import FilePath
from ..game.errors import PluginError
from ..game.limits import check_seconds, whole
from ..game.record import Match, Ratio
from ..registry.catalog import AlgorithmSpec
from ..registry.entrants import Entrant
from ..workers.interrupts import deferred_interrupt
from ..workers.play import MAX_SEED, play_and_score
from ..workers.pools import Pool, local_pool, worker_count
from ..workers.roster import discover
from ..workers.worker import Limits, Worker
from .annealing import anneal, fitness
from .samples import scattered
from .shrinking import shrink
from .sketch import Family, Sketch
from .trials import SEARCH_SEEDS, Trial, trial

DEFAULT_SECONDS = 30
_CHAINS = 8
_BATCH = 250
_TEMPERATURES = (0.06, 0.04, 0.03, 0.02, 0.012, 0.006)
_FRESH_SEEDS = range(1000, 1200)


@dataclass(frozen=True)
class Finding:
    """The worst case found. `match.instance` works as an adversary anywhere."""

    ratio: Ratio | None
    """OPT_early/ALG with a proved optimum: infinite if the algorithm failed, None if undefined."""
    match: Match
    seeds: int
    """For a randomised algorithm, ALG is the mean over this many fresh seeds. Otherwise 1."""
    grows_with_revenue: bool
    evaluations: int
    interrupted: bool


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
        timeout: the seconds that the algorithm may use in one match.
        progress: called with the best ratio so far and the evaluations made.
    """
    segments = whole(segments, "segments (OPT_early needs time before T - 2X)", 3, 100)
    most = 2 * segments + 2 if requests is None else whole(requests, "requests", 1, 250)
    richest = 1 if uniform else whole(revenue, "revenue", 1, 10**9)
    family = Family(segments, max(40, 8 * segments), most, richest, bipartite)
    seed, size = whole(seed, "seed", 0, MAX_SEED), worker_count(workers)
    check_seconds(seconds)
    budget = None if evaluations is None else whole(evaluations, "evaluations", 1)
    with Worker(Limits(timeout)) as worker:
        catalog = discover(plugins, worker)
        entrant = catalog.one("algorithm", algorithm)
        if entrant.fault:
            raise PluginError(entrant.fault)
        with deferred_interrupt() as interrupted:
            with local_pool(worker, size) as pool:
                search = _Search(entrant, family, seed, interrupted)
                allowed = seconds or (DEFAULT_SECONDS if budget is None else math.inf)
                best = search.run(pool, allowed, budget, progress)
            best = search.shrunk(worker, best, max(10, allowed / 2))
            seed, mean = best.seed, None
            if not best.fault:
                # A few fresh seeds show whether the algorithm is randomised; many measure it.
                fresh = search.attempt(worker, best.sketch, _FRESH_SEEDS[:8], always=True)
                if fresh.randomised or best.randomised:
                    fresh = search.attempt(worker, best.sketch, _FRESH_SEEDS, always=True)
                    mean = None if fresh.fault else fresh.ratio
                seed = fresh.seed
            adversary = catalog.one("adversary", best.sketch.instance())
            match = replace(play_and_score(worker, entrant, adversary, seed), adversary="hunt")
            single = match.competitive_ratio
            return Finding(
                mean or (single.lower if single and single.exact else None),
                match,
                len(_FRESH_SEEDS) if mean else 1,
                not uniform and search.grows(worker, best),
                search.evaluations,
                interrupted.is_set(),
            )


class _Search:
    """Chains that advance in rounds, so that the order in which workers finish cannot matter."""

    def __init__(self, entrant: Entrant, family: Family, seed: int, interrupted: Event) -> None:
        self.entrant, self.family, self.seed = entrant, family, seed
        self.interrupted = interrupted
        self.evaluations = 0
        self.noisy = False

    def attempt(
        self,
        worker: Worker,
        sketch: Sketch,
        seeds: Sequence[int] = SEARCH_SEEDS,
        always: bool = False,
    ) -> Trial:
        try:
            found: Trial = worker.call(trial, self.entrant, sketch, seeds, always or self.noisy)
        except PluginError as error:
            return _fatal(worker, error)
        return found

    def _advance(self, worker: Worker, *job: object) -> tuple[Trial, Trial, int]:
        try:
            result: tuple[Trial, Trial, int] = worker.call(anneal, self.entrant, *job, self.noisy)
        except PluginError as error:
            return _fatal(worker, error), _fatal(worker, error), 1
        return result

    def run(
        self,
        pool: Pool,
        seconds: float,
        budget: int | None,
        progress: Callable[[Ratio, int], None] | None,
    ) -> Trial:
        stop_at = time.monotonic() + seconds
        # An algorithm may draw from some generator other than its own.
        probe = pool.submit(self.attempt, scattered(self.family, 0), SEARCH_SEEDS, True)
        best: Trial = probe.result()
        self.noisy = best.randomised
        chains = [Trial(Sketch(self.family), 0)] * (_CHAINS if budget else max(_CHAINS, pool.size))
        turn = 0
        while best.ratio < math.inf and time.monotonic() < stop_at and self.evaluations != budget:
            left = _BATCH * len(chains) if budget is None else budget - self.evaluations
            temperature = _TEMPERATURES[turn % len(_TEMPERATURES)]
            futures = [
                pool.submit(
                    self._advance,
                    chain,
                    f"{self.seed} {number} {turn}",
                    temperature,
                    min(_BATCH, (left + number) // len(chains)),
                    stop_at,
                )
                for number, chain in enumerate(chains)
            ]
            for number, future in enumerate(futures):
                while wait([future], 0.1).not_done:
                    if self.interrupted.is_set():
                        return best
                chains[number], found, done = future.result()
                self.evaluations += done
                best = max(best, found, key=lambda each: each.ratio)
                if progress:
                    progress(best.ratio, self.evaluations)
                if best.ratio == math.inf or self.interrupted.is_set():
                    return best
            turn += 1
            if turn % len(_TEMPERATURES) == 0:
                # After each cooling the weakest chain starts afresh, and the next joins the best.
                chains.sort(key=fitness)
                chains[:2] = Trial(Sketch(self.family), 0), best
        return best

    def shrunk(self, worker: Worker, best: Trial, seconds: float) -> Trial:
        """The smallest sketch with as high a ratio, or with a failure of the same kind."""
        # Each hang or crash costs a new process, so those get few tries.
        tries = 20_000
        began = time.monotonic()

        def may_go_on() -> bool:
            allowed = 3 if self.interrupted.is_set() else seconds
            return tries > 0 and time.monotonic() - began < allowed

        def still_holds(sketch: Sketch) -> bool:
            nonlocal best, tries
            found = self.attempt(worker, sketch)
            status = found.fault and found.fault.status
            tries -= {"timeout": 2500, "crash": 800}.get(status or "", 1)
            if status != (best.fault and best.fault.status) or found.ratio < best.ratio:
                return False
            best = found
            return True

        tidy = shrink(best.sketch, still_holds, may_go_on)
        if tidy != best.sketch:
            still_holds(tidy)
        return best

    def grows(self, worker: Worker, best: Trial) -> bool:
        """Does raising the larger revenues tenfold, then a hundredfold, raise the ratio alike?"""
        if not 0 < best.ratio < math.inf:
            return False

        def raised(least: int, factor: int) -> Ratio:
            rides = tuple(
                ride._replace(revenue=ride.revenue * (factor if ride.revenue >= least else 1))
                for ride in best.sketch.rides
            )
            found = self.attempt(worker, replace(best.sketch, rides=rides))
            return 0 if found.fault else found.ratio

        return any(
            raised(least, 10) >= 3 * best.ratio and raised(least, 100) >= 30 * best.ratio
            for least in sorted({ride.revenue for ride in best.sketch.rides})[1:]
        )


def _fatal(worker: Worker, error: PluginError) -> Trial:
    sketch, seed = worker.note
    return Trial(sketch, math.inf, fault=error.fault, seed=seed)
