"""Check the nodes, edges and matrices that describe a graph, and make its weights."""

import operator
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .distances import NO_EDGE, Matrix, largest
from .errors import InputError, brief
from .limits import MAX_NODES, MAX_TICKS, whole

Node = str | int
Edge = tuple[Node, Node, int]
NODE_TYPES = (str, int, np.integer)
"""The types that are accepted for a node."""


def checked_node(node: object, what: str) -> Node:
    """Return a node's name as a plain `str` or `int`, or refuse it."""
    if isinstance(node, str):
        return str(node)
    if isinstance(node, int | np.integer) and not isinstance(node, bool):
        return operator.index(node)
    raise InputError(f"{what} must be a string or an integer, not {brief(node)}")


def checked_names(nodes: Iterable[Node], size: int) -> tuple[Node, ...]:
    """Return the names of a matrix's rows, or refuse them."""
    names = tuple([checked_node(node, "a node") for node in nodes])
    if len(names) != size or len(set(names)) != size:
        raise InputError(f"nodes must be {size} different names, not {brief(names)}")
    return names


def checked_edges(edges: Iterable[Edge]) -> tuple[Edge, ...]:
    """Return the edges as tuples of plain values, or refuse the first bad one."""
    checked = []
    for number, edge in enumerate(edges):
        try:
            checked.append(_checked_edge(edge))
        except InputError as error:
            raise InputError(f"edges[{number}]: {error}") from None
    return tuple(checked)


def _checked_edge(edge: object) -> Edge:
    if not isinstance(edge, tuple | list) or len(edge) != 3:
        raise InputError(f"an edge is (node, node, weight), not {brief(edge)}")
    a, b, weight = edge
    return (
        checked_node(a, "a node"),
        checked_node(b, "a node"),
        whole(weight, "the weight", 1),
    )


def checked_weights(weights: ArrayLike) -> Matrix:
    """Return the weights of a complete graph as 64-bit integers, or refuse them."""
    array = np.asarray(weights)
    size = len(array) if array.ndim else 0
    whole(size, "the number of nodes", 1, MAX_NODES)
    if array.shape != (size, size) or array.dtype.kind not in "iu":
        raise InputError("weights must be a square matrix of whole numbers")
    # Each step of a hunt passes through here, and on small matrices these forms
    # are several times faster than NumPy's `any` and `array_equal`.
    symmetric = array.tobytes() == array.T.tobytes()
    zero_diagonal = not any(array.diagonal().tolist())
    positive_elsewhere = np.count_nonzero(array > 0) == size * (size - 1)
    if not (symmetric and zero_diagonal and positive_elsewhere):
        raise InputError(
            "weights must be symmetric, 0 on the diagonal and positive elsewhere"
        )
    whole(largest(array), "a weight")
    return np.ascontiguousarray(array, dtype=np.int64)


def checked_points(points: ArrayLike) -> NDArray[np.float64]:
    """Return points in the plane as an array with a row for each, or refuse them."""
    try:
        array = np.asarray(points, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        array = np.empty(0)
    if array.ndim != 2 or array.shape[1] != 2:
        raise InputError(f"points must be pairs of numbers, not {brief(points)}")
    whole(len(array), "the number of nodes", 1, MAX_NODES)
    if np.count_nonzero(np.abs(array) <= MAX_TICKS) < array.size:  # NaN fails too
        raise InputError(f"a point's coordinates must be within {MAX_TICKS:,} of 0")
    return array


def weight_matrix(
    nodes: Sequence[Node], edges: Sequence[Edge], default: int = NO_EDGE
) -> Matrix:
    """Return the least weight between each two nodes, or `default` without an edge."""
    size = whole(len(nodes), "the number of nodes", 1, MAX_NODES)
    index = {node: number for number, node in enumerate(nodes)}
    try:
        numbered = [(index[a], index[b], weight) for a, b, weight in edges]
    except KeyError as error:
        raise InputError(f"an edge names the unknown node {error}") from None
    weights = np.full((size, size), NO_EDGE, dtype=np.int64)
    if numbered:
        rows, columns, lengths = np.array(numbered, dtype=np.int64).T
        np.minimum.at(weights, (rows, columns), lengths)
    weights = np.minimum(weights, weights.T)
    weights[weights == NO_EDGE] = default
    np.fill_diagonal(weights, 0)
    return weights
