"""Give each node of a board a point on a flat map.

Adversaries put most nodes at one and the same distance, which says no more than "far"
and which no plane can hold. So the board is cut into groups that shorter distances or
rides hold together. Each group is drawn as truly as a plane allows, and the groups are
set out in rows. The replay page and the environment's frames both use this map.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ..game.board import Board
from ..game.instance import Request

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]

_MAP_ASPECT = 1.5
"""The preferred ratio of the map's width to its height."""
_MAX_REFINED_NODES = 300
"""Refining is cubic in the nodes, so a larger board is only projected."""
_FEW_NODES = 16
_MAX_SCHEMATIC_NODES = 60
_MAX_LANDMARKS = 100
_ITERATIONS = 100
_ROW_WIDTHS_TRIED = 30
_CROWDED_NODES = 20
"""A group with this many nodes is spread out towards even spacing."""
_EVEN_SPACING_WEIGHT = 0.7
_EPSILON = 1e-9


def layout(board: Board, rides: Iterable[Request] = ()) -> Floats:
    """Return an (x, y) for each node, on a map from (0, 0) whose longer side is 1."""
    if len(board.nodes) == 1:
        return np.zeros((1, 2))
    if len(board.nodes) > _MAX_REFINED_NODES:
        points = _project(board._distances)
    else:
        distances, groups = _split_into_groups(board, rides)
        points = _draw_groups(distances, groups)
    points -= points.min(axis=0)
    scaled: Floats = points / points.max()
    return scaled


def is_schematic(board: Board) -> bool:
    """Say whether a board is better drawn as a diagram than as a map.

    That is so if it has few nodes, or if most of its distances are the same. Its points
    then say little, and a drawing may move them to make room for labels.
    """
    if len(board.nodes) <= _FEW_NODES:
        return True
    if len(board.nodes) > _MAX_SCHEMATIC_NODES:
        return False
    return _usual_distance(board) is not None


def _split_into_groups(
    board: Board, rides: Iterable[Request]
) -> tuple[Floats, Indices]:
    """Return the distances within groups, with "far" as 1, and each node's group."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components, floyd_warshall

    distances = board._distances
    far = _usual_distance(board) or board.diameter
    links = np.where(distances < far, distances / far, 0)
    _, clusters = connected_components(links > 0)
    for ride in rides:
        source, destination = board.index(ride.source), board.index(ride.destination)
        if clusters[source] != clusters[destination]:
            links[source, destination] = 1
    # Sparse, because SciPy takes a very small entry of a dense matrix for no link.
    graph = csr_array(links)
    _, groups = connected_components(graph)
    return floyd_warshall(graph, directed=False), groups


def _usual_distance(board: Board) -> int | None:
    """Return the distance that most pairs of nodes have, if there is one."""
    distances = board._distances
    values, counts = np.unique(distances[distances > 0], return_counts=True)
    if 2 * counts.max() > counts.sum():
        return int(values[counts.argmax()])
    return None


def _draw_groups(distances: Floats, groups: Indices) -> Floats:
    """Draw each group, and set them out in the rows that let them be drawn largest."""
    members = [np.flatnonzero(groups == group) for group in range(groups.max() + 1)]
    extent = max(distances[np.isfinite(distances)].max(), np.sqrt(len(members)))
    # Nodes are kept a sixth of the map apart, or less when there are many.
    gap = extent * min(0.16, 0.6 / np.sqrt(len(groups)))
    drawings = [_draw_group(distances[np.ix_(nodes, nodes)], gap) for nodes in members]
    sizes = [drawing.max(axis=0) + 1.2 * gap for drawing in drawings]

    def in_rows(row_width: float) -> Floats:
        points = np.zeros((len(groups), 2))
        left = top = bottom = 0.0
        for nodes, drawing, size in zip(members, drawings, sizes, strict=True):
            width, height = size
            if left > 0 and left + width > row_width:
                left, top = 0, bottom
            points[nodes] = drawing + np.array([left, top])
            left += width
            bottom = max(bottom, top + height)
        return points

    def size_on_map(points: Floats) -> float:
        width, height = points.max(axis=0)
        return float(max(width / _MAP_ASPECT, height))

    widths = [width for width, _ in sizes]
    row_widths = np.geomspace(max(widths), sum(widths) + gap, _ROW_WIDTHS_TRIED)
    return min(map(in_rows, row_widths), key=size_on_map)


def _draw_group(distances: Floats, gap: float) -> Floats:
    """Draw one group along x, its first node to the left, nodes about `gap` apart."""
    if len(distances) == 1:
        return np.zeros((1, 2))
    distances = _lengthen_short_steps(distances, gap)
    # Without noise, nodes on the very same point would never part.
    noise = np.random.default_rng(0).normal(0, gap / 1000, (len(distances), 2))
    points = _reduce_stress(_project(distances) + noise, distances)
    points = _turn_long_side_along_x(points)
    if len(points) >= _CROWDED_NODES:
        points = _spread_evenly(points)
    points = _push_apart(points + noise, gap)
    points *= np.where(points[0] > 0, -1, 1)
    shifted: Floats = points - points.min(axis=0)
    return shifted


def _lengthen_short_steps(distances: Floats, gap: float) -> Floats:
    """Lengthen each direct step to `gap`, so a chain of short rides is straight."""
    from scipy.sparse.csgraph import floyd_warshall

    to_others = distances + np.diag(np.full(len(distances), np.inf))
    detours = np.array([(row[:, None] + to_others).min(axis=0) for row in to_others])
    is_direct = to_others < detours * (1 - _EPSILON)
    steps = np.where(is_direct, np.maximum(distances, gap), 0)
    lengthened: Floats = floyd_warshall(steps)
    return np.where(np.isfinite(lengthened), lengthened, distances)


def _project(distances: NDArray[np.int64] | Floats) -> Floats:
    """Do classical scaling from the distances to landmarks (de Silva and Tenenbaum)."""
    count = min(len(distances), _MAX_LANDMARKS)
    landmarks = np.linspace(0, len(distances) - 1, count).astype(int)
    squares = distances[:, landmarks].astype(float) ** 2
    squares -= squares[landmarks].mean(axis=0)
    products = (squares.mean(axis=1, keepdims=True) - squares) / 2
    values, vectors = np.linalg.eigh(products[landmarks])
    largest_two = [-1, -2]
    lengths = np.sqrt(np.maximum(values[largest_two], _EPSILON * values[-1]))
    points: Floats = products @ vectors[:, largest_two] / lengths
    return points


def _reduce_stress(points: Floats, distances: Floats) -> Floats:
    """Move the points to match the distances better, by stress majorisation."""
    for _ in range(_ITERATIONS):
        ratios = distances / _drawn_distances(points)
        pulled = ratios.sum(axis=1, keepdims=True) * points - ratios @ points
        points = pulled / len(points)
    return points


def _turn_long_side_along_x(points: Floats) -> Floats:
    centred = points - points.mean(axis=0)
    _, axes = np.linalg.eigh(centred.T @ centred)
    turned: Floats = centred @ axes[:, ::-1]
    return turned


def _spread_evenly(points: Floats) -> Floats:
    """Blend each coordinate with its rank, so outliers leave room for a busy centre."""
    ranks = points.argsort(axis=0).argsort(axis=0) / (len(points) - 1)
    even = (ranks - 0.5) * np.ptp(points, axis=0)
    blend: Floats = (1 - _EVEN_SPACING_WEIGHT) * points + _EVEN_SPACING_WEIGHT * even
    return blend


def _push_apart(points: Floats, gap: float) -> Floats:
    """Move points that are nearer than `gap` away from each other."""
    is_other = 1 - np.eye(len(points))
    for _ in range(_ITERATIONS):
        pushes = is_other * np.maximum(gap / _drawn_distances(points) - 1, 0) / 4
        points = points + pushes.sum(axis=1, keepdims=True) * points - pushes @ points
    return points


def _drawn_distances(points: Floats) -> Floats:
    """Return the distances between points. None is 0, so that they can be divisors."""
    x, y = points.T
    lengths: Floats = np.maximum(np.hypot(x[:, None] - x, y[:, None] - y), _EPSILON)
    return lengths + np.eye(len(points))
