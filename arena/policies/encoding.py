"""Translate views into observations, and numbers into actions."""

import struct
from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import Any, Literal

import numpy as np

from ..game.board import Board
from ..game.errors import InputError, brief
from ..game.instance import Request
from ..game.limits import whole
from ..game.moves import Action, Move, Serve, Wait
from ..game.views import View
from . import rates, raw, routes
from .layout import (
    GAME_FEATURES,
    WAIT_ACTIONS,
    WAIT_RELEASE,
    WAIT_SEGMENT,
    WAIT_TICK,
    Mask,
    action_count,
    node_remoteness,
)

EncodingName = Literal["rates", "routes", "raw"]
Observer = Callable[[View, Sequence[Request | None]], Any]
"""A function that makes an observation from the view and each slot's request."""
EncodingSpec = EncodingName | Observer

DEFAULT_SLOTS = 32
MAX_SLOTS: dict[EncodingName, int] = {
    "rates": 1024,
    "routes": routes.MAX_SLOTS,
    "raw": 1024,
}
VERSIONS: dict[EncodingName, int] = {"rates": 1, "routes": 2}
"""The number under which a policy file names its encoding."""

_WAIT_FOR_RELEASE = Wait()
_request_id = attrgetter("id")
_pack = struct.Struct("3q").pack


class Encoding:
    """The observations and the actions of a policy, through one game.

    Call `observe` at each decision. The attributes `view`, `mask` and `hidden`, and the
    other methods, then refer to that decision. Use `fresh` for another game, since an
    encoding remembers the requests that it has seen.

    Args:
        slots: How many requests the policy sees.
        spec: The name of a ready-made encoding, or a function that makes observations.

    Attributes:
        actions: The number of actions.
        slot_features: The number of features of a slot, in `rates` or `routes`.
        size: The length of an observation, in `rates` or `routes`.
        view: The last view observed.
        mask: Which actions are legal. `observe` overwrites this array.
        hidden: How many servable requests have no slot.
    """

    view: View
    hidden: int

    def __init__(
        self, slots: int = DEFAULT_SLOTS, spec: EncodingSpec = "rates"
    ) -> None:
        self._observer: Observer | None = None
        if callable(spec):
            self._observer = spec
            max_slots = MAX_SLOTS["rates"]
        elif isinstance(spec, str) and spec in MAX_SLOTS:
            max_slots = MAX_SLOTS[spec]
            if spec == "raw":
                self._observer = raw.observe
        else:
            raise InputError(
                "encoding must be 'rates', 'routes', 'raw' or a function, "
                f"not {brief(spec)}"
            )
        self.spec = spec
        self.slots = whole(slots, "slots", 1, max_slots)
        self.actions = action_count(self.slots)
        # An observer gets its slots and its mask from the kernel of `rates`.
        self._uses_routes = spec == "routes"
        kernel_module = routes if self._uses_routes else rates
        self.slot_features: int = kernel_module.SLOT_FEATURES
        self.size = GAME_FEATURES + self.slots * self.slot_features

        self.mask: Mask = np.zeros(self.actions, np.bool_)
        # For each slot, the index of its request in `view.pending`.
        self._slot_rows = np.zeros(self.slots, np.int64)
        self._zeros = np.zeros(self.size, np.float32)  # copying is faster than making
        self._board: Board | None = None
        # Each request seen so far, by id, in the form that the kernels read.
        self._packed: dict[int, bytes] = {}
        self._richest = 1

    def fresh(self) -> "Encoding":
        """Return the same encoding, ready for another game."""
        return Encoding(self.slots, self.spec)

    def observe(self, view: View) -> Any:
        """Return the observation of a view, and update `mask` and `hidden`."""
        board = view.board
        if board is not self._board:
            self._board = board
            self._segment = board.segment
            self._remoteness = node_remoteness(board._distances, self._segment)
        self.view = view
        node_rows, pending, packed = board._index, view.pending, self._packed
        # Ids rise with time, so the requests that were not seen before are at the end.
        for source, destination, _, revenue, number in reversed(pending):
            if number in packed:
                break
            packed[number] = _pack(node_rows[source], node_rows[destination], revenue)
            if revenue > self._richest:
                self._richest = revenue
        observation = self._zeros.copy()
        encode = routes.encode if self._uses_routes else rates.encode
        self.hidden = encode(
            board._distances,
            self._remoteness,
            b"".join(map(packed.__getitem__, map(_request_id, pending))),
            node_rows[view.position],
            board.time_limit - view.time,
            board.time_limit,
            self._segment,
            view.revenue,
            self._richest,
            observation,
            self.mask,
            self._slot_rows,
        )
        if self._observer is not None:
            return self._observer(view, self.requests())
        return observation

    def requests(self) -> tuple[Request | None, ...]:
        """Return each slot's request, with None for an empty slot."""
        filled = np.count_nonzero(self.mask[WAIT_ACTIONS : WAIT_ACTIONS + self.slots])
        requests = [self.view.pending[row] for row in self._slot_rows[:filled].tolist()]
        return (*requests, *[None] * (self.slots - len(requests)))

    def allows(self, number: int) -> bool:
        """Is this the number of a legal action?"""
        return 0 <= number < self.actions and self.mask.item(number)

    def action(self, number: int) -> Action:
        """Return the action that a legal number stands for."""
        if number >= WAIT_ACTIONS:
            is_move, slot = divmod(number - WAIT_ACTIONS, self.slots)
            request = self.view.pending[self._slot_rows.item(slot)]
            return Move(request.source) if is_move else Serve(request)
        if number == WAIT_RELEASE:
            return _WAIT_FOR_RELEASE
        if number == WAIT_SEGMENT:
            return Wait(self._segment_end())
        return Wait(self.view.time + 1)

    def number(self, action: Action) -> int | None:
        """Return the number of an action, or None if it has none.

        A wait that has no number of its own gets that of its longest first part.
        """
        if isinstance(action, Wait):
            if action.until is None or action.until >= self.view.time_limit:
                return WAIT_RELEASE
            return WAIT_SEGMENT if action.until >= self._segment_end() else WAIT_TICK
        legal: list[int] = np.flatnonzero(self.mask).tolist()
        for number in legal:
            if self.action(number) == action:
                return number
        return None

    def _segment_end(self) -> int:
        return (self.view.time // self._segment + 1) * self._segment


def empty_view() -> View:
    """Return a view of a board with one node and no requests."""
    board = Board(time_limit=1, segments=1, origin=0)
    return View(board, time=0, position=0, pending=(), revenue=0)


def warm_up() -> None:
    """Compile or load the kernels now, so that no policy is charged for the time."""
    Encoding(1, "rates").observe(empty_view())
    Encoding(1, "routes").observe(empty_view())
