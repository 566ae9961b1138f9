"""Policy files: Stable-Baselines3's zip archive. `arena train` adds its settings to it."""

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
from .encoding import VERSIONS, Encoding
from .frozen import FrozenScorer

if TYPE_CHECKING:
    from .network import RequestScorer

FORMAT = 1
_SETTINGS = "arena.json"
_MOST_BYTES = 200_000_000


def require_extra() -> None:
    if not all(map(importlib.util.find_spec, ("torch", "sb3_contrib"))):
        raise InputError(
            'policies need the extra "rl": in the checkout, pip install ".[rl]"'
        )


def with_settings(archive: bytes, settings: dict[str, Any]) -> bytes:
    """The archive with these settings in place of any that it had."""
    content = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(archive)) as old,
        zipfile.ZipFile(content, "w") as file,
    ):
        for member in old.infolist():
            if member.filename != _SETTINGS:
                file.writestr(member, old.read(member))
        file.writestr(_SETTINGS, json.dumps({"format": FORMAT, **settings}))
    return content.getvalue()


def read_settings(content: bytes) -> dict[str, Any] | None:
    """The settings of an intact policy. A model that was saved elsewhere has none."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as file:
            if sum(member.file_size for member in file.infolist()) > _MOST_BYTES:
                raise ValueError("it unpacks to more than 200 MB")
            if damaged := file.testzip():
                raise ValueError(f"{damaged} fails its checksum")
            if _SETTINGS not in file.namelist() and "data" in file.namelist():
                return None
            settings = dict(json.loads(file.read(_SETTINGS)))
    except KeyError:
        raise InputError(
            "not a policy from `arena train` or Stable-Baselines3; "
            "wrap other models with arena.as_algorithm"
        ) from None
    except Exception as error:  # zipfile and zlib have many ways to fail
        raise InputError(f"not a policy file, or a damaged one: {error}") from None
    check_format(settings.get("format"), FORMAT)
    return settings


def stored_encoding(settings: dict[str, Any]) -> Encoding:
    for name, version in VERSIONS.items():
        if settings.get("encoding") == version:
            return Encoding(settings.get("slots", 0), name)
    raise InputError(
        f"the policy was trained on encoding {settings.get('encoding')}, "
        f"but this release has encodings up to {max(VERSIONS.values())}"
    )


def policy_encoding(content: bytes) -> Encoding:
    """What a zip's policy observes, whoever saved it."""
    if settings := read_settings(content):
        return stored_encoding(settings)
    from .saved_model import SavedModel

    return SavedModel(content).encoding


def read_scorer(content: bytes, encoding: Encoding) -> "RequestScorer":
    """The network of `arena train`, with a file's weights."""
    import torch

    from .network import RequestScorer, read_weights

    with torch.random.fork_rng([]):
        network = RequestScorer(encoding.slots, encoding.per_request)
    try:
        weights, prefix = read_weights(content), "mlp_extractor."
        ours = {
            k.removeprefix(prefix): v
            for k, v in weights.items()
            if k.startswith(prefix)
        }
        network.load_state_dict(ours)
    except Exception:
        raise InputError(
            "the policy's weights are damaged or of another network"
        ) from None
    return network


@functools.lru_cache(maxsize=8)
def policy_algorithm(content: bytes, origin: str) -> type[Algorithm]:
    """The algorithm that a zip holds, whoever saved it."""
    name = Path(origin).stem
    with about(origin):
        settings = read_settings(content)
        require_extra()
        if settings is None:
            from .saved_model import SavedModel

            return SavedModel(content).algorithm(name)
        encoding = stored_encoding(settings)
        scorer = FrozenScorer(read_scorer(content, encoding).state_dict())
        return as_algorithm(scorer, name, encoding.slots, encoding.form)
