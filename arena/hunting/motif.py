"""Motif designs: a short stretch of road that is repeated through the whole game.

An algorithm that can be misled once can often be misled in the same way again and
again. A motif has few parts, so it is far easier to search than a long road, and it
gives an instance for every `f`.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from ..game.instance import Instance
from .graph import GraphDesign
from .road import RoadDesign, RoadRide
from .space import InstanceSpace

LEAST_FACTOR = 1 + 1e-10
"""A factor so small that revenues rise by 1 from one repetition to the next."""
MAX_PERIODS_EARLY = 2
"""How many whole periods before its own a ride may be released."""


@dataclass(frozen=True)
class MotifDesign:
    """Rides and baits that are repeated back from `T - 2X`.

    Attributes:
        space: The space of the road that the repetitions make.
        period: The ticks from one repetition to the next.
        rides: The rides of one repetition, in order. Their times count from its start.
            An early release may be negative, and then lies in an earlier repetition.
        baits: The baits of one repetition.
        factor: How revenues change from one repetition to the next. Unless it is 1,
            they change by at least 1. The richest repetition pays the stated revenues.
        opening: The time before which none of these is released.
        opening_bait: Whether a long, worthless bait comes just before that, which
            keeps an eager algorithm away from the first repetition.
    """

    space: InstanceSpace
    period: int
    rides: tuple[RoadRide, ...] = ()
    baits: tuple[RoadRide, ...] = ()
    factor: float = 1
    opening: int = 0
    opening_bait: bool = False

    @property
    def slack(self) -> float:
        """The share of a period that rides leave free."""
        return 1 - sum(ride.length for ride in self.rides) / self.period

    @cached_property
    def road(self) -> RoadDesign:
        """All the repetitions, less the earliest rides if there would be too many."""
        space = self.space
        baits = self._repeated(self.baits)
        if self.opening_bait:
            baits.append(RoadRide(max(0, self.opening - 1), space.segment, 1))

        # A motif may be a few ticks longer than its period. Then each repetition
        # pushes the next one later, and the last rides may be pushed off the road.
        rides = []
        earliest_start = space.min_gap
        for ride in self._repeated(self.rides):
            if ride.start < earliest_start:
                ride = ride._replace(start=earliest_start)
            earliest_start = ride.end + space.min_gap
            if ride.end <= space.early_limit:
                rides.append(ride)
            elif ride.release < ride.start:
                # The optimum has no time for it, but it may still lure the algorithm.
                baits.append(RoadRide(ride.release, ride.length, ride.revenue))
        baits.sort(key=lambda bait: bait.start)

        while len(rides) + len(baits) > space.max_requests:
            bait_is_first = baits and (not rides or baits[0].start < rides[0].start)
            del (baits if bait_is_first else rides)[0]
        return RoadDesign(space, tuple(rides), tuple(baits))

    def graph(self) -> GraphDesign:
        """Return the same instance as a graph design."""
        return self.road.graph()

    def instance(self) -> Instance:
        """Build the instance."""
        return self.road.instance()

    def _repeated(self, group: tuple[RoadRide, ...]) -> list[RoadRide]:
        """Return each ride once for each period, from the opening to past `T - 2X`."""
        early_limit = self.space.early_limit
        before_limit = math.ceil(early_limit / self.period)
        count = before_limit + 1 + MAX_PERIODS_EARLY
        revenues = [
            _revenues(ride.revenue, self.factor, before_limit + 1) for ride in group
        ]
        repeated = []
        for repetition in range(count):
            begin = early_limit + (repetition - before_limit) * self.period
            for ride, series in zip(group, revenues, strict=True):
                moved = ride.shifted(begin)
                if self.opening <= moved.release <= early_limit:
                    # The revenue follows the period in which the ride is released.
                    index = before_limit + (moved.release - early_limit) // self.period
                    repeated.append(moved._replace(revenue=series[index]))
        return repeated

    def in_space(self, space: InstanceSpace) -> "MotifDesign":
        """Return the same motif for a game with another number of segments."""
        return replace(self, space=space)

    def for_longer_games(self) -> list["MotifDesign"]:
        """Return this motif, and the same with the least change of revenue.

        A large factor may suit a short game, but in a long one it makes all but a few
        repetitions worthless.
        """
        if self.factor in (1, LEAST_FACTOR, 1 / LEAST_FACTOR):
            return [self]
        factor = LEAST_FACTOR if self.factor > 1 else 1 / LEAST_FACTOR
        return [self, replace(self, factor=factor)]


def _revenues(richest: int, factor: float, count: int) -> list[int]:
    """Return one ride's revenue in each of `count` repetitions."""
    if factor == 1:
        return [richest] * count
    divisor = max(factor, 1 / factor)
    falling = [richest]
    while len(falling) < count:
        # Just under the quotient, so that each step is more than the factor.
        falling.append(max(1, math.ceil(falling[-1] / divisor) - 1))
    return falling[::-1] if factor > 1 else falling
