"""Random changes to a road design.

They use the rules and the trips that the algorithm made, and know nothing else of it.
"""

import random
from bisect import insort
from collections.abc import Callable, Sequence
from typing import TypeVar

from ..game.instance import Request
from ..game.moves import Trip
from .road import RoadDesign, RoadRide, lay_out
from .space import InstanceSpace

FEW_REQUESTS = 8
"""In a space of at most this many requests, a design is sometimes drawn anew."""
_DRAW_ANEW_CHANCE = 0.12
_FURTHER_MUTATION_CHANCE = 0.3
_MAX_ATTEMPTS = 100

Mutable = TypeVar("Mutable")


def mutate_road(
    design: RoadDesign, trips: Sequence[Trip], stream: random.Random
) -> RoadDesign:
    """Return another design in the same space, one or a few mutations away.

    Args:
        design: The design to start from.
        trips: How the algorithm drove on it. It may be empty.
        stream: The source of all random choices.
    """

    def mutate_once(design: RoadDesign) -> RoadDesign | None:
        mutator = RoadMutator(design.space, design.rides, design.baits, trips, stream)
        mutator.mutate()
        return lay_out(design.space, mutator.rides, mutator.baits)

    return mutate_repeatedly(design, mutate_once, stream)


def random_trap(space: InstanceSpace, stream: random.Random) -> RoadDesign:
    """Return rich rides that end at `T - 2X`, perhaps after a cheap bait."""
    mutator = RoadMutator(space, (), (), (), stream)
    mutator.draw_trap()
    return lay_out(space, mutator.rides, mutator.baits) or RoadDesign(space)


def mutate_repeatedly(
    design: Mutable,
    mutate_once: Callable[[Mutable], Mutable | None],
    stream: random.Random,
) -> Mutable:
    """Apply one mutation or a few, and start again if one fails or nothing changes.

    The design comes back unchanged only if its space seems to hold no other.
    """
    for _ in range(_MAX_ATTEMPTS):
        changed = mutate_once(design)
        while changed and stream.random() < _FURTHER_MUTATION_CHANCE:
            changed = mutate_once(changed)
        if changed and changed != design:
            return changed
    return design


class RoadMutator:
    """Each mutation is a method that edits `rides` and `baits`. Rides may overlap."""

    def __init__(
        self,
        space: InstanceSpace,
        rides: Sequence[RoadRide],
        baits: Sequence[RoadRide],
        trips: Sequence[Trip],
        stream: random.Random,
    ) -> None:
        self.space = space
        self.road_length = space.early_limit
        self.rides = list(rides)
        self.baits = list(baits)
        self.trips = trips
        self.stream = stream
        self.choice = stream.choice

    def mutate(self) -> None:
        """Make one mutation."""
        is_small = self.space.max_requests <= FEW_REQUESTS
        if is_small and self.stream.random() < _DRAW_ANEW_CHANCE:
            self.draw_trap()
        elif not self.rides:
            self.add_ride()
        else:
            (mutation,) = self.stream.choices(list(_WEIGHTS), list(_WEIGHTS.values()))
            mutation(self)

    # Random values. Each favours the values at which algorithms tend to go wrong.

    def random_length(self) -> int:
        segment = self.space.segment
        half = segment // 2
        lengths = [self.space.min_length, 1, half, half + 1, segment, segment]
        lengths.append(self.stream.randint(1, segment))
        if self.rides:
            lengths.append(self.choice(self.rides).length)
        return self.choice(lengths)

    def random_time(self) -> int:
        """Mostly a time at which an algorithm decides, or the tick after."""
        border = self.stream.randrange(self.space.segments - 1) * self.space.segment
        times = [border, border + 1, self.stream.randrange(self.space.early_limit)]
        if self.trips:
            trip = self.choice(self.trips)
            times += [trip.start, trip.start + 1, trip.end]
        if self.rides:
            times.append(self.choice(self.rides).release)
        return self.choice(times)

    def random_revenue(self) -> int:
        most = self.space.max_revenue
        if not self.rides:
            return most
        other = self.choice(self.rides).revenue
        similar = [other, other, other, other - 1, other // 2, other * 2]
        revenue = self.choice([1, most, self.stream.randint(1, most), *similar])
        return max(1, min(most, revenue))

    def random_run(self, group: list[RoadRide]) -> range:
        """Return the index of one ride, or the indices of several in a row."""
        first = last = self.stream.randrange(len(group))
        if self.stream.random() < 0.3:
            last = self.choice([0, len(group) - 1, self.stream.randrange(len(group))])
        return range(min(first, last), max(first, last) + 1)

    def random_group(self) -> list[RoadRide]:
        """Return the rides or the baits, in proportion to their numbers."""
        groups = [self.rides, self.baits]
        return self.stream.choices(groups, [len(group) for group in groups])[0]

    # Steps that several mutations share.

    def insert(self, ride: RoadRide) -> None:
        """Put a ride on the road. If the road is then too full, remove some ride."""
        insort(self.rides, ride, key=lambda each: each.start)
        if sum(each.length for each in self.rides) > self.road_length:
            self.remove_ride()

    def shift_revenues_to_cap(self) -> None:
        """Add one amount to all revenues above 1, so that the largest is the cap."""
        largest = max(ride.revenue for ride in self.rides + self.baits)
        shift = self.space.max_revenue - largest
        if not shift:
            return
        for group in (self.rides, self.baits):
            for index, ride in enumerate(group):
                if ride.revenue > 1:
                    group[index] = ride._replace(revenue=max(1, ride.revenue + shift))

    # The mutations.

    def draw_trap(self) -> None:
        """Start again: rich rides that end at `T - 2X`, perhaps after a cheap bait."""
        space = self.space
        self.rides, self.baits = [], []
        length, gap = self.random_length(), 0
        all_alike = self.stream.random() < 0.5
        end = space.early_limit
        for index in range(self.stream.randint(1, max(1, space.max_requests - 1))):
            # The last ride may always differ: it has no next one to be kept from.
            if index == 1 or not all_alike:
                length = self.random_length()
                gap = self.choice([0, 0, 1, 1, self.random_length()])
            if length < end:
                self.rides.insert(0, RoadRide(end - length, length, space.max_revenue))
                end -= length + (gap if index else 0)
        if self.rides and self.stream.random() < 0.6:
            self.baits.append(RoadRide(self.rides[0].start - 1, space.segment, 1))

    def add_ride(self) -> None:
        length = self.random_length()
        starts = [self.road_length - length, self.random_time()]
        if self.rides:
            other = self.choice(self.rides)
            starts += [other.end, other.start - length, self.rides[0].start - length]
        early_release = self.choice([None, None, self.random_time()])
        start = self.choice(starts)
        self.insert(RoadRide(start, length, self.random_revenue(), early_release))

    def copy_ride(self) -> None:
        """Put a copy of a ride right before or after it, or a tick further."""
        ride = self.choice(self.rides)
        shift = self.choice([-1, 1]) * (ride.length + self.choice([0, 0, 1]))
        self.insert(ride._replace(start=ride.start + shift))

    def split_ride(self) -> None:
        """Cut a ride in two. Each part pays what the whole did."""
        index = self.stream.randrange(len(self.rides))
        ride, length = self.rides[index], self.random_length()
        cut = self.choice([ride.length // 2, length, ride.length - length])
        if 0 < cut < ride.length:
            first = ride._replace(length=cut)
            second = ride._replace(start=ride.start + cut, length=ride.length - cut)
            self.rides[index : index + 1] = [first, second]

    def remove_ride(self) -> None:
        del self.rides[self.stream.randrange(len(self.rides))]

    def fill_road(self) -> None:
        """Replace the first rides on the road by a row of equal rides."""
        space, rides = self.space, self.rides
        model = self.choice(rides)
        length = self.choice([model.length, self.random_length()])
        replaced = self.stream.randint(0, len(rides))
        kept = rides[replaced:]
        end = kept[0].start if kept else self.road_length
        spare_requests = space.max_requests - len(self.baits) - len(kept)
        spacing = max(1, length + space.min_gap)
        room = max(0, min(spare_requests, end // spacing))
        count = self.choice([room, self.stream.randint(0, room)])
        early_release = self.choice([model.early_release, None, self.random_time()])
        rides[:replaced] = [
            RoadRide(end - steps * length, length, model.revenue, early_release)
            for steps in range(count, 0, -1)
        ]

    def repeat_period(self) -> None:
        """Copy a segment or a window over the one before it or the one after it."""
        period = self.space.segment * self.choice([1, 2, 2])
        shift = self.choice([-period, period])
        begin = self.choice(self.rides).start + shift
        if not 0 <= begin < self.space.early_limit:
            return
        target = range(begin, begin + period)
        for group in (self.rides, self.baits):
            kept = [ride for ride in group if ride.start not in target]
            copies = [
                _shifted(ride, shift) for ride in group if ride.start + shift in target
            ]
            group[:] = sorted(kept + copies, key=lambda ride: ride.start)

    def change_lengths(self) -> None:
        group = self.random_group()
        run = self.random_run(group)
        nudged = group[run[0]].length + self.choice([-2, -1, 1])
        length = self.choice([nudged, self.random_length()])
        length = max(self.space.min_length, min(self.space.segment, length))
        keep_end = group is self.rides and self.stream.random() < 0.5
        for index in run:
            ride = group[index]
            start = ride.end - length if keep_end else ride.start
            group[index] = ride._replace(start=start, length=length)

    def slide_rides(self) -> None:
        group = self.random_group()
        run = self.random_run(group)
        direction = self.choice([-1, 1])
        to_some_time = self.random_time() - group[run[0]].start
        shift = self.choice([-1, 1, to_some_time, direction * self.random_length()])
        for index in run:
            group[index] = group[index]._replace(start=group[index].start + shift)

    def change_releases(self) -> None:
        """Release a run of rides together and early, or each just in time."""
        run = self.random_run(self.rides)
        early_release = None
        if self.stream.random() < 0.7:
            early_release = self.random_time_before(self.rides[run[0]].start)
        for index in run:
            self.rides[index] = self.rides[index]._replace(early_release=early_release)

    def random_time_before(self, limit: int) -> int | None:
        for _ in range(3):
            time = self.random_time()
            if time < limit:
                return time
        return None

    def change_revenues(self) -> None:
        group = self.random_group()
        run = self.random_run(group)
        revenue = self.random_revenue()
        if self.stream.random() < 0.3:
            nudged = round(group[run[0]].revenue * self.stream.lognormvariate(0, 0.3))
            revenue = max(1, min(self.space.max_revenue, nudged))
        for index in run:
            group[index] = group[index]._replace(revenue=revenue)

    def outbid(self) -> None:
        """Make each ride of a run pay 1 more than its neighbour, and than a rival."""
        group = self.random_group()
        run = self.random_run(group)
        rival = self.choice(self.rides + self.baits)
        order = run if self.stream.random() < 0.75 else reversed(run)
        for revenue, index in enumerate(order, start=rival.revenue + 1):
            group[index] = group[index]._replace(revenue=revenue)
        self.shift_revenues_to_cap()

    def enrich_missed_rides(self) -> None:
        """Raise the revenue of every ride on the road that the algorithm left."""
        revenue = self.random_revenue()
        everything = self.rides + self.baits
        # A game numbers its requests in the order of their release.
        indices = sorted(range(len(everything)), key=lambda i: everything[i].release)
        taken_ids = {trip.request.id for trip in self.trips if trip.request}
        for request_id, index in enumerate(indices):
            missed = index < len(self.rides) and request_id not in taken_ids
            if missed and self.rides[index].revenue < revenue:
                self.rides[index] = self.rides[index]._replace(revenue=revenue)

    def add_bait(self) -> None:
        """Offer a bait just before the algorithm sets off, or learns of a ride."""
        space = self.space
        rival: RoadRide | Request = self.choice(self.rides + self.baits)
        times = [rival.release - 1, self.random_time()]
        if self.trips and self.stream.random() < 0.75:
            trip = self.choice(self.trips)
            rival = trip.request or rival
            times = [rival.release - 1, trip.start - 1, trip.start]
        if len(self.baits) >= space.max_requests - len(self.rides):
            self.remove_bait()
        length = self.choice([space.segment, self.random_length()])
        higher = rival.revenue + 1
        revenue = self.choice([1, 1, higher, higher, self.random_revenue()])
        self.baits.append(RoadRide(max(0, self.choice(times)), length, revenue))
        self.shift_revenues_to_cap()

    def put_bait_on_road(self) -> None:
        """Let the optimum serve a bait too, some time after it is released."""
        if self.baits:
            bait = self.baits.pop(self.stream.randrange(len(self.baits)))
            start = self.choice(self.rides).end
            length = self.choice([bait.length, 1])
            self.insert(RoadRide(start, length, bait.revenue, bait.start))

    def remove_bait(self) -> None:
        if self.baits:
            del self.baits[self.stream.randrange(len(self.baits))]


def _shifted(ride: RoadRide, ticks: int) -> RoadRide:
    """Return a ride that happens `ticks` later. A release at time 0 stays there."""
    early_release = ride.early_release
    if early_release:
        early_release = max(0, early_release + ticks)
    return ride._replace(start=ride.start + ticks, early_release=early_release)


_WEIGHTS: dict[Callable[[RoadMutator], None], float] = {
    RoadMutator.add_ride: 4,
    RoadMutator.copy_ride: 3,
    RoadMutator.split_ride: 2,
    RoadMutator.remove_ride: 2,
    RoadMutator.fill_road: 1,
    RoadMutator.repeat_period: 3,
    RoadMutator.change_lengths: 3,
    RoadMutator.slide_rides: 2,
    RoadMutator.change_releases: 4,
    RoadMutator.change_revenues: 3,
    RoadMutator.outbid: 2,
    RoadMutator.enrich_missed_rides: 1,
    RoadMutator.add_bait: 4,
    RoadMutator.put_bait_on_road: 1,
    RoadMutator.remove_bait: 2,
}
"""How often each mutation is drawn."""
