"""Let a policy play matches as an algorithm."""

import sys
from abc import abstractmethod
from collections.abc import Callable
from typing import Any

from ..game.moves import Action
from ..game.players import Algorithm
from ..game.views import View
from .encoding import DEFAULT_SLOTS, Encoding, EncodingSpec
from .layout import WAIT_RELEASE, Mask

_FORBIDDEN_ACTION_CAVEAT = (
    "a forbidden action was played as a wait for the next release, "
    "as in the environment"
)


class PolicyPlayer(Algorithm):
    """An algorithm that observes and acts as an agent in the environment does."""

    encoding: Encoding

    @abstractmethod
    def choose(self, observation: Any, mask: Mask) -> Any:
        """Return the number of an action."""

    def act(self, view: View) -> Action:
        observation = self.encoding.observe(view)
        number = int(self.choose(observation, self.encoding.mask.copy()))
        if not self.encoding.allows(number):
            number = WAIT_RELEASE
            if not self.caveat:
                self.caveat = _FORBIDDEN_ACTION_CAVEAT
            elif _FORBIDDEN_ACTION_CAVEAT not in self.caveat:
                self.caveat += f"; {_FORBIDDEN_ACTION_CAVEAT}"
        return self.encoding.action(number)


def as_algorithm(
    policy: Callable[[Any, Mask], Any],
    name: str = "policy",
    slots: int = DEFAULT_SLOTS,
    encoding: EncodingSpec = "rates",
) -> type[Algorithm]:
    """Make an algorithm of a policy that was trained in the Gymnasium environment.

    As in the environment, an action outside the mask waits for the next release. The
    match then carries a caveat that says so.

    Args:
        policy: A function from an observation and a boolean mask of the legal actions
            to the number of an action.
        name: The algorithm's name in results.
        slots: The `slots` of the environment that the policy was trained in.
        encoding: The `encoding` of that environment: `"rates"`, `"routes"`, `"raw"` or
            the same function.

    Returns:
        An algorithm class for `play`, `tournament` or `hunt`. A plugin file offers it
        by assigning it to a name, as in `Mine = as_algorithm(...)`.

    Raises:
        InputError: If `slots` or `encoding` is not valid.
    """
    Encoding(slots, encoding)  # refuses bad arguments now, and not in every match

    class Adapted(PolicyPlayer):
        """A policy over the environment's observations and actions."""

        def __init__(self) -> None:
            self.encoding = Encoding(slots, encoding)

        def choose(self, observation: Any, mask: Mask) -> Any:
            return policy(observation, mask)

    Adapted.name = name
    # The class counts as defined by the caller, as one from `namedtuple` does. That is
    # how a plugin file without a hook is found to offer it.
    Adapted.__module__ = sys._getframe(1).f_globals.get("__name__", "__main__")
    return Adapted
