"""Plays one match, in this process or in a worker.

To score a match is to solve for its optima, which often takes longer than the play.

| function         | takes    | plays in     | scores |
| ---------------- | -------- | ------------ | ------ |
| `play`           | specs    | either       | yes    |
| `play_here`      | entrants | this process | no     |
| `play_in`        | entrants | a worker     | no     |
| `play_and_score` | entrants | a worker     | yes    |
"""

import functools
import logging
from collections.abc import Iterable, Sequence

from ..formats.files import FilePath
from ..game.clock import NO_CLOCK, Clock
from ..game.engine import Game
from ..game.errors import Fault
from ..game.instance import Instance
from ..game.limits import whole
from ..game.moves import Move, Serve, Wait
from ..game.record import Limits, Match
from ..matches.referee import MatchId, referee, unscored_match
from ..matches.scoring import score_match, solve_optima
from ..registry import turns
from ..registry.catalog import AdversarySpec, AlgorithmSpec, Catalog
from ..registry.entrants import Entrant
from ..registry.factory import Factory
from ..solver.solution import Solution
from .crash_log import NO_REQUEST, LoggedTrip, record_trip
from .discovery import discover
from .messages import InternalError
from .worker import TaskAborted, Worker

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
    algorithm_seed: int | None = None,
) -> Match:
    """Play one match and score it.

    Args:
        algorithm: A name such as `"sbp"`, a `.py` file, a policy, a class or an object.
        adversary: A name such as `"theorem1:uniform=true"`, a file, a class, an object
            or an `Instance`.
        seed: The seed of both sides' random numbers.
        plugins: More files or folders in which to find names.
        timeout: If given, the match is played in another process, where each side has
            this many seconds. Otherwise it is played in this one, with no limits.
        memory: The megabytes that each side may use, if there is a `timeout`.
        debug: Play in this process, and raise a plugin's failure.
        algorithm_seed: If given, the algorithm's random numbers come from this seed,
            and `seed` is only the adversary's.

    Returns:
        The match. If a plugin failed, its `status` and `fault` say how.

    Raises:
        InputError: If a name, a file or a parameter cannot be used.
        PluginError: If a plugin fails and `debug` is set.
    """
    seed = whole(seed, "seed", 0, MAX_SEED)
    if algorithm_seed is not None:
        algorithm_seed = whole(algorithm_seed, "algorithm_seed", 0, MAX_SEED)
    if timeout is None or debug:
        # Another thread's plugin would otherwise change the folder under these paths.
        with turns.own_turn():
            sides = _two_sides(discover(plugins), algorithm, adversary)
        return score_match(play_here(*sides, seed, NO_CLOCK, debug, algorithm_seed))
    with Worker(Limits(timeout, memory)) as worker:
        sides = _two_sides(discover(plugins, worker), algorithm, adversary)
        # Only now, or what a plugin prints while it is imported would be shown twice.
        worker.echo = True
        match = play_and_score(worker, *sides, seed, algorithm_seed)
    if match.fault and match.fault.starved:
        message = "the machine was busy, so the %s may finish in time if you try again"
        logging.getLogger("arena").warning(message, match.fault.side)
    return match


def _two_sides(
    catalog: Catalog, algorithm: AlgorithmSpec, adversary: AdversarySpec
) -> tuple[Entrant, Entrant]:
    return catalog.one("algorithm", algorithm), catalog.one("adversary", adversary)


def play_here(
    algorithm: Entrant,
    adversary: Entrant,
    seed: int,
    clock: Clock,
    debug: bool = False,
    algorithm_seed: int | None = None,
) -> Match:
    """Play a match in this process, without scoring it."""
    own_seed = seed if algorithm_seed is None else algorithm_seed
    return referee(
        MatchId.of(algorithm, adversary, seed, algorithm_seed),
        lambda: algorithm.factory(clock)(own_seed),
        lambda: adversary.factory(clock)(seed),
        clock,
        debug,
        # A match that a plugin plays inside a worker's match must not be logged.
        on_trip=None if clock is NO_CLOCK else record_trip,
    )


def _play_task(
    algorithm: Entrant, adversary: Entrant, match_id: MatchId, clock: Clock
) -> Match:
    seed, algorithm_seed = match_id.seed, match_id.algorithm_seed
    return play_here(algorithm, adversary, seed, clock, algorithm_seed=algorithm_seed)


@functools.lru_cache(maxsize=64)
def loaded_once(entrant: Entrant, clock: Clock) -> Factory:
    """Return a cached factory, for a task that plays one plugin thousands of times."""
    return entrant.factory(clock)


def play_in(
    worker: Worker,
    algorithm: Entrant,
    adversary: Entrant,
    seed: int,
    algorithm_seed: int | None = None,
) -> Match:
    """Play a match in a worker, without scoring it.

    There is a match to return even if a plugin hangs or kills its process.
    """
    match_id = MatchId.of(algorithm, adversary, seed, algorithm_seed)
    trips: Sequence[LoggedTrip] = ()
    try:
        played: Match = worker.call(_play_task, algorithm, adversary, match_id)
        return played
    except TaskAborted as error:
        fault, trips = error.fault, error.trips
    except InternalError as error:
        # A plugin that patches a library can make the engine itself fail. If both
        # sides are external there is no telling which did. The algorithm is blamed,
        # since an adversary's failure would let it escape a bad score.
        suspects = [each for each in (algorithm, adversary) if each.is_external]
        if not suspects:
            raise
        message = "the arena's own code failed in its process; did it patch a library?"
        fault = Fault(suspects[0].kind, "error", message, str(error))

    if fault.side == "adversary":
        return unscored_match(match_id, None, fault)
    try:
        match: Match = worker.call(_finish_forfeited, match_id, fault, trips, adversary)
    except TaskAborted:
        # The adversary failed too, so there is no instance to score.
        return unscored_match(match_id, None, fault)
    return match


def play_and_score(
    worker: Worker,
    algorithm: Entrant,
    adversary: Entrant,
    seed: int,
    algorithm_seed: int | None = None,
) -> Match:
    """Play a match in a worker, and solve for its optima there."""
    match = play_in(worker, algorithm, adversary, seed, algorithm_seed)
    if match.instance is None:
        return match
    return score_match(match, worker.call(_solve_optima, match.instance))


def _solve_optima(instance: Instance, clock: Clock) -> tuple[Solution, Solution]:
    return solve_optima(instance)


def _finish_forfeited(
    match_id: MatchId,
    fault: Fault,
    trips: Sequence[LoggedTrip],
    adversary: Entrant,
    clock: Clock,
) -> Match:
    """Repeat a dead algorithm's trips, and let the adversary play to the time limit."""
    game = Game(adversary.factory(clock)(match_id.seed), clock)
    for trip in trips:
        while game.time < trip.start and not game.over:
            game.step(Wait(trip.start))
        nodes = game.board.nodes
        is_known = trip.request < len(game.released) and trip.destination < len(nodes)
        if game.over or not is_known:
            break  # the adversary did not play the same from the same seed
        if trip.request == NO_REQUEST:
            game.step(Move(nodes[trip.destination]))
        else:
            game.step(Serve(game.released[trip.request]))
    game.forfeit()
    return unscored_match(match_id, game, fault)
