"""Policy files: Stable-Baselines3's zip archive, with our settings in `arena.json`."""

import functools
import importlib.util
import io
import json
import zipfile
from pathlib import Path
from typing import Any

from ..formats.files import about
from ..formats.instance_file import check_format
from ..game.errors import InputError
from ..game.limits import whole
from ..game.players import Algorithm
from .adapter import as_algorithm
from .encoding import VERSIONS
from .features import Mask, Observation

FORMAT = 1
VERSION = VERSIONS["rates"]
_SETTINGS = "arena.json"
_MOST_BYTES = 200_000_000


def require_extra() -> None:
    if not all(map(importlib.util.find_spec, ("torch", "sb3_contrib"))):
        raise InputError('policies need the extra "rl": in the checkout, pip install ".[rl]"')


def with_settings(archive: bytes, settings: dict[str, Any]) -> bytes:
    content = io.BytesIO(archive)
    with zipfile.ZipFile(content, "a") as file:
        file.writestr(_SETTINGS, json.dumps({"format": FORMAT, "encoding": VERSION, **settings}))
    return content.getvalue()


def read_settings(content: bytes) -> dict[str, Any]:
    """The settings of an intact policy that this release can play."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as file:
            if sum(member.file_size for member in file.infolist()) > _MOST_BYTES:
                raise ValueError("it unpacks to more than 200 MB")
            if damaged := file.testzip():
                raise ValueError(f"{damaged} fails its checksum")
            settings = dict(json.loads(file.read(_SETTINGS)))
    except KeyError:
        raise InputError(
            "not a policy from `arena train`; wrap other models with arena.as_algorithm"
        ) from None
    except Exception as error:  # zipfile and zlib have many ways to fail
        raise InputError(f"not a policy file, or a damaged one: {error}") from None
    check_format(settings.get("format"), FORMAT)
    if settings.get("encoding") != VERSION:
        raise InputError(
            f"the policy was trained on encoding {settings.get('encoding')}, "
            f"but this release has encoding {VERSION}"
        )
    whole(settings.get("slots"), "slots", 1, 1024)
    return settings


@functools.lru_cache(maxsize=8)
def policy_algorithm(content: bytes, origin: str) -> type[Algorithm]:
    with about(origin):
        slots = read_settings(content)["slots"]
        require_extra()
        import torch

        from .network import RequestScorer

        network = RequestScorer(slots)
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as file:
                weights = torch.load(io.BytesIO(file.read("policy.pth")), "cpu", weights_only=True)
            prefix = "mlp_extractor."
            ours = {k.removeprefix(prefix): v for k, v in weights.items() if k.startswith(prefix)}
            network.load_state_dict(ours)
        except Exception:
            raise InputError("the policy's weights are damaged or of another network") from None

    def policy(observation: Observation, mask: Mask) -> int:
        return int(
            network.choose(torch.from_numpy(observation)[None], torch.from_numpy(mask)[None])
        )

    return as_algorithm(policy, Path(origin).stem, slots)
