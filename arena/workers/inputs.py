"""Records which files a worker's process reads, since its results depend on them."""

import contextlib
import importlib.util
import os
import sys
from typing import Any

from ..registry.factory import PATH_EVENT
from ..registry.neighbours import in_library


class InputRecorder:
    """Listens to Python's audit events for the rest of the process's life."""

    def __init__(self, scratch_folder: str) -> None:
        self._ignored = "/proc/", "/sys/", "/dev/", scratch_folder + os.sep
        self._read: set[str] = set()
        self._written: set[str] = set()
        sys.addaudithook(self._on_event)

    def inputs(self) -> frozenset[str]:
        """Return the files, other than libraries', that were read and not written."""
        return frozenset(self._read - self._written)

    def _on_event(self, event: str, details: tuple[Any, ...]) -> None:
        if event not in ("open", PATH_EVENT) or isinstance(details[0], int):
            return
        with contextlib.suppress(OSError, ValueError, TypeError):
            path = os.path.abspath(os.fsdecode(details[0]))
            if path.endswith(".pyc"):
                path = importlib.util.source_from_cache(path)
            if in_library(path) or path.startswith(self._ignored):
                return
            if event == "open" and details[2] & (os.O_WRONLY | os.O_RDWR):
                self._written.add(path)
            else:
                self._read.add(path)
