"""A model that Stable-Baselines3 or sb3-contrib saved. Importing this needs the extra "rl"."""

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
from .features import Mask
from .spaces import encoding_for

# Play needs no schedule, and a pickled function may not load under another version of Python.
_SKIPPED = dict.fromkeys(
    [
        "learning_rate",
        "lr_schedule",
        "clip_range",
        "clip_range_vf",
        "exploration_schedule",
    ]
)


class SavedModel:
    """The zip names its policy's class, so the algorithm that trained it does not matter."""

    def __init__(self, archive: bytes) -> None:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("error", "Could not deserialize object policy_")
                loaded: Any = load_from_zip_file(
                    io.BytesIO(archive), True, _SKIPPED, "cpu"
                )
            data, weights, _ = loaded
            self._observations, actions = (
                data["observation_space"],
                data["action_space"],
            )
            self.encoding = encoding_for(self._observations, actions)
            with torch.random.fork_rng([]):
                self.policy = data["policy_class"](
                    self._observations, actions, lambda _: 0.0, **data["policy_kwargs"]
                )
            self.policy.load_state_dict(weights["policy"])
        except InputError:
            raise
        except Exception as error:  # unpickling can raise anything
            cause = f"{type(error).__name__}: {' '.join(str(error).split())[:300]}"
            raise InputError(f"the model cannot be loaded: {cause}") from None
        # The zip holds no statistics, but its last observations show whether there were any.
        self.normalised = data.get("_last_original_obs") is not None and _centred(
            data["_last_obs"]
        )

    def algorithm(self, name: str) -> type[Algorithm]:
        model = self

        class Saved(PolicyPlayer):
            """A Stable-Baselines3 model, which takes its most likely action."""

            def __init__(self, vec_normalize: Path | None = None) -> None:
                if model.normalised and vec_normalize is None:
                    raise InputError(
                        "it was trained under VecNormalize, whose statistics are not in the zip; "
                        f"save them with its save(FILE), and write {name}.zip:vec_normalize=FILE"
                    )
                self.encoding = model.encoding.fresh()
                self.statistics = (
                    model._read_statistics(vec_normalize) if vec_normalize else b""
                )
                self.state = None  # of a recurrent policy

            def choose(self, observation: Any, mask: Mask) -> Any:
                if self.statistics:
                    observation = _normaliser(self.statistics).normalize_obs(
                        observation
                    )
                maskable = isinstance(model.policy, MaskableActorCriticPolicy)
                masks = {"action_masks": mask} if maskable else {}
                action, self.state = model.policy.predict(
                    observation, self.state, deterministic=True, **masks
                )
                return action

        Saved.name = name
        return Saved

    def _read_statistics(self, path: Path) -> bytes:
        content = read_bytes(path)
        with about(path):
            if _normaliser(content).observation_space != self._observations:
                raise InputError(
                    "these statistics are of other observations than the model's"
                )
        return content


@functools.lru_cache(maxsize=8)
def _normaliser(content: bytes) -> VecNormalize:
    """A player keeps the bytes, since a VecNormalize without an environment cannot be copied."""
    with contextlib.suppress(Exception):  # unpickling can raise anything
        if isinstance(loaded := pickle.loads(content), VecNormalize):
            return loaded
    raise InputError("not a file that VecNormalize.save wrote")


def _centred(observations: Any) -> bool:
    """Is a value below 0? No ready-made encoding has one, and centred observations do."""
    parts = observations.values() if isinstance(observations, dict) else [observations]
    return any(part is not None and part.min() < 0 for part in parts)
