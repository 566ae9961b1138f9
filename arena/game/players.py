"""The two kinds of plugin, and the clock that charges each for its own time."""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from fractions import Fraction
from functools import cached_property
from typing import ClassVar

from .board import Board
from .errors import Side
from .instance import Instance
from .moves import Action, Reaction, Trip
from .views import AdversaryView, View


class Player:
    """What algorithms and adversaries share. Typed constructor arguments are parameters."""

    name: ClassVar[str]
    _stream: str = ""

    @cached_property
    def rng(self) -> random.Random:
        """This plugin's own generator, seeded for the match."""
        # Made on first use, so that searches can copy deterministic plugins cheaply.
        return random.Random(self._stream)

    def _drew(self) -> bool:
        """Has it used a random generator?"""
        return "rng" in vars(self)

    def _memory(self) -> object:
        """All that it remembers, in a form that can be pickled."""
        return object.__getstate__(self)


class Algorithm(Player, ABC):
    """An online algorithm. Each match gets a new object."""

    caveat: str = ""
    """Set this when a result needs a footnote. The record and the scoreboard show it."""
    proved_ratio: ClassVar[float | Fraction | None] = None
    """A competitive ratio that is proved for this very class; a subclass does not inherit it."""

    @abstractmethod
    def act(self, view: View) -> Action:
        """Choose what the idle server does next."""


class Adversary(Player, ABC):
    """A source of requests. Each match gets a new object."""

    treats_copies_alike: ClassVar[bool] = False
    """A promise that lets `best-response` count interchangeable parts of the board as one."""

    @abstractmethod
    def setup(self) -> Board | Instance:
        """Set the board. An instance also fixes requests, each hidden until its release."""

    def react(self, view: AdversaryView) -> Iterable[Reaction]:
        """Runs at time 0, one tick after any trip begins, and at each `WakeAt`."""
        return ()


class Clock:
    """Told whose code is running and what the server does. This one ignores it all."""

    def restart(self, seconds: float = math.inf) -> None:
        """A new match begins, in which each side has at most `seconds` if its limit is longer."""

    def note(self, value: object) -> None:
        """Name the work in hand, in case the process dies of it."""

    def charge(self, side: Side | None) -> None:
        """Time from now on is spent by `side`, or by the arena itself."""

    def excused(self) -> AbstractContextManager[None]:
        """What is used within is not charged to the side that is running."""
        return nullcontext()

    def log(self, trip: Trip, board: Board) -> None:
        """The server has started a trip."""


NO_CLOCK = Clock()
