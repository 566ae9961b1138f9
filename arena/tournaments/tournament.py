"""All against all, in workers, with each result stored as it comes."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from typing import Any, NamedTuple

from ..formats.files import FilePath
from ..game.errors import InputError, Side
from ..game.instance import Instance, instance_key
from ..game.limits import whole
from ..game.players import Clock
from ..game.record import Bounds, Score
from ..matches.referee import optima, own_schedules, revenue, tightened
from ..registry.catalog import AdversarySpec, AlgorithmSpec, Catalog, Spec, listed
from ..registry.entrants import Entrant
from ..workers.play import play_in
from ..workers.pools import Pool, cluster_pool, local_pool, worker_count
from ..workers.roster import discover
from ..workers.worker import Limits, Worker
from .results import Results
from .store import Pairing, Store, open_store

MAX_MATCHES = 5_000_000
Progress = Callable[[int, int, Callable[[], Results]], None]


def tournament(
    algorithms: Iterable[AlgorithmSpec] = (),
    adversaries: Iterable[AdversarySpec] = (),
    *,
    seeds: int = 5,
    plugins: Iterable[FilePath] = (),
    workers: int | None = None,
    timeout: float = Limits.seconds,
    memory: int = Limits.megabytes,
    out: FilePath | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Results:
    """Play every algorithm against every adversary on the seeds 0 to `seeds` - 1.

    Args:
        algorithms, adversaries: as for `play`. With none given, every one found enters.
        workers: how many processes. The default is one for each core.
        timeout, memory: the seconds and megabytes that each side may use in a match.
        out: a results file. Matches that it already holds are not played again.
        scheduler: the address of a Dask scheduler on whose workers to play.
        progress: called with the matches done, their total, and a way to get the results so far.
    """
    seeds = whole(seeds, "seeds", 1, MAX_MATCHES)
    limits, size = Limits(timeout, memory), worker_count(workers)
    with Worker(limits) as scout:
        catalog = discover(plugins, scout)
        chosen = listed(algorithms), listed(adversaries)
        broken = () if all(chosen) else tuple(map(str, catalog.broken))
        ours = _field(catalog, "algorithm", chosen[0])
        theirs = _field(catalog, "adversary", chosen[1])
        if timeout != Limits.seconds:  # or a match that timed out would not when played again
            option = "--timeout", f"{timeout:g}"
            ours = [replace(each, words=each.words and each.words + option) for each in ours]
        total = whole(len(ours) * len(theirs) * seeds, "the number of matches", 1, MAX_MATCHES)
        scores: list[Score] = []

        def so_far() -> Results:
            words = ({entrant.label: entrant.words for entrant in side} for side in (ours, theirs))
            return Results(next(words), next(words), scores, broken)

        with (
            open_store(out) as store,
            cluster_pool(scheduler, limits) if scheduler else local_pool(scout, size) as pool,
        ):
            store.enter([*ours, *theirs])
            pairings = ((a, d, seed) for seed in range(seeds) for d in theirs for a in ours)
            if progress:
                progress(0, total, so_far)
            for score in _Schedule(pool, store, limits).run(pairings):
                scores.append(score)
                if progress:
                    progress(len(scores), total, so_far)
    return so_far()


def _field(catalog: Catalog, kind: Side, specs: list[Spec]) -> list[Entrant]:
    found = [entrant for spec in specs for entrant in catalog.resolve(kind, spec)]
    field: dict[str, Entrant] = {}
    for entrant in found or catalog.everyone(kind):
        rival = field.setdefault(entrant.label, entrant)
        if rival.fingerprint != entrant.fingerprint:
            raise InputError(
                f"two entrants are both the {kind} {entrant.label!r}: "
                f"{rival.source.origin} and {entrant.source.origin}; rename one"
            )
    return list(field.values())


class _Played(NamedTuple):
    """A match that lacks only its optima."""

    score: Score
    alg_early: int


def _play(worker: Worker, pairing: Pairing) -> tuple[_Played, Instance | None]:
    match = play_in(worker, *pairing)
    score = Score(*(getattr(match, name) for name in Score.__slots__))
    return _Played(score, revenue(own_schedules(match)[1])), match.instance


def _solve(worker: Worker, instance: Instance) -> Any:
    return worker.call(_bounds, instance)


def _bounds(instance: Instance, clock: Clock) -> list[Bounds]:
    return [Bounds(solution.lower, solution.upper) for solution in optima(instance)]


class _Schedule:
    """Keeps the pool busy with matches, and with one solve for each distinct instance."""

    def __init__(self, pool: Pool, store: Store, limits: Limits) -> None:
        self.pool, self.store, self.limits = pool, store, limits
        self.running: dict[Future[Any], Pairing | str] = {}
        self.waiting: dict[str, list[tuple[Pairing, _Played]]] = {}

    def run(self, pairings: Iterable[Pairing]) -> Iterator[Score]:
        for pairing in pairings:
            if stored := self.store.find(pairing, self.limits):
                yield stored
                continue
            self.running[self.pool.submit(_play, pairing)] = pairing
            while len(self.running) >= 3 * self.pool.size:
                yield from self._collect()
        while self.running:
            yield from self._collect()

    def _collect(self) -> Iterator[Score]:
        while not (done := wait(self.running, 2, FIRST_COMPLETED).done):
            self.pool.check()
        for future in done:
            task = self.running.pop(future)
            if isinstance(task, str):
                self.store.add_optima(task, *future.result())
                for pairing, played in self.waiting.pop(task):
                    yield self._finish(pairing, played, future.result())
                continue
            played, instance = future.result()
            key = instance_key(instance) if instance else ""
            bounds = self.store.optima(key)
            if bounds or not instance:
                yield self._finish(task, played, bounds)
                continue
            if key not in self.waiting:
                self.running[self.pool.submit(_solve, instance)] = key
            self.waiting.setdefault(key, []).append((task, played))

    def _finish(
        self, pairing: Pairing, played: _Played, bounds: tuple[Bounds, Bounds] | None
    ) -> Score:
        score = played.score
        if bounds:
            opt, early = tightened(*bounds, score.alg, played.alg_early)
            score = replace(score, opt=opt, opt_early=early)
        self.store.add(pairing, self.limits, score)
        return score
