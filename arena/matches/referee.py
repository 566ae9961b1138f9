"""Play one game to its end, whatever the two sides do, and record it."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ..game.board import Board
from ..game.clock import NO_CLOCK, Clock
from ..game.engine import Game
from ..game.errors import Fault, PluginError
from ..game.moves import Trip
from ..game.players import Adversary, Algorithm
from ..game.record import Match
from ..registry.context import keep_context

_MAX_CAVEAT_LENGTH = 500


class MatchId(NamedTuple):
    """The labels of a match's two sides, and its seed."""

    algorithm: str = ""
    adversary: str = ""
    seed: int = 0


def referee(
    match_id: MatchId,
    make_algorithm: Callable[[], Algorithm],
    make_adversary: Callable[[], Adversary],
    clock: Clock = NO_CLOCK,
    debug: bool = False,
    on_trip: Callable[[Trip, Board], None] | None = None,
) -> Match:
    """Play a match, without solving for the optima.

    Args:
        match_id: The labels and the seed to put in the record.
        make_algorithm: Returns the algorithm, ready to play.
        make_adversary: Returns the adversary, ready to play.
        clock: Is told whose code is running.
        debug: Raise a plugin's failure instead of recording it.
        on_trip: Is called with each trip as it begins, and with the board.

    Raises:
        PluginError: A side failed, and `debug` is set.
    """
    game: Game | None = None
    algorithm: Algorithm | None = None
    fault: Fault | None = None
    try:
        game = Game(make_adversary(), clock, on_trip)
        try:
            with keep_context():
                algorithm = make_algorithm()
                _play_to_end(game, algorithm, clock)
        except PluginError as error:
            if debug or error.fault.side == "adversary":
                raise
            fault = replace(error.fault, time=game.time)
            game.forfeit()
    except PluginError as error:
        if debug:
            raise
        # An algorithm that has failed stays at fault if the adversary fails after it.
        fault = fault or error.fault

    match = unscored_match(match_id, game, fault)
    if algorithm is None:
        return match
    caveat = str(getattr(algorithm, "caveat", ""))[:_MAX_CAVEAT_LENGTH]
    return replace(match, caveat=caveat, randomised=algorithm._drew())


def _play_to_end(game: Game, algorithm: Algorithm, clock: Clock) -> None:
    while not game.over:
        view = game.view()
        clock.charge("algorithm")
        try:
            action = algorithm.act(view)
        except (Exception, SystemExit) as error:
            raise PluginError(Fault.caught("algorithm", error)) from error
        clock.charge(None)
        game.step(action)


def unscored_match(
    match_id: MatchId, game: Game | None, fault: Fault | None = None
) -> Match:
    """Record a game, without its optima.

    A game that did not reach its end leaves no instance, so it cannot be scored later.
    """
    algorithm, adversary, seed = match_id
    if game is None or not game.over:
        return Match(algorithm, adversary, seed, fault=fault)
    return Match(
        algorithm,
        adversary,
        seed,
        alg=0 if fault else game.revenue,
        fault=fault,
        instance=game.instance(),
        trips=tuple(game.trips),
        added=tuple(game.added.items()),
    )
