"""The base classes of the two kinds of plugin: algorithms and adversaries."""

import random
from abc import ABC, abstractmethod
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import ClassVar

from .board import Board
from .clock import NO_CLOCK as NO_CLOCK  # TEMPORARY
from .clock import Clock as Clock  # TEMPORARY
from .instance import Instance
from .moves import Action, Reaction
from .views import AdversaryView, View

ALL_BOARDS = "all boards"


class Player:
    """What algorithms and adversaries share.

    Each match gets a new object. The arguments of its constructor are its parameters,
    which users give after a colon, as in `theorem1:uniform=true`.

    Attributes:
        name: The name by which commands know the class. A class with no name of its own
            goes by its class name.
    """

    name: ClassVar[str]
    _stream: str = ""

    @cached_property
    def rng(self) -> random.Random:
        """The player's own random generator, seeded for the match."""
        # Made on first use, so that searches can copy deterministic players cheaply.
        return random.Random(self._stream)

    # These methods are for the arena. The underscores keep them from clashing with the
    # methods of users' subclasses.

    def _reseed(self, stream: str) -> None:
        """Make `rng` start again, seeded from the given text."""
        # Through vars(), since a subclass may be a frozen dataclass.
        vars(self).pop("rng", None)
        vars(self)["_stream"] = stream

    def _drew(self) -> bool:
        """Return whether the player has used a random generator."""
        return "rng" in vars(self)

    def _memory(self) -> object:
        """Return the player's whole state, in a form that can be pickled."""
        return object.__getstate__(self)


class Algorithm(Player, ABC):
    """An online algorithm. Subclass this, and define `act`.

    Attributes:
        caveat: Set this during a match if the result needs a footnote. The match's
            record and the scoreboard show it.
        proved_ratio: A competitive ratio that has been proved for this class. A
            subclass does not inherit it.
    """

    caveat: str = ""
    proved_ratio: ClassVar[float | Fraction | None] = None

    @abstractmethod
    def act(self, view: View) -> Action:
        """Choose what the server does next. This is called whenever it is idle.

        Args:
            view: The board, the time, the server's position and the pending requests.

        Returns:
            `Serve(request)`, `Move(node)` or `Wait(until)`.
        """


class Adversary(Player, ABC):
    """A source of requests. Subclass this, and define `setup` and perhaps `react`.

    Attributes:
        treats_copies_alike: Set this if the adversary behaves the same on
            interchangeable parts of the board. `best-response` then searches only one
            of them.
    """

    treats_copies_alike: ClassVar[bool] = False

    @abstractmethod
    def setup(self) -> Board | Instance:
        """Set up the game.

        Returns:
            The board, or an instance if some requests are fixed in advance. The
            algorithm sees each of those only from its release.
        """

    def react(self, view: AdversaryView) -> Iterable[Reaction]:
        """Respond to what the server has done.

        This is called at time 0, one tick after any trip begins, and at each time that
        was asked for with `WakeAt`.

        Args:
            view: What the algorithm sees, and also the server's trips.

        Returns:
            Any number of `AddNodes`, `Release`, `WakeAt` and `Retire`.
        """
        return ()
