"""Add OPT and OPT_early to a match that has been played."""

from dataclasses import replace

from ..game.instance import Instance, Pickup
from ..game.record import Bounds, Match
from ..solver.solution import Solution
from ..solver.solve import solve

Schedule = tuple[Pickup, ...]


def solve_optima(
    instance: Instance, work: int | None = None
) -> tuple[Solution, Solution]:
    """Solve for OPT and for OPT_early, each within the budget `work`."""
    opt = solve(instance, work=work)
    opt_early = solve(instance, deadline=instance.board.early_limit, work=work)
    return opt, opt_early


def score_match(
    match: Match, solutions: tuple[Solution, Solution] | None = None
) -> Match:
    """Return the match with its optima and their schedules.

    Args:
        match: A played match. One without an instance is returned as it is.
        solutions: What `solve_optima` returned for its instance, if that is at hand.
    """
    if match.instance is None:
        return match
    opt, opt_early = solutions or solve_optima(match.instance)
    match = score_with_bounds(
        match, Bounds(opt.lower, opt.upper), Bounds(opt_early.lower, opt_early.upper)
    )
    # A solver that ran out of budget may have found less than the algorithm earned.
    best_early = max(opt_early.schedule, _early_schedule(match), key=_revenue)
    best = max(opt.schedule, best_early, match.schedule, key=_revenue)
    return replace(match, opt_schedule=best, opt_early_schedule=best_early)


def score_with_bounds(match: Match, opt: Bounds, opt_early: Bounds) -> Match:
    """Return the match with these optima, but without schedules for them.

    Bounds that were not proved are narrowed by what the algorithm earned, so the match
    should still have its instance and trips.
    """
    alg_early = _revenue(_early_schedule(match))
    opt, opt_early = _tighten(opt, opt_early, match.alg, alg_early)
    return replace(match, opt=opt, opt_early=opt_early)


def _tighten(
    opt: Bounds, opt_early: Bounds, alg: int, alg_early: int
) -> tuple[Bounds, Bounds]:
    """Apply `alg <= OPT`, `alg_early <= OPT_early` and `OPT_early <= OPT`."""
    opt_early = Bounds(
        lower=max(opt_early.lower, alg_early),
        upper=min(opt_early.upper, opt.upper),
    )
    opt = Bounds(lower=max(opt.lower, opt_early.lower, alg), upper=opt.upper)
    if opt.lower > opt.upper or opt_early.lower > opt_early.upper:
        raise AssertionError(f"solver fault: impossible bounds {opt} and {opt_early}")
    return opt, opt_early


def _early_schedule(match: Match) -> Schedule:
    """Return the algorithm's rides that ended by `T - 2X`."""
    if match.instance is None:
        return ()
    limit = match.instance.board.early_limit
    ended_early = {trip.request for trip in match.trips if trip.end <= limit}
    return tuple(pickup for pickup in match.schedule if pickup.request in ended_early)


def _revenue(schedule: Schedule) -> int:
    return sum(pickup.request.revenue for pickup in schedule)
