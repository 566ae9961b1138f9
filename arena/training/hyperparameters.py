"""The hyperparameters of a run, and their ranges. See docs/reference/training.md."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..game.errors import InputError, brief, suggestion

_MAX_ROLLOUT_STEPS = 2**18  # a rollout is held in memory

_WHOLE_NUMBER_RANGES = {
    "n_envs": (1, 1024),
    "n_steps": (8, _MAX_ROLLOUT_STEPS),
    "batch_size": (2, _MAX_ROLLOUT_STEPS),
    "n_epochs": (1, 1000),
    "hunt_segments": (3, 100),
    "hunt_evaluations": (1, 10**9),
}
_REAL_NUMBER_RANGES = {
    "learning_rate": (0.0, 0.1),
    "gamma": (0.0, 1.0),
    "gae_lambda": (0.0, 1.0),
    "clip_range": (0.0, 1.0),
    "ent_coef": (0.0, 100.0),
    "vf_coef": (0.0, 100.0),
    "max_grad_norm": (0.0, 1e6),
    "hunt_share": (0.01, 0.99),
}


@dataclass(frozen=True)
class Hyperparameters:
    """All but the hunt's have the names that Stable-Baselines3 gives them.

    Where the default is None, `learner.py` derives the value from the others.
    """

    learning_rate: float = 1.5e-3
    n_envs: int = 64
    n_steps: int = 64
    batch_size: int | None = None
    n_epochs: int = 3
    gamma: float = 1.0
    gae_lambda: float | None = None
    clip_range: float = 0.2
    ent_coef: float = 0.005
    vf_coef: float = 0.5
    max_grad_norm: float = 0.5
    hunt_segments: int = 6
    hunt_evaluations: int = 6000
    hunt_share: float = 0.5

    def __post_init__(self) -> None:
        if self.n_envs * self.n_steps > _MAX_ROLLOUT_STEPS:
            raise InputError(
                f"n_envs times n_steps must be at most {_MAX_ROLLOUT_STEPS:,}"
            )


def checked_hyperparameters(given: Mapping[str, Any]) -> dict[str, Any]:
    """Convert the values, which may be text, to numbers, and check their ranges."""
    if not isinstance(given, Mapping):
        raise InputError(f"hyperparameters must be a dict, not {brief(given)}")
    return {name: _checked_value(name, value) for name, value in given.items()}


def _checked_value(name: str, value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan  # which is in no range
    if name in _WHOLE_NUMBER_RANGES:
        least, most = _WHOLE_NUMBER_RANGES[name]
        if least <= number <= most and number.is_integer():
            return int(number)
        wanted = f"a whole number from {least} to {most:,}"
    elif name in _REAL_NUMBER_RANGES:
        low, high = _REAL_NUMBER_RANGES[name]
        if low <= number <= high:
            return number
        wanted = f"from {low:g} to {high:g}"
    else:
        names = sorted([*_WHOLE_NUMBER_RANGES, *_REAL_NUMBER_RANGES])
        hint = suggestion(name, names) or f"; choose from {', '.join(names)}"
        raise InputError(f"unknown hyperparameter {brief(name)}{hint}")
    raise InputError(f"{name} must be {wanted}, not {brief(value)}")
