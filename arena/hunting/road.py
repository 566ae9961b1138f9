"""Road designs: instances that are built around a route for the optimum.

Picture a straight road that starts at the origin. A server that drives along it is at
position `t` at time `t`. Rides lie along the road without overlapping, each is released
by the time that this server reaches it, and all end by `T - 2X`. So their total revenue
is a lower bound on OPT_early, and a search need not solve for the optimum at each step.

Baits are further rides, which lie off the road and count for nothing in that bound.
They are there to lure the algorithm away. Two places on the road are as far apart as
their positions, but never more than a segment. A bait is a segment from all else.
"""

from dataclasses import dataclass
from typing import NamedTuple

from ..game.instance import Instance
from .graph import ORIGIN, GraphDesign, GraphRide, ShortEdge
from .space import InstanceSpace


class RoadRide(NamedTuple):
    """A ride on the road, or a bait.

    Attributes:
        start: The position of its source on the road, which is also its pick-up time.
            For a bait, this is just its release time.
        length: How long the ride takes.
        revenue: What it pays.
        early_release: Its release time, if that is before `start`.
    """

    start: int
    length: int
    revenue: int
    early_release: int | None = None

    @property
    def end(self) -> int:
        return self.start + self.length

    @property
    def release(self) -> int:
        if self.early_release is None:
            return self.start
        return min(self.early_release, self.start)

    def shifted(self, ticks: int) -> "RoadRide":
        """Return the same ride, with its start and its release `ticks` later."""
        start, length, revenue, early_release = self
        if early_release is not None:
            early_release += ticks
        return RoadRide(start + ticks, length, revenue, early_release)


@dataclass(frozen=True)
class RoadDesign:
    """Rides along the road, in order, and baits off it."""

    space: InstanceSpace
    rides: tuple[RoadRide, ...] = ()
    baits: tuple[RoadRide, ...] = ()

    @property
    def size(self) -> int:
        """The number of requests."""
        return len(self.rides) + len(self.baits)

    @property
    def road_revenue(self) -> int:
        """The revenue of the rides on the road: a lower bound on OPT_early."""
        return sum(ride.revenue for ride in self.rides)

    @property
    def slack(self) -> float:
        """The share of the road that rides leave free."""
        used = sum(ride.length for ride in self.rides)
        return 1 - used / self.space.early_limit

    def graph(self) -> GraphDesign:
        """Return the same instance as a graph design: the rides, then the baits."""
        segment = self.space.segment
        rides, edges = [], []
        last_node, last_end = ORIGIN, 0
        for index, ride in enumerate(self.rides + self.baits):
            is_bait = index >= len(self.rides)
            gap = segment if is_bait else ride.start - last_end
            # Sources are odd and destinations even, as a bipartite space requires.
            source = 2 * index + 1 if gap else last_node
            destination = 2 * index + 2 if ride.length else source
            rides.append(GraphRide(source, destination, ride.release, ride.revenue))
            if 0 < gap < segment:
                edges.append(ShortEdge(last_node, source, gap))
            if 0 < ride.length < segment:
                edges.append(ShortEdge(source, destination, ride.length))
            last_node, last_end = destination, ride.end
        return GraphDesign(self.space, tuple(rides), tuple(edges))

    def instance(self) -> Instance:
        """Build the instance."""
        return self.graph().instance()


def with_legal_length(ride: RoadRide, space: InstanceSpace) -> RoadRide:
    """Return the ride, made as long as the space requires."""
    if ride.length >= space.min_length:
        return ride
    return ride._replace(length=space.min_length)


def lay_out(
    space: InstanceSpace, rides: list[RoadRide], baits: list[RoadRide]
) -> RoadDesign | None:
    """Push rides along the road until none overlaps and all end by `T - 2X`.

    Returns:
        The design, or None if there are no rides or they do not fit in the space.
    """
    gap = space.min_gap
    rides = [with_legal_length(ride, space) for ride in rides]
    baits = [with_legal_length(bait, space) for bait in baits]

    earliest_start = gap
    for index, ride in enumerate(rides):
        if ride.start < earliest_start:
            rides[index] = ride._replace(start=earliest_start)
        earliest_start = rides[index].end + gap

    latest_end = space.early_limit
    for index, ride in reversed(list(enumerate(rides))):
        if ride.end > latest_end:
            rides[index] = ride._replace(start=latest_end - ride.length)
        latest_end = rides[index].start - gap

    baits = [bait for bait in baits if 0 <= bait.start < space.time_limit]
    baits.sort(key=lambda bait: bait.start)
    if not rides or latest_end < 0 or len(rides) + len(baits) > space.max_requests:
        return None
    return RoadDesign(space, tuple(rides), tuple(baits))
