"""Play a model that Stable-Baselines3 or sb3-contrib saved.

Importing this needs the extra "rl".
"""

import contextlib
import functools
import io
import pickle
import warnings
from enum import Enum, auto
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


class Normalisation(Enum):
    """What a zip shows about `VecNormalize`, which keeps its statistics elsewhere."""

    NONE = auto()
    """The model last saw the observations as they are."""
    OBSERVATIONS = auto()
    """It saw normalised observations."""
    PERHAPS_REWARDS_ONLY = auto()
    """It was trained under `VecNormalize`, which by default normalises observations."""
    UNKNOWN = auto()


class SavedModel:
    """The policy in a zip. The zip names its class, so any RL algorithm's will do.

    Attributes:
        policy: The library's policy object, with the saved weights.
        encoding: The ready-made encoding that has the model's spaces.
        normalisation: What the zip shows about the use of `VecNormalize`.
    """

    def __init__(self, archive: bytes) -> None:
        try:
            data, weights = _unpack(archive)
            self._observation_space = data["observation_space"]
            self.encoding = encoding_for(self._observation_space, data["action_space"])
            self.policy = _build_policy(data, weights)
        except InputError:
            raise
        except ModuleNotFoundError as error:
            raise InputError(
                f"the model cannot be loaded: it needs the module {error.name!r}; put "
                "that beside the zip, or install it"
            ) from None
        except Exception as error:  # unpickling can raise anything
            cause = " ".join(str(error).split())[:_MAX_CAUSE_LENGTH]
            raise InputError(
                f"the model cannot be loaded: {type(error).__name__}: {cause}"
            ) from None
        self.normalisation = _normalisation(data)

    def algorithm(self, name: str) -> type[Algorithm]:
        """Return an algorithm class that plays this model."""
        model = self

        class Saved(PolicyPlayer):
            """A Stable-Baselines3 model, which takes its most likely action."""

            def __init__(
                self, vec_normalize: Path | None = None, raw_observations: bool = False
            ) -> None:
                # The bytes are kept, since a player may be copied and a VecNormalize
                # without an environment cannot be.
                self.statistics = None
                if vec_normalize is not None and raw_observations:
                    raise InputError("give vec_normalize or raw_observations, not both")
                if vec_normalize is not None:
                    self.statistics = model._read_statistics(vec_normalize)
                elif not raw_observations:
                    self.caveat = model._check_needs_no_statistics(name)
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

    def _check_needs_no_statistics(self, name: str) -> str:
        """Refuse a model that needs them. Return a caveat if that is not known."""
        missing = (
            "it was trained under VecNormalize, whose statistics are not in the zip; "
            f"save them with its save(FILE), and write {name}.zip:vec_normalize=FILE"
        )
        if self.normalisation is Normalisation.OBSERVATIONS:
            raise InputError(missing)
        if self.normalisation is Normalisation.PERHAPS_REWARDS_ONLY:
            raise InputError(
                f"{missing}; or, if it had norm_obs=False, write "
                f"{name}.zip:raw_observations=true"
            )
        if self.normalisation is Normalisation.UNKNOWN:
            return (
                "the zip does not show whether the model was trained under "
                "VecNormalize; say so with vec_normalize=FILE or raw_observations=true"
            )
        return ""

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


def _normalisation(data: dict[str, Any]) -> Normalisation:
    """Read the traces that `VecNormalize` leaves in a model's attributes.

    `_last_obs` is what the model last saw, but loading it with an environment clears
    that. `_last_original_obs` survives. An on-policy algorithm sets it only under
    `VecNormalize`, and an off-policy one, such as DQN, always does.
    """
    if data.get("_last_original_obs") is None:
        return Normalisation.NONE
    last = data.get("_last_obs")
    if last is None:
        is_off_policy = "buffer_size" in data
        if is_off_policy:
            return Normalisation.UNKNOWN
        return Normalisation.PERHAPS_REWARDS_ONLY
    # Every ready-made encoding stays within [0, 1], and normalised values do not.
    arrays = last.values() if isinstance(last, dict) else [last]
    if any(array.min() < 0 or array.max() > 1 for array in arrays):
        return Normalisation.OBSERVATIONS
    return Normalisation.NONE


@functools.lru_cache(maxsize=8)
def _load_normaliser(content: bytes) -> VecNormalize:
    with contextlib.suppress(Exception):  # unpickling can raise anything
        loaded = pickle.loads(content)
        if isinstance(loaded, VecNormalize):
            return loaded
    raise InputError("not a file that VecNormalize.save wrote")
