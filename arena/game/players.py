"""The base classes of the two kinds of plugin: algorithms and adversaries."""

import random
from abc import ABC, abstractmethod
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import ClassVar

from .board import Board
from .instance import Instance
from .moves import Action, Reaction
from .record import ALL_BOARDS, Advice, Overruling
from .views import AdversaryView, View


class Player:
    """What algorithms and adversaries share.

    Each match gets a new object. The arguments of its constructor are its parameters,
    which users give after a colon, as in `theorem1:uniform=true`.

    Attributes:
        name: The name by which commands know the class. A class with no name of its own
            goes by its class name.
    """

    name: ClassVar[str]
    _stream: str = ""  # the text from which `rng` is seeded
    _advisers: tuple["Player", ...] = ()  # the players given to its constructor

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
        """Return whether the player or an adviser of it has drawn random numbers.

        The referee marks such a match as randomised.
        """
        return "rng" in vars(self) or any(each._drew() for each in self._advisers)

    def _memory(self) -> object:
        """Return the player's whole state, for a search to compare positions by."""
        return object.__getstate__(self)


class Algorithm(Player, ABC):
    """An online algorithm. Subclass this, and define `act`.

    Attributes:
        caveat: Set this during a match if the result needs a footnote. The match's
            record and the scoreboard show it.
        proved_ratio: A competitive ratio that has been proved for this class. A
            subclass does not inherit it.
        proved_on: The boards on which that ratio is proved: "all boards" or "boards
            that are not wide". A subclass does not inherit this either.
    """

    caveat: str = ""
    proved_ratio: ClassVar[float | Fraction | None] = None
    proved_on: ClassVar[str] = ALL_BOARDS

    @abstractmethod
    def act(self, view: View) -> Action:
        """Choose what the server does next. This is called whenever it is idle.

        Args:
            view: The board, the time, the server's position and the pending requests.

        Returns:
            `Serve(request)`, `Move(node)` or `Wait(until)`.
        """

    def record_advice(self, view: View, objection: str = "") -> None:
        """Note that this algorithm asked another one for advice, as the guard does.

        The match then says how often the advice was overruled, and where and why.

        Args:
            view: The view of the decision.
            objection: A sentence that says what was overruled and why. Leave it empty
                if the advice was followed.
        """
        state = vars(self)
        state["_times_advised"] = state.get("_times_advised", 0) + 1
        if objection:
            overruling = Overruling(view.time, view.position, str(objection))
            state.setdefault("_overrulings", []).append(overruling)

    def _advice(self) -> Advice | None:
        """Return what `record_advice` has noted, or `None` if it was never called."""
        state = vars(self)
        if "_times_advised" not in state:
            return None
        overrulings = tuple(state.get("_overrulings", ()))
        return Advice(state["_times_advised"], len(overrulings), overrulings)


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
