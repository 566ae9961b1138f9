"""An encoding's Gymnasium spaces, and the way back from a model's spaces to its encoding."""

from typing import Any

import numpy as np
from gymnasium import Space, spaces

from ..game.errors import InputError, brief
from . import raw
from .encoding import NAMES, Encoding, empty_view
from .features import WAITS

_FINITE = float(
    np.finfo(np.float32).max
)  # Gymnasium's checker warns of infinite bounds


def observation_space(encoding: Encoding) -> Space[Any]:
    """For a function, the widest boxes that fit what it makes of a game without requests."""
    if callable(encoding.form):
        return _holding(encoding.fresh().observe(empty_view()))
    if encoding.form == "raw":
        shapes = raw.shapes(encoding.slots).items()
        return spaces.Dict(
            {key: spaces.Box(0, 1, shape, np.float32) for key, shape in shapes}
        )
    return spaces.Box(0, 1, (encoding.size,), np.float32)


def _holding(sample: Any) -> Space[Any]:
    if isinstance(sample, dict):
        return spaces.Dict({key: _holding(part) for key, part in sample.items()})
    if not (isinstance(sample, np.ndarray) and sample.dtype == np.float32):
        found = (
            f"an array of {sample.dtype}"
            if isinstance(sample, np.ndarray)
            else brief(sample)
        )
        raise InputError(
            f"the encoding returned {found}; return a float32 array or a dict of them, "
            "or give observation_space"
        )
    return spaces.Box(-_FINITE, _FINITE, sample.shape, np.float32)


def encoding_for(observations: Space[Any], actions: Space[Any]) -> Encoding:
    """The ready-made encoding with exactly these spaces."""
    slots = (int(actions.n) - WAITS) // 2 if isinstance(actions, spaces.Discrete) else 0
    if slots < 1 or actions != spaces.Discrete(WAITS + 2 * slots):
        raise InputError(
            f"the model's spaces do not fit arena:ROLDARP-v0: its actions are {brief(actions)}, "
            "not Discrete(3 + 2 * slots)"
        )
    for name, most_slots in NAMES.items():
        if (
            slots <= most_slots
            and observation_space(Encoding(slots, name)) == observations
        ):
            return Encoding(slots, name)
    raise InputError(
        f"the model's spaces do not fit arena:ROLDARP-v0: it observes {brief(observations)}, "
        f"which no ready-made encoding gives for {slots} slots; if you changed the observations, "
        "wrap the model with arena.as_algorithm"
    )
