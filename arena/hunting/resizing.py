"""Ways to carry a design to a game of another size."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from .graph import GraphDesign
from .graph_mutations import RouteStep
from .road import RoadDesign, RoadRide, lay_out
from .space import InstanceSpace


def shifted_to_end(design: GraphDesign, segments: int) -> GraphDesign:
    """Return the same ending in a game of `segments`, with idle time before it.

    In a shorter game, the requests that would come before time 0 are dropped.
    """
    shift = (segments - design.space.segments) * design.space.segment
    rides = [ride._replace(release=ride.release + shift) for ride in design.rides]
    design = replace(design, space=replace(design.space, segments=segments))
    return design.with_rides(ride for ride in rides if ride.release >= 0)


def road_shifted_to_end(design: RoadDesign, segments: int) -> RoadDesign:
    """Do the same for a road, whose new beginning is empty."""
    shift = (segments - design.space.segments) * design.space.segment

    def shifted(group: tuple[RoadRide, ...]) -> tuple[RoadRide, ...]:
        moved = (ride.shifted(shift) for ride in group)
        return tuple(ride for ride in moved if ride.release >= design.space.min_gap)

    space = replace(design.space, segments=segments)
    return RoadDesign(space, shifted(design.rides), shifted(design.baits))


@dataclass(frozen=True)
class Repetition:
    """A part of a road that can be repeated to lengthen the game.

    Attributes:
        begin: The time at which the part begins.
        segments: Its length.
        revenue_step: How much less each copy pays than the one after it. An algorithm
            that must be outbid again and again needs this.
    """

    begin: int
    segments: int
    revenue_step: int = 0


def with_part_repeated(
    design: RoadDesign, part: Repetition, space: InstanceSpace
) -> RoadDesign:
    """Repeat a part of a road until it fills the longer game of `space`.

    The added segments must be a multiple of the part's.
    """
    period = part.segments * space.segment
    added = (space.segments - design.space.segments) // part.segments

    def lengthened(group: tuple[RoadRide, ...]) -> list[RoadRide]:
        rides = []
        for ride in group:
            if ride.start < part.begin:
                copies: Sequence[int] = [0]
            elif ride.start < part.begin + period:
                copies = range(added + 1)
            else:
                copies = [added]
            for copy in copies:
                revenue = max(1, ride.revenue - (added - copy) * part.revenue_step)
                rides.append(ride.shifted(copy * period)._replace(revenue=revenue))
        return sorted(rides, key=lambda ride: ride.start)

    baits = lengthened(design.baits)[-space.max_requests // 2 :]
    return _fitted(space, lengthened(design.rides), baits)


def with_ride_split(design: RoadDesign, index: int, pieces: int) -> RoadDesign:
    """Cut a ride into pieces, each with the release and revenue of the whole.

    All times are multiplied to make room, and nothing else changes. The pieces are one
    tick long, but for the last. A planner then nearly always has time for all of them
    or for none, and need not search through the many equal ways to take a part.
    """
    pitch = 1 + design.space.min_gap
    scale = pieces * pitch

    def scaled(ride: RoadRide) -> RoadRide:
        start, length = ride.start * scale, ride.length * scale
        return RoadRide(start, length, ride.revenue, ride.release * scale)

    rides = [scaled(ride) for ride in design.rides]
    whole = rides[index]
    starts = range(whole.start, whole.start + scale, pitch)
    row = [whole._replace(start=start, length=1) for start in starts]
    row[-1] = row[-1]._replace(length=whole.end - row[-1].start)
    rides[index : index + 1] = row
    space = replace(
        design.space,
        segment=design.space.segment * scale,
        max_requests=len(rides) + len(design.baits),
    )
    return RoadDesign(space, tuple(rides), tuple(map(scaled, design.baits)))


def with_revenues_raised(design: GraphDesign, least: int, factor: int) -> GraphDesign:
    """Multiply every revenue of at least `least` by `factor`."""
    return design.with_rides(
        ride._replace(revenue=ride.revenue * factor) if ride.revenue >= least else ride
        for ride in design.rides
    )


def road_along(design: GraphDesign, route: Sequence[RouteStep]) -> RoadDesign:
    """Return a road for the optimum's route, with the other rides as baits.

    It has the same times and revenues, but may lose short cuts between the rides.
    """
    instance = design.instance()
    pickups = dict(route)
    rides, baits = [], []
    for request, index in zip(instance.requests, design.release_order(), strict=True):
        length = instance.board.distance(request.source, request.destination)
        if index not in pickups:
            baits.append(RoadRide(request.release, length, request.revenue))
            continue
        start = pickups[index]
        early_release = request.release if request.release < start else None
        rides.append(RoadRide(start, length, request.revenue, early_release))
    rides.sort(key=lambda ride: (ride.start, ride.length))
    return _fitted(replace(design.space, wide=False), rides, baits)


def _fitted(
    space: InstanceSpace, rides: list[RoadRide], baits: list[RoadRide]
) -> RoadDesign:
    """Lay out a road, dropping its first rides for as long as it does not fit."""
    for first in range(len(rides)):
        if design := lay_out(space, rides[first:], baits):
            return design
    return RoadDesign(space)
