"""The board: places, distances and the clock."""

import operator
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .distances import NO_EDGE, Matrix, extended_paths, shortest_paths
from .errors import InputError, brief, suggestion
from .limits import MAX_NODES, MAX_TICKS, whole

Node = str | int
Edge = tuple[Node, Node, int]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Board:
    """A connected graph with an origin, a time limit `T` and `f` segments. It never changes."""

    time_limit: int
    segments: int
    origin: Node
    nodes: tuple[Node, ...]
    diameter: int
    _distances: Matrix
    """For the arena's own code. Everyone else gets `matrix`."""
    _index: dict[Node, int]
    _edges: tuple[Edge, ...] | None

    def __init__(
        self,
        *,
        time_limit: int,
        segments: int,
        origin: Node,
        edges: Iterable[Edge] = (),
    ) -> None:
        checked = _checked_edges(edges)
        origin = checked_node(origin, "origin")
        nodes = dict.fromkeys(node for edge in checked for node in edge[:2]) or {
            origin: None
        }
        weights = _weights(tuple(nodes), checked, NO_EDGE)
        self._fill(
            time_limit, segments, origin, tuple(nodes), shortest_paths(weights), checked
        )

    @classmethod
    def from_matrix(
        cls, weights: ArrayLike, *, time_limit: int, segments: int
    ) -> "Board":
        """A complete graph on the nodes 0, 1, 2, ..., with the origin at 0."""
        array = np.asarray(weights)
        size = len(array) if array.ndim else 0
        whole(size, "the number of nodes", 1, MAX_NODES)
        if array.shape != (size, size) or array.dtype.kind not in "iu":
            raise InputError("weights must be a square matrix of whole numbers")
        positive = np.count_nonzero(array > 0) == size * (size - 1)
        if (
            not positive
            or any(array.diagonal().tolist())
            or array.tobytes() != array.T.tobytes()
        ):
            raise InputError(
                "weights must be symmetric, 0 on the diagonal and positive elsewhere"
            )
        whole(array.max(), "a weight")
        matrix = shortest_paths(np.ascontiguousarray(array, dtype=np.int64))
        return _assemble(time_limit, segments, 0, tuple(range(size)), matrix, None)

    def _fill(
        self,
        time_limit: int,
        segments: int,
        origin: Node,
        nodes: tuple[Node, ...],
        matrix: Matrix,
        edges: tuple[Edge, ...] | None,
    ) -> None:
        time_limit = whole(time_limit, "time_limit", 1)
        segments = whole(segments, "segments", 1)
        if time_limit % segments:
            raise InputError(
                f"segments ({segments}) must divide time_limit ({time_limit})"
            )
        index = dict(zip(nodes, range(len(nodes)), strict=True))
        if origin not in index:
            raise InputError(
                f"origin: unknown node {origin!r}{suggestion(origin, nodes)}"
            )
        diameter = int(matrix.max())
        if diameter >= NO_EDGE:
            cut_off = nodes[int(matrix[index[origin]].argmax())]
            raise InputError(
                f"edges: the graph is not connected: no path from {origin!r} to {cut_off!r}"
            )
        if diameter > MAX_TICKS:
            raise InputError(
                f"edges: a distance is over the limit of {MAX_TICKS:,} ticks"
            )
        matrix.flags.writeable = False
        vars(self).update(
            time_limit=time_limit,
            segments=segments,
            origin=origin,
            nodes=nodes,
            _distances=matrix,
            diameter=diameter,
            _index=index,
            _edges=edges,
        )

    @cached_property
    def matrix(self) -> Matrix:
        """Read-only distances, in the order of `nodes`."""
        # A copy, since torch and C code write through the read-only flag.
        matrix = self._distances.copy()
        matrix.flags.writeable = False
        return matrix

    def lent(self) -> "Board":
        """An equal board with a `matrix` of its own, for one side of one game."""
        twin = Board.__new__(Board)
        vars(twin).update(vars(self))
        vars(twin).pop("matrix", None)
        return twin

    @property
    def segment(self) -> int:
        """`X`, the length of a segment in ticks."""
        return self.time_limit // self.segments

    @property
    def early_limit(self) -> int:
        """`T - 2X`, the time limit of OPT_early. It is negative when `f = 1`."""
        return self.time_limit - 2 * self.segment

    @property
    def edges(self) -> tuple[Edge, ...]:
        """Edges that give this board's distances, and its nodes in the same order."""
        if self._edges is not None:
            return self._edges
        rows, nodes = self._distances.tolist(), self.nodes
        return tuple(
            (nodes[a], nodes[b], rows[a][b])
            for a in range(len(nodes))
            for b in range(a + 1, len(nodes))
        )

    def __contains__(self, node: object) -> bool:
        return isinstance(node, str | int | np.integer) and node in self._index

    def index(self, node: Node) -> int:
        """The node's row in `matrix`."""
        return self._index[node]

    def distance(self, a: Node, b: Node) -> int:
        """The length of the shortest path between two nodes."""
        return self._distances.item(self._index[a], self._index[b])

    def retimed(self, time_limit: int, segments: int, stretch: int = 1) -> "Board":
        """The same graph under another clock, with every distance multiplied by `stretch`."""
        whole(self.diameter * stretch, "the longest distance in ticks")
        edges = self._edges and tuple(
            (a, b, weight * stretch) for a, b, weight in self._edges
        )
        matrix = self._distances * stretch
        return _assemble(time_limit, segments, self.origin, self.nodes, matrix, edges)

    def grown(self, nodes: Iterable[Node], edges: Iterable[Edge] = ()) -> "Board":
        """This board with more nodes. An unstated distance is `X`, or the shorter path."""
        added = tuple(checked_node(node, "a new node") for node in nodes)
        everything = self.nodes + added
        if len(set(everything)) < len(everything):
            repeated = next(node for node in added if everything.count(node) > 1)
            raise InputError(f"node {repeated!r} is already on the board")
        checked = _checked_edges(edges)
        for a, b, weight in checked:
            if a in self and b in self and weight != self.distance(a, b):
                raise InputError(
                    f"the distance between known nodes {a!r} and {b!r} is fixed"
                )
        known = len(self.nodes)
        weights = _weights(everything, checked, self.segment)
        weights[:known, :known] = self._distances
        matrix = extended_paths(weights, known)
        for row, column in np.argwhere(matrix[:known, :known] != self._distances)[:1]:
            raise InputError(
                f"the new nodes would shorten the distance between {self.nodes[row]!r} and "
                f"{self.nodes[column]!r} from {self._distances[row, column]} "
                f"to {matrix[row, column]}"
            )
        return _assemble(
            self.time_limit, self.segments, self.origin, everything, matrix, None
        )

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Board)
            and self._outline() == other._outline()
            and np.array_equal(self._distances, other._distances)
        )

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self._outline(), self._distances.tobytes()))

    def _outline(self) -> tuple[int, int, Node, tuple[Node, ...]]:
        return self.time_limit, self.segments, self.origin, self.nodes

    def __reduce__(self) -> tuple[Any, ...]:
        return _assemble, (*self._outline(), self._distances, self._edges)

    def __deepcopy__(self, memo: object) -> "Board":
        return self

    def __repr__(self) -> str:
        return (
            f"<Board: {len(self.nodes)} nodes, T={self.time_limit}, f={self.segments}>"
        )


def _assemble(*parts: Any) -> Board:
    board = Board.__new__(Board)
    board._fill(*parts)
    return board


def checked_node(node: object, what: str) -> Node:
    """Return a valid node name as a plain `str` or `int`."""
    if isinstance(node, str):
        return str(node)
    if isinstance(node, int | np.integer) and not isinstance(node, bool):
        return operator.index(node)
    raise InputError(f"{what} must be a string or an integer, not {brief(node)}")


def _checked_edges(edges: Iterable[Edge]) -> tuple[Edge, ...]:
    checked = []
    for number, edge in enumerate(edges):
        try:
            if not isinstance(edge, tuple | list) or len(edge) != 3:
                raise InputError(f"an edge is (node, node, weight), not {brief(edge)}")
            a, b = checked_node(edge[0], "a node"), checked_node(edge[1], "a node")
            checked.append((a, b, whole(edge[2], "the weight", 1)))
        except InputError as error:
            raise InputError(f"edges[{number}]: {error}") from None
    return tuple(checked)


def _weights(nodes: Sequence[Node], edges: Sequence[Edge], unstated: int) -> Matrix:
    whole(len(nodes), "the number of nodes", 1, MAX_NODES)
    index = {node: number for number, node in enumerate(nodes)}
    weights = np.full((len(nodes), len(nodes)), NO_EDGE, dtype=np.int64)
    try:
        rows = np.array(
            [(index[a], index[b], weight) for a, b, weight in edges], dtype=np.int64
        )
    except KeyError as error:
        raise InputError(f"an edge names the unknown node {error}") from None
    if len(rows):
        np.minimum.at(weights, (rows[:, 0], rows[:, 1]), rows[:, 2])
    weights = np.minimum(weights, weights.T)
    weights[weights == NO_EDGE] = unstated
    np.fill_diagonal(weights, 0)
    return weights
