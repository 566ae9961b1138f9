"""From the best trial of a search to a finding that can be quoted."""

import time
from dataclasses import replace
from threading import Event

from ..game.record import Match, Ratio
from ..registry.entrants import Entrant
from ..workers.play import play_and_score, play_in
from ..workers.worker import Worker
from .annealing import MANY_SEEDS
from .findings import Coverage, Finding, Growth
from .growth import grows_with_revenue
from .search import Search
from .shrinking import shrink
from .trials import Trial, TrialSettings, as_adversary

_FRESH_SEEDS = range(1000, 1200)
"""Seeds that the search never uses, so that it cannot have picked out their luck."""
_SEEDS_TO_DETECT_CHANCE = 8
_STAGE_SECONDS = 10
_STAGE_SECONDS_AFTER_CTRL_C = 3


def shrink_and_verify(
    worker: Worker, search: Search, shrinking_tries: int, interrupted: Event
) -> Finding:
    """Shrink the search's best design, and measure it by ordinary matches."""
    entrant, space, best = search.entrant, search.options.space, search.best
    timer = _StageTimer(search.stop_at, interrupted)
    settings = TrialSettings(
        MANY_SEEDS,
        stop_at=timer.start_stage(),
        play_all_seeds=search.randomised,
        reload_plugin=search.isolated,
    )

    # The size of an unbounded ratio means nothing, so trade some of it for simplicity.
    goal = best.ratio
    if goal > space.large_ratio and grows_with_revenue(worker, entrant, best, settings):
        goal = space.large_ratio
    for simpler in shrink(worker, entrant, best, goal, settings, shrinking_tries):
        best = simpler
        if timer.check_expired():
            break

    timer.start_stage()
    if not best.fault:
        best = _play_fresh_seeds(worker, entrant, best, timer)
    seed = best.seed if best.fault else 0
    match = best.match
    if match is None:
        match = play_and_score(worker, entrant, as_adversary(best.design), seed)
    ratio = _proved_ratio(match)
    is_mean = bool(ratio) and best.randomised and not (best.fault or match.fault)
    if is_mean and match.opt_early:
        ratio = replace(best, optimum=match.opt_early.lower).ratio
    measured_seeds = _FRESH_SEEDS[: len(best.earned) if is_mean else 1]

    settings = replace(settings, seeds=measured_seeds, stop_at=timer.start_stage())
    growth = []
    has_ratio = ratio is not None and not match.fault
    if has_ratio and grows_with_revenue(worker, entrant, best, settings):
        growth.append(Growth("revenue"))

    timer.check_expired()
    should_repeat = search.options.evaluations is not None and not interrupted.is_set()
    return Finding(
        algorithm=entrant.label,
        instance=match.instance,
        replay_seeds=tuple(measured_seeds) if is_mean else (seed,),
        status=match.status,
        ratio=ratio,
        randomised=is_mean,
        growth=tuple(growth),
        coverage=Coverage(
            segments=(space.segments,),
            ticks=(space.segment,),
            requests=space.max_requests,
            revenue=space.max_revenue,
            wide=space.bipartite,
            bipartite=space.bipartite,
        ),
        evaluations=search.evaluations,
        interrupted=interrupted.is_set(),
        capped=should_repeat and timer.ever_expired,
        match=match,
    )


def _proved_ratio(match: Match) -> Ratio | None:
    interval = match.competitive_ratio
    return interval.lower if interval and interval.exact else None


class _StageTimer:
    """Gives each stage after the search the hunt's remaining time, or a few seconds."""

    def __init__(self, stop_at: float, interrupted: Event) -> None:
        self._stop_at = stop_at
        self._interrupted = interrupted
        self._stage_began = time.monotonic()
        self.ever_expired = False

    def start_stage(self) -> float:
        """Begin the next stage, and return the time by which it should end."""
        self.check_expired()
        self._stage_began = time.monotonic()
        self._stop_at = max(self._stop_at, self._stage_began + _STAGE_SECONDS)
        return self._deadline()

    def check_expired(self) -> bool:
        """Return whether the stage's time is up, and remember it if so."""
        expired = time.monotonic() >= self._deadline()
        self.ever_expired |= expired
        return expired

    def _deadline(self) -> float:
        if self._interrupted.is_set():
            return self._stage_began + _STAGE_SECONDS_AFTER_CTRL_C
        return self._stop_at


def _play_fresh_seeds(
    worker: Worker, entrant: Entrant, best: Trial, timer: _StageTimer
) -> Trial:
    """Play a few ordinary matches, and many more if the algorithm is randomised."""
    adversary = as_adversary(best.design)
    earned = []
    randomised = best.randomised
    for seed in _FRESH_SEEDS:
        match = play_in(worker, entrant, adversary, seed)
        if match.fault:
            return Trial(best.design, seed=seed, fault=match.fault)
        earned.append(match.alg)
        randomised = randomised or match.alg != earned[0]
        may_stop = len(earned) >= _SEEDS_TO_DETECT_CHANCE
        if may_stop and (not randomised or timer.check_expired()):
            break
    return replace(best, earned=tuple(earned), randomised=randomised)
