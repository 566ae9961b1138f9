"""Play one game to its end, whatever the two sides do, and record it."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ..game.board import Board
from ..game.clock import NO_CLOCK, Clock
from ..game.engine import Game
from ..game.errors import Fault, PluginError
from ..game.moves import Trip
from ..game.players import Adversary, Algorithm
from ..game.record import ALL_BOARDS, Match
from ..registry.context import keep_context
from ..registry.entrants import Entrant

_MAX_CAVEAT_LENGTH = 500


class MatchId(NamedTuple):
    """What is known of a match before it is played. See `Match` for each field."""

    algorithm: str = ""
    adversary: str = ""
    seed: int = 0
    algorithm_seed: int | None = None
    proved_ratio: Fraction | None = None
    proved_on: str = ALL_BOARDS

    @classmethod
    def of(
        cls,
        algorithm: Entrant,
        adversary: Entrant,
        seed: int,
        algorithm_seed: int | None = None,
    ) -> "MatchId":
        """Describe a match between two entrants."""
        return cls(
            algorithm.label,
            adversary.label,
            seed,
            algorithm_seed=None if algorithm_seed == seed else algorithm_seed,
            proved_ratio=algorithm.identity.proved_ratio,
            proved_on=algorithm.identity.proved_on,
        )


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
        match_id: The labels and the seeds to put in the record.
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
    return replace(
        match,
        caveat=_caveats(algorithm, game.adversary if game else None),
        randomised=algorithm._drew(),
        advice=algorithm._advice(),
    )


def _caveats(*players: Algorithm | Adversary | None) -> str:
    caveats = (str(getattr(player, "caveat", "")) for player in players)
    return "; ".join(caveat[:_MAX_CAVEAT_LENGTH] for caveat in caveats if caveat)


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
    match = Match(**match_id._asdict(), fault=fault)
    if game is None or not game.over:
        return match
    return replace(
        match,
        alg=0 if fault else game.revenue,
        instance=game.instance(),
        trips=tuple(game.trips),
        added=tuple(game.added.items()),
    )
