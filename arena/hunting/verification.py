"""From the worst case of a search to a finding that can be quoted."""

import math
import time
from dataclasses import replace
from fractions import Fraction
from threading import Event

from ..game.clock import Clock
from ..game.instance import Instance
from ..game.record import Match, Ratio
from ..matches.scoring import score_match, solve_optima
from ..solver.solution import Solution
from ..workers.play import play_in
from ..workers.worker import Worker
from .batches import PROOF_WORK
from .findings import Finding
from .growth import CAUSES, try_growth
from .ordinary_matches import confirmed
from .search import Search
from .shrinking import shrink
from .trials import FRESH_SEEDS, MANY_SEEDS, Trial, TrialSettings, as_adversary

_SCORING_WORK = 5 * PROOF_WORK
"""Ample for OPT_early. The ratio does not need OPT, which may stay an interval."""
_SEEDS_TO_DETECT_CHANCE = 8
_STAGE_SECONDS = 10
_STAGE_SECONDS_AFTER_CTRL_C = 3


class Verifier:
    """Takes a finished search through its last stages: growth, shrinking, measuring.

    Each stage may use what is left of the hunt's time, or else a few seconds.
    """

    def __init__(self, worker: Worker, search: Search, interrupted: Event) -> None:
        self.worker = worker
        self.search = search
        self.entrant = search.entrant
        self.interrupted = interrupted
        self.clock_has_cut = time.monotonic() >= search.stop_at

    def finding(self, *, shrinking_budget: float, every_growth: bool) -> Finding:
        """Run all stages.

        Args:
            shrinking_budget: The estimated seconds that shrinking may spend.
            every_growth: Test for further causes of growth even when one is known.
        """
        search = self.search
        stop_at = self._stage_deadline()
        search.test_growth(self.worker, stop_at=stop_at, first_only=not every_growth)
        self._is_past(stop_at)
        worst = self._shrunk(search.worst, shrinking_budget)
        self._show_growth_on(worst)

        failed_match = worst.failed_match
        matches = [failed_match] if failed_match else self._play_fresh_seeds(worst)
        is_mean = len(matches) > 1
        match = self._scored(matches[0])
        options = search.games.options
        should_repeat = options.repeats and not self.interrupted.is_set()
        return Finding(
            algorithm=self.entrant.label,
            instance=match.instance,
            replay_seeds=tuple(each.seed for each in matches),
            status=match.status,
            ratio=_proved_ratio(match, [each.alg for each in matches]),
            randomised=is_mean,
            growth=tuple(search.growth[c] for c in CAUSES if c in search.growth),
            coverage=search.coverage(),
            evaluations=search.log.count,
            interrupted=self.interrupted.is_set(),
            capped=should_repeat and self.clock_has_cut,
            match=match,
        )

    def _shrunk(self, worst: Trial, budget: float) -> Trial:
        goal = worst.ratio
        # A ratio that grows with revenue tells only of the cap, so trade some of it for
        # simplicity. But a hunt that continues from an instance must not end lower.
        may_fall = "revenue" in self.search.growth and not self.search.has_start
        if may_fall and goal < math.inf:
            goal = min(goal, worst.design.space.large_ratio)
        settings = self._settings()
        games = self.search.games
        simplest = worst
        for trial in shrink(
            self.worker, self.entrant, worst, goal, games, settings, budget
        ):
            simplest = trial
            if self._is_past(settings.stop_at):
                break
        if simplest.design == worst.design:
            return worst
        return confirmed(self.worker, self.entrant, simplest, settings) or worst

    def _show_growth_on(self, shrunk: Trial) -> None:
        """Base the evidence of growth with revenue on the simplest instance."""
        search = self.search
        if "revenue" in search.growth:
            test = try_growth(
                self.worker,
                self.entrant,
                "revenue",
                [shrunk],
                search.games,
                self._settings(),
            )
            search.growth["revenue"] = test.growth or search.growth["revenue"]

    def _play_fresh_seeds(self, worst: Trial) -> list[Match]:
        """Return the ordinary matches that the finding rests on.

        That is the one that failed, if any did. Otherwise it is a match for each of
        many seeds if the algorithm is randomised, and one match if it is not.
        """
        adversary = as_adversary(worst.design)
        stop_at = self._stage_deadline()
        randomised = worst.randomised
        matches: list[Match] = []
        for seed in FRESH_SEEDS:
            match = play_in(self.worker, self.entrant, adversary, seed)
            if match.fault:
                return [match]
            matches.append(match)
            randomised |= match.randomised or match.alg != matches[0].alg
            may_stop = len(matches) >= _SEEDS_TO_DETECT_CHANCE
            if may_stop and (not randomised or self._is_past(stop_at)):
                break
        if randomised:
            return matches
        return [play_in(self.worker, self.entrant, adversary, 0)]

    def _scored(self, match: Match) -> Match:
        if match.instance is None:
            return match
        return score_match(match, self.worker.call(_optima, match.instance))

    def _settings(self) -> TrialSettings:
        return replace(
            self.search.settings(),
            seeds=MANY_SEEDS,
            stop_at=self._stage_deadline(),
            seconds=math.inf,
        )

    def _stage_deadline(self) -> float:
        """Return when a stage that begins now should end."""
        self._stage_began = time.monotonic()
        if self.interrupted.is_set():
            return self._stage_began + _STAGE_SECONDS_AFTER_CTRL_C
        return max(self.search.stop_at, self._stage_began + _STAGE_SECONDS)

    def _is_past(self, deadline: float) -> bool:
        """Return whether a stage must end, and set `clock_has_cut` if so."""
        if self.interrupted.is_set():
            deadline = self._stage_began + _STAGE_SECONDS_AFTER_CTRL_C
        is_past = time.monotonic() >= deadline
        self.clock_has_cut |= is_past
        return is_past


def _optima(instance: Instance, clock: Clock) -> tuple[Solution, Solution]:
    return solve_optima(instance, _SCORING_WORK)


def _proved_ratio(match: Match, earned: list[int]) -> Ratio | None:
    """Return OPT_early over mean ALG, or None unless that is defined and proved."""
    if match.forfeited:
        return math.inf
    if match.opt_early is None or not match.opt_early.proved:
        return None
    if not match.opt_early.lower:
        return None
    if not any(earned):
        return math.inf
    return Fraction(match.opt_early.lower * len(earned), sum(earned))
