"""Read and write policy files.

A policy file is a zip as Stable-Baselines3 saves it. One from `arena train` has an
extra member, `arena.json`, with the metadata of its run. It is played from its weights
alone. Any other is left to `saved_model.py`.
"""

import functools
import importlib.util
import io
import json
import zipfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..formats.files import about
from ..formats.instance_file import check_format
from ..game.errors import InputError
from ..game.players import Algorithm
from .adapter import as_algorithm
from .encoding import VERSIONS, Encoding, EncodingSpec
from .numpy_scorer import NumpyScorer

if TYPE_CHECKING:
    from .network import RequestScorer

FORMAT = 1
_METADATA_MEMBER = "arena.json"
_SB3_MEMBER = "data"
_MAX_UNPACKED_BYTES = 200_000_000
_SCORER_PREFIX = "mlp_extractor."


def require_rl_extra() -> None:
    """Say what to install if torch or sb3-contrib is missing."""
    for package in ("torch", "sb3_contrib"):
        if importlib.util.find_spec(package) is None:
            raise InputError(
                'policies need the extra "rl": in the checkout, pip install ".[rl]"'
            )


def is_policy(archive: bytes) -> bool:
    """Tell a policy from another zip, such as one of source code, by its members."""
    try:
        with zipfile.ZipFile(io.BytesIO(archive)) as file:
            members = set(file.namelist())
    except Exception:  # zipfile has many ways to fail
        return False
    return _METADATA_MEMBER in members or members >= {_SB3_MEMBER, "policy.pth"}


def with_metadata(archive: bytes, metadata: dict[str, Any]) -> bytes:
    """Return the zip with this metadata in place of any that it had."""
    content = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(archive)) as old,
        zipfile.ZipFile(content, "w") as new,
    ):
        for member in old.infolist():
            if member.filename != _METADATA_MEMBER:
                new.writestr(member, old.read(member))
        new.writestr(_METADATA_MEMBER, json.dumps({"format": FORMAT, **metadata}))
    return content.getvalue()


def read_metadata(archive: bytes) -> dict[str, Any] | None:
    """Return a policy's metadata, or None if it was saved outside `arena train`.

    Raises:
        InputError: If the zip is damaged, too large, or not a policy.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(archive)) as file:
            _check_intact(file)
            members = file.namelist()
            metadata = None
            if _METADATA_MEMBER in members:
                metadata = dict(json.loads(file.read(_METADATA_MEMBER)))
    except Exception as error:  # zipfile and zlib have many ways to fail
        raise InputError(f"not a policy file, or a damaged one: {error}") from None
    if metadata is not None:
        check_format(metadata.get("format"), FORMAT)
    elif _SB3_MEMBER not in members:
        raise InputError(
            "not a policy from `arena train` or Stable-Baselines3; "
            "wrap other models with arena.as_algorithm"
        )
    return metadata


def _check_intact(file: zipfile.ZipFile) -> None:
    if sum(member.file_size for member in file.infolist()) > _MAX_UNPACKED_BYTES:
        raise ValueError(f"it unpacks to more than {_MAX_UNPACKED_BYTES // 10**6} MB")
    if damaged := file.testzip():
        raise ValueError(f"{damaged} fails its checksum")


def encoding_from_metadata(metadata: dict[str, Any]) -> Encoding:
    """Return the encoding that a policy of `arena train` was trained on."""
    for name, version in VERSIONS.items():
        if metadata.get("encoding") == version:
            return Encoding(metadata.get("slots", 0), name)
    raise InputError(
        f"the policy was trained on encoding {metadata.get('encoding')}, "
        f"but this release has encodings up to {max(VERSIONS.values())}"
    )


def policy_encoding(archive: bytes) -> Encoding:
    """Return the encoding of any policy file."""
    metadata = read_metadata(archive)
    if metadata is not None:
        return encoding_from_metadata(metadata)
    from .saved_model import SavedModel

    return SavedModel(archive).encoding


def read_scorer(archive: bytes, encoding: Encoding) -> "RequestScorer":
    """Return the network of `arena train`, with the weights in a policy file."""
    import torch

    from .network import RequestScorer, read_weights

    # Making the layers draws random numbers, which must not affect the caller's.
    with torch.random.fork_rng(devices=[]):
        scorer = RequestScorer(encoding.slots, encoding.slot_features)
    try:
        weights = {
            name.removeprefix(_SCORER_PREFIX): tensor
            for name, tensor in read_weights(archive).items()
            if name.startswith(_SCORER_PREFIX)
        }
        scorer.load_state_dict(weights)
    except Exception:  # torch has many ways to fail
        raise InputError(
            "the policy's weights are damaged or of another network"
        ) from None
    return scorer


def policy_algorithm(archive: bytes, origin: str) -> type[Algorithm]:
    """Return the algorithm that plays a policy file, named after the file.

    A model from outside `arena train` may import its author's modules as it loads.

    Args:
        archive: The file's content.
        origin: The file's path.
    """
    name = Path(origin).stem
    with about(origin):
        metadata = read_metadata(archive)
        require_rl_extra()
        if metadata is None:
            from .saved_model import SavedModel

            return SavedModel(archive).algorithm(name)
        encoding = encoding_from_metadata(metadata)
        policy = _numpy_scorer(archive, encoding.slots, encoding.spec)
        return as_algorithm(policy, name, encoding.slots, encoding.spec)


@functools.lru_cache(maxsize=8)
def _numpy_scorer(archive: bytes, slots: int, spec: EncodingSpec) -> NumpyScorer:
    return NumpyScorer(read_scorer(archive, Encoding(slots, spec)).state_dict())
