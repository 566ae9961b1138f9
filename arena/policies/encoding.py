"""Views as arrays, and numbers as actions. The environment and every policy share this."""

import struct

import numpy as np

from ..game.board import Board
from ..game.instance import Request
from ..game.limits import whole
from ..game.moves import Action, Move, Serve, Wait
from ..game.views import View
from .features import OVERALL, PER_REQUEST, WAITS, Mask, Observation, encode

VERSION = 1
"""Stored in each policy. Any change to a feature or an action needs a new version."""
DEFAULT_SLOTS = 32
_PACK = struct.Struct("3q").pack
WAIT_RELEASE, WAIT_SEGMENT, WAIT_TICK = range(WAITS)


class Encoding:
    """Follows one game through the views that it is shown, and knows nothing else of it."""

    view: View
    mask: Mask
    hidden: int

    def __init__(self, slots: int = DEFAULT_SLOTS) -> None:
        self.slots = whole(slots, "slots", 1, 1024)
        self.size = OVERALL + self.slots * PER_REQUEST
        self.actions = WAITS + 2 * self.slots
        self._shown = np.zeros(self.slots, np.int64)
        self._board: Board | None = None
        self._rows: dict[int, bytes] = {}
        self._richest = 1

    def observe(self, view: View) -> Observation:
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
        self.hidden = encode(
            board._distances,
            self._remoteness,
            b"".join([rows[request.id] for request in pending]),
            (here, view.time, board.time_limit, self._segment, view.revenue, self._richest),
            observation,
            self.mask,
            self._shown,
        )
        return observation

    def allows(self, number: int) -> bool:
        return 0 <= number < self.actions and bool(self.mask[number])

    def action(self, number: int) -> Action:
        """The action that an allowed number stands for."""
        if number >= WAITS:
            moving, slot = divmod(number - WAITS, self.slots)
            return Move(self._request(slot).source) if moving else Serve(self._request(slot))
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
        return next((number for number in allowed if self.action(number) == action), None)

    def _request(self, slot: int) -> Request:
        return self.view.pending[self._shown.item(slot)]

    def _border(self) -> int:
        return (self.view.time // self.view.segment + 1) * self.view.segment


def warm_up() -> None:
    """Compile or load the kernel now, so that no policy's clock is charged for it."""
    Encoding(1).observe(View(Board(time_limit=1, segments=1, origin=0), 0, 0, (), 0))
