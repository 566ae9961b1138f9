"""Find the Gymnasium spaces of an encoding, and the encoding of a model's spaces."""

from typing import Any

import numpy as np
from gymnasium import Space, spaces

from ..game.errors import InputError, brief
from . import raw
from .encoding import MAX_SLOTS, Encoding, empty_view
from .layout import action_count, slot_count

# Gymnasium's checker warns about infinite bounds.
_LARGEST_FLOAT = float(np.finfo(np.float32).max)


def observation_space_of(encoding: Encoding) -> Space[Any]:
    """Return the space of an encoding's observations.

    A user's function is called once, on a game without requests, to learn the shapes.
    """
    if callable(encoding.spec):
        return _widest_space(encoding.fresh().observe(empty_view()))
    if encoding.spec == "raw":
        boxes: dict[str, Space[Any]] = {
            key: spaces.Box(0, 1, shape, np.float32)
            for key, shape in raw.shapes(encoding.slots).items()
        }
        return spaces.Dict(boxes)
    return spaces.Box(0, 1, (encoding.size,), np.float32)


def _widest_space(sample: Any) -> Space[Any]:
    """Return the space of all observations that have the same shapes as this one."""
    if isinstance(sample, dict):
        return spaces.Dict({key: _widest_space(part) for key, part in sample.items()})
    if not isinstance(sample, np.ndarray):
        found = brief(sample)
    elif sample.dtype != np.float32:
        found = f"an array of {sample.dtype}"
    else:
        return spaces.Box(-_LARGEST_FLOAT, _LARGEST_FLOAT, sample.shape, np.float32)
    raise InputError(
        f"the encoding returned {found}; return a float32 array or a dict of them, "
        "or give observation_space"
    )


def encoding_for(observations: Space[Any], actions: Space[Any]) -> Encoding:
    """Return the ready-made encoding that has exactly these spaces."""
    mismatch = "the model's spaces do not fit arena:ROLDARP-v0"
    slots = slot_count(int(actions.n)) if isinstance(actions, spaces.Discrete) else 0
    if slots < 1 or actions != spaces.Discrete(action_count(slots)):
        raise InputError(
            f"{mismatch}: its actions are {brief(actions)}, not Discrete(3 + 2 * slots)"
        )
    for name, max_slots in MAX_SLOTS.items():
        if slots <= max_slots:
            encoding = Encoding(slots, name)
            if observation_space_of(encoding) == observations:
                return encoding
    raise InputError(
        f"{mismatch}: it observes {brief(observations)}, which no ready-made encoding "
        f"gives for {slots} slots; if you changed the observations, wrap the model "
        "with arena.as_algorithm"
    )
