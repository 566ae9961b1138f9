"""What can be tuned. docs/training.md explains each name."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..game.errors import InputError, brief, suggestion

_MOST_STEPS = 2**18
"""In one rollout, which is held in memory."""
_RANGES: dict[str, tuple[float, float]] = {
    "learning_rate": (0.0, 0.1),
    "n_envs": (1, 1024),
    "n_steps": (8, _MOST_STEPS),
    "batch_size": (2, _MOST_STEPS),
    "n_epochs": (1, 1000),
    "gamma": (0.0, 1.0),
    "gae_lambda": (0.0, 1.0),
    "clip_range": (0.0, 1.0),
    "ent_coef": (0.0, 100.0),
    "vf_coef": (0.0, 100.0),
    "max_grad_norm": (0.0, 10.0**6),
    "hunt_segments": (3, 100),
    "hunt_evaluations": (1, 10**9),
    "hunt_share": (0.01, 0.99),
}


@dataclass(frozen=True)
class Hyperparameters:
    """All but the hunt's have the names that Stable-Baselines3 gives them."""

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
        if self.n_envs * self.n_steps > _MOST_STEPS:
            raise InputError(f"n_envs times n_steps must be at most {_MOST_STEPS:,}")


def checked(given: Mapping[str, Any]) -> dict[str, Any]:
    """The values, which may be text, as numbers within their ranges."""
    if not isinstance(given, Mapping):
        raise InputError(f"hyperparameters must be a dict, not {brief(given)}")
    return {name: _number(name, value) for name, value in given.items()}


def _number(name: str, value: Any) -> float:
    if name not in _RANGES:
        hint = suggestion(name, _RANGES) or f"; choose from {', '.join(_RANGES)}"
        raise InputError(f"unknown hyperparameter {brief(name)}{hint}")
    least, most = _RANGES[name]
    whole = isinstance(least, int)
    try:
        number = float(value)
        if least <= number <= most and (number.is_integer() or not whole):
            return int(number) if whole else number
    except (TypeError, ValueError, OverflowError):
        pass
    wanted = (
        f"a whole number from {least} to {most:,}"
        if whole
        else f"from {least:g} to {most:g}"
    )
    raise InputError(f"{name} must be {wanted}, not {brief(value)}")
