"""One batch of trials on a worker, and the checks on what it finds."""

import math
import random
from dataclasses import dataclass, replace

from ..game.clock import Clock
from ..registry.entrants import Entrant
from ..solver.solve import solve
from ..solver.usage import usage
from ..workers.worker import TaskAborted, Worker
from .chains import Chain, anneal
from .designs import Design
from .games import Games
from .ordinary_matches import confirmed
from .proposals import carried_to_longest
from .trials import (
    MANY_SEEDS,
    Allowance,
    Trial,
    TrialLog,
    TrialSettings,
    aborted_trial,
    play_design,
    run_trial,
    solving_cost,
    with_solved_optimum,
)

PROOF_WORK = 300_000_000
"""The solver's budget for proving the optimum of a worst case."""


@dataclass(frozen=True)
class Batch:
    """Trials that are run in one call to a worker.

    Attributes:
        work: A chain to anneal, or a list of designs to try.
        allowance: How much it may spend.
        seed: The seed of the chain's mutations.
        settings: How to play.
        games: The games of the search.
        worst_so_far: The worst case that was known when the batch was planned.
    """

    work: Chain | tuple[Design, ...]
    allowance: Allowance
    seed: str
    settings: TrialSettings
    games: Games
    worst_so_far: Trial


@dataclass(frozen=True)
class BatchResult:
    """What a batch found.

    Attributes:
        log: Its trials.
        chain: Where its chain now stands, if it had one.
        worse_case: A case that is worse than the worst so far, if it found one. Its
            optimum is proved, and an ordinary match has confirmed it.
        reloaded: Whether the plugin had to be reloaded for each match.
    """

    log: TrialLog
    chain: Chain | None = None
    worse_case: Trial | None = None
    reloaded: bool = False


def run_batch(worker: Worker, entrant: Entrant, batch: Batch) -> BatchResult:
    """Run a batch, and again without short cuts if an ordinary match disagrees."""
    result: BatchResult
    try:
        result = worker.call(_run_trials, entrant, batch)
    except TaskAborted as error:
        failure = aborted_trial(error, batch.worst_so_far.design)
        result = BatchResult(TrialLog())
        result.log.add(failure)
        if batch.games.obeys_options(failure.design):
            result = replace(result, worse_case=failure)
    if result.worse_case is None:
        return result
    if trial := confirmed(worker, entrant, result.worse_case, batch.settings):
        return replace(result, worse_case=trial)

    settings = replace(batch.settings, reload_plugin=True, seconds=math.inf)
    result = run_batch(worker, entrant, replace(batch, settings=settings))
    return replace(result, reloaded=True)


def _run_trials(entrant: Entrant, batch: Batch, clock: Clock) -> BatchResult:
    settings = batch.settings
    if isinstance(batch.work, Chain):
        stream = random.Random(batch.seed)
        chain, log = anneal(
            entrant, batch.work, batch.allowance, stream, settings, clock
        )
    else:
        chain, log = None, _try_each(entrant, batch.work, batch, clock)

    # Carry the batch's worst case at once, so that the search may end at any time.
    is_news = (
        not isinstance(batch.work, Chain) or log.worst_of_all.ratio > batch.work.peak
    )
    if is_news and not log.worst_of_all.fault:
        for design in carried_to_longest(log.worst_of_all, batch.games):
            log.add(run_trial(entrant, design, settings, clock), counted=False)
    return BatchResult(log, chain, _worse_case(entrant, batch, log, clock))


def _try_each(
    entrant: Entrant, designs: tuple[Design, ...], batch: Batch, clock: Clock
) -> TrialLog:
    settings = batch.settings
    log = TrialLog()
    for number, design in enumerate(designs):
        # Nothing compares these trials closely, so each may have seeds of its own.
        # That gives a failure that depends on the seed more chances to show.
        trial = run_trial(entrant, design, settings.with_other_seeds(number), clock)
        log.add(trial)
        is_spent = log.has_spent(batch.allowance) or settings.out_of_time
        if trial.ratio == math.inf or is_spent:
            break
    return log


def _worse_case(
    entrant: Entrant, batch: Batch, log: TrialLog, clock: Clock
) -> Trial | None:
    """Return a trial that beats the worst so far even when it is measured with care."""
    to_beat = batch.worst_so_far.ratio
    trials = sorted(log.worst.values(), key=lambda trial: trial.ratio, reverse=True)
    for trial in trials:
        if trial.ratio > to_beat and batch.games.obeys_options(trial.design):
            measured = _measured_with_care(entrant, trial, batch.settings, clock)
            log.cost += measured.cost
            if measured.ratio > to_beat and _is_quick_to_score(measured, batch, log):
                return measured
    return None


def _is_quick_to_score(trial: Trial, batch: Batch, log: TrialLog) -> bool:
    """Return whether OPT is easy too, if a hunt is only one of a tournament's jobs."""
    if trial.ratio == math.inf or batch.games.options.effort is None:
        return True
    before = usage()
    solution = solve(trial.design.instance(), work=PROOF_WORK)
    log.cost += solving_cost(before)
    return solution.proved


def _measured_with_care(
    entrant: Entrant, trial: Trial, settings: TrialSettings, clock: Clock
) -> Trial:
    """Play a trial again on all seeds, and solve for its exact optimum."""
    if trial.fault:
        return trial
    settings = replace(settings, play_all_seeds=True)
    again = play_design(entrant, trial.design, settings, clock)
    if again.earned and not again.fault and (again.randomised or not any(again.earned)):
        settings = replace(settings, seeds=MANY_SEEDS)
        again = play_design(entrant, trial.design, settings, clock)
    return with_solved_optimum(again, PROOF_WORK)
