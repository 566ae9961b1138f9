"""An algorithm as a policy, for imitation learning."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import gymnasium

from ..game.errors import InputError, brief
from ..game.moves import Action, Wait
from ..policies.features import Mask
from ..registry.catalog import AlgorithmSpec, Catalog


class Step(NamedTuple):
    """What the agent saw, what it did, and what that earned."""

    observation: Any
    mask: Mask
    action: int
    reward: float


def demonstrate(
    algorithm: AlgorithmSpec, env: gymnasium.Env[Any, Any], seed: int = 0
) -> Iterator[Step]:
    """Let an algorithm play one episode of `env`, for imitation learning.

    Raises InputError at an action that the environment cannot express.
    """
    player = Catalog().one("algorithm", algorithm).factory()(seed)
    inner: Any = env.unwrapped
    observation, _ = env.reset(seed=seed)
    action: Action | None = None
    over = False
    while not over:
        view = inner.view()
        if action is None:
            action = player.act(view)
        number, mask = inner.encoding.number(action), inner.action_masks()
        if number is None:
            raise InputError(
                f"at time {view.time} the environment cannot express {brief(action)}: it serves, "
                "or moves to the source of, only a servable request that has a slot"
            )
        following, reward, terminated, truncated, _ = env.step(number)
        yield Step(observation, mask, number, float(reward))
        observation, over, after = following, terminated or truncated, inner.view()
        # One wait may take several steps, and the algorithm is not asked again until it ends.
        until = (
            min(action.until or 0, view.time_limit) if isinstance(action, Wait) else 0
        )
        if after.time >= until or after.pending != view.pending:
            action = None
