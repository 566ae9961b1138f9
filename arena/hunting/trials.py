"""Trials: playing the algorithm on one design, inside a worker."""

import math
import time
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from ..game.clock import Clock
from ..game.errors import Fault
from ..game.instance import Instance
from ..game.moves import Trip
from ..game.players import Adversary
from ..game.record import Match, Ratio
from ..matches.referee import MatchId, referee
from ..registry.entrants import Entrant, instance_entrant
from ..solver.solve import solve
from ..solver.usage import Usage, limited_to, usage
from ..workers.crash_log import note_progress
from ..workers.play import loaded_once
from ..workers.worker import TaskAborted
from .designs import Design, GivenDesign
from .graph_mutations import RouteStep, route_of
from .motif import MotifDesign
from .road import RoadDesign

MANY_SEEDS = range(64)
"""For a second look, as the worst of many trials on a few seeds is partly luck."""
FRESH_SEEDS = range(1000, 1200)
"""Seeds that the search never uses, so that it cannot have picked out their luck."""

# The seconds that are charged for the parts of a trial.
_MATCH_COST = 250e-6
_LOOK_COST = 6e-6
_SEARCH_COST = 20e-6
_STEP_COST = 0.8e-9

_QUICK_WORK = 30_000_000
"""The solver's budget for one of many trials."""


@dataclass(frozen=True)
class TrialSettings:
    """How the matches of a trial are played.

    Attributes:
        seeds: The algorithm's seeds. If it draws no random number in the first match,
            the others are skipped.
        stop_at: No further match begins after this reading of `time.monotonic`.
        play_all_seeds: Skip no seeds. An algorithm may have a source of chance that
            the arena does not see.
        reload_plugin: Load the plugin again for each match, so that one match cannot
            leave state behind for the next.
        seconds: The algorithm's time in a match, if less than the worker's limit.
        solver_steps: The work that the algorithm may ask of the solver in a match. A
            design that needs more is passed over. It would be slow to search from, and
            a timeout on it would be the solver's doing and not the algorithm's.
    """

    seeds: range
    stop_at: float = math.inf
    play_all_seeds: bool = False
    reload_plugin: bool = False
    seconds: float = math.inf
    solver_steps: int = 300_000_000

    @property
    def out_of_time(self) -> bool:
        return time.monotonic() >= self.stop_at

    def with_other_seeds(self, number: int) -> "TrialSettings":
        """Return settings with as many seeds, from the `number`th block after these."""
        first = self.seeds.start + number * len(self.seeds)
        return replace(self, seeds=range(first, first + len(self.seeds)))


@dataclass(frozen=True)
class Trial:
    """How the algorithm did on one design.

    Attributes:
        design: What was played.
        requests: The number of its requests.
        earned: ALG, for each seed that was played. It is empty if the design was
            passed over.
        seed: The last seed that was played. `trips` and `fault` belong to it.
        trips: How the algorithm drove.
        fault: How the algorithm failed, if it did.
        randomised: Whether it drew random numbers, or earned different amounts.
        optimum: A lower bound on OPT_early. It is 0 if the solver proved nothing.
        route: The optimum's route, if the solver was used.
        slack: The share of its time that this route leaves unused.
        cost: An estimate of the seconds that one of its matches takes. It is made
            from counts alone, so it is the same on every machine.
        failed_match: The match in which the algorithm failed. It is kept because the
            failure may not repeat, and so that a hang is waited for only once.
    """

    design: Design
    requests: int = 0
    earned: tuple[int, ...] = ()
    seed: int = 0
    trips: tuple[Trip, ...] = ()
    fault: Fault | None = None
    randomised: bool = False
    optimum: int = 0
    route: tuple[RouteStep, ...] = ()
    slack: float = 0
    cost: float = 0
    failed_match: Match | None = None

    @cached_property
    def ratio(self) -> Ratio:
        """The optimum over mean ALG: infinite after a failure, and 0 if undefined."""
        if self.fault:
            return math.inf
        if not self.optimum or not self.earned:
            return Fraction(0)
        if not any(self.earned):
            return math.inf
        return Fraction(self.optimum * len(self.earned), sum(self.earned))

    @property
    def segments(self) -> int:
        return self.design.space.segments


class Oblivious(Adversary):
    """An adversary that plays one instance, whatever the server does."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def setup(self) -> Instance:
        return self.instance


def play_fixed(
    entrant: Entrant,
    instance: Instance,
    seed: int,
    clock: Clock,
    *,
    reload_plugin: bool = False,
    seconds: float = math.inf,
) -> Match:
    """Play an unscored match in this process, which may play many more after it."""
    clock.restart(seconds)

    def make_algorithm() -> Any:
        if reload_plugin:
            return entrant.factory(clock, True)(seed)
        return loaded_once(entrant, clock)(seed)

    match_id = MatchId(entrant.label, "hunt", seed)
    return referee(match_id, make_algorithm, lambda: Oblivious(instance), clock)


def run_trial(
    entrant: Entrant, design: Design, settings: TrialSettings, clock: Clock
) -> Trial:
    """Play a design. A road has its own bound on OPT_early; a graph is solved."""
    trial = play_design(entrant, design, settings, clock)
    earned_nothing = not any(trial.earned) and not trial.fault
    if trial.randomised and earned_nothing and len(settings.seeds) < len(MANY_SEEDS):
        # On so few seeds that may be bad luck.
        trial = play_design(entrant, design, replace(settings, seeds=MANY_SEEDS), clock)
    if isinstance(design, RoadDesign):
        return replace(trial, optimum=design.road_revenue, slack=design.slack)
    if isinstance(design, MotifDesign):
        return replace(trial, optimum=design.road.road_revenue, slack=design.slack)
    return with_solved_optimum(trial, _QUICK_WORK)


def play_design(
    entrant: Entrant, design: Design, settings: TrialSettings, clock: Clock
) -> Trial:
    """Return the algorithm's side of a trial, without an optimum."""
    instance = design.instance()
    # If the process dies in a match, `aborted_trial` learns the design from a note.
    # The user's own board may be too large for one.
    noted = design.graph() if isinstance(design, GivenDesign) else design
    steps = None if isinstance(design, GivenDesign) else settings.solver_steps
    before = usage()
    earned = []
    drew_numbers = False
    for seed in settings.seeds:
        note_progress((noted, seed))
        steps_before = usage().steps
        with limited_to(steps):
            match = play_fixed(
                entrant,
                instance,
                seed,
                clock,
                reload_plugin=settings.reload_plugin,
                seconds=settings.seconds,
            )
        if steps is not None and usage().steps - steps_before >= steps:
            return Trial(design, len(instance.requests), cost=solving_cost(before))
        earned.append(match.alg)
        drew_numbers = drew_numbers or match.randomised
        needs_more_seeds = drew_numbers or settings.play_all_seeds
        if match.fault or not needs_more_seeds or settings.out_of_time:
            break
    return Trial(
        design,
        requests=len(instance.requests),
        earned=tuple(earned),
        seed=seed,
        trips=match.trips,
        fault=match.fault,
        randomised=drew_numbers or len(set(earned)) > 1,
        cost=_match_cost(match, before, len(earned)),
        failed_match=match if match.fault else None,
    )


def with_solved_optimum(trial: Trial, work: int) -> Trial:
    """Give a trial its exact OPT_early, or 0 if `work` is too little to prove it."""
    if not trial.earned:
        return trial
    graph = trial.design.graph()
    instance = graph.instance()
    board = instance.board
    before = usage()
    best = solve(instance, deadline=board.early_limit, work=work)
    cost = trial.cost + solving_cost(before)
    if not best.proved or not best.schedule:
        return replace(trial, optimum=0, cost=cost)
    route = route_of(graph, best.schedule)
    last, last_start = best.schedule[-1]
    end = last_start + board.distance(last.source, last.destination)
    slack = 1 - end / board.early_limit
    return replace(trial, optimum=best.lower, route=route, slack=slack, cost=cost)


def _match_cost(match: Match, before: Usage, matches: int) -> float:
    requests = len(match.instance.requests) if match.instance else 0
    # An algorithm usually looks at every pending request before each trip.
    looks = requests * (1 + len(match.trips))
    return _MATCH_COST + _LOOK_COST * looks + solving_cost(before) / matches


def solving_cost(before: Usage) -> float:
    """Return the estimated seconds that the solver has used since `before`."""
    now = usage()
    searches, steps = now.searches - before.searches, now.steps - before.steps
    return _SEARCH_COST * searches + _STEP_COST * steps


def aborted_trial(error: TaskAborted, fallback: Design) -> Trial:
    """Return the trial that a worker was playing when the algorithm hung or crashed.

    If it failed while being loaded, no trial had begun, and `fallback` is blamed.
    """
    design, seed = error.note or (fallback, 0)
    requests = len(design.graph().rides)
    return Trial(design, requests, seed=seed, fault=error.fault)


def as_adversary(design: Design) -> Entrant:
    """Make a design the adversary of an ordinary match."""
    return instance_entrant(design.instance(), "hunt")


@dataclass(frozen=True)
class Allowance:
    """The most that a batch may spend. It stops when it reaches either limit."""

    trials: int
    cost: float


@dataclass
class TrialLog:
    """What is kept of many trials.

    Attributes:
        count: The number of trials.
        cost: Their total cost.
        worst: For each `f`, the trial with the highest ratio.
        worst_motif: The same among motifs, for any `f`.
        games: For each pair of `f` and `X` that was played, the most requests in it.
    """

    count: int = 0
    cost: float = 0
    worst: dict[int, Trial] = field(default_factory=dict)
    worst_motif: Trial | None = None
    games: dict[tuple[int, int], int] = field(default_factory=dict)

    @property
    def worst_of_all(self) -> Trial:
        """The trial with the highest ratio. There must have been a trial."""
        return max(self.worst.values(), key=lambda trial: trial.ratio)

    def add(self, trial: Trial, *, counted: bool = True) -> None:
        """Log a trial. One that is not `counted` adds only to the cost."""
        self.count += counted
        self.cost += trial.cost
        self.keep_if_worst(trial)
        self._note_game((trial.segments, trial.design.space.segment), trial.requests)

    def has_spent(self, allowance: Allowance) -> bool:
        return self.count >= allowance.trials or self.cost >= allowance.cost

    def keep_if_worst(self, trial: Trial) -> None:
        known = self.worst.get(trial.segments)
        if known is None or trial.ratio > known.ratio:
            self.worst[trial.segments] = trial
        if isinstance(trial.design, MotifDesign) and trial.ratio < math.inf:
            known = self.worst_motif
            if known is None or trial.ratio > known.ratio:
                self.worst_motif = trial

    def merge(self, other: "TrialLog") -> None:
        self.count += other.count
        self.cost += other.cost
        for trial in [*other.worst.values(), other.worst_motif]:
            if trial is not None:
                self.keep_if_worst(trial)
        for game, requests in other.games.items():
            self._note_game(game, requests)

    def _note_game(self, game: tuple[int, int], requests: int) -> None:
        self.games[game] = max(requests, self.games.get(game, 0))
