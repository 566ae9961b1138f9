"""Plays one game to its end, whatever the two sides do, and scores it."""

from collections.abc import Callable
from dataclasses import replace

from ..game.engine import Game
from ..game.errors import Fault, PluginError
from ..game.instance import Instance, Pickup
from ..game.players import NO_CLOCK, Adversary, Algorithm, Clock
from ..game.record import Bounds, Match
from ..registry.context import keep_context
from ..solver.solution import Solution
from ..solver.solve import solve

Names = tuple[str, str, int]
"""The algorithm's label, the adversary's label and the seed."""


def referee(
    names: Names,
    make_algorithm: Callable[[], Algorithm],
    make_adversary: Callable[[], Adversary],
    clock: Clock = NO_CLOCK,
    debug: bool = False,
) -> Match:
    """Play a match, without solving for the optima. With `debug`, plugins' errors are raised."""
    game = algorithm = fault = None
    try:
        game = Game(make_adversary(), clock)
        try:
            with keep_context():
                algorithm = make_algorithm()
                _play_out(game, algorithm, clock)
        except PluginError as error:
            if debug or error.fault.side == "adversary":
                raise
            fault = replace(error.fault, time=game.time)
            game.forfeit()
    except PluginError as error:
        if debug:
            raise
        # An algorithm that has failed stays failed, even if the adversary fails after it.
        fault = fault or error.fault
    match = conclude(names, game, fault, str(getattr(algorithm, "caveat", ""))[:500])
    return (
        replace(match, randomised=True)
        if algorithm is not None and algorithm._drew()
        else match
    )


def _play_out(game: Game, algorithm: Algorithm, clock: Clock) -> None:
    while not game.over:
        view = game.view()
        clock.charge("algorithm")
        try:
            action = algorithm.act(view)
        except (Exception, SystemExit) as error:
            raise PluginError(Fault.caught("algorithm", error)) from error
        clock.charge(None)
        game.step(action)


def conclude(
    names: Names, game: Game | None, fault: Fault | None = None, caveat: str = ""
) -> Match:
    """The unscored record of a game. One that was not played out has no instance to score."""
    if game is None or not game.over:
        return Match(*names, 0, None, None, fault, caveat)
    story = game.instance(), tuple(game.trips), tuple(game.added.items())
    return Match(
        *names, 0 if fault else game.revenue, None, None, fault, caveat, *story
    )


def optima(instance: Instance, work: int | None = None) -> tuple[Solution, Solution]:
    """OPT and OPT_early."""
    return solve(instance, work=work), solve(
        instance, deadline=instance.board.early_limit, work=work
    )


def own_schedules(match: Match) -> tuple[tuple[Pickup, ...], tuple[Pickup, ...]]:
    """The algorithm's rides, and those that ended by `T - 2X`: lower bounds on the two optima."""
    if match.instance is None:
        return (), ()
    limit = match.instance.board.early_limit
    early = {trip.request for trip in match.trips if trip.end <= limit}
    return match.schedule, tuple(
        pickup for pickup in match.schedule if pickup.request in early
    )


def revenue(schedule: tuple[Pickup, ...]) -> int:
    return sum(pickup.request.revenue for pickup in schedule)


def tightened(
    opt: Bounds, early: Bounds, alg: int, alg_early: int
) -> tuple[Bounds, Bounds]:
    """Use what the algorithm earned, and OPT_early <= OPT, on optima that were not proved."""
    early = Bounds(max(early.lower, alg_early), min(early.upper, opt.upper))
    opt = Bounds(max(opt.lower, early.lower, alg), opt.upper)
    if opt.lower > opt.upper or early.lower > early.upper:
        raise AssertionError(f"solver fault: impossible bounds {opt} and {early}")
    return opt, early


def scored(match: Match, solutions: tuple[Solution, Solution] | None = None) -> Match:
    """The match with its optima and their schedules."""
    if match.instance is None:
        return match
    full, early = solutions or optima(match.instance)
    own, own_early = own_schedules(match)
    bounds = Bounds(full.lower, full.upper), Bounds(early.lower, early.upper)
    opt, opt_early = tightened(*bounds, match.alg, revenue(own_early))
    early_schedule = max(early.schedule, own_early, key=revenue)
    return replace(
        match,
        opt=opt,
        opt_early=opt_early,
        opt_schedule=max(full.schedule, early_schedule, own, key=revenue),
        opt_early_schedule=early_schedule,
    )
