"""Testing whether a ratio appears to be unbounded, and with what it grows.

One instance cannot show that. So a worst case is enlarged in one respect, into a
*series* of three ever larger instances. The ratio appears unbounded if it starts at 2
or more, grows at least like the size to the power 0.7 in both steps, and ends at 10 or
more. A ratio that climbs towards a limit, as SBP's does towards 5, fails this test.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from ..game.clock import Clock
from ..game.limits import MAX_TOTAL_REVENUE
from ..registry.entrants import Entrant
from ..workers.worker import TaskAborted, Worker
from .designs import Design
from .findings import Cause, Growth
from .games import LONGEST_VARIED, Games
from .motif import MotifDesign
from .proposals import SUSPICIOUS_RATIO, as_road, missed_rides
from .resizing import (
    Repetition,
    with_part_repeated,
    with_revenues_raised,
    with_ride_split,
)
from .road import RoadDesign
from .trials import Trial, TrialSettings, aborted_trial, run_trial

_LEAST_EXPONENT = 0.7
"""A ratio keeps pace if it grows like the size to this power: by 62% in a doubling."""
_LEAST_FIRST_RATIO = 2
_LEAST_FINAL_RATIO = 10

_SIZES: dict[Cause, tuple[tuple[int, ...], ...]] = {
    "revenue": ((10,), (100,), (1000,)),
    "segments": ((24,), (48, 47, 46), (96, 95, 94, 90)),
    "requests": ((60,), (120,), (240,)),
}
"""The three sizes of a series; for revenue, as factors. A long game can end on a lucky
ride for the algorithm, so there are sizes to fall back on."""
_MAX_REQUESTS_IN_LONG_GAME = 400
_MAX_REQUESTS_TO_SPLIT = 30
_SERIES_TO_FOLLOW = 2
_MAX_COST_TO_FOLLOW = 0.6
"""After a trial that costs more, the next size might take minutes."""
_SOLVER_STEPS = 2_000_000_000
_SEEDS = range(2000, 2200)
_SEEDS_FOR_LARGE_GAMES = _SEEDS[:16]

Series = Callable[[int], Design]
"""Builds a design of a given size."""


@dataclass(frozen=True)
class GrowthTest:
    """The result of a test.

    Attributes:
        growth: The evidence, if the ratio appears unbounded.
        trial: A trial of the test that may itself be a worst case: one with an
            infinite ratio, or else the most promising of the smallest size.
    """

    growth: Growth | None = None
    trial: Trial | None = None


def try_growth(
    worker: Worker,
    entrant: Entrant,
    cause: Cause,
    bases: Sequence[Trial],
    games: Games,
    settings: TrialSettings,
) -> GrowthTest:
    """Test whether the ratio of some base grows without limit with the given cause.

    A size that the user has fixed is not varied. Revenues may pass the user's cap.
    """
    seeds = _SEEDS if cause == "revenue" else _SEEDS_FOR_LARGE_GAMES
    settings = replace(
        settings, seeds=seeds, seconds=math.inf, solver_steps=_SOLVER_STEPS
    )
    bases = [base for base in bases if base.ratio < math.inf]
    if not bases or not games.may_grow(cause):
        return GrowthTest()
    try:
        test: GrowthTest = worker.call(_test, entrant, cause, bases, games, settings)
    except TaskAborted as error:
        test = GrowthTest(trial=aborted_trial(error, bases[0].design))
    # Being slow on games far larger than those of the search is no failure.
    fault = test.trial and test.trial.fault
    return GrowthTest() if fault and fault.status == "timeout" else test


def keeps_pace(sizes: Sequence[int], ratios: Sequence[float]) -> bool:
    """Return whether every step of a series raises the ratio nearly as the size."""
    steps = itertools.pairwise(zip(sizes, ratios, strict=True))
    return all(
        ratio > 0 and next_ratio / ratio >= (next_size / size) ** _LEAST_EXPONENT
        for (size, ratio), (next_size, next_ratio) in steps
    )


def _test(
    entrant: Entrant,
    cause: Cause,
    bases: Sequence[Trial],
    games: Games,
    settings: TrialSettings,
    clock: Clock,
) -> GrowthTest:
    """Play the smallest design of every series, and follow the most promising ones."""
    (first_size,), *_ = _SIZES[cause]
    started: list[tuple[Trial, Series]] = []
    for series in _SERIES[cause](bases, games):
        first = run_trial(entrant, series(first_size), settings, clock)
        if settings.out_of_time:
            return GrowthTest()
        if first.ratio == math.inf:
            return GrowthTest(trial=first)
        if first.ratio >= _LEAST_FIRST_RATIO:
            started.append((first, series))
    started.sort(key=lambda pair: pair[0].ratio, reverse=True)

    for first, series in started[:_SERIES_TO_FOLLOW]:
        trials = _follow(entrant, cause, series, first, settings, clock)
        last = trials[-1]
        if settings.out_of_time:
            break
        if last.ratio == math.inf:
            return GrowthTest(trial=last)
        if len(trials) == len(_SIZES[cause]) and last.ratio >= _LEAST_FINAL_RATIO:
            growth = Growth(
                cause,
                sizes=tuple(_size(trial, cause) for trial in trials),
                ratios=tuple(trial.ratio for trial in trials),
                instances=tuple(trial.design.instance() for trial in trials),
            )
            return GrowthTest(growth, first)
    return GrowthTest(trial=started[0][0] if started else None)


def _follow(
    entrant: Entrant,
    cause: Cause,
    series: Series,
    first: Trial,
    settings: TrialSettings,
    clock: Clock,
) -> list[Trial]:
    """Return a trial for each size of a series, for as long as the ratio keeps pace."""
    trials = [first]
    for sizes in _SIZES[cause][1:]:
        previous = trials[-1]
        if previous.cost > _MAX_COST_TO_FOLLOW:
            break
        for size in sizes if previous.ratio > SUSPICIOUS_RATIO else sizes[:1]:
            trial = run_trial(entrant, series(size), settings, clock)
            step = _size(previous, cause), _size(trial, cause)
            if keeps_pace(step, (float(previous.ratio), float(trial.ratio))):
                trials.append(trial)
                break
        if trials[-1] is previous or trial.ratio == math.inf or settings.out_of_time:
            break
    return trials


def _size(trial: Trial, cause: Cause) -> int:
    if cause == "revenue":
        return max(ride.revenue for ride in trial.design.graph().rides)
    return trial.segments if cause == "segments" else trial.requests


def _higher_revenues(bases: Sequence[Trial], games: Games) -> Iterator[Series]:
    """Raise the revenues that are above all that the algorithm served."""
    for base in bases:
        graph = base.design.graph()
        revenues = [ride.revenue for ride in graph.rides]
        if sum(revenues) * _SIZES["revenue"][-1][0] > MAX_TOTAL_REVENUE:
            continue
        time_limit = graph.space.time_limit
        served = [
            trip.request.revenue
            for trip in base.trips
            if trip.request and trip.end <= time_limit
        ]
        missed = [revenue for revenue in revenues if revenue > max(served, default=0)]
        for least in sorted({min(missed), max(missed)} if missed else ()):
            yield partial(with_revenues_raised, graph, least)


def _more_requests(bases: Sequence[Trial], games: Games) -> Iterator[Series]:
    """Split the last ride that the algorithm missed, or a ride that is alone."""
    for base in bases:
        road = as_road(base)
        missed = missed_rides(road, base)
        # Rows of many short rides are slow to play, so they need a promising start.
        is_promising = base.ratio > SUSPICIOUS_RATIO
        if road.size == len(road.rides) == 1 and road.rides[0].length:
            yield partial(_split, road, 0)
        elif is_promising and missed and road.size <= _MAX_REQUESTS_TO_SPLIT:
            yield partial(_split, road, missed[-1])


def _split(road: RoadDesign, index: int, size: int) -> Design:
    return with_ride_split(road, index, pieces=size - road.size + 1)


def _longer_games(bases: Sequence[Trial], games: Games) -> Iterator[Series]:
    """Repeat a motif more often, or repeat some part of a road."""
    most_requests = games.options.requests or _MAX_REQUESTS_IN_LONG_GAME
    for base in bases:
        space = replace(base.design.space, max_requests=most_requests)
        if isinstance(base.design, MotifDesign):
            for motif in base.design.in_space(space).for_longer_games():
                yield partial(_longer_motif, motif)
        elif base.ratio > SUSPICIOUS_RATIO and base.segments <= LONGEST_VARIED:
            road = replace(as_road(base), space=replace(space, wide=False))
            for part in _parts(road):
                yield partial(_longer_road, road, part)


def _longer_motif(motif: MotifDesign, size: int) -> Design:
    # Add whole periods, so that the game begins at the same point of the motif.
    period, rest = divmod(motif.period, motif.space.segment)
    spare = 0 if rest else (size - motif.space.segments) % period
    return motif.in_space(replace(motif.space, segments=size - spare))


def _longer_road(road: RoadDesign, part: Repetition, size: int) -> Design:
    spare = (size - road.space.segments) % part.segments
    return with_part_repeated(road, part, replace(road.space, segments=size - spare))


def _parts(road: RoadDesign) -> Iterator[Repetition]:
    """Yield parts of one to three segments, from four places along the road."""
    rides = road.rides
    begins = sorted({rides[len(rides) * n // 4].start for n in range(4) if rides})
    for begin, segments, step in itertools.product(begins, (1, 2, 3), (0, 2)):
        if begin + segments * road.space.segment <= road.space.early_limit:
            yield Repetition(begin, segments, step)


_SERIES: dict[Cause, Callable[[Sequence[Trial], Games], Iterator[Series]]] = {
    "revenue": _higher_revenues,
    "segments": _longer_games,
    "requests": _more_requests,
}
CAUSES = tuple(_SERIES)
