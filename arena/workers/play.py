"""One match, in this process or in a worker."""

import functools
from collections.abc import Callable, Iterable
from typing import Any

from ..formats.files import FilePath
from ..game.engine import Game
from ..game.errors import Fault, PluginError
from ..game.instance import Instance
from ..game.limits import whole
from ..game.moves import Move, Serve, Wait
from ..game.players import NO_CLOCK, Clock
from ..game.record import Match
from ..matches.referee import conclude, optima, referee, scored
from ..registry.catalog import AdversarySpec, AlgorithmSpec
from ..registry.entrants import Entrant
from ..solver.solution import Solution
from .discovery import discover
from .inside import TaskFailed
from .worker import Limits, Worker

MAX_SEED = 2**63 - 1


def play(
    algorithm: AlgorithmSpec,
    adversary: AdversarySpec,
    *,
    seed: int = 0,
    plugins: Iterable[FilePath] = (),
    timeout: float | None = None,
    memory: int = Limits.megabytes,
    debug: bool = False,
) -> Match:
    """Play one match and score it. A plugin's failure is in the result, not raised.

    Args:
        algorithm: a name such as `"sbp"`, a `.py` file, a policy, a class or an object.
        adversary: a name such as `"theorem1:uniform=true"`, a file, a class or an `Instance`.
        plugins: more files or folders in which to find names.
        timeout: play in a worker process, with this many seconds for each side.
        memory: the megabytes that each side may use there.
        debug: play in this process and raise `PluginError` at a failure.
    """
    seed = whole(seed, "seed", 0, MAX_SEED)
    if timeout is None or debug:
        catalog = discover(plugins)
        sides = catalog.one("algorithm", algorithm), catalog.one("adversary", adversary)
        return scored(play_here(*sides, seed, NO_CLOCK, debug))
    with Worker(Limits(timeout, memory)) as worker:
        catalog = discover(plugins, worker)
        sides = catalog.one("algorithm", algorithm), catalog.one("adversary", adversary)
        worker.echo = True
        return play_and_score(worker, *sides, seed)


def play_here(
    algorithm: Entrant, adversary: Entrant, seed: int, clock: Clock, debug: bool = False
) -> Match:
    """An unscored match."""
    return referee(
        (algorithm.label, adversary.label, seed),
        lambda: algorithm.factory(clock)(seed),
        lambda: adversary.factory(clock)(seed),
        clock,
        debug,
    )


@functools.lru_cache(maxsize=64)
def loaded_once(entrant: Entrant, clock: Clock) -> Callable[[int], Any]:
    """For a worker that plays one plugin thousands of times."""
    return entrant.factory(clock)


def play_in(worker: Worker, algorithm: Entrant, adversary: Entrant, seed: int) -> Match:
    """An unscored match that survives the death of the worker's process."""
    try:
        match = _blaming_outsiders(worker, algorithm, adversary, seed)
    except PluginError as error:
        match = conclude((algorithm.label, adversary.label, seed), None, error.fault)
        if error.fault.side == "algorithm":
            try:
                match = worker.call(
                    _play_on, match, error.fault, worker.trips, adversary
                )
            except PluginError:
                return (
                    match  # the adversary failed too, so there is no instance to score
                )
    return match


def _blaming_outsiders(
    worker: Worker, algorithm: Entrant, adversary: Entrant, seed: int
) -> Match:
    """A plugin that patches a library can make the engine itself fail."""
    try:
        match: Match = worker.call(play_here, algorithm, adversary, seed)
    except TaskFailed as error:
        culprit = next(
            (each for each in (algorithm, adversary) if each.source.outside), None
        )
        if culprit is None:
            raise
        message = "the arena's own code failed in its process; did it patch a library?"
        worker.trips = []
        raise PluginError(Fault(culprit.kind, "error", message, str(error))) from None
    return match


def play_and_score(
    worker: Worker, algorithm: Entrant, adversary: Entrant, seed: int
) -> Match:
    match = play_in(worker, algorithm, adversary, seed)
    return (
        scored(match, worker.call(_optima, match.instance)) if match.instance else match
    )


def _optima(instance: Instance, clock: Clock) -> tuple[Solution, Solution]:
    return optima(instance)


def _play_on(
    lost: Match,
    fault: Fault,
    trips: list[tuple[int, int, int]],
    adversary: Entrant,
    clock: Clock,
) -> Match:
    """Repeat a dead algorithm's trips, then let the adversary play on to the time limit."""
    game = Game(adversary.factory(clock)(lost.seed), clock)
    for start, request, node in trips:
        while game.time < start and not game.over:
            game.step(Wait(start))
        if game.over or request >= len(game.released) or node >= len(game.board.nodes):
            break  # the adversary did not repeat from its seed
        game.step(
            Serve(game.released[request])
            if request >= 0
            else Move(game.board.nodes[node])
        )
    game.forfeit()
    return conclude((lost.algorithm, lost.adversary, lost.seed), game, fault)
