"""Random changes to a graph design.

They use the rules and the optimum's route, and know nothing of any algorithm.
"""

import itertools
import random
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..game.instance import Pickup
from .graph import ORIGIN, GraphDesign, GraphRide

_SECOND_MUTATION_CHANCE = 0.2


class RouteStep(NamedTuple):
    """One ride of the optimum: its index in the design, and its pick-up time."""

    ride: int
    start: int


def route_of(design: GraphDesign, schedule: Sequence[Pickup]) -> tuple[RouteStep, ...]:
    """Turn a schedule for a design's instance into a route through its rides."""
    order = design.release_order()
    return tuple(RouteStep(order[request.id], start) for request, start in schedule)


def mutate_graph(
    design: GraphDesign, route: Sequence[RouteStep], stream: random.Random
) -> GraphDesign:
    """Return another design in the same space, one or two mutations away.

    Args:
        design: The design to start from.
        route: The route of OPT_early on it. It may be empty.
        stream: The source of all random choices.
    """
    while True:
        changed = _Mutator(design, route, stream).mutate()
        if changed.rides and stream.random() < _SECOND_MUTATION_CHANCE:
            # The route no longer fits the changed design.
            changed = _Mutator(changed, (), stream).mutate()
        if changed != design and changed.is_in_space():
            return changed


class _Mutator:
    """Each mutation is a method that returns a changed copy of `design`."""

    def __init__(
        self, design: GraphDesign, route: Sequence[RouteStep], stream: random.Random
    ) -> None:
        self.design = design
        self.space = design.space
        self.route = route
        self.stream = stream

    def mutate(self) -> GraphDesign:
        if not self.design.rides:
            return self.add_ride()
        (mutation,) = self.stream.choices(list(_WEIGHTS), list(_WEIGHTS.values()))
        return mutation(self)

    # Random values. Each favours the values at which algorithms tend to go wrong.

    def random_length(self) -> int:
        segment = self.space.segment
        half = segment // 2
        lengths = [1, 1, half, half + 1, segment, self.stream.randint(1, segment)]
        if self.design.edges:
            lengths.append(self.stream.choice(self.design.edges).length)
        return self.stream.choice(lengths)

    def random_release(self) -> int:
        segments, segment = self.space.segments, self.space.segment
        border = self.stream.randrange(segments - 1) * segment
        times = [border, border + 1, self.stream.randrange((segments - 1) * segment)]
        if self.design.rides:
            other = self.stream.choice(self.design.rides)
            times.append(other.release + self.stream.choice([0, 0, 1]))
        return self.stream.choice(times)

    def random_revenue(self) -> int:
        most, rides = self.space.max_revenue, self.design.rides
        other = self.stream.choice(rides).revenue if rides else most
        anything = self.stream.randint(1, most)
        revenues = [1, most, anything, other, other, other, other + 1, other - 1]
        return max(1, min(most, self.stream.choice(revenues)))

    def random_node(self, *, for_source: bool, new_chance: float) -> int:
        """Return a new node, or one in use, that may be one end of a ride."""
        first = 1 if for_source else 2
        nodes = self.design.nodes
        if self.space.bipartite:
            nodes = [node for node in nodes if node % 2 == first % 2]
        if nodes and self.stream.random() >= new_chance:
            return self.stream.choice(nodes)
        return next(node for node in itertools.count(first, 2) if node not in nodes)

    def random_ride(self) -> tuple[int, GraphRide]:
        index = self.stream.randrange(len(self.design.rides))
        return index, self.design.rides[index]

    def with_ride_from(
        self, source: int, release: int, *, new_chance: float
    ) -> GraphDesign:
        """Add a ride whose destination, revenue and length are random."""
        destination = self.random_node(for_source=False, new_chance=new_chance)
        ride = GraphRide(source, destination, release, self.random_revenue())
        changed = self.design.with_new_ride(ride)
        if source in self.design.nodes and destination in self.design.nodes:
            return changed
        return changed.with_edge(source, destination, self.random_length())

    # The mutations.

    def add_ride(self) -> GraphDesign:
        source = self.random_node(for_source=True, new_chance=0.5)
        return self.with_ride_from(source, self.random_release(), new_chance=0.7)

    def extend_route(self) -> GraphDesign:
        """Put a new ride into the optimum's route, right after one of its rides."""
        design, route = self.design, self.route
        if not route:
            return self.add_ride()
        position = self.stream.choice(
            [len(route) - 1, self.stream.randrange(len(route))]
        )
        previous = design.rides[route[position].ride]
        previous_end = route[position].start
        if previous.source != previous.destination:
            previous_end += design.edge_length(previous.source, previous.destination)
        releases = [previous_end, previous.release, self.random_release()]
        release = self.stream.choice(releases)

        if self.space.bipartite or self.stream.random() < 0.15:
            source = self.random_node(for_source=True, new_chance=1)
            changed = self.with_ride_from(source, release, new_chance=0.9)
            changed = changed.with_edge(previous.destination, source, 1)
        else:
            changed = self.with_ride_from(previous.destination, release, new_chance=0.9)
        if position + 1 < len(route):
            following = route[position + 1].ride
            changed = _starting_at(changed, following, changed.rides[-1].destination)

        # A design that was full gives up a ride that the optimum does not serve.
        served = {step.ride for step in route}
        unserved = sorted(set(range(len(design.rides))) - served)
        if unserved and len(design.rides) == self.space.max_requests:
            changed = changed.without_ride(self.stream.choice(unserved))
        return changed

    def remove_ride(self) -> GraphDesign:
        """Remove a ride, and close the gap that it leaves in the optimum's route."""
        design = self.design
        index, ride = self.random_ride()
        order = [step.ride for step in self.route]
        if index in order[:-1] and not self.space.bipartite:
            following = order[order.index(index) + 1]
            design = _starting_at(design, following, ride.source)
        return design.without_ride(index)

    def change_length(self) -> GraphDesign:
        _, ride = self.random_ride()
        length = self.design.edge_length(ride.source, ride.destination)
        nudged = length + self.stream.choice([-2, -1, 1])
        length = self.stream.choice([nudged, self.random_length()])
        return self.design.with_edge(ride.source, ride.destination, length)

    def change_approach(self) -> GraphDesign:
        """Lengthen a short edge to a segment, or set the way to some source."""
        design = self.design
        if design.edges and self.stream.random() < 0.5:
            edge = self.stream.choice(design.edges)
            return design.with_edge(edge.a, edge.b, self.space.segment)
        stops = [ORIGIN, *(ride.destination for ride in design.rides)]
        stop = self.stream.choice(stops)
        _, ride = self.random_ride()
        return design.with_edge(stop, ride.source, self.random_length())

    def change_release(self) -> GraphDesign:
        index, ride = self.random_ride()
        nudged = ride.release + self.stream.choice([-2, -1, 1, 2])
        releases = [nudged, self.random_release(), self.random_release()]
        release = self.stream.choice(releases)
        return self.design.with_changed_ride(index, release=release)

    def release_at_pickup(self) -> GraphDesign:
        """Hide one of the optimum's rides, or all of them, until it picks them up."""
        design, route = self.design, self.route
        count = self.stream.choice([len(route), min(1, len(route))])
        for step in self.stream.sample(route, count):
            design = design.with_changed_ride(step.ride, release=step.start)
        return design

    def shift_releases(self) -> GraphDesign:
        """Shift all releases from some time on."""
        shift = self.stream.choice([-1, 1]) * self.random_length()
        _, first = self.random_ride()
        since = self.stream.choice([0, first.release])
        return self.design.with_rides(
            ride._replace(release=ride.release + shift)
            if ride.release >= since
            else ride
            for ride in self.design.rides
        )

    def change_revenue(self) -> GraphDesign:
        index, _ = self.random_ride()
        return self.design.with_changed_ride(index, revenue=self.random_revenue())

    def level_revenues(self) -> GraphDesign:
        """Give one revenue to some ride and to all that pay as much or more."""
        _, cheapest = self.random_ride()
        revenue = self.random_revenue()
        return self.design.with_rides(
            ride._replace(revenue=revenue) if ride.revenue >= cheapest.revenue else ride
            for ride in self.design.rides
        )

    def move_one_end(self) -> GraphDesign:
        """Give a ride another source or destination, and keep its length."""
        index, ride = self.random_ride()
        source, destination = ride.source, ride.destination
        length = self.design.edge_length(source, destination)
        if self.stream.random() < 0.5:
            source = self.random_node(for_source=True, new_chance=0.2)
        else:
            destination = self.random_node(for_source=False, new_chance=0.4)
        changed = self.design.with_changed_ride(
            index, source=source, destination=destination
        )
        return changed.with_edge(source, destination, length)


def _starting_at(design: GraphDesign, index: int, node: int) -> GraphDesign:
    """Make a ride start at `node`, or next to it if the board is bipartite."""
    ride = design.rides[index]
    if design.space.bipartite:
        return design.with_edge(node, ride.source, 1)
    length = design.edge_length(ride.source, ride.destination)
    changed = design.with_changed_ride(index, source=node)
    return changed.with_edge(node, ride.destination, length)


_WEIGHTS: dict[Callable[[_Mutator], GraphDesign], float] = {
    _Mutator.add_ride: 2,
    _Mutator.extend_route: 5,
    _Mutator.remove_ride: 3,
    _Mutator.change_length: 3,
    _Mutator.change_release: 3,
    _Mutator.release_at_pickup: 2,
    _Mutator.change_revenue: 2,
    _Mutator.level_revenues: 0.5,
    _Mutator.move_one_end: 2,
    _Mutator.change_approach: 2,
    _Mutator.shift_releases: 0.5,
}
"""How often each mutation is drawn."""
