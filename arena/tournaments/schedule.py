"""Keep a pool of workers busy, and store each result as it arrives.

A match takes two jobs: one plays it, and one solves its instance. Many matches end
on the same instance, which is then solved only once.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from functools import partial
from typing import Any

from ..game.instance import instance_key
from ..game.record import Limits, Match
from ..hunting.findings import Finding
from ..matches.scoring import score_with_bounds
from ..registry.entrants import Entrant
from ..workers.pools import Pool
from . import jobs
from .field import Hunt
from .keys import FindingKey, MatchKey, failure_key, storage_key
from .reuse import Conditions
from .store import Optima, Pairing, Store, compress_instance
from .tally import Tally

_JOBS_PER_WORKER = 3
"""How many jobs to queue for each worker: enough that it never waits for the next."""
_POLL_SECONDS = 2


class Schedule:
    """Plays matches and runs hunts, unless the store has results that can be reused.

    Attributes:
        finished: The keys of the matches and findings that this run has asked for and
            that are now in the store.
    """

    def __init__(
        self, pool: Pool, store: Store, tally: Tally, limits: Limits, fresh: bool
    ) -> None:
        self.finished: set[MatchKey | FindingKey] = set()
        self._pool = pool
        self._store = store
        self._tally = tally
        self._limits = limits
        self._fresh = fresh
        self._handlers: dict[Future[Any], Callable[[Any], None]] = {}
        self._after_commit: list[Callable[[], None]] = []
        self._running_hunts = 0
        self._awaiting_optima: dict[str, list[Callable[[Optima], None]]] = {}
        self._solved_now: set[str] = set()
        # These two go by an algorithm's storage key.
        self._timed_out: set[str] = set()
        self._seconds: dict[str, float] = defaultdict(float)

    def play(self, pairings: Iterable[Pairing]) -> None:
        """Return once all these matches are in the store. Hunts may still run."""
        queue_size = _JOBS_PER_WORKER * self._pool.size
        for pairing in pairings:
            if not self._fresh and (
                stored := self._store.reusable_match(pairing, self._limits)
            ):
                self._match_ended(pairing.key, stored, reused=True)
                continue
            self._submit(partial(self._on_played, pairing), jobs.play, pairing)
            while len(self._handlers) - self._running_hunts > queue_size:
                self._handle_next_results()
        while len(self._handlers) > self._running_hunts:
            self._handle_next_results()

    def start_hunt(self, algorithm: Entrant, hunt: Hunt) -> None:
        """Queue a hunt for an algorithm, without waiting for its finding."""
        identity = algorithm.identity
        key = FindingKey(storage_key(identity), storage_key(hunt.identity))
        self._tally.hunt_started(algorithm.label)
        if not self._fresh and (
            stored := self._store.reusable_finding(key, identity, self._limits)
        ):
            self._hunt_ended(key, algorithm, stored)
            return
        self._running_hunts += 1
        handler = partial(self._on_hunted, key, algorithm)
        self._submit(handler, jobs.hunt, algorithm, hunt.options)

    def wait_for_hunts(self) -> None:
        while self._handlers:
            self._handle_next_results()

    def has_timed_out(self, algorithm: Entrant) -> bool:
        return storage_key(algorithm.identity) in self._timed_out

    def seconds(self, algorithm: Entrant) -> float:
        """Return the time that an algorithm's matches have taken in this run."""
        return self._seconds[storage_key(algorithm.identity)]

    def _submit(self, handler: Callable[[Any], None], *job: Any) -> None:
        self._handlers[self._pool.submit(*job)] = handler

    def _handle_next_results(self) -> None:
        while not (done := wait(self._handlers, _POLL_SECONDS, FIRST_COMPLETED).done):
            self._pool.check()
        with self._store.transaction():
            for future in done:
                handler = self._handlers.pop(future)
                handler(future.result())
        announcements, self._after_commit = self._after_commit, []
        for announce in announcements:
            announce()

    def _on_played(self, pairing: Pairing, played: jobs.Played) -> None:
        self._seconds[pairing.key.algorithm] += played.seconds
        match = played.match
        store_match = partial(self._store_match, pairing, played)
        if match.shape is None:
            store_match(None)  # The game did not reach its end, so it has no optima.
            return
        digest = match.shape.instance
        if optima := self._known_optima(digest):
            store_match(optima)
            return
        if digest not in self._awaiting_optima:
            self._awaiting_optima[digest] = []
            handler = partial(self._on_solved, digest)
            self._submit(handler, jobs.solve, match.instance)
        self._awaiting_optima[digest].append(store_match)

    def _known_optima(self, digest: str) -> Optima | None:
        if self._fresh and digest not in self._solved_now:
            return None
        return self._store.optima(digest)

    def _on_solved(self, digest: str, solved: jobs.Solved) -> None:
        self._store.add_optima(digest, solved.optima)
        self._store.add_instance(digest, solved.compressed)
        if self._fresh:
            self._solved_now.add(digest)
        for store_match in self._awaiting_optima.pop(digest):
            store_match(solved.optima)

    def _store_match(
        self, pairing: Pairing, played: jobs.Played, optima: Optima | None
    ) -> None:
        match = played.match
        if optima is not None:
            match = score_with_bounds(match, optima.opt, optima.opt_early)
        conditions = Conditions.of(pairing.sides, played.inputs, self._limits)
        self._store.add_match(pairing.key, match, _noting_starvation(conditions, match))
        self._after_commit.append(
            partial(self._match_ended, pairing.key, match, reused=False)
        )

    def _match_ended(self, key: MatchKey, match: Match, reused: bool) -> None:
        self.finished.add(key)
        if match.forfeited and match.status == "timeout":
            self._timed_out.add(key.algorithm)
        self._tally.match_ended(reused)

    def _on_hunted(
        self, key: FindingKey, algorithm: Entrant, hunted: jobs.Hunted
    ) -> None:
        self._running_hunts -= 1
        finding = hunted.finding
        sides = [algorithm.identity]
        conditions = Conditions.of(sides, hunted.inputs, self._limits)
        conditions = _noting_starvation(conditions, finding.match)
        self._store.add_finding(key, finding, conditions)
        if finding.status != "ok" and finding.match is not None:
            # This very match is kept, since a failure may not happen a second time.
            match_key = failure_key(key, finding)
            self._store.add_match(match_key, finding.match, conditions)
            if instance := finding.match.instance:
                compressed = compress_instance(instance)
                self._store.add_instance(instance_key(instance), compressed)
        self._after_commit.append(partial(self._hunt_ended, key, algorithm, finding))

    def _hunt_ended(
        self, key: FindingKey, algorithm: Entrant, finding: Finding
    ) -> None:
        self.finished.add(key)
        if finding.status != "ok":
            self.finished.add(failure_key(key, finding))
        if finding.status == "timeout":
            self._timed_out.add(key.algorithm)
        self._tally.hunt_ended(algorithm.label)


def _noting_starvation(conditions: Conditions, match: Match | None) -> Conditions:
    starved = match is not None and match.fault is not None and match.fault.starved
    return replace(conditions, starved=starved)
