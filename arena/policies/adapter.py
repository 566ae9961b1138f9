"""A policy as an algorithm."""

from collections.abc import Callable
from typing import Any

from ..game.moves import Action
from ..game.players import Algorithm
from ..game.views import View
from .encoding import DEFAULT_SLOTS, Encoding
from .features import Mask, Observation


def as_algorithm(
    policy: Callable[[Observation, Mask], Any], name: str = "policy", slots: int = DEFAULT_SLOTS
) -> type[Algorithm]:
    """An algorithm class that plays `policy(observation, mask)`, as the environment would."""

    class Adapted(Algorithm):
        """A policy over the environment's observations and actions."""

        def __init__(self) -> None:
            self.encoding = Encoding(slots)

        def act(self, view: View) -> Action:
            observation = self.encoding.observe(view)
            number = int(policy(observation, self.encoding.mask.copy()))
            if not self.encoding.allows(number):
                raise ValueError(f"the policy chose action {number}, which the mask forbids")
            return self.encoding.action(number)

    Adapted.name = name
    return Adapted
