"""Gives each external plugin its own copy of the process's global state.

A `PluginContext` holds a plugin's modules, its global random generators, and the rest
of the state in `process_state.py`. Before the plugin's code is called, that state is
swapped into the process. Afterwards it is swapped out again. So two plugins and their
caller can share a process without noticing each other.

At most one context is installed at a time.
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
from .process_state import IMPORT_FUNCTION, NO_BYTECODE, SEARCH_PATH, state_items

Result = TypeVar("Result")

_python_import = builtins.__import__
_lock = threading.RLock()
# The context whose state is in the process. With `keep_context` it outlasts a call.
_installed: "PluginContext | None" = None
# The context whose code has been called and has not yet returned.
_running: "PluginContext | None" = None
_keep_depth = 0


class PluginContext:
    """One plugin's global state.

    Attributes:
        modules: The plugin's own modules.
        clock: The clock that times the plugin.
        stream: The text from which its global generators are seeded.
    """

    def __init__(self, modules: Modules, clock: Clock) -> None:
        self.modules = modules
        self.clock = clock
        self.stream = ""
        # Each generator's state now, and its state just after it was seeded.
        self._generators: dict[str, Any] = {}
        self._initial_generators: dict[str, Any] = {}
        # The other state, where it differs from the caller's.
        self._overrides: dict[str, Any] = {NO_BYTECODE: True, IMPORT_FUNCTION: _import}
        self._callers_state: dict[str, Any] = {}
        self._variables = contextvars.Context()

    def branch(
        self, stream: str | None = None, generators: dict[str, Any] | None = None
    ) -> "PluginContext":
        """Return a copy that shares only the modules with this context.

        Args:
            stream: If given, the copy's generators are seeded anew from this.
            generators: With a stream, states from `used_generators` to go on from.
        """
        self._save()
        twin = copy.copy(self)
        twin._overrides = dict(self._overrides)
        twin._variables = self._variables.copy()
        if stream is None:
            twin._generators = dict(self._generators)
            twin._initial_generators = dict(self._initial_generators)
        else:
            twin.stream = stream
            twin._generators = dict(generators or {})
            twin._initial_generators = {}
        return twin

    def run(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Call a function with this context installed."""
        global _running
        with _lock:
            outer = _running
            _running = self
            try:
                _switch_to(self)
                return self._variables.run(function, *arguments)
            finally:
                _running = outer
                if outer is not None or _keep_depth == 0:
                    _switch_to(outer)

    def used_generators(self) -> dict[str, Any]:
        """Return the state of each global generator that the plugin has drawn from."""
        self._save()
        return {
            name: state
            for name, state in self._generators.items()
            if state != self._initial_generators.get(name)
        }

    def _save(self) -> None:
        """Bring the stored state up to date, if the process holds a newer one."""
        with _lock:
            if _installed is self:
                _switch_to(None)

    def _install(self) -> None:
        self._callers_state = {}
        self._install_new_items()
        self.modules.show()

    def _install_new_items(self) -> None:
        for name, item in state_items().items():
            if name in self._callers_state:
                continue
            self._callers_state[name] = item.get()
            if name in self._overrides:
                item.set(self._overrides[name])
            elif name in self._generators:
                item.set(self._generators[name])
            elif item.seed is not None:
                item.seed(self._seed_for(name))
                self._initial_generators[name] = item.get()

    def _seed_for(self, generator: str) -> int:
        text = f"{self.stream}|{generator}".encode(errors="replace")
        return int.from_bytes(hashlib.sha256(text).digest()[:8])

    def _uninstall(self) -> None:
        added_folders = set(map(str, sys.path)) - set(self._callers_state[SEARCH_PATH])
        self.modules.hide(added_folders)
        for name, item in state_items().items():
            value = item.get()
            differs = value != self._callers_state.get(name, value)
            if item.seed is not None:
                self._generators[name] = value
            elif differs or name in self._overrides:
                self._overrides[name] = value
            if differs:
                item.set(self._callers_state[name])


@contextmanager
def keep_context() -> Iterator[None]:
    """Leave a context installed between calls, until another one is needed.

    A switch takes about 0.2 ms, which is more than most decisions take. Within this
    block, run only plugins and code that does not depend on global state.
    """
    global _keep_depth
    with _lock:
        _keep_depth += 1
        try:
            yield
        finally:
            _keep_depth -= 1
            _switch_to(_running)


def _switch_to(context: PluginContext | None) -> None:
    """Install a context. With `None`, put the caller's own state back."""
    global _installed
    if context is _installed:
        return
    if _installed is not None:
        _installed._uninstall()
    _installed = context
    if context is not None:
        context._install()


def _import(
    name: str,
    globals: Any = None,
    locals: Any = None,
    fromlist: Any = (),
    level: int = 0,
) -> Any:
    """Stand in for `__import__`, so that importing a library is not charged."""
    context = _running
    if context is None or level > 0 or not _loads_a_library(context, name, fromlist):
        return _python_import(name, globals, locals, fromlist, level)
    builtins.__import__ = _python_import
    try:
        with context.clock.excused():
            return _python_import(name, globals, locals, fromlist, level)
    finally:
        builtins.__import__ = _import
        context._install_new_items()  # the library may be torch, which has a generator


def _loads_a_library(context: PluginContext, name: str, fromlist: Any) -> bool:
    if name.partition(".")[0] in context.modules.names:
        return False
    module = sys.modules.get(name)
    if module is None:
        return True
    # A name in `from library import name` may be a submodule that is not loaded yet.
    attributes = getattr(module, "__dict__", {})
    return any(each not in attributes for each in fromlist or ())
