"""The standard output of a worker's processes."""

import contextlib
import io
import os
from typing import Any

_MAX_BYTES_SHOWN = 100_000
_CUT_NOTICE = b"\n[more output is not shown; --debug shows all]\n"


class PluginOutput(io.BufferedIOBase):
    """Passes the first part of what a task prints to the parent's standard error."""

    name = "<stdout>"

    def __init__(self, parent_stderr: int) -> None:
        self._parent_stderr = parent_stderr
        self._bytes_left = 0

    def start_task(self, shown: bool) -> None:
        """Show or discard the output of the next task."""
        self._bytes_left = _MAX_BYTES_SHOWN if shown else 0

    def fileno(self) -> int:
        return 1

    def writable(self) -> bool:
        return True

    def close(self) -> None:
        """Do nothing, so that one side cannot close the other's output."""

    def write(self, content: Any) -> int:
        if self._bytes_left > 0:
            shown = bytes(content)[: self._bytes_left]
            self._bytes_left -= len(shown)
            if self._bytes_left == 0:
                shown += _CUT_NOTICE
            with contextlib.suppress(OSError):
                os.write(self._parent_stderr, shown)
        return len(content)
