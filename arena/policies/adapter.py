"""A policy as an algorithm."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any

from ..game.moves import Action
from ..game.players import Algorithm
from ..game.views import View
from .encoding import DEFAULT_SLOTS, WAIT_RELEASE, Encoding, Form
from .features import Mask

FORBIDDEN = "a forbidden action was played as a wait for the next release, as in the environment"


class PolicyPlayer(Algorithm):
    """Sees and acts as an agent in the environment does."""

    encoding: Encoding

    @abstractmethod
    def choose(self, observation: Any, mask: Mask) -> Any:
        """The number of an action."""

    def act(self, view: View) -> Action:
        observation = self.encoding.observe(view)
        number = int(self.choose(observation, self.encoding.mask.copy()))
        if not self.encoding.allows(number):
            number, self.caveat = WAIT_RELEASE, FORBIDDEN
        return self.encoding.action(number)


def as_algorithm(
    policy: Callable[[Any, Mask], Any],
    name: str = "policy",
    slots: int = DEFAULT_SLOTS,
    encoding: Form = "rates",
) -> type[Algorithm]:
    """An algorithm class that plays `policy(observation, mask)`, as the environment would.

    Give the `slots` and `encoding` of the environment that the policy was trained in.
    """
    Encoding(slots, encoding)  # bad arguments are refused here, and not in every match

    class Adapted(PolicyPlayer):
        """A policy over the environment's observations and actions."""

        def __init__(self) -> None:
            self.encoding = Encoding(slots, encoding)

        def choose(self, observation: Any, mask: Mask) -> Any:
            return policy(observation, mask)

    Adapted.name = name
    return Adapted
