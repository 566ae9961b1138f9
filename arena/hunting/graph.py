"""Graph designs: instances with any distances, in a form that is easy to edit."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..game.board import Board
from ..game.instance import Instance, Request
from .space import InstanceSpace

ORIGIN = 0


class GraphRide(NamedTuple):
    """A request between two numbered nodes."""

    source: int
    destination: int
    release: int
    revenue: int


class ShortEdge(NamedTuple):
    """An edge that is shorter than a segment. `a` is the lower node."""

    a: int
    b: int
    length: int


@dataclass(frozen=True)
class GraphDesign:
    """Rides among numbered nodes, on a complete graph.

    Every edge that is not in `edges` is one segment long, so no edit can break the
    distance bound. In a bipartite space the sources are the odd nodes, and edges join
    only an odd node and an even one.
    """

    space: InstanceSpace
    rides: tuple[GraphRide, ...] = ()
    edges: tuple[ShortEdge, ...] = ()

    @property
    def nodes(self) -> list[int]:
        """The origin and the ends of all rides, in rising order."""
        nodes = {ORIGIN}
        for ride in self.rides:
            nodes.add(ride.source)
            nodes.add(ride.destination)
        return sorted(nodes)

    def edge_length(self, a: int, b: int) -> int:
        """Return the length of the edge between two nodes. A path may be shorter."""
        a, b = sorted((a, b))
        for edge in self.edges:
            if edge.a == a and edge.b == b:
                return edge.length
        return self.space.segment

    def with_edge(self, a: int, b: int, length: int) -> "GraphDesign":
        """Set the length of an edge, as nearly as the space allows."""
        space = self.space
        a, b = sorted((a, b))
        length = max(length, space.min_edge)
        edges = [edge for edge in self.edges if edge.a != a or edge.b != b]
        on_one_side = space.bipartite and a % 2 == b % 2
        if a != b and length < space.segment and not on_one_side:
            edges.append(ShortEdge(a, b, length))
        return GraphDesign(space, self.rides, tuple(edges))

    def with_rides(self, rides: Iterable[GraphRide]) -> "GraphDesign":
        """Replace all rides, and drop the edges of nodes that are no longer used."""
        rides = tuple(rides)
        used = set(GraphDesign(self.space, rides).nodes)
        edges = tuple(edge for edge in self.edges if edge.a in used and edge.b in used)
        return GraphDesign(self.space, rides, edges)

    def with_new_ride(self, ride: GraphRide) -> "GraphDesign":
        """Add a ride after the others."""
        return replace(self, rides=(*self.rides, ride))

    def with_changed_ride(self, index: int, **changes: int) -> "GraphDesign":
        """Change some fields of one ride."""
        rides = list(self.rides)
        rides[index] = rides[index]._replace(**changes)
        return self.with_rides(rides)

    def without_ride(self, index: int) -> "GraphDesign":
        """Remove one ride."""
        return self.with_rides(self.rides[:index] + self.rides[index + 1 :])

    def is_in_space(self) -> bool:
        """Return whether the rides keep to the limits of the design's space."""
        if len(self.rides) > self.space.max_requests:
            return False
        return all(self._allows(ride) for ride in self.rides)

    def _allows(self, ride: GraphRide) -> bool:
        space = self.space
        if ride.source == ride.destination and not space.zero_length:
            return False
        if space.bipartite and (ride.source % 2 == 0 or ride.destination % 2 == 1):
            return False
        return (
            0 <= ride.release <= space.time_limit
            and 1 <= ride.revenue <= space.max_revenue
        )

    def instance(self) -> Instance:
        """Build the instance. Its requests are in the order of `rides`."""
        space, nodes = self.space, self.nodes
        row = {node: number for number, node in enumerate(nodes)}
        weights = np.full((len(nodes), len(nodes)), space.segment)
        if space.bipartite:
            sides = np.array(nodes) % 2
            weights[sides[:, None] == sides] = 2 * space.segment
        np.fill_diagonal(weights, 0)
        for a, b, length in self.edges:
            if a in row and b in row:
                weights[row[a], row[b]] = weights[row[b], row[a]] = length
        board = Board.from_matrix(
            weights, time_limit=space.time_limit, segments=space.segments
        )
        requests = [
            Request(row[source], row[destination], release, revenue, number)
            for number, (source, destination, release, revenue) in enumerate(self.rides)
        ]
        return Instance(board, requests)


def graph_of(instance: Instance, space: InstanceSpace) -> GraphDesign:
    """Turn an instance on a board that is not wide into a design in `space`."""
    board = instance.board
    rides = tuple(
        GraphRide(
            board.index(request.source),
            board.index(request.destination),
            request.release,
            request.revenue,
        )
        for request in instance.requests
    )
    distances = board.matrix
    edges = []
    for a, b in np.argwhere(np.triu(distances < board.segment, 1)).tolist():
        # An edge that a path could replace would undo any mutation that lengthens
        # that path. So keep it only if its two ends are all that lies between them.
        between = distances[a] + distances[b] == distances[a, b]
        if np.count_nonzero(between) == 2:
            edges.append(ShortEdge(a, b, distances.item(a, b)))
    return GraphDesign(space, rides, tuple(edges))
