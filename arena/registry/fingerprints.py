"""Hashes a plugin's code, so that stored results can tell when it has changed."""

import hashlib
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from .imports import all_imports, read_helpers, read_source
from .modules import SnapshotLoader

_NOT_HASHED = ("arena", "abc", "builtins", "__main__")


def fingerprint(own_content: Iterable[bytes], player: type) -> str:
    """Hash a source's own content, and the code of the modules that a class is from."""
    digest = hashlib.sha256()
    for content in own_content:
        digest.update(content)
    for ancestor in player.__mro__:
        package = ancestor.__module__.partition(".")[0]
        if package not in _NOT_HASHED:
            for content in _module_code(ancestor.__module__):
                digest.update(content)
    return digest.hexdigest()


def _module_code(module_name: str) -> Iterator[bytes]:
    """Yield all the code of an external package, or a module's and its helpers'."""
    module = sys.modules.get(module_name)
    if isinstance(getattr(module, "__loader__", None), SnapshotLoader):
        return  # it is in the source's own content, or is followed as an input
    file = getattr(module, "__file__", None)
    if not (file and file.endswith(".py") and Path(file).is_file()):
        return
    package = sys.modules[module_name.partition(".")[0]]
    if package.__name__ != "arena_plugins" and hasattr(package, "__path__"):
        for folder in package.__path__:
            for path in sorted(Path(folder).rglob("*.py")):
                yield path.read_bytes()
        return
    path = Path(file)
    content = read_source(path)
    yield content
    yield from read_helpers(path, all_imports(content), [path.parent]).values()
    # A module may keep tables beside it, as relay.py does in relay-12.json.
    for table in sorted(path.parent.glob(f"{path.stem}-*.json")):
        yield table.read_bytes()
