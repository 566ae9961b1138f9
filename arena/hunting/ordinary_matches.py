"""Checking a trial by ordinary matches, which are those that `arena play` would play.

Trials take two short cuts: many share one loaded plugin, and each has a short time
limit. That misjudges an algorithm that keeps state between matches, or is slow.
"""

from dataclasses import replace

from ..registry.entrants import Entrant
from ..workers.play import play_in
from ..workers.worker import Worker
from .trials import Trial, TrialSettings, as_adversary

_MAX_REPLAYS = 16


def confirmed(
    worker: Worker, entrant: Entrant, trial: Trial, settings: TrialSettings
) -> Trial | None:
    """Return the trial, or None if its result was only an effect of the short cuts.

    A failure comes back with the match that shows it.
    """
    if trial.fault:
        return _confirmed_failure(worker, entrant, trial, settings)
    if settings.reload_plugin:
        return trial  # it took no short cut

    adversary = as_adversary(trial.design)
    earnings = set()
    for _ in range(_MAX_REPLAYS):
        match = play_in(worker, entrant, adversary, trial.seed)
        if match.fault:
            return replace(trial, fault=match.fault, failed_match=match)
        earnings.add(match.alg)
        # If the replays differ among themselves, the algorithm has a source of chance
        # that ignores the seed. Then they cannot be expected to agree with the trial.
        if trial.earned[-1] in earnings or len(earnings) > 1:
            return trial
    return None


def _confirmed_failure(
    worker: Worker, entrant: Entrant, trial: Trial, settings: TrialSettings
) -> Trial | None:
    match = play_in(worker, entrant, as_adversary(trial.design), trial.seed)
    if match.fault:
        return replace(trial, fault=match.fault, failed_match=match)
    if not settings.reload_plugin:
        return None
    # The trial took no short cut, so this failure is real although it does not repeat.
    failed_match = trial.failed_match
    if failed_match is None:  # the process died, and its moves with it
        failed_match = replace(match, alg=0, trips=(), fault=trial.fault)
    return replace(trial, failed_match=failed_match)
