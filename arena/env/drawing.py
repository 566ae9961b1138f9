"""Render the environment as text or as a picture. Both show only the algorithm's view.

A point in a picture is the complex number `x + yj`, in pixels from the top left corner.
That makes it easy to shift and to rotate.
"""

import functools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ..display.map_layout import layout
from ..game.board import Board, Node
from ..game.engine import Game
from ..game.instance import Request
from ..game.views import View

if TYPE_CHECKING:
    from PIL.ImageDraw import ImageDraw
    from PIL.ImageFont import FreeTypeFont, ImageFont

Picture = NDArray[np.uint8]

_MAX_TEXT_RIDES = 32

_WIDTH = 400
_HEIGHT = 432
_MARGIN = 28
_HEADING_Y = 20
_MAP_TOP = 62
_MAP_BOTTOM = 372
_TIME_BAR_Y = _HEIGHT - 18
# A picture is drawn this much larger and then reduced, which smooths its lines.
_ZOOM = 2

_MAX_ARROWS = 120
_MAX_LABELLED_ARROWS = 10
_MAX_MARKED_SEGMENTS = 80
_POINTS_IN_ARROW = 25
# On an arrow shorter than this the label would hide the line, so it goes beside it.
_SHORT_ARROW = 70

_INK = "#1c2430"
_GREY = "#5b6675"
_PALE = "#dde2e9"
_BLUE = "#0068a5"
_ORANGE = "#c24e00"


def as_text(view: View) -> str:
    """Return a line about the game, and one for each ride that can still be served."""
    lines = [
        f"time {view.time}/{view.time_limit}  at {view.position!r}  "
        f"revenue {view.revenue}  pending {len(view.pending)}"
    ]
    for ride in view.servable[:_MAX_TEXT_RIDES]:
        lines.append(
            f"  {ride.source!r} -> {ride.destination!r}  pays {ride.revenue}  "
            f"takes {view.duration(ride)}"
        )
    if len(view.servable) > _MAX_TEXT_RIDES:
        lines.append(f"  and {len(view.servable) - _MAX_TEXT_RIDES} more")
    return "\n".join(lines) + "\n"


def as_picture(view: View, game: Game | None = None) -> Picture:
    """Draw the map, the rides that can still be served, the time and the revenue.

    With `game`, the layout of the map takes account of the rides that had been released
    when the board last grew. Nodes thus move only when the board changes.
    """
    from PIL import Image, ImageDraw

    layout_rides: tuple[Request, ...] = ()
    if game is not None:
        grown_at = max(game.added.values(), default=0)
        layout_rides = tuple(ride for ride in game.released if ride.release <= grown_at)
    image = Image.new("RGB", (_WIDTH * _ZOOM, _HEIGHT * _ZOOM), "white")
    pen = _Pen(ImageDraw.Draw(image))
    _draw_map(pen, view, _node_points(view.board, layout_rides))
    _draw_heading(pen, view)
    _draw_time_bar(pen, view)
    return np.array(image.reduce(_ZOOM))


def _draw_map(pen: "_Pen", view: View, points: dict[Node, complex]) -> None:
    richest_first = sorted(view.servable, key=lambda ride: -ride.revenue)
    for ride in richest_first[_MAX_LABELLED_ARROWS:_MAX_ARROWS]:
        pen.arrow(points[ride.source], points[ride.destination], _PALE, width=1)
    labels = []
    for ride in richest_first[:_MAX_LABELLED_ARROWS]:
        start, end = points[ride.source], points[ride.destination]
        label_point = pen.arrow(start, end, _BLUE, width=1.5)
        labels.append((label_point, str(ride.revenue)))
    for point in points.values():
        pen.disc(point, 2.5, _INK)
    pen.disc(points[view.position], 8, _ORANGE)
    for point, label in reversed(labels):  # so that the richest is on top
        pen.text(point, label, 11, _BLUE, anchor="mm", boxed=True)


def _draw_heading(pen: "_Pen", view: View) -> None:
    left = complex(_MARGIN, _HEADING_Y)
    right = complex(_WIDTH - _MARGIN, _HEADING_Y)
    pen.text(left, f"time {view.time} of {view.time_limit}", 15, _INK, anchor="lm")
    pen.text(right, f"revenue {view.revenue}", 15, _ORANGE, anchor="rm")


def _draw_time_bar(pen: "_Pen", view: View) -> None:
    def point_at(share: float) -> complex:
        return complex(_MARGIN + (_WIDTH - 2 * _MARGIN) * share, _TIME_BAR_Y)

    pen.line([point_at(0), point_at(1)], _PALE, width=12)
    pen.line([point_at(0), point_at(view.time / view.time_limit)], _ORANGE, width=12)
    if view.segments <= _MAX_MARKED_SEGMENTS:
        for segment in range(1, view.segments):
            border = point_at(segment / view.segments)
            pen.line([border - 7j, border + 7j], "white", width=1)
    early_limit = view.board.early_limit
    if early_limit > 0:
        above_bar = point_at(early_limit / view.time_limit) - 14j
        pen.text(above_bar, "T - 2X", 10, _GREY, anchor="mm")


@functools.lru_cache(maxsize=4)
def _node_points(board: Board, rides: tuple[Request, ...]) -> dict[Node, complex]:
    """Lay out the nodes, and scale them to fill the map's part of the picture."""
    points = layout(board, rides)
    extent = points.max(axis=0)
    map_size = np.array([_WIDTH - 2 * _MARGIN, _MAP_BOTTOM - _MAP_TOP])
    units_per_pixel = max((extent / map_size).max(), 1e-9)  # one node has no extent
    offsets = (points - extent / 2) / units_per_pixel
    centre = complex(_WIDTH / 2, (_MAP_TOP + _MAP_BOTTOM) / 2)
    return {
        node: centre + complex(x, y)
        for node, (x, y) in zip(board.nodes, offsets, strict=True)
    }


class _Pen:
    """Draws on the enlarged image, with points and sizes in the final one's pixels."""

    def __init__(self, canvas: "ImageDraw") -> None:
        self.canvas = canvas

    def line(self, points: Sequence[complex], colour: str, width: float) -> None:
        zoomed = [_zoomed(point) for point in points]
        self.canvas.line(zoomed, colour, round(width * _ZOOM))

    def disc(self, centre: complex, radius: float, colour: str) -> None:
        to_corner = complex(radius, radius)
        corners = [_zoomed(centre - to_corner), _zoomed(centre + to_corner)]
        self.canvas.ellipse(corners, colour)

    def text(
        self,
        point: complex,
        text: str,
        size: int,
        colour: str,
        anchor: str,
        boxed: bool = False,
    ) -> None:
        """Write text. `anchor` is Pillow's, such as "lm" for left and middle."""
        font = _font(size * _ZOOM)
        xy = _zoomed(point)
        if boxed:
            left, top, right, bottom = self.canvas.textbbox(xy, text, font, anchor)
            box = left - 6, top - 5, right + 6, bottom + 5
            self.canvas.rounded_rectangle(box, radius=10, fill="white", outline=colour)
        self.canvas.text(xy, text, colour, font, anchor)

    def arrow(self, start: complex, end: complex, colour: str, width: float) -> complex:
        """Draw a bent arrow, or a loop if it goes nowhere. Return its label's point."""
        along = np.linspace(0, 1, _POINTS_IN_ARROW)
        length = abs(end - start)
        if length:
            # Bending to the left keeps a ride apart from one in the other direction.
            leftwards = -1j * (end - start) / length
            bend = 4 * along * (1 - along) * min(20, 3 + length / 12)
            curve = start + (end - start) * along + leftwards * bend
        else:
            leftwards = -1j
            curve = start - 10j + 10j * np.exp(2j * math.pi * along)
        self.line(curve.tolist(), colour, width)

        last_stretch = curve[-1] - curve[-3]
        head = last_stretch / abs(last_stretch) * (4 + 3 * width)
        tip = end - 0.3 * head
        corners = tip, tip - head * (1 + 0.4j), tip - head * (1 - 0.4j)
        self.canvas.polygon([_zoomed(corner) for corner in corners], colour)

        middle = complex(curve[_POINTS_IN_ARROW // 2])
        return middle + 11 * leftwards if length < _SHORT_ARROW else middle


def _zoomed(point: complex) -> tuple[float, float]:
    return point.real * _ZOOM, point.imag * _ZOOM


@functools.cache
def _font(size: int) -> "FreeTypeFont | ImageFont":
    from PIL.ImageFont import load_default

    return load_default(size)
