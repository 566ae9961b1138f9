"""Instances in a form that is easy to change and always legal, for searches and samples."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..game.board import Board
from ..game.instance import Instance, Request


@dataclass(frozen=True)
class Family:
    """A class of instances. On a bipartite board the sources are the odd nodes."""

    segments: int
    segment: int
    most_requests: int
    most_revenue: int
    bipartite: bool = False
    least: int = 1
    """The shortest edge."""
    zero_length: bool = True
    """May a ride end where it starts?"""

    @property
    def time_limit(self) -> int:
        return self.segments * self.segment

    @property
    def early_limit(self) -> int:
        return self.time_limit - 2 * self.segment

    @property
    def plenty(self) -> int:
        """A ratio so large that a larger one would tell no more."""
        return max(100, self.most_revenue)


class Ride(NamedTuple):
    source: int
    destination: int
    release: int
    revenue: int


@dataclass(frozen=True)
class Sketch:
    """Rides among numbered nodes, with the origin at 0. An unstated edge is one segment long."""

    family: Family
    rides: tuple[Ride, ...] = ()
    edges: tuple[tuple[tuple[int, int], int], ...] = ()

    @property
    def nodes(self) -> list[int]:
        return sorted({0, *(node for ride in self.rides for node in ride[:2])})

    def length(self, a: int, b: int) -> int:
        return dict(self.edges).get((min(a, b), max(a, b)), self.family.segment)

    def with_length(self, a: int, b: int, length: int) -> "Sketch":
        family, pair = self.family, (min(a, b), max(a, b))
        edges = tuple(edge for edge in self.edges if edge[0] != pair)
        length = max(length, family.least)
        if (
            a != b
            and length < family.segment
            and not (family.bipartite and a % 2 == b % 2)
        ):
            edges += ((pair, length),)
        return Sketch(family, self.rides, edges)

    def with_ride(self, number: int, ride: Ride | None) -> "Sketch":
        """Replace, remove or (one past the end) add a ride. Unused nodes lose their edges."""
        rides = (
            self.rides[:number] + ((ride,) if ride else ()) + self.rides[number + 1 :]
        )
        used = set(replace(self, rides=rides).nodes)
        return Sketch(
            self.family, rides, tuple(e for e in self.edges if used.issuperset(e[0]))
        )

    def fits(self) -> bool:
        family = self.family
        return len(self.rides) <= family.most_requests and all(
            0 <= ride.release <= family.time_limit
            and 1 <= ride.revenue <= family.most_revenue
            and (family.zero_length or ride.source != ride.destination)
            and not (
                family.bipartite and (ride.source % 2, ride.destination % 2) != (1, 0)
            )
            for ride in self.rides
        )

    def instance(self) -> Instance:
        family, nodes = self.family, self.nodes
        index = {node: number for number, node in enumerate(nodes)}
        weights = np.full((len(nodes), len(nodes)), family.segment)
        if family.bipartite:
            sides = np.array(nodes) % 2
            weights[sides[:, None] == sides] *= 2
        np.fill_diagonal(weights, 0)
        for (a, b), length in self.edges:
            if a in index and b in index:
                weights[index[a], index[b]] = weights[index[b], index[a]] = length
        board = Board.from_matrix(
            weights, time_limit=family.time_limit, segments=family.segments
        )
        requests = [
            Request(index[source], index[destination], release, revenue, number)
            for number, (source, destination, release, revenue) in enumerate(self.rides)
        ]
        return Instance(board, requests)
