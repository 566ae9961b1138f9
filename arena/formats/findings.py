"""The instances that hunts found, cached under names that `arena play` accepts."""

import os
import re
from pathlib import Path

from ..game.errors import InputError
from ..game.instance import Instance, instance_key
from .files import about
from .instance_file import save_instance

_HASH_DIGITS = 10
_NAME = re.compile(f"finding-[0-9a-f]{{{_HASH_DIGITS}}}")


def finding_name(instance: Instance) -> str:
    """Return a name such as `finding-0123456789`, made from the instance's hash."""
    return f"finding-{instance_key(instance)[:_HASH_DIGITS]}"


def keep_finding(instance: Instance) -> None:
    """Save an instance in the user's cache, so that its name works as an adversary."""
    path = _cache_path(finding_name(instance))
    if path.exists():
        return
    with about(path.parent):
        path.parent.mkdir(parents=True, exist_ok=True)
    save_instance(instance, path)


def finding_file(name: str) -> Path | None:
    """Return the cached file of a finding, or None if `name` is not a finding's.

    Raises:
        InputError: The name is a finding's, but the cache does not hold it.
    """
    if not _NAME.fullmatch(name):
        return None
    path = _cache_path(name)
    if not path.exists():
        raise InputError(
            f"{name} is not in {path.parent}; `arena report` puts it there"
        )
    return path


def _cache_path(name: str) -> Path:
    cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(cache, "roldarp-arena", f"{name}.json")
