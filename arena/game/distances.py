"""Exact shortest-path distances, by the method that is fastest for the board's size."""

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.int64]

NO_EDGE = 2**61
"""The weight between nodes that are not joined. Twice this still fits in 64 bits."""

_MAX_NODES_FOR_SQUARING = 48
_MAX_NODES_FOR_FLOYD_WARSHALL = 200
_RELATIVE_ERROR = 1e-14  # well above that of three lengths computed in floats


def largest(matrix: Matrix) -> int:
    """Return the largest entry. On a small matrix this is much faster than `max`."""
    return matrix.item(matrix.argmax())


def shortest_paths(weights: Matrix) -> Matrix:
    """Return the distances for a symmetric matrix of weights, as a new matrix.

    Two nodes with no path between them get the distance `NO_EDGE`.
    """
    size = len(weights)
    if size <= _MAX_NODES_FOR_SQUARING:
        return _by_squaring(weights)
    if size <= _MAX_NODES_FOR_FLOYD_WARSHALL:
        distances = weights.copy()
        _shorten_through(range(size), distances)
        return distances
    return _by_scipy(weights)


def plane_distances(x: NDArray[np.float64], y: NDArray[np.float64]) -> Matrix:
    """Return the distances among points: a straight line rounded down, plus 1."""
    dx = x[:, None] - x
    dy = y[:, None] - y
    lengths = np.sqrt(dx * dx + dy * dy)
    rounded = np.floor(lengths)
    distances: Matrix = rounded.astype(np.int64)
    distances += 1
    distances.flat[:: len(x) + 1] = 0  # the diagonal
    # These obey the triangle inequality, as floor(a + b) <= floor(a) + floor(b) + 1.
    # Only a floating-point error just below a whole number can break that, so only
    # then is there a need to search for shorter paths.
    fractions = lengths - rounded
    error = _RELATIVE_ERROR * largest(distances)
    if fractions.item(fractions.argmax()) + error >= 1:
        return shortest_paths(distances)
    return distances


def extended_paths(weights: Matrix, known: int) -> Matrix:
    """Do the same as `shortest_paths`, faster, for a board that has gained a few nodes.

    The first `known` rows and columns must already hold the shortest distances among
    the known nodes.
    """
    size = len(weights)
    if size <= _MAX_NODES_FOR_SQUARING or size > 2 * known:
        return shortest_paths(weights)
    distances = weights.copy()
    new_nodes = range(known, size)
    # First the paths from each new node that pass through known nodes only.
    for node in new_nodes:
        row = distances[node]
        row[:known] = (row[:known, None] + distances[:known, :known]).min(axis=0)
        through_known = (row[:known, None] + distances[:known]).min(axis=0)
        np.minimum(row, through_known, out=row)
        distances[:, node] = row
    _shorten_through(new_nodes, distances)
    return distances


def _shorten_through(nodes: range, distances: Matrix) -> None:
    """Run the steps of Floyd-Warshall for these intermediate nodes, in place."""
    for via in nodes:
        np.minimum(distances, distances[via, :, None] + distances[via], out=distances)


def _by_squaring(weights: Matrix) -> Matrix:
    """Square the matrix in the (min, +) algebra until it stops changing.

    Weights that are already shortest distances take one round. That is the usual case
    for a board that is given as a matrix.
    """
    size = len(weights)
    # The narrowest type that holds the sum of two weights is the fastest.
    current = weights.astype(np.min_scalar_type(2 * largest(weights)))
    while True:
        # Entry [k, i, j] of the sums is the path from i through k to j. Building them
        # by `repeat` is faster than by broadcasting, whose inner loop would be one row.
        sums = current.repeat(size)
        sums += current.repeat(size, axis=0).ravel()
        shorter = np.minimum.reduce(sums.reshape(size, size, size))
        if shorter.tobytes() == current.tobytes():  # faster than np.array_equal
            return current.astype(np.int64)
        current = shorter


def _by_scipy(weights: Matrix) -> Matrix:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import shortest_path

    # SciPy works in floats. They hold every whole number up to 2**53, and boards refuse
    # distances well below that.
    graph = csr_array(np.where(weights == NO_EDGE, 0, weights))
    lengths = np.minimum(shortest_path(graph), NO_EDGE)
    distances: Matrix = np.ascontiguousarray(lengths, dtype=np.int64)
    return distances
