"""Keep a pool of workers busy, and store each result as it arrives.

A match takes two jobs: one plays it, and one solves its instance. Many matches end
on the same instance, which is then solved only once.
"""

from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import partial
from typing import Any

from ..formats.record_file import moves_to_json
from ..game.record import Limits, Match
from ..hunting.findings import Finding
from ..matches.scoring import score_with_bounds
from ..registry.entrants import Entrant
from ..workers.pools import Pool
from . import jobs
from .field import Hunt
from .schema import storage_key
from .store import FindingKey, MatchKey, Optima, Pairing, Store

_JOBS_PER_WORKER = 3
"""How many jobs to queue for each worker: enough that it never waits for the next."""
_POLL_SECONDS = 2
_MOST_KEPT_TRIPS = 10_000


class Schedule:
    """Plays matches and runs hunts, unless the store has results that can be reused.

    Attributes:
        finished: The keys of the matches and findings that this run has asked for and
            that are now in the store.
        reused: How many of those matches were there already.
        played: How many were played.
        hunted: How many hunts have ended or were reused.
        on_finished: Called after each match or hunt, once it is on disk.
    """

    def __init__(self, pool: Pool, store: Store, limits: Limits, fresh: bool) -> None:
        self.finished: set[MatchKey | FindingKey] = set()
        self.reused = 0
        self.played = 0
        self.hunted = 0
        self.on_finished: Callable[[], None] = lambda: None
        self._pool = pool
        self._store = store
        self._limits = limits
        self._fresh = fresh
        self._handlers: dict[Future[Any], Callable[[Any], None]] = {}
        self._awaiting_optima: dict[str, list[Callable[[Optima], None]]] = {}
        self._solved_now: set[str] = set()
        self._uncommitted: list[MatchKey | FindingKey] = []

    def play(self, pairings: Iterable[Pairing]) -> None:
        """Return once all these matches are in the store."""
        for pairing in pairings:
            if not self._fresh and self._store.can_reuse_match(pairing, self._limits):
                self._finish(pairing.key, reused=True)
            else:
                self._submit(partial(self._on_played, pairing), jobs.play, pairing)
                self._wait(until_at_most=_JOBS_PER_WORKER * self._pool.size)
        self._wait(until_at_most=0)

    def hunt(self, algorithms: Iterable[Entrant], hunt: Hunt) -> None:
        """Return once a finding for each of these algorithms is in the store."""
        for algorithm in algorithms:
            identity = algorithm.identity
            key = FindingKey(storage_key(identity), storage_key(hunt.identity))
            if not self._fresh and self._store.can_reuse_finding(
                key, identity, self._limits
            ):
                self._finish(key, reused=True)
            else:
                handler = partial(self._on_hunted, key, algorithm)
                self._submit(handler, jobs.hunt, algorithm, hunt.options)
        self._wait(until_at_most=0)

    def _submit(self, handler: Callable[[Any], None], *job: Any) -> None:
        self._handlers[self._pool.submit(*job)] = handler

    def _wait(self, until_at_most: int) -> None:
        """Handle results until no more than this many jobs are outstanding."""
        while len(self._handlers) > until_at_most:
            done = wait(self._handlers, _POLL_SECONDS, FIRST_COMPLETED).done
            if not done:
                self._pool.check()
                continue
            with self._store.transaction():
                for future in done:
                    handler = self._handlers.pop(future)
                    handler(future.result())
            committed, self._uncommitted = self._uncommitted, []
            for key in committed:
                self._finish(key, reused=False)

    def _finish(self, key: MatchKey | FindingKey, reused: bool) -> None:
        self.finished.add(key)
        if isinstance(key, FindingKey):
            self.hunted += 1
        elif reused:
            self.reused += 1
        else:
            self.played += 1
        self.on_finished()

    def _on_played(self, pairing: Pairing, result: tuple[Match, jobs.Inputs]) -> None:
        match, inputs = result
        store_match = partial(self._store_match, pairing, match, inputs)
        if match.shape is None:
            store_match(None)  # The game did not reach its end, so it has no optima.
            return
        instance_key = match.shape.instance
        if optima := self._known_optima(instance_key):
            store_match(optima)
            return
        if instance_key not in self._awaiting_optima:
            self._awaiting_optima[instance_key] = []
            handler = partial(self._on_solved, instance_key)
            self._submit(handler, jobs.solve, match.instance)
        self._awaiting_optima[instance_key].append(store_match)

    def _known_optima(self, instance_key: str) -> Optima | None:
        if self._fresh and instance_key not in self._solved_now:
            return None
        return self._store.optima(instance_key)

    def _on_solved(self, instance_key: str, solved: jobs.Solved) -> None:
        self._store.add_optima(instance_key, solved.optima, solved.compressed)
        if self._fresh:
            self._solved_now.add(instance_key)
        for store_match in self._awaiting_optima.pop(instance_key):
            store_match(solved.optima)

    def _store_match(
        self, pairing: Pairing, match: Match, inputs: jobs.Inputs, optima: Optima | None
    ) -> None:
        if optima is not None:
            match = score_with_bounds(match, optima.opt, optima.opt_early)
        moves = moves_to_json(match) if len(match.trips) <= _MOST_KEPT_TRIPS else None
        self._store.add_match(pairing, match, moves, inputs, self._limits)
        self._uncommitted.append(pairing.key)

    def _on_hunted(
        self, key: FindingKey, algorithm: Entrant, result: tuple[Finding, jobs.Inputs]
    ) -> None:
        finding, inputs = result
        self._store.add_finding(key, algorithm.identity, finding, inputs, self._limits)
        self._uncommitted.append(key)
