"""The board: a graph, an origin, a time limit and a number of segments."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .distances import (
    NO_EDGE,
    Matrix,
    extended_paths,
    largest,
    plane_distances,
    shortest_paths,
)
from .edges import (
    NODE_TYPES,
    Edge,
    Node,
    checked_edges,
    checked_names,
    checked_node,
    checked_points,
    checked_weights,
    weight_matrix,
)
from .errors import InputError, suggestion
from .limits import MAX_TICKS, whole

__all__ = ["Board", "Edge", "Node", "checked_node"]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Board:
    """A connected, undirected graph with an origin, a time limit and segments.

    A board never changes. The distance between two nodes is the length of the shortest
    path between them, in ticks.

    Args:
        time_limit: `T`, the length of the game in ticks.
        segments: `f`, the number of equal segments. It must divide `time_limit`.
        origin: The node at which the server starts.
        edges: Triples `(node, node, weight)`. A node is a string or an integer, and a
            weight is a positive whole number of ticks.

    Attributes:
        nodes: Every node, in order of first appearance in `edges`.
        diameter: The longest distance between two nodes.

    Raises:
        InputError: If a value is out of range, or the graph is not connected.
    """

    time_limit: int
    segments: int
    origin: Node
    nodes: tuple[Node, ...]
    diameter: int
    # The arena's own code reads `_distances`. Plugins get the copy in `matrix`.
    _distances: Matrix
    _index: dict[Node, int]
    # None if the board was not made from a list of edges.
    _edges: tuple[Edge, ...] | None

    def __init__(
        self,
        *,
        time_limit: int,
        segments: int,
        origin: Node,
        edges: Iterable[Edge] = (),
    ) -> None:
        edges = checked_edges(edges)
        origin = checked_node(origin, "origin")
        mentioned = dict.fromkeys(node for a, b, _ in edges for node in (a, b))
        nodes = tuple(mentioned) if edges else (origin,)
        distances = shortest_paths(weight_matrix(nodes, edges))
        self._set_fields(time_limit, segments, origin, nodes, distances, edges)

    @classmethod
    def from_matrix(
        cls,
        weights: ArrayLike,
        *,
        time_limit: int,
        segments: int,
        nodes: Iterable[Node] | None = None,
    ) -> "Board":
        """Make a complete graph, with the origin at its first node.

        Args:
            weights: A symmetric matrix of whole numbers, 0 on the diagonal and positive
                elsewhere.
            time_limit: `T`, the length of the game in ticks.
            segments: `f`, the number of equal segments.
            nodes: A name for each row. The default is 0, 1, 2 and so on.

        Returns:
            The board.

        Raises:
            InputError: If the matrix is not of that form, the names do not fit it, or a
                value is out of range.
        """
        distances = shortest_paths(checked_weights(weights))
        size = len(distances)
        names = tuple(range(size)) if nodes is None else checked_names(nodes, size)
        return _assemble(time_limit, segments, names[0], names, distances, None)

    @classmethod
    def from_points(
        cls, points: ArrayLike, *, time_limit: int, segments: int
    ) -> "Board":
        """Make a board of points in the plane, named 0, 1, 2, ... The origin is 0.

        A trip takes its straight-line length rounded down, plus one tick. Even two
        nodes at one point are thus a tick apart.

        Args:
            points: Each node's `(x, y)`, in ticks.
            time_limit: `T`, the length of the game in ticks.
            segments: `f`, the number of equal segments.

        Returns:
            The board.

        Raises:
            InputError: If the points are not pairs of numbers, or a value is out of
                range.
        """
        array = checked_points(points)
        distances = plane_distances(array[:, 0], array[:, 1])
        nodes = tuple(range(len(array)))
        return _assemble(time_limit, segments, 0, nodes, distances, None)

    def _set_fields(
        self,
        time_limit: int,
        segments: int,
        origin: Node,
        nodes: tuple[Node, ...],
        distances: Matrix,
        edges: tuple[Edge, ...] | None,
    ) -> None:
        """Check the parts of a new board and store them."""
        time_limit = whole(time_limit, "time_limit", 1)
        segments = whole(segments, "segments", 1)
        if time_limit % segments:
            raise InputError(
                f"segments ({segments}) must divide time_limit ({time_limit})"
            )
        index = {node: number for number, node in enumerate(nodes)}
        if origin not in index:
            hint = suggestion(origin, nodes)
            raise InputError(f"origin: unknown node {origin!r}{hint}")
        diameter = largest(distances)
        if diameter >= NO_EDGE:
            unreachable = nodes[int(distances[index[origin]].argmax())]
            raise InputError(
                "edges: the graph is not connected: "
                f"no path from {origin!r} to {unreachable!r}"
            )
        if diameter > MAX_TICKS:
            raise InputError(
                f"edges: a distance is over the limit of {MAX_TICKS:,} ticks"
            )
        distances.flags.writeable = False
        # The class is frozen, so plain assignment would raise.
        vars(self).update(
            time_limit=time_limit,
            segments=segments,
            origin=origin,
            nodes=nodes,
            diameter=diameter,
            _distances=distances,
            _index=index,
            _edges=edges,
        )

    @property
    def segment(self) -> int:
        """`X`, the length of a segment in ticks."""
        return self.time_limit // self.segments

    @property
    def early_limit(self) -> int:
        """`T - 2X`, the time limit of OPT_early. It is negative when `f = 1`."""
        return self.time_limit - 2 * self.segment

    @property
    def wide(self) -> bool:
        """Whether `f >= 2` and some two nodes are more than a segment apart.

        A wide board is legal, but some guarantees hold only on boards that are not.
        """
        return self.segments > 1 and self.diameter > self.segment

    @cached_property
    def matrix(self) -> Matrix:
        """All distances as a read-only array, in the order of `nodes`."""
        # A copy, because torch and C code ignore the read-only flag.
        matrix = self._distances.copy()
        matrix.flags.writeable = False
        return matrix

    @property
    def edges(self) -> tuple[Edge, ...]:
        """Edges that give this board's distances, and its nodes in the same order."""
        if self._edges is not None:
            return self._edges
        distances = self._distances.tolist()
        return tuple(
            (a, b, distances[row][column])
            for (row, a), (column, b) in combinations(enumerate(self.nodes), 2)
        )

    def index(self, node: Node) -> int:
        """Return the node's row in `matrix`."""
        return self._index[node]

    def distance(self, a: Node, b: Node) -> int:
        """Return the length of the shortest path between two nodes, in ticks."""
        return self._distances.item(self._index[a], self._index[b])

    def lent(self) -> "Board":
        """Return an equal board with its own `matrix`, to hand to a plugin.

        A plugin that writes to its `matrix` then cannot change what others see.
        """
        board = Board.__new__(Board)
        vars(board).update(vars(self))
        vars(board).pop("matrix", None)
        return board

    def retimed(self, time_limit: int, segments: int, stretch: int = 1) -> "Board":
        """Return the same graph with another time limit and number of segments.

        Args:
            time_limit: The new `T`.
            segments: The new `f`.
            stretch: A whole number by which to multiply every distance.

        Raises:
            InputError: If a value is out of range.
        """
        whole(self.diameter * stretch, "the longest distance in ticks")
        edges = self._edges
        if edges is not None:
            edges = tuple((a, b, weight * stretch) for a, b, weight in edges)
        distances = self._distances * stretch
        return _assemble(
            time_limit, segments, self.origin, self.nodes, distances, edges
        )

    def grown(self, nodes: Iterable[Node], edges: Iterable[Edge] = ()) -> "Board":
        """Return this board with more nodes.

        Args:
            nodes: The new nodes.
            edges: Their edges. Two nodes without one are a segment apart, unless a
                path between them is shorter.

        Raises:
            InputError: If a node is not new, or a distance between two of this board's
                nodes would change.
        """
        new_nodes = tuple(checked_node(node, "a new node") for node in nodes)
        all_nodes = self.nodes + new_nodes
        if len(set(all_nodes)) < len(all_nodes):
            repeated = next(node for node in new_nodes if all_nodes.count(node) > 1)
            raise InputError(f"node {repeated!r} is already on the board")
        edges = checked_edges(edges)
        for a, b, weight in edges:
            if a in self and b in self and weight != self.distance(a, b):
                raise InputError(
                    f"the distance between known nodes {a!r} and {b!r} is fixed"
                )
        known = len(self.nodes)
        weights = weight_matrix(all_nodes, edges, default=self.segment)
        weights[:known, :known] = self._distances
        distances = extended_paths(weights, known)
        self._check_not_shortened(distances[:known, :known])
        return _assemble(
            self.time_limit, self.segments, self.origin, all_nodes, distances, None
        )

    def _check_not_shortened(self, distances: Matrix) -> None:
        changed = np.argwhere(distances != self._distances)
        if len(changed):
            row, column = changed[0]
            raise InputError(
                "the new nodes would shorten the distance between "
                f"{self.nodes[row]!r} and {self.nodes[column]!r} "
                f"from {self._distances[row, column]} to {distances[row, column]}"
            )

    def __contains__(self, node: object) -> bool:
        return isinstance(node, NODE_TYPES) and node in self._index

    def __eq__(self, other: object) -> bool:
        if self is other:
            return True
        return (
            isinstance(other, Board)
            and self._plain_fields() == other._plain_fields()
            and np.array_equal(self._distances, other._distances)
        )

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self._plain_fields(), self._distances.tobytes()))

    def _plain_fields(self) -> tuple[int, int, Node, tuple[Node, ...]]:
        """All that defines the board, except for its distances."""
        return self.time_limit, self.segments, self.origin, self.nodes

    def __reduce__(self) -> tuple[Any, ...]:
        return _assemble, (*self._plain_fields(), self._distances, self._edges)

    def __deepcopy__(self, memo: object) -> "Board":
        return self

    def __repr__(self) -> str:
        size = len(self.nodes)
        return f"<Board: {size} nodes, T={self.time_limit}, f={self.segments}>"


def _assemble(*fields: Any) -> Board:
    """Make a board from the arguments of `Board._set_fields`.

    Pickled boards refer to this function by name.
    """
    board = Board.__new__(Board)
    board._set_fields(*fields)
    return board
