"""Exact shortest-path distances."""

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.int64]

NO_EDGE = 2**61
_SMALL = 48
_LARGE = 200


def shortest_paths(weights: Matrix) -> Matrix:
    """Close a symmetric matrix of weights. Pairs with no path keep `NO_EDGE`."""
    size = len(weights)
    if size > _LARGE:
        return _by_scipy(weights)
    if size <= _SMALL:
        # Squaring takes one step on a matrix that is already closed, the usual case in training.
        narrow = weights.astype(np.int16) if weights.max() < 2**14 else weights
        while True:
            shorter = (narrow[:, :, None] + narrow[:, None, :]).min(axis=0)
            if shorter.tobytes() == narrow.tobytes():
                return narrow.astype(np.int64)
            narrow = shorter
    weights = weights.copy()
    for via in range(size):
        np.minimum(weights, weights[via, :, None] + weights[via], out=weights)
    return weights


def extended_paths(weights: Matrix, known: int) -> Matrix:
    """Like `shortest_paths`, when the first `known` rows and columns are closed already."""
    size = len(weights)
    if size <= _SMALL or size > 2 * known:
        return shortest_paths(weights)
    weights = weights.copy()
    # First the paths from a new node that pass through known ones alone, then those through new.
    for node in range(known, size):
        row = weights[node]
        row[:known] = (row[:known, None] + weights[:known, :known]).min(axis=0)
        np.minimum(row, (row[:known, None] + weights[:known]).min(axis=0), out=row)
        weights[:, node] = row
    for via in range(known, size):
        np.minimum(weights, weights[via, :, None] + weights[via], out=weights)
    return weights


def _by_scipy(weights: Matrix) -> Matrix:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import shortest_path

    # Floats hold every whole number up to 2**53, and boards refuse distances well below that.
    lengths = shortest_path(csr_array(np.where(weights == NO_EDGE, 0, weights)))
    closed: Matrix = np.ascontiguousarray(np.minimum(lengths, NO_EDGE), dtype=np.int64)
    return closed
