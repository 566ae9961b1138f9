"""Play a model that Stable-Baselines3 or sb3-contrib saved.

Importing this needs the extra "rl".
"""

import contextlib
import functools
import io
import pickle
import warnings
from pathlib import Path
from typing import Any

import torch
from sb3_contrib.common.maskable.policies import MaskableActorCriticPolicy
from stable_baselines3.common.save_util import load_from_zip_file
from stable_baselines3.common.vec_env import VecNormalize

from ..formats.files import about, read_bytes
from ..game.errors import InputError
from ..game.players import Algorithm
from .adapter import PolicyPlayer
from .layout import Mask
from .spaces import encoding_for

# Play needs none of these, and a pickled function may not load under another Python.
_SCHEDULES = (
    "learning_rate",
    "lr_schedule",
    "clip_range",
    "clip_range_vf",
    "exploration_schedule",
)
_MAX_CAUSE_LENGTH = 300


class SavedModel:
    """The policy in a zip. The zip names its class, so any RL algorithm's will do.

    Attributes:
        policy: The library's policy object, with the saved weights.
        encoding: The ready-made encoding that has the model's spaces.
        needs_statistics: Whether it was trained on observations from `VecNormalize`.
    """

    def __init__(self, archive: bytes) -> None:
        try:
            data, weights = _unpack(archive)
            self._observation_space = data["observation_space"]
            self.encoding = encoding_for(self._observation_space, data["action_space"])
            self.policy = _build_policy(data, weights)
        except InputError:
            raise
        except Exception as error:  # unpickling can raise anything
            cause = " ".join(str(error).split())[:_MAX_CAUSE_LENGTH]
            raise InputError(
                f"the model cannot be loaded: {type(error).__name__}: {cause}"
            ) from None
        self.needs_statistics = _was_normalised(data)

    def algorithm(self, name: str) -> type[Algorithm]:
        """Return an algorithm class that plays this model."""
        model = self

        class Saved(PolicyPlayer):
            """A Stable-Baselines3 model, which takes its most likely action."""

            def __init__(self, vec_normalize: Path | None = None) -> None:
                # The bytes are kept, since a player may be copied and a VecNormalize
                # without an environment cannot be.
                self.statistics = None
                if vec_normalize is not None:
                    self.statistics = model._read_statistics(vec_normalize)
                elif model.needs_statistics:
                    raise InputError(
                        "it was trained under VecNormalize, whose statistics are not "
                        "in the zip; save them with its save(FILE), and write "
                        f"{name}.zip:vec_normalize=FILE"
                    )
                self.encoding = model.encoding.fresh()
                self.recurrent_state = None

            def choose(self, observation: Any, mask: Mask) -> Any:
                if self.statistics is not None:
                    normaliser = _load_normaliser(self.statistics)
                    observation = normaliser.normalize_obs(observation)
                options = {}
                if isinstance(model.policy, MaskableActorCriticPolicy):
                    options["action_masks"] = mask
                action, self.recurrent_state = model.policy.predict(
                    observation, self.recurrent_state, deterministic=True, **options
                )
                return action

        Saved.name = name
        return Saved

    def _read_statistics(self, path: Path) -> bytes:
        content = read_bytes(path)
        with about(path):
            if _load_normaliser(content).observation_space != self._observation_space:
                raise InputError(
                    "these statistics are of other observations than the model's"
                )
        return content


def _unpack(archive: bytes) -> tuple[Any, Any]:
    """Return the model's attributes and its weights."""
    with warnings.catch_warnings():
        # The library only warns if it cannot unpickle the policy's class or arguments.
        warnings.filterwarnings("error", "Could not deserialize object policy_")
        data, weights, _ = load_from_zip_file(
            io.BytesIO(archive), custom_objects=dict.fromkeys(_SCHEDULES), device="cpu"
        )
    return data, weights


def _build_policy(data: dict[str, Any], weights: dict[str, Any]) -> Any:
    # Making the layers draws random numbers, which must not affect the caller's.
    with torch.random.fork_rng(devices=[]):
        policy = data["policy_class"](
            data["observation_space"],
            data["action_space"],
            lambda _: 0.0,  # the learning rate
            **data["policy_kwargs"],
        )
    policy.load_state_dict(weights["policy"])
    return policy


def _was_normalised(data: dict[str, Any]) -> bool:
    """Tell from a model's last observations whether they were normalised.

    No ready-made encoding has a value below 0, and centred observations do.
    """
    if data.get("_last_original_obs") is None:
        return False
    last = data["_last_obs"]
    arrays = last.values() if isinstance(last, dict) else [last]
    return any(array is not None and array.min() < 0 for array in arrays)


@functools.lru_cache(maxsize=8)
def _load_normaliser(content: bytes) -> VecNormalize:
    with contextlib.suppress(Exception):  # unpickling can raise anything
        loaded = pickle.loads(content)
        if isinstance(loaded, VecNormalize):
            return loaded
    raise InputError("not a file that VecNormalize.save wrote")
