"""The environment's two renderings. Both show only what the algorithm sees."""

import functools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ..display.map_layout import layout
from ..game.board import Board
from ..game.engine import Game
from ..game.instance import Request
from ..game.views import View

if TYPE_CHECKING:
    from PIL.ImageDraw import ImageDraw
    from PIL.ImageFont import FreeTypeFont, ImageFont

Picture = NDArray[np.uint8]

_WIDTH, _HEIGHT, _MARGIN = 400, 432, 28
_MAP_TOP, _MAP_BOTTOM = 62, 372
_ZOOM = 2
"""Frames are drawn this much larger and then reduced, which smooths their lines."""
_MOST_ARROWS, _MOST_BOLD = 120, 10
_INK, _GREY, _PALE, _BLUE, _ORANGE = (
    "#1c2430",
    "#5b6675",
    "#dde2e9",
    "#0068a5",
    "#c24e00",
)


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


def as_picture(view: View, game: Game | None = None) -> Picture:
    """The map, with an arrow for each ride that can still be served, the time and the revenue.

    With `game`, the map also heeds the rides that had been released when the board last grew, so
    it changes only when the board does.
    """
    from PIL import Image, ImageDraw

    image = Image.new("RGB", (_WIDTH * _ZOOM, _HEIGHT * _ZOOM), "white")
    pen, board = _Pen(ImageDraw.Draw(image)), view.board
    grown = max(game.added.values(), default=0) if game else 0
    known = (
        tuple(ride for ride in game.released if ride.release <= grown) if game else ()
    )
    spots = dict(zip(board.nodes, _spots(board, known), strict=True))

    rides = sorted(view.servable, key=lambda ride: -ride.revenue)
    for ride in rides[_MOST_BOLD:_MOST_ARROWS]:
        pen.arrow(spots[ride.source], spots[ride.destination], _PALE, 1)
    bold = [
        (ride, pen.arrow(spots[ride.source], spots[ride.destination], _BLUE, 1.5))
        for ride in rides[:_MOST_BOLD]
    ]
    for spot in spots.values():
        pen.disc(spot, 2.5, _INK)
    pen.disc(spots[view.position], 8, _ORANGE)
    for ride, middle in reversed(bold):
        pen.text(middle, str(ride.revenue), 11, _BLUE, "mm", boxed=True)
    _dashboard(pen, view)
    return np.array(image.reduce(_ZOOM))


def _dashboard(pen: "_Pen", view: View) -> None:
    left, right, y = _MARGIN, _WIDTH - _MARGIN, _HEIGHT - 18
    pen.text(left + 20j, f"time {view.time} of {view.time_limit}", 15, _INK, "lm")
    pen.text(right + 20j, f"revenue {view.revenue}", 15, _ORANGE, "rm")

    def at(share: float) -> complex:
        return complex(left + (right - left) * share, y)

    pen.line([at(0), at(1)], _PALE, 12)
    pen.line([at(0), at(view.time / view.time_limit)], _ORANGE, 12)
    for segment in range(1, view.segments) if view.segments <= 80 else ():
        border = at(segment / view.segments)
        pen.line([border - 7j, border + 7j], "white", 1)
    if (early := view.board.early_limit) > 0:
        pen.text(at(early / view.time_limit) - 14j, "T - 2X", 10, _GREY, "mm")


@functools.lru_cache(maxsize=4)
def _spots(board: Board, rides: tuple[Request, ...]) -> list[complex]:
    """Each node's place in the frame, as x + yj."""
    points = layout(board, rides)
    extent = points.max(axis=0)
    room = np.array([_WIDTH - 2 * _MARGIN, _MAP_BOTTOM - _MAP_TOP])
    points = (points - extent / 2) / max((extent / room).max(), 1e-9)
    return [
        complex(_WIDTH / 2 + x, (_MAP_TOP + _MAP_BOTTOM) / 2 + y) for x, y in points
    ]


class _Pen:
    """Draws in the frame's own pixels."""

    def __init__(self, canvas: "ImageDraw") -> None:
        self.canvas = canvas

    def line(self, points: Sequence[complex], colour: str, width: float) -> None:
        self.canvas.line(
            [_zoomed(point) for point in points], colour, round(width * _ZOOM)
        )

    def disc(self, centre: complex, radius: float, colour: str) -> None:
        corner = radius * (1 + 1j)
        self.canvas.ellipse(
            [_zoomed(centre - corner), _zoomed(centre + corner)], colour
        )

    def text(
        self,
        at: complex,
        text: str,
        size: int,
        colour: str,
        anchor: str,
        boxed: bool = False,
    ) -> None:
        font = _font(size * _ZOOM)
        if boxed:
            left, top, right, bottom = self.canvas.textbbox(
                _zoomed(at), text, font, anchor
            )
            box = left - 6, top - 5, right + 6, bottom + 5
            self.canvas.rounded_rectangle(box, 10, "white", colour)
        self.canvas.text(_zoomed(at), text, colour, font, anchor)

    def arrow(self, start: complex, end: complex, colour: str, width: float) -> complex:
        """A bent arrow, or a loop if it goes nowhere. Returns the place for its label."""
        shares, length = np.linspace(0, 1, 25), abs(end - start)
        left = -1j * (end - start) / length if length else -1j
        if length:
            bend = 4 * shares * (1 - shares) * min(20, 3 + length / 12)
            curve = start + (end - start) * shares + left * bend
        else:
            curve = start - 10j + 10j * np.exp(2j * math.pi * shares)
        heading = (curve[-1] - curve[-3]) / abs(curve[-1] - curve[-3]) * (4 + 3 * width)
        tip = end - 0.3 * heading
        head = tip, tip - heading * (1 + 0.4j), tip - heading * (1 - 0.4j)
        self.line(curve.tolist(), colour, width)
        self.canvas.polygon([_zoomed(point) for point in head], colour)
        return complex(curve[12] + left * 11 * (length < 70))


def _zoomed(point: complex) -> tuple[float, float]:
    return point.real * _ZOOM, point.imag * _ZOOM


@functools.cache
def _font(size: int) -> "FreeTypeFont | ImageFont":
    from PIL.ImageFont import load_default

    return load_default(size)
