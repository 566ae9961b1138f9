"""Random changes to a motif design. Most are those of a road, made on one period."""

import random
from collections.abc import Callable, Sequence

from ..game.moves import Trip
from .motif import LEAST_FACTOR, MAX_PERIODS_EARLY, MotifDesign
from .road import RoadRide, with_legal_length
from .road_mutations import RoadMutator, mutate_repeatedly

_MAX_RIDES = 8
_MAX_RIDES_IN_NEW_ROW = 6
_MAX_BAITS = 3
_FACTORS = (1, LEAST_FACTOR, 1 / LEAST_FACTOR, 1.05, 1.1, 1.2, 1.25, 1.5, 2)


def mutate_motif(
    design: MotifDesign, trips: Sequence[Trip], stream: random.Random
) -> MotifDesign:
    """Return another motif in the same space, one or a few mutations away.

    Args:
        design: The design to start from.
        trips: How the algorithm drove on it. It may be empty.
        stream: The source of all random choices.
    """

    def mutate_once(design: MotifDesign) -> MotifDesign | None:
        mutator = _MotifMutator(design, trips, stream)
        mutator.mutate()
        return mutator.result()

    return mutate_repeatedly(design, mutate_once, stream)


class _MotifMutator(RoadMutator):
    """Edits one repetition. Its road is one period long, and wraps around."""

    def __init__(
        self, design: MotifDesign, trips: Sequence[Trip], stream: random.Random
    ) -> None:
        super().__init__(design.space, design.rides, design.baits, (), stream)
        self.road_length = design.period
        self.factor = design.factor
        self.opening = design.opening
        self.opening_bait = design.opening_bait
        self.game_trips = trips

    def mutate(self) -> None:
        """Make one mutation."""
        if not self.rides:
            self.draw_anew()
            return
        (mutation,) = self.stream.choices(list(_WEIGHTS), list(_WEIGHTS.values()))
        mutation(self)

    def result(self) -> MotifDesign | None:
        """Return the motif with its rides pushed apart, or None if it is too full."""
        space, period = self.space, self.road_length
        if not 0 < len(self.rides) <= _MAX_RIDES or len(self.baits) > _MAX_BAITS:
            return None
        rides = [with_legal_length(ride, space) for ride in self.rides]
        if self.is_too_full(rides):
            return None
        rides = [_wrapped(ride, period) for ride in rides]
        rides.sort(key=lambda ride: ride.start)
        for index in range(1, len(rides)):
            earliest_start = rides[index - 1].end + space.min_gap
            if rides[index].start < earliest_start:
                rides[index] = rides[index]._replace(start=earliest_start)
        baits = [
            with_legal_length(_wrapped(bait, period), space) for bait in self.baits
        ]
        return MotifDesign(
            space,
            period,
            tuple(rides),
            tuple(baits),
            self.factor,
            self.opening,
            self.opening_bait,
        )

    def is_too_full(self, rides: list[RoadRide]) -> bool:
        """Allow a tick too many for each ride, so that "just over half" fits twice."""
        needed = sum(ride.length + self.space.min_gap for ride in rides)
        return needed > self.road_length + len(rides)

    def insert(self, ride: RoadRide) -> None:
        """Put a ride before any that starts at its time, and make room if need be."""
        index = sum(other.start < ride.start for other in self.rides)
        self.rides.insert(index, ride)
        if self.is_too_full(self.rides):
            self.remove_ride()

    def random_time(self) -> int:
        """Mostly a time in the period at which an algorithm decides, or the next."""
        period, segment = self.road_length, self.space.segment
        border = period - self.stream.randint(1, max(1, period // segment)) * segment
        times = [border, border + 1, self.stream.randrange(period)]
        if self.game_trips:
            trip = self.choice(self.game_trips)
            decision = self.choice([trip.start, trip.end]) - self.space.early_limit
            times += [decision, decision + 1, decision - 1]
        if self.rides:
            times.append(self.choice(self.rides).release)
        return self.choice(times) % period

    def random_time_before(self, limit: int) -> int:
        time = self.random_time()
        if time >= limit:
            time -= self.road_length
        periods_early = self.choice([0, self.stream.randint(0, MAX_PERIODS_EARLY)])
        return time - periods_early * self.road_length

    def draw_anew(self) -> None:
        """Start with a row of equal rides, and perhaps a bait that pays a bit more."""
        space = self.space
        length = self.choice([space.segment // 2 + 1, self.random_length()])
        pitch = max(1, length + max(space.min_gap, self.choice([0, 0, 1])))
        room = max(1, self.road_length // max(1, pitch - 1))
        revenue = max(1, space.max_revenue - self.choice([1, 10]))
        first = self.choice([1, self.random_time()])
        self.rides = [
            RoadRide(first + index * pitch, length, revenue)
            for index in range(min(room, _MAX_RIDES_IN_NEW_ROW))
        ]
        self.baits = []
        if self.stream.random() < 0.8:
            release = self.choice([0, 0, self.random_time()])
            length = self.choice([1, space.segment, space.segment])
            self.baits.append(RoadRide(release, length, space.max_revenue))
        self.factor = self.choice([1, LEAST_FACTOR, *self.stream.sample(_FACTORS, 2)])
        self.opening = self.choice([0, 1])
        self.opening_bait = self.opening > 0 and self.stream.random() < 0.6

    def add_early_ride(self) -> None:
        """Put a ride next to another, and release it early."""
        start = self.choice(self.rides).end
        release = self.random_time_before(start)
        length, revenue = self.random_length(), self.random_revenue()
        self.insert(RoadRide(start, length, revenue, release))

    def close_gaps(self) -> None:
        """Start each ride where the one before it ends."""
        for index in range(1, len(self.rides)):
            start = self.rides[index - 1].end + self.space.min_gap
            self.rides[index] = self.rides[index]._replace(start=start)

    def rotate(self) -> None:
        """Shift everything, so that some ride starts at a chosen time."""
        shift = self.random_time() - self.choice(self.rides).start
        self.rides = [ride.shifted(shift) for ride in self.rides]
        if self.stream.random() < 0.5:
            self.baits = [bait.shifted(shift) for bait in self.baits]

    def put_bait_on_road(self) -> None:
        """Let the optimum serve a bait too, some periods after it is released."""
        if self.baits:
            bait = self.baits.pop(self.stream.randrange(len(self.baits)))
            start = self.choice(self.rides).end
            periods_early = self.stream.randint(1, MAX_PERIODS_EARLY)
            release = bait.start - periods_early * self.road_length
            length = self.choice([bait.length, 1])
            self.insert(RoadRide(start, length, bait.revenue, release))

    def change_period(self) -> None:
        segment = self.space.segment
        whole_segments = segment * self.stream.randint(1, 4)
        self.road_length = self.choice([whole_segments, segment + self.random_length()])

    def change_factor(self) -> None:
        """Choose another factor, or move this one nearer to 1 or further from it."""
        if abs(self.factor - 1) > 0.01 and self.stream.random() < 0.5:
            self.factor **= self.stream.lognormvariate(0, 0.4)
        else:
            self.factor = self.choice(_FACTORS)

    def change_opening(self) -> None:
        border = self.space.segment * self.choice([0, 0, 0, 1, 2])
        self.opening = border + self.choice([0, 1, 1, 1])
        self.opening_bait = self.stream.random() < 0.5


def _wrapped(ride: RoadRide, period: int) -> RoadRide:
    """Shift a ride by whole periods until it starts within the first."""
    return ride.shifted(ride.start % period - ride.start)


_WEIGHTS: dict[Callable[[_MotifMutator], None], float] = {
    _MotifMutator.add_ride: 3,
    _MotifMutator.add_early_ride: 4,
    _MotifMutator.copy_ride: 2,
    _MotifMutator.split_ride: 2,
    _MotifMutator.remove_ride: 1.5,
    _MotifMutator.change_lengths: 4,
    _MotifMutator.slide_rides: 2,
    _MotifMutator.close_gaps: 1,
    _MotifMutator.rotate: 2,
    _MotifMutator.change_releases: 3,
    _MotifMutator.change_revenues: 3,
    _MotifMutator.outbid: 1,
    _MotifMutator.add_bait: 2,
    _MotifMutator.remove_bait: 1.5,
    _MotifMutator.put_bait_on_road: 3,
    _MotifMutator.change_period: 0.5,
    _MotifMutator.change_factor: 3,
    _MotifMutator.change_opening: 1,
    _MotifMutator.draw_anew: 1,
}
"""How often each mutation is drawn."""
