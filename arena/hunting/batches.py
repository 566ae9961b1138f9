"""Running a batch on a worker, and checking its result by an ordinary match.

For speed, a batch plays all its matches in one process and gives each only a short
time. That misjudges an algorithm that is slow, or that keeps state between matches. So
every result that beats the best so far is played again as an ordinary match. If the two
differ, the batch is run again *in isolation*: with the full time limit, and with the
plugin reloaded for each match. The search then stays in isolation.
"""

import math
from dataclasses import replace

from ..registry.entrants import Entrant
from ..workers.play import play_and_score, play_in
from ..workers.worker import TaskAborted, Worker
from .annealing import Batch, BatchResult, Chain, anneal
from .trials import Trial, aborted_trial, as_adversary

_MAX_REPLAYS = 16


def run_batch(
    entrant: Entrant, chain: Chain, batch: Batch, best_so_far: Trial, worker: Worker
) -> BatchResult:
    """Run one batch of a chain. A hang or a crash becomes the batch's best trial."""
    result: BatchResult
    try:
        result = worker.call(anneal, entrant, chain, batch)
    except TaskAborted as error:
        result = BatchResult(chain, aborted_trial(error, best_so_far.design), 1)

    is_isolated = batch.settings.reload_plugin
    if is_isolated or result.best.ratio <= best_so_far.ratio:
        return result
    if confirmed := _confirmed(worker, entrant, result.best):
        return replace(result, best=confirmed)

    settings = replace(batch.settings, reload_plugin=True, seconds=math.inf)
    batch = replace(batch, settings=settings)
    result = run_batch(entrant, chain, batch, best_so_far, worker)
    return replace(result, needs_isolation=True)


def _confirmed(worker: Worker, entrant: Entrant, trial: Trial) -> Trial | None:
    """Return the trial if ordinary matches agree with it, and otherwise None."""
    adversary = as_adversary(trial.design)
    if trial.fault:
        match = play_and_score(worker, entrant, adversary, trial.seed)
        return replace(trial, fault=match.fault, match=match) if match.fault else None

    earnings = set()
    for _ in range(_MAX_REPLAYS):
        earnings.add(play_in(worker, entrant, adversary, trial.seed).alg)
        # An algorithm whose chance does not follow the seed cannot be held to repeat.
        ignores_seed = len(earnings) > 1
        if trial.earned[-1] in earnings or ignores_seed:
            return trial
    return None
