"""Let an algorithm drive the environment, to make data for imitation learning."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import gymnasium

from ..game.errors import InputError, brief
from ..game.moves import Action, Wait
from ..game.views import View
from ..policies.layout import Mask
from ..registry.catalog import AlgorithmSpec, Catalog


class Step(NamedTuple):
    """One step of a demonstration.

    Attributes:
        observation: What an agent would have seen.
        mask: Which actions were legal.
        action: The number of the algorithm's action.
        reward: The environment's reward for it.
    """

    observation: Any
    mask: Mask
    action: int
    reward: float


def demonstrate(
    algorithm: AlgorithmSpec, env: gymnasium.Env[Any, Any], seed: int = 0
) -> Iterator[Step]:
    """Let an algorithm play one episode of the environment, for imitation learning.

    Args:
        algorithm: A name, a file, a class or an object, as for `play`.
        env: An `arena:ROLDARP-v0` environment, with or without wrappers.
        seed: The seed of the episode and of the algorithm.

    Yields:
        Each step, as a tuple with the fields `observation`, `mask`, `action` and
        `reward`. One wait of the algorithm may take several steps.

    Raises:
        InputError: At an action that the environment cannot express. It can express any
            wait, and serving or moving to the source of a request that has a slot.
    """
    player = Catalog().one("algorithm", algorithm).factory()(seed)
    unwrapped: Any = env.unwrapped
    observation, _ = env.reset(seed=seed)
    action: Action | None = None
    over = False
    while not over:
        view = unwrapped.view()
        if action is None:
            action = player.act(view)
        number = unwrapped.encoding.number(action)
        if number is None:
            raise InputError(
                f"at time {view.time} the environment cannot express {brief(action)}: "
                "it serves, or moves to the source of, only a servable request that "
                "has a slot"
            )
        mask = unwrapped.action_masks()
        next_observation, reward, terminated, truncated, _ = env.step(number)
        yield Step(observation, mask, number, float(reward))
        observation = next_observation
        over = terminated or truncated
        if not _still_waiting(action, view, unwrapped.view()):
            action = None


def _still_waiting(action: Action, before: View, after: View) -> bool:
    """Is this a wait that neither its time nor a release has ended yet?"""
    if not isinstance(action, Wait) or action.until is None:
        return False
    until = min(action.until, after.time_limit)
    return after.time < until and after.pending == before.pending
