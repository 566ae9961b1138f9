"""The environment's two renderings. Both show only what the algorithm sees."""

import numpy as np
from numpy.typing import NDArray

from ..game.board import Board
from ..game.views import View

Picture = NDArray[np.uint8]
Points = NDArray[np.float64]
Colour = tuple[int, int, int]

_SIDE, _BAR, _MARGIN = 400, 32, 24
_GREY, _PALE, _BLUE, _ORANGE = (120, 120, 120), (215, 215, 215), (0, 114, 178), (213, 94, 0)


def as_text(view: View) -> str:
    lines = [
        f"time {view.time}/{view.time_limit}  at {view.position!r}  revenue {view.revenue}  "
        f"pending {len(view.pending)}"
    ]
    lines += [
        f"  {ride.source!r} -> {ride.destination!r}  pays {ride.revenue}  "
        f"takes {view.duration(ride)}"
        for ride in view.servable[:32]
    ]
    if len(view.servable) > 32:
        lines.append(f"  and {len(view.servable) - 32} more")
    return "\n".join(lines) + "\n"


def as_picture(view: View) -> Picture:
    """Rides are blue lines from a dot that grows with revenue; the server is orange."""
    picture = np.full((_SIDE + _BAR, _SIDE, 3), 255, np.uint8)
    board = view.board
    points = _SIDE / 2 + _layout(board) * (_SIDE / 2 - _MARGIN)
    _discs(picture, points, 2, _GREY)
    _discs(picture, points[[board.index(view.position)]], 11, _ORANGE)
    richest = max((ride.revenue for ride in view.servable), default=0) or 1
    for ride in view.servable[:500]:
        start, end = points[board.index(ride.source)], points[board.index(ride.destination)]
        _discs(picture, np.linspace(start, end, _SIDE), 0, _BLUE)
        _discs(picture, start[None], 3 + 4 * ride.revenue // richest, _BLUE)
    bar = picture[_SIDE + 8 : -8, _MARGIN:-_MARGIN]
    width = bar.shape[1]
    bar[:] = _PALE
    bar[:, : width * view.time // view.time_limit] = _ORANGE
    if view.segments <= width // 4:
        bar[:, np.arange(1, view.segments) * width // view.segments] = 255
    return picture


def _layout(board: Board) -> Points:
    """True to the distances if they fit a plane (classical scaling); otherwise a circle."""
    size = len(board.nodes)
    if 3 <= size <= 500:
        squares = (board.matrix / board.diameter) ** 2
        squares -= squares.mean(axis=0)
        values, vectors = np.linalg.eigh((squares.mean(axis=1, keepdims=True) - squares) / 2)
        if values[-2:].sum() > 0.8 * np.abs(values).sum():
            points = vectors[:, -2:] * np.sqrt(np.maximum(values[-2:], 0))
            scaled: Points = points / np.abs(points).max()
            return scaled
    angles = np.arange(size) * 2 * np.pi / size
    return np.stack([-np.cos(angles), np.sin(angles)], axis=1)


def _discs(picture: Picture, centres: Points, radius: int, colour: Colour) -> None:
    span = np.arange(-radius, radius + 1)
    offsets = np.argwhere(span[:, None] ** 2 + span**2 <= radius**2 + radius) - radius
    pixels = (centres.round().astype(np.int64)[:, None] + offsets).reshape(-1, 2)
    picture[pixels[:, 0], pixels[:, 1]] = colour
