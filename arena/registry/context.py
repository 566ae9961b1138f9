"""Outside code runs in a room: with its own modules, generators and process-wide settings.

So two plugins can share a match, and a plugin can share the caller's process, without either
noticing the other. A process is in at most one room at a time.
"""

import builtins
import contextvars
import copy
import hashlib
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from ..game.clock import Clock
from .modules import Modules
from .process_state import settings

Result = TypeVar("Result")
_plain_import = builtins.__import__
_lock = threading.RLock()
_current: "PluginContext | None" = None
_running: "PluginContext | None" = None
_lingering = 0


class PluginContext:
    """Its global generators are seeded from `stream`; its settings are those that it changes."""

    def __init__(self, modules: Modules, clock: Clock) -> None:
        self.modules, self.clock, self.stream = modules, clock, ""
        self.generators: dict[str, Any] = {}
        self._seeded: dict[str, Any] = {}
        self._changed: dict[str, Any] = {"no bytecode": True, "import": _import}
        self._outside: dict[str, Any] = {}
        self._context = contextvars.Context()

    def branch(
        self, stream: str | None = None, generators: dict[str, Any] | None = None
    ) -> "PluginContext":
        """A room that starts as this one is now; given a stream, with generators seeded anew."""
        self._settle()
        room = copy.copy(self)
        room._changed, room._context = dict(self._changed), self._context.copy()
        room.generators, room._seeded = dict(self.generators), dict(self._seeded)
        if stream is not None:
            room.stream, room.generators, room._seeded = (
                stream,
                dict(generators or {}),
                {},
            )
        return room

    def run(self, function: Callable[..., Result], *arguments: Any) -> Result:
        global _running
        with _lock:
            before, _running = _running, self
            try:
                _switch(self)
                return self._context.run(function, *arguments)
            finally:
                _running = before
                if before or not _lingering:
                    _switch(before)

    def used_generators(self) -> dict[str, Any]:
        """The state of each global generator that has been used."""
        self._settle()
        return {
            k: state
            for k, state in self.generators.items()
            if state != self._seeded.get(k)
        }

    def _settle(self) -> None:
        with _lock:
            if _current is self:
                _switch(None)

    def _enter(self) -> None:
        self._outside = {}
        self._apply()
        self.modules.show()

    def _apply(self) -> None:
        for name, setting in settings().items():
            if name in self._outside:
                continue
            self._outside[name] = setting.get()
            own = self.generators if setting.seed else self._changed
            if name in own:
                setting.set(own[name])
            elif setting.seed:
                digest = hashlib.sha256(
                    f"{self.stream}|{name}".encode(errors="replace")
                ).digest()
                setting.seed(int.from_bytes(digest[:8]))
                self._seeded[name] = setting.get()

    def _leave(self) -> None:
        self.modules.hide(set(map(str, sys.path)) - set(self._outside["path"]))
        for name, setting in settings().items():
            value = setting.get()
            changed = value != self._outside.get(name, value)
            if setting.seed:
                self.generators[name] = value
            elif changed or name in self._changed:
                self._changed[name] = value
            if changed:
                setting.set(self._outside[name])


@contextmanager
def keep_context() -> Iterator[None]:
    """Stay in a room between calls, until another is entered. Entering one takes 0.2 ms."""
    global _lingering
    with _lock:
        _lingering += 1
        try:
            yield
        finally:
            _lingering -= 1
            _switch(_running)


def _switch(room: PluginContext | None) -> None:
    global _current
    if room is not _current:
        if _current:
            _current._leave()
        _current = room
        if room:
            room._enter()


def _import(
    name: str,
    globals: Any = None,
    locals: Any = None,
    fromlist: Any = (),
    level: int = 0,
) -> Any:
    """Python's own import, but a library's time and memory are not charged to the plugin."""
    room, module = _running, sys.modules.get(name)
    present = getattr(module, "__dict__", {})
    loaded = module is not None and all(each in present for each in fromlist or ())
    if room is None or level or loaded or name.partition(".")[0] in room.modules.names:
        return _plain_import(name, globals, locals, fromlist, level)
    builtins.__import__ = _plain_import
    try:
        with room.clock.excused():
            return _plain_import(name, globals, locals, fromlist, level)
    finally:
        builtins.__import__ = _import
        room._apply()  # torch may have arrived, with a generator to seed
