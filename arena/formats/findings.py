"""A hunt's findings, kept in the user's cache under names that `arena play` accepts."""

import os
import re
from pathlib import Path

from ..game.errors import InputError
from ..game.instance import Instance, instance_key
from .files import about
from .instance_file import save_instance


def finding_name(instance: Instance) -> str:
    return f"finding-{instance_key(instance)[:10]}"


def keep_finding(instance: Instance) -> None:
    path = _path(finding_name(instance))
    if not path.exists():
        with about(path.parent):
            path.parent.mkdir(parents=True, exist_ok=True)
        save_instance(instance, path)


def finding_file(name: str) -> Path | None:
    """Where a finding lies, or None if the name is not a finding's."""
    if not re.fullmatch("finding-[0-9a-f]{10}", name):
        return None
    if not _path(name).exists():
        raise InputError(
            f"{name} is not in {_path(name).parent}; `arena report` puts it there"
        )
    return _path(name)


def _path(name: str) -> Path:
    cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(cache, "roldarp-arena", f"{name}.json")
