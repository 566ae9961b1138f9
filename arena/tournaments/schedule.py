"""Keeps a pool busy with matches, with one solve for each distinct instance, and with hunts."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ..formats.record_file import moves_to_json
from ..game.instance import Instance, instance_key
from ..game.players import Clock
from ..game.record import Bounds
from ..hunting.hunt import find
from ..matches.referee import optima, own_schedules, revenue, tightened
from ..registry.entrants import Entrant
from ..workers.play import play_in
from ..workers.pools import Pool
from ..workers.worker import Limits, Worker
from .field import terms_of
from .outcomes import Found, Outcome, Shape
from .store import Pairing, Store, packed

_MOST_KEPT_TRIPS = 10_000


class _Played(NamedTuple):
    """A match that lacks only its optima."""

    outcome: Outcome
    alg_early: int
    inputs: set[str]
    moves: dict[str, Any] | None


class Schedule:
    """Each result is in the store before it is yielded. With `fresh`, none is taken from there."""

    def __init__(self, pool: Pool, store: Store, limits: Limits, fresh: bool) -> None:
        self.pool, self.store, self.limits, self.fresh = pool, store, limits, fresh
        self.reused = 0
        self._running: dict[Future[Any], Callable[[Any], list[Any]]] = {}
        self._waiting: dict[str, list[tuple[Pairing, _Played]]] = {}
        self._solved: set[str] = set()

    def matches(self, pairings: Iterable[Pairing]) -> Iterator[Outcome]:
        for pairing in pairings:
            if not self.fresh and (stored := self.store.reusable(pairing, self.limits)):
                self.reused += 1
                yield replace(
                    stored, algorithm=pairing[0].label, adversary=pairing[1].label
                )
                continue
            self._running[self.pool.submit(_play, pairing)] = partial(
                self._played, pairing
            )
            yield from self._collect(leave=3 * self.pool.size)
        yield from self._collect(leave=0)

    def hunts(
        self, algorithms: Iterable[Entrant], hunt: Entrant
    ) -> Iterator[Found | None]:
        for each in algorithms:
            if not self.fresh and (
                stored := self.store.reusable_finding(each, hunt, self.limits)
            ):
                yield replace(stored, algorithm=each.label, hunt=hunt.label)
            else:
                self._running[self.pool.submit(_hunt, each, hunt)] = partial(
                    self._hunted, each, hunt
                )
        yield from self._collect(leave=0)

    def _collect(self, leave: int) -> Iterator[Any]:
        while len(self._running) > leave:
            while not (done := wait(self._running, 2, FIRST_COMPLETED).done):
                self.pool.check()
            answers = [(self._running.pop(future), future.result()) for future in done]
            with self.store.batch():
                finished = [
                    result for receive, answer in answers for result in receive(answer)
                ]
            yield from finished

    def _played(
        self, pairing: Pairing, answer: tuple[_Played, Instance | None]
    ) -> list[Outcome]:
        played, instance = answer
        if played.outcome.shape is None:
            return [self._finish(pairing, played, None)]
        key = played.outcome.shape.instance
        if (key in self._solved or not self.fresh) and (
            bounds := self.store.optima(key)
        ):
            return [self._finish(pairing, played, bounds)]
        if key not in self._waiting:
            self._running[self.pool.submit(_solve, instance)] = partial(
                self._optima_came, key
            )
        self._waiting.setdefault(key, []).append((pairing, played))
        return []

    def _optima_came(
        self, key: str, answer: tuple[Bounds, Bounds, bytes | None]
    ) -> list[Outcome]:
        self.store.add_optima(key, *answer)
        if self.fresh:
            self._solved.add(key)
        return [
            self._finish(*waiting, answer[:2]) for waiting in self._waiting.pop(key)
        ]

    def _finish(
        self, pairing: Pairing, played: _Played, bounds: tuple[Bounds, Bounds] | None
    ) -> Outcome:
        outcome = played.outcome
        if bounds:
            opt, early = tightened(*bounds, outcome.alg, played.alg_early)
            outcome = replace(outcome, opt=opt, opt_early=early)
        self.store.add(pairing, outcome, played.inputs, played.moves)
        return outcome

    def _hunted(
        self, algorithm: Entrant, hunt: Entrant, answer: tuple[Found | None, set[str]]
    ) -> list[Found | None]:
        found, inputs = answer
        if found:
            self.store.add_finding(algorithm, hunt, found, inputs, self.limits)
        return [found]


def _play(worker: Worker, pairing: Pairing) -> tuple[_Played, Instance | None]:
    worker.inputs = set()
    match = play_in(worker, *pairing)
    shape = None
    if instance := match.instance:
        board, key = instance.board, instance_key(instance)
        shape = Shape(board.time_limit, board.segments, len(instance.requests), key)
    outcome = Outcome.of(match, match.randomised, shape, worker.limits)
    moves = moves_to_json(match) if len(match.trips) <= _MOST_KEPT_TRIPS else None
    return _Played(
        outcome, revenue(own_schedules(match)[1]), worker.inputs, moves
    ), instance


def _solve(worker: Worker, instance: Instance) -> Any:
    return worker.call(_bounds, instance)


def _bounds(instance: Instance, clock: Clock) -> tuple[Bounds, Bounds, bytes | None]:
    opt, early = (
        Bounds(solution.lower, solution.upper) for solution in optima(instance)
    )
    return opt, early, packed(instance)


def _hunt(
    worker: Worker, algorithm: Entrant, hunt: Entrant
) -> tuple[Found | None, set[str]]:
    worker.inputs = set()
    finding = find(worker, algorithm, terms_of(hunt))
    match = finding.match
    if match.instance is None:
        return None, set()
    facts = match.status, finding.seeds > 1, finding.grows_with_revenue, finding.capped
    return Found(hunt.label, algorithm.label, match.instance, *facts), worker.inputs
