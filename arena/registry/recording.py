"""Records what plugins read, look for and list, in a worker's processes.

Python announces each `open` and each listing as an audit event. It has no event for
`os.stat`, on which `exists` and `getmtime` rest, so that function is wrapped.

Outside a worker nothing is recorded, and this module's functions do nothing.
"""

import contextlib
import functools
import glob
import importlib.util
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path, PurePath
from types import FrameType
from typing import Any

from .inputs import (
    Inputs,
    content_key,
    listing_key,
    path_of,
    quick_state,
    status_key,
)
from .libraries import in_library
from .mirror import original_path

Listener = Callable[[str, str | None], None]
"""Is told of each new input with its quick state, and of each dropped one with None."""

_SYSTEM_FOLDERS = ("/proc/", "/sys/", "/dev/", "/etc/", "/usr/lib/", "/usr/share/")
_WRITING_FLAGS = os.O_WRONLY | os.O_RDWR

_recorder: "_Recorder | None" = None
_this_thread = threading.local()


def start(scratch_folder: str, listener: Listener) -> None:
    """Record for the rest of this process's life, and in the processes it forks."""
    global _recorder
    _recorder = _Recorder(scratch_folder, listener)
    sys.addaudithook(_recorder.on_event)
    for name in ("stat", "lstat", "access"):
        _wrap_status_function(name)


def recorded() -> Inputs:
    """Return this process's inputs so far, with their quick states."""
    return dict(_recorder.inputs) if _recorder else {}


def depends_on(path: Path) -> None:
    """Record a file's content, or a whole folder, whether or not it is opened."""
    if _recorder:
        _recorder.add(path, content_key)


def looked_for(path: Any) -> None:
    """Record whether a path exists."""
    if _recorder:
        _recorder.add(path, status_key)


def ignore(paths: Iterable[Path]) -> None:
    """Never record these files. They are code that a fingerprint covers."""
    if _recorder:
        _recorder.ignored.update(map(str, paths))


@contextlib.contextmanager
def paused() -> Iterator[None]:
    """Record nothing that this thread does in the block."""
    was_paused = getattr(_this_thread, "is_paused", False)
    _this_thread.is_paused = True
    try:
        yield
    finally:
        _this_thread.is_paused = was_paused


class _Recorder:
    def __init__(self, scratch_folder: str, listener: Listener) -> None:
        self.inputs: Inputs = {}
        self.ignored: set[str] = set()
        self._ignored_folders = (*_SYSTEM_FOLDERS, os.path.join(scratch_folder, ""))
        self._listener = listener
        self._glob_patterns: set[str] = set()

    def on_event(self, event: str, details: tuple[Any, ...]) -> None:
        if event == "open":
            path, _, flags = details
            if flags & _WRITING_FLAGS:
                self._note_output(path)
            else:
                self.add(path, content_key)
        elif event in ("os.listdir", "os.scandir"):
            self._note_listing(details[0] or os.curdir, caller=sys._getframe(1))
        elif event == "glob.glob":
            self._note_pattern(details[0])
        elif event == "pathlib.Path.glob":
            self._note_pattern(details[1])
        elif event == "pathlib.Path.rglob":
            self._note_pattern(f"**/{details[1]}")
        elif event == "os.mkdir":
            self._note_output(details[0])
        elif event == "os.rename":
            self._note_output(details[1])

    def add(self, given_path: Any, make_key: Callable[[str], str]) -> None:
        if getattr(_this_thread, "is_paused", False):
            return
        with paused():
            path = _absolute(given_path)
            if path is None or not self._is_followed(path):
                return
            key = make_key(original_path(path))
            # A file's content says more than its size and time.
            already_read = key == status_key(path) and content_key(path) in self.inputs
            if key in self.inputs or already_read or _a_library_is_being_imported():
                return
            if make_key is content_key:
                self._drop(status_key(key))
            self.inputs[key] = quick_state(make_key(path))
            self._listener(key, self.inputs[key])

    def _is_followed(self, path: str) -> bool:
        original = original_path(path)
        return not (
            original in self.ignored
            or os.path.join(original, "").startswith(self._ignored_folders)
            or in_library(original)
            or "__pycache__" in original
        )

    def _note_output(self, given_path: Any) -> None:
        """Stop following a file that the plugin writes, such as a log or a cache."""
        if (path := _absolute(given_path)) is not None:
            original = original_path(path)
            self.ignored.add(original)
            for key in [key for key in self.inputs if path_of(key) == original]:
                self._drop(key)

    def _note_pattern(self, pattern: Any) -> None:
        with contextlib.suppress(TypeError):
            parts = PurePath(os.fsdecode(pattern)).parts
            # Some versions of Python list a folder even for a last part with no `*`.
            self._glob_patterns.update(filter(glob.has_magic, parts), parts[-1:])

    def _note_listing(self, folder: Any, caller: FrameType) -> None:
        module = caller.f_globals.get("__name__", "").partition(".")[0]
        if module in ("importlib", "_frozen_importlib_external"):
            return  # `modules.py` records the imports that fail
        function = caller.f_code.co_name
        is_glob = module == "glob" or (module, function) == ("pathlib", "_scandir")
        # A glob is lazy, so this may be for any pattern that has been seen.
        patterns = self._glob_patterns if is_glob and self._glob_patterns else {"*"}
        self.add(folder, lambda path: listing_key(path, patterns))

    def _drop(self, key: str) -> None:
        if self.inputs.pop(key, None) is not None:
            self._listener(key, None)


def _absolute(path: Any) -> str | None:
    """Return an absolute path, or `None` for a file descriptor or a bad value."""
    with contextlib.suppress(OSError, ValueError, TypeError):
        absolute = os.path.abspath(os.fsdecode(path))
        if absolute.endswith(".pyc"):
            return importlib.util.source_from_cache(absolute)
        return None if "\0" in absolute else absolute
    return None


def _a_library_is_being_imported() -> bool:
    """Libraries probe the machine as they load. That is no input of the plugin's."""
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_code.co_name != "<module>":
        frame = frame.f_back
    return frame is not None and in_library(frame.f_code.co_filename)


def _wrap_status_function(name: str) -> None:
    function = getattr(os, name)

    @functools.wraps(function)
    def wrapper(path: Any, *args: Any, **kwargs: Any) -> Any:
        if kwargs.get("dir_fd") is None:
            looked_for(path)
        return function(path, *args, **kwargs)

    # Libraries such as shutil look a function up in these sets.
    for supported in (
        os.supports_dir_fd,
        os.supports_fd,
        os.supports_follow_symlinks,
        os.supports_effective_ids,
    ):
        if function in supported:
            supported.add(wrapper)
    setattr(os, name, wrapper)
