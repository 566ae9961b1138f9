"""Views as arrays, and numbers as actions. The environment and every policy share this."""

import struct
from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np

from ..game.board import Board
from ..game.errors import InputError, brief
from ..game.instance import Request
from ..game.limits import whole
from ..game.moves import Action, Move, Serve, Wait
from ..game.views import View
from . import features, raw, routes
from .features import OVERALL, WAITS, Mask

Observer = Callable[[View, Sequence[Request | None]], Any]
"""Makes an observation from the view and each slot's request."""
Name = Literal["rates", "routes", "raw"]
Form = Name | Observer

NAMES: dict[Name, int] = {"rates": 1024, "routes": routes.MOST_SLOTS, "raw": 1024}
"""The ready-made encodings, each with the most slots that it can have."""
VERSIONS: dict[Name, int] = {"rates": 1, "routes": 2}
"""Stored in each policy. Any change to a feature or an action needs a new version."""
DEFAULT_SLOTS = 32
_PACK = struct.Struct("3q").pack
WAIT_RELEASE, WAIT_SEGMENT, WAIT_TICK = range(WAITS)


class Encoding:
    """Follows one game through the views that it is shown, and knows nothing else of it."""

    view: View
    mask: Mask
    hidden: int

    def __init__(self, slots: int = DEFAULT_SLOTS, form: Form = "rates") -> None:
        if not (callable(form) or (isinstance(form, str) and form in NAMES)):
            raise InputError(
                f"encoding must be 'rates', 'routes', 'raw' or a function, not {brief(form)}"
            )
        self.form, self._by_routes = form, form == "routes"
        self.slots = whole(
            slots, "slots", 1, NAMES["rates" if callable(form) else form]
        )
        self.per_request: int = (routes if self._by_routes else features).PER_REQUEST
        self.size = OVERALL + self.slots * self.per_request
        self.actions = WAITS + 2 * self.slots
        # An observer still relies on a kernel, for the slots and the mask.
        self._observer = (
            form if callable(form) else raw.observe if form == "raw" else None
        )
        self._shown = np.zeros(self.slots, np.int64)
        self._board: Board | None = None
        self._rows: dict[int, bytes] = {}
        self._richest = 1

    def fresh(self) -> "Encoding":
        """The same encoding, for another game."""
        return Encoding(self.slots, self.form)

    def observe(self, view: View) -> Any:
        board, rows = view.board, self._rows
        if board is not self._board:
            self._board, self._segment = board, board.segment
            self._remoteness = np.minimum(
                board._distances.sum(axis=1) / (len(board.nodes) * board.segment), 1
            )
        pending = view.pending
        # Ids rise with time, so requests not seen before are at the end.
        for source, destination, _, revenue, number in reversed(pending):
            if number in rows:
                break
            rows[number] = _PACK(board.index(source), board.index(destination), revenue)
            if revenue > self._richest:
                self._richest = revenue
        self.view = view
        self.mask = np.zeros(self.actions, np.bool_)
        observation = np.zeros(self.size, np.float32)
        here = board.index(view.position)
        self.hidden = (routes if self._by_routes else features).encode(
            board._distances,
            self._remoteness,
            b"".join([rows[request.id] for request in pending]),
            (
                here,
                view.time,
                board.time_limit,
                self._segment,
                view.revenue,
                self._richest,
            ),
            observation,
            self.mask,
            self._shown,
        )
        return self._observer(view, self.requests()) if self._observer else observation

    def requests(self) -> tuple[Request | None, ...]:
        """Each slot's request, or None if it is empty."""
        filled = self.mask[WAITS : WAITS + self.slots].tolist()
        return tuple(
            self._request(slot) if full else None for slot, full in enumerate(filled)
        )

    def allows(self, number: int) -> bool:
        return 0 <= number < self.actions and bool(self.mask[number])

    def action(self, number: int) -> Action:
        """The action that an allowed number stands for."""
        if number >= WAITS:
            moving, slot = divmod(number - WAITS, self.slots)
            return (
                Move(self._request(slot).source)
                if moving
                else Serve(self._request(slot))
            )
        if number == WAIT_RELEASE:
            return Wait()
        return Wait(self.view.time + 1 if number == WAIT_TICK else self._border())

    def number(self, action: Action) -> int | None:
        """The number for an action, or for the first part of a wait. None if there is none."""
        if isinstance(action, Wait):
            if action.until is None or action.until >= self.view.time_limit:
                return WAIT_RELEASE
            return WAIT_SEGMENT if action.until >= self._border() else WAIT_TICK
        allowed = np.flatnonzero(self.mask).tolist()
        return next(
            (number for number in allowed if self.action(number) == action), None
        )

    def _request(self, slot: int) -> Request:
        return self.view.pending[self._shown.item(slot)]

    def _border(self) -> int:
        return (self.view.time // self.view.segment + 1) * self.view.segment


def empty_view() -> View:
    return View(Board(time_limit=1, segments=1, origin=0), 0, 0, (), 0)


def warm_up() -> None:
    """Compile or load the kernels now, so that no policy's clock is charged for it."""
    Encoding(1, "rates").observe(empty_view())
    Encoding(1, "routes").observe(empty_view())
