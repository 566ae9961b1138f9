"""A flat map of a board, for the replay page and the environment's frames.

Adversaries put most places at one and the same distance, which says no more than "far" and
which no plane can hold. So the board is cut into pieces that shorter distances or rides hold
together. Each piece is drawn as truly as a plane allows, and the pieces are set out in rows.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ..game.board import Board
from ..game.instance import Request

Floats = NDArray[np.float64]

_ASPECT = 1.5
_MOST_REFINED = 300
"""Refining is cubic in the nodes. A larger board is only projected."""
_LANDMARKS = 100
_ROUNDS = 100
_CROWD = 20


def layout(board: Board, rides: Iterable[Request] = ()) -> Floats:
    """A point for each node, from (0, 0); the map's longer side is 1."""
    if len(board.nodes) == 1:
        return np.zeros((1, 2))
    if len(board.nodes) > _MOST_REFINED:
        points = _projected(board._distances)
    else:
        points = _in_rows(*_pieces(board, rides))
    points -= points.min(axis=0)
    scaled: Floats = points / points.max()
    return scaled


def _pieces(board: Board, rides: Iterable[Request]) -> tuple[Floats, NDArray[np.int32]]:
    """Distances along the links within pieces, in units of "far", and each node's piece."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components, floyd_warshall

    distances = board._distances
    values, counts = np.unique(distances[distances > 0], return_counts=True)
    far = values[counts.argmax()] if 2 * counts.max() > counts.sum() else board.diameter
    links = np.where(distances < far, distances / far, 0)
    near = connected_components(links > 0)[1]
    for ride in rides:
        source, destination = board.index(ride.source), board.index(ride.destination)
        if near[source] != near[destination]:
            links[source, destination] = 1
    # Sparse, because SciPy takes a very small entry of a dense matrix for no link.
    graph = csr_array(links)
    return floyd_warshall(graph, directed=False), connected_components(graph)[1]


def _projected(distances: NDArray[np.int64] | Floats) -> Floats:
    """Classical scaling, from the distances to a few landmarks (de Silva and Tenenbaum)."""
    marks = np.linspace(0, len(distances) - 1, min(len(distances), _LANDMARKS)).astype(
        int
    )
    squares = distances[:, marks].astype(float) ** 2
    squares -= squares[marks].mean(axis=0)
    products = (squares.mean(axis=1, keepdims=True) - squares) / 2
    values, vectors = np.linalg.eigh(products[marks])
    lengths = np.sqrt(np.maximum(values[[-1, -2]], 1e-9 * values[-1]))
    points: Floats = products @ vectors[:, [-1, -2]] / lengths
    return points


def _stretched(distances: Floats, gap: float) -> Floats:
    """Lengthen each direct step to `gap`, so that a chain of short rides stays straight."""
    from scipy.sparse.csgraph import floyd_warshall

    apart = distances + np.diag(np.full(len(distances), np.inf))
    detours = np.array([(row[:, None] + apart).min(axis=0) for row in apart])
    direct = apart < detours * (1 - 1e-9)
    steps: Floats = floyd_warshall(np.where(direct, np.maximum(distances, gap), 0))
    return np.where(np.isfinite(steps), steps, distances)


def _drawn(distances: Floats, gap: float) -> Floats:
    """One piece, lying along x with its first node to the left, and nodes about `gap` apart."""
    size = len(distances)
    if size == 1:
        return np.zeros((1, 2))
    distances = _stretched(distances, gap)
    # Nodes on the very same spot would never part.
    noise = np.random.default_rng(0).normal(0, gap / 1000, (size, 2))
    points = _projected(distances) + noise
    others = 1 - np.eye(size)
    for _ in range(_ROUNDS):  # stress majorisation
        ratios = distances / _apart(points)
        points = (ratios.sum(axis=1, keepdims=True) * points - ratios @ points) / size
    points -= points.mean(axis=0)
    points = points @ np.linalg.eigh(points.T @ points)[1][:, ::-1]
    if (
        size >= _CROWD
    ):  # towards even spacing, so that outliers leave room for a busy centre
        ranks = points.argsort(axis=0).argsort(axis=0) / (size - 1)
        points = 0.3 * points + 0.7 * (ranks - 0.5) * np.ptp(points, axis=0)
    points += noise
    for _ in range(_ROUNDS):
        pushes = others * np.maximum(gap / _apart(points) - 1, 0) / 4
        points += pushes.sum(axis=1, keepdims=True) * points - pushes @ points
    points *= np.where(points[0] > 0, -1, 1)
    shifted: Floats = points - points.min(axis=0)
    return shifted


def _apart(points: Floats) -> Floats:
    x, y = points.T
    lengths: Floats = np.maximum(np.hypot(x[:, None] - x, y[:, None] - y), 1e-9)
    return lengths + np.eye(len(points))


def _in_rows(distances: Floats, pieces: NDArray[np.int32]) -> Floats:
    """All pieces in reading order, at the width that lets them be drawn largest."""
    members = [np.flatnonzero(pieces == piece) for piece in range(pieces.max() + 1)]
    reach = max(distances[np.isfinite(distances)].max(), np.sqrt(len(members)))
    gap = reach * min(0.16, 0.6 / np.sqrt(len(pieces)))
    drawings = [_drawn(distances[np.ix_(nodes, nodes)], gap) for nodes in members]
    sizes = [drawing.max(axis=0) + 1.2 * gap for drawing in drawings]

    def flowed(width: float) -> Floats:
        points = np.zeros((len(pieces), 2))
        x = y = bottom = 0.0
        for nodes, drawing, (wide, tall) in zip(members, drawings, sizes, strict=True):
            if x and x + wide > width:
                x, y = 0, bottom
            points[nodes] = drawing + np.array([x, y])
            x, bottom = x + wide, max(bottom, y + tall)
        return points

    widths = [size[0] for size in sizes]
    trials = map(flowed, np.geomspace(max(widths), sum(widths) + gap, 30))
    return min(trials, key=lambda points: (points.max(axis=0) / (_ASPECT, 1)).max())
