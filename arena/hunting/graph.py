"""Graph designs: instances with any distances, in a form that is easy to edit."""

import functools
import itertools
import string
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..game.board import Board
from ..game.distances import Matrix
from ..game.instance import Instance, Request
from .space import InstanceSpace

ORIGIN = 0
ORIGIN_NAME = "o"


class GraphRide(NamedTuple):
    """A request between two numbered nodes."""

    source: int
    destination: int
    release: int
    revenue: int


class ShortEdge(NamedTuple):
    """An edge that is shorter than it would be by default. `a` is the lower node."""

    a: int
    b: int
    length: int


@dataclass(frozen=True)
class GraphDesign:
    """Rides among numbered nodes, on a complete graph.

    Every edge that is not in `edges` is one segment long, so no edit can break the
    distance bound. In a bipartite space the sources are the odd nodes, and edges join
    only an odd node and an even one. In a wide space, the edges that the bound does
    not cover are two segments long by default.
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
        longest = 2 * space.segment if space.wide else space.segment
        if a != b and length < longest and not on_one_side:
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

    def graph(self) -> "GraphDesign":
        """Return this design. Every other kind of design converts itself here."""
        return self

    def release_order(self) -> list[int]:
        """Return the index in `rides` of each of the instance's requests."""
        return sorted(range(len(self.rides)), key=lambda i: self.rides[i].release)

    def instance(self) -> Instance:
        """Build the instance, with letters for nodes and requests in release order."""
        space, nodes = self.space, self.nodes
        row = {node: number for number, node in enumerate(nodes)}
        weights = self._default_weights(row)
        for a, b, length in self.edges:
            if a in row and b in row and length < weights.item(row[a], row[b]):
                weights[row[a], row[b]] = weights[row[b], row[a]] = length
        names = _node_names(len(nodes))
        board = Board.from_matrix(
            weights, time_limit=space.time_limit, segments=space.segments, nodes=names
        )
        requests = []
        for request_id, index in enumerate(self.release_order()):
            source, destination, release, revenue = self.rides[index]
            ends = names[row[source]], names[row[destination]]
            requests.append(Request(*ends, release, revenue, request_id))
        return Instance(board, requests)

    def _default_weights(self, row: dict[int, int]) -> Matrix:
        segment = self.space.segment
        if self.space.bipartite or self.space.wide:
            # The distance bound covers only trips from a stop to a source.
            stops = [row[ORIGIN], *(row[ride.destination] for ride in self.rides)]
            sources = [row[ride.source] for ride in self.rides]
            weights = np.full((len(row), len(row)), 2 * segment)
            weights[np.ix_(stops, sources)] = weights[np.ix_(sources, stops)] = segment
        else:
            weights = np.full((len(row), len(row)), segment)
        np.fill_diagonal(weights, 0)
        return weights


@functools.cache
def _node_names(count: int) -> tuple[str, ...]:
    """Return "o" for the origin, and then "a" to "z", "aa", "ab" and so on."""
    words = (
        "".join(letters)
        for size in itertools.count(1)
        for letters in itertools.product(string.ascii_lowercase, repeat=size)
    )
    others = (word for word in words if word != ORIGIN_NAME)
    return (ORIGIN_NAME, *itertools.islice(others, count - 1))


def graph_of(instance: Instance, space: InstanceSpace) -> GraphDesign:
    """Turn an instance into a design with the same rides and distances.

    It leaves out what cannot matter to the ratio: requests that pay nothing or come
    after `T`, and nodes that no request uses. `space` must be wide or bipartite if the
    instance is.
    """
    board = instance.board
    requests = [
        request
        for request in instance.requests
        if request.revenue and request.release <= board.time_limit
    ]
    numbers = {board.origin: ORIGIN}
    for index, request in enumerate(requests):
        numbers.setdefault(request.source, 2 * index + 1)
        numbers.setdefault(request.destination, 2 * index + 2)
    rides = tuple(
        GraphRide(numbers[source], numbers[destination], release, revenue)
        for source, destination, release, revenue, _ in requests
    )

    design = GraphDesign(space, rides)
    nodes = list(numbers.values())
    rows = [board.index(name) for name in numbers]
    distances = board.matrix[np.ix_(rows, rows)]
    defaults = design._default_weights({node: row for row, node in enumerate(nodes)})
    edges = []
    for a, b in np.argwhere(np.triu(distances < defaults)).tolist():
        # An edge that a path could replace would undo any mutation that lengthens
        # that path. So keep it only if its two ends are all that lies between them.
        between = distances[a] + distances[b] == distances[a, b]
        if np.count_nonzero(between) == 2:
            edges.append(ShortEdge(nodes[a], nodes[b], distances.item(a, b)))
    return replace(design, edges=tuple(edges))
