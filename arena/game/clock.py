"""The clock, which is told whose code is running so that each side can be timed."""

import math
from contextlib import AbstractContextManager, nullcontext

from .errors import Side


class Clock:
    """Measures the real time that each side's code takes. This base class does not.

    It has nothing to do with the time in a game, which is counted in ticks. Workers use
    a subclass that enforces their limits.
    """

    def restart(self, seconds: float = math.inf) -> None:
        """Start a new match, and give each side its full time, or `seconds` if less."""

    def charge(self, side: Side | None) -> None:
        """Charge `side` from now on. With `None`, the arena's own code is running.

        Raises:
            PluginError: If the side that was running has used up its time.
        """

    def excused(self) -> AbstractContextManager[None]:
        """Return a context in which the running side is not charged."""
        return nullcontext()


NO_CLOCK = Clock()
