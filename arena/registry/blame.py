"""Attributes the time and the exceptions of a plugin's code to its side."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..game.clock import Clock
from ..game.errors import Fault, PluginError, Side


@contextmanager
def charged_to(side: Side, clock: Clock) -> Iterator[None]:
    """Charge `side` for the time spent in the block, and blame it for any exception.

    Raises:
        PluginError: If the block raises, or the side runs out of time.
    """
    clock.charge(side)
    try:
        yield
    except (Exception, SystemExit) as error:
        raise PluginError(Fault.caught(side, error)) from error
    clock.charge(None)
