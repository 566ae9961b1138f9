"""Designs to try outside any chain: a survey of games, traps, carried worst cases."""

import itertools
import math
import random
from collections.abc import Iterator
from dataclasses import replace

from .designs import Design
from .games import Games
from .motif import MotifDesign
from .options import MIN_SEGMENTS
from .resizing import (
    Repetition,
    road_along,
    road_shifted_to_end,
    shifted_to_end,
    with_part_repeated,
    with_ride_split,
)
from .road import RoadDesign, RoadRide, lay_out
from .road_mutations import FEW_REQUESTS, mutate_road, random_trap
from .trials import Trial, TrialLog

SUSPICIOUS_RATIO = 5
"""SBP's bound. A ratio above it may well be unbounded."""
_SURVEY_REQUESTS = 4


def survey(games: Games, stream: random.Random) -> Iterator[Design]:
    """Yield tiny instances for every `f` in turn, with all sorts of `X`.

    They find mistakes that show only in some games, such as those with an odd `f`.
    """
    if games.options.requests and games.may_split_rides:
        # With this limit there is no test of growth, which would try such a row.
        road = lone_ride(games)
        yield with_ride_split(road, 0, games.max_requests)
    for lap in itertools.count():
        for segments in games.all_segments:
            ticks = games.random_ticks(stream, unusual=lap % 2 == 1)
            space = games.space(segments, ticks, _SURVEY_REQUESTS)
            design = RoadDesign(space)
            if lap < 2:
                # The ride that comes last of all that count towards OPT_early.
                last = RoadRide(space.early_limit, 1, space.max_revenue)
                design = lay_out(space, [last], []) or design
            else:
                for _ in range(stream.randint(1, 3)):
                    design = mutate_road(design, (), stream)
            yield design


def traps(games: Games, stream: random.Random) -> Iterator[Design]:
    """Yield short games with a row of rich rides, perhaps after a cheap bait.

    Such a trap works only if all its parts fit, so annealing seldom arrives at it.
    """
    while True:
        segments = games.search_segments(stream.choice([4, 5, 6, 6, 7, 7, 8]))
        space = games.space(segments, games.random_ticks(stream), FEW_REQUESTS)
        yield random_trap(space, stream)


def carried_to_longest(trial: Trial, games: Games) -> list[Design]:
    """Return the obvious ways to play a trial's design in the longest game."""
    design = trial.design
    if trial.segments == games.longest:
        return []
    designs: list[Design] = []
    if isinstance(design, MotifDesign):
        space = games.space(games.longest, design.space.segment)
        designs += design.in_space(space).for_longer_games()
    if games.options.segments:
        # So that a long game is never hunted worse than the short ones.
        designs.append(shifted_to_end(design.graph(), games.longest))
    return designs


def carried(games: Games, log: TrialLog, stream: random.Random) -> Iterator[Design]:
    """Yield the worst cases of each `f` so far, carried to games of other sizes."""
    trials = [trial for trial in log.worst.values() if 0 < trial.ratio < math.inf]
    if not trials:
        return
    # Even a short game's worst case may be the seed of a long game's.
    highest = max(trial.ratio for trial in trials)
    weights = [float(trial.ratio / highest) ** 4 / trial.segments for trial in trials]
    while True:
        (trial,) = stream.choices(trials, weights)
        yield _carry(trial, games, stream)


def _carry(trial: Trial, games: Games, stream: random.Random) -> Design:
    nearby = trial.segments + stream.choice([-2, -1, 1, 1, 2, 2, 3, 4, 6])
    nearby = max(MIN_SEGMENTS, min(games.longest, nearby))
    segments = stream.choice([games.search_segments(nearby)] * 3 + [games.longest])
    space = games.space(segments, trial.design.space.segment)
    road = as_road(trial)
    chance = stream.random()
    # Rows of many short rides are slow to play, so they need a promising start.
    if chance < 0.1 and trial.ratio > SUSPICIOUS_RATIO and games.may_split_rides:
        most = games.max_requests - road.size + 1
        missed = missed_rides(road, trial)
        if missed and most > 1:
            pieces = min(most, stream.choice([2, 4, 8, most]))
            return with_ride_split(road, stream.choice(missed), pieces)
    if segments == trial.segments:
        return mutate_road(road, trial.trips, stream)
    if isinstance(trial.design, MotifDesign):
        return trial.design.in_space(space)

    added = segments - trial.segments
    periods = [period for period in (1, 2, 3) if added > 0 and added % period == 0]
    if chance < 0.35 or not periods:
        return road_shifted_to_end(road, segments)
    begin = stream.choice(road.rides or [RoadRide(0, 0, 0)]).start
    part = Repetition(begin, stream.choice(periods), stream.choice([0, 0, 1, 2]))
    return with_part_repeated(road, part, space)


def missed_rides(road: RoadDesign, trial: Trial) -> list[int]:
    """Return the rides of a trial's road that the algorithm left, and can be cut."""
    order = road.graph().release_order()
    taken_ids = {trip.request.id for trip in trial.trips if trip.request}
    missed = {index for number, index in enumerate(order) if number not in taken_ids}
    return [
        index
        for index, ride in enumerate(road.rides)
        if index in missed and ride.length
    ]


def lone_ride(games: Games) -> RoadDesign:
    """Return a road with one ride, of half a segment, that ends at `T - 2X`."""
    space = games.space(games.options.segments or 4, ticks=4)
    length = space.segment // 2
    ride = RoadRide(space.early_limit - length, length, space.max_revenue)
    return RoadDesign(space, (ride,))


def as_road(trial: Trial) -> RoadDesign:
    """Return a trial's design as a road. That changes the distances of a graph."""
    design = trial.design
    if isinstance(design, MotifDesign):
        return design.road
    if isinstance(design, RoadDesign):
        return design
    graph = design.graph()
    room = max(graph.space.max_requests, len(graph.rides))
    graph = replace(graph, space=replace(graph.space, max_requests=room))
    return road_along(graph, trial.route)
