"""Gives each external plugin its own copy of the process's global state.

A `PluginContext` holds a plugin's modules, its random generators, and the rest of the
state in `process_state.py`. To install a context is to swap that state into the
process, which is done before the plugin's code is called. To uninstall it is to swap
the caller's state back. So two plugins and their caller can share a process. Only
installed libraries are common to them, so a patch to one of those affects all three.
At most one context is installed at a time.
"""

import builtins
import contextvars
import copy
import hashlib
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from ..formats.files import absolute_paths
from ..game.clock import Clock
from . import process_state, turns
from .modules import Modules
from .process_state import StateItem

Result = TypeVar("Result")

_python_import = builtins.__import__


@dataclass
class _ThisProcess:
    """Which context the process is in. Only the thread whose turn it is changes this.

    Attributes:
        installed: The context whose state the process holds.
        running: The context whose code has been called and has not yet returned. If
            there is one, it is also the installed one.
        keeping: How many `keep_context` blocks are open. While any is, a context stays
            installed between calls.
    """

    installed: "PluginContext | None" = None
    running: "PluginContext | None" = None
    keeping: int = 0


_process = _ThisProcess()


class PluginContext:
    """One plugin's global state.

    Args:
        modules: The plugin's own modules.
        clock: The clock that times the plugin.
        folder: The current folder in which it starts, if not the caller's.

    Attributes:
        seed_text: The text from which its generators are seeded.
    """

    def __init__(
        self, modules: Modules, clock: Clock, folder: Path | None = None
    ) -> None:
        self.modules = modules
        self.clock = clock
        self.seed_text = ""
        self._variables = contextvars.Context()
        self._extra_items: dict[str, StateItem] = {}
        # Each generator's state now, and its state just after it was seeded.
        self._generators: dict[str, Any] = {}
        self._initial_generators: dict[str, Any] = {}
        # The rest of the state, where it differs from the caller's.
        self._overrides: dict[str, Any] = {
            process_state.NO_BYTECODE: True,
            process_state.IMPORT_FUNCTION: _import,
            process_state.THREAD_START: turns.start_thread,
        }
        # What to put back. It has entries only while this context is installed.
        self._callers_state: dict[str, Any] = {}
        # An entry such as "" must still mean the caller's folder in another one.
        self._callers_path = tuple(absolute_paths(sys.path))
        if folder is not None:
            self._overrides[process_state.CURRENT_FOLDER] = str(folder)
            self._overrides[process_state.SEARCH_PATH] = self._callers_path

    def add_generators(self, generators: dict[str, StateItem]) -> None:
        """Treat more generators like the global ones: seed them for each player."""
        self._uninstall_if_installed()
        self._extra_items = generators

    def branch(
        self, seed_text: str | None = None, generators: dict[str, Any] | None = None
    ) -> "PluginContext":
        """Return a copy that shares only the modules with this context.

        Args:
            seed_text: If given, the copy's generators are seeded anew from this.
            generators: With `seed_text`, states from `used_generators` to go on from.
        """
        self._uninstall_if_installed()
        twin = copy.copy(self)
        twin._callers_state = {}
        twin._overrides = dict(self._overrides)
        twin._variables = self._variables.copy()
        if seed_text is None:
            twin._generators = dict(self._generators)
            twin._initial_generators = dict(self._initial_generators)
        else:
            twin.seed_text = seed_text
            twin._generators = dict(generators or {})
            twin._initial_generators = {}
        return twin

    def run(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Call a function with this context installed."""
        turn = turns.take_turn()
        outer = _process.running  # not None if one plugin is calling another
        _process.running = self
        try:
            _switch_to(self)
            turns.lend(turn)
            return self._variables.run(function, *arguments)
        finally:
            try:
                turns.take_back(turn)
                _process.running = outer
                if outer is not None or _process.keeping == 0:
                    _switch_to(outer)
            finally:
                turns.end_turn(turn)

    def used_generators(self) -> dict[str, Any]:
        """Return the state of each generator that the plugin has drawn from."""
        self._uninstall_if_installed()
        return {
            name: state
            for name, state in self._generators.items()
            if state != self._initial_generators.get(name)
        }

    def _items(self) -> dict[str, StateItem]:
        return process_state.state_items() | self._extra_items

    def _install(self) -> None:
        self._install_items()
        self.modules.show()

    def _install_items(self) -> None:
        """Swap in each item that is not in yet. Importing torch adds some."""
        for name, item in self._items().items():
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
        text = f"{self.seed_text}|{generator}".encode(errors="replace")
        return int.from_bytes(hashlib.sha256(text).digest()[:8])

    def _uninstall(self) -> None:
        callers_state, self._callers_state = self._callers_state, {}
        inherited = {*callers_state[process_state.SEARCH_PATH], *self._callers_path}
        self.modules.hide(added_folders=set(map(str, sys.path)) - inherited)
        for name, item in self._items().items():
            value = item.get()
            differs = value != callers_state.get(name, value)
            if item.seed is not None:
                self._generators[name] = value
            elif differs or name in self._overrides:
                self._overrides[name] = value
            if differs:
                item.set(callers_state[name])

    def _uninstall_if_installed(self) -> None:
        """While it is installed, its state is in the process and not in its fields."""
        with turns.own_turn():
            if _process.installed is self:
                _switch_to(None)


@contextmanager
def keep_context() -> Iterator[None]:
    """Leave a context installed between calls, until another one is needed.

    A switch takes about 0.2 ms, which is more than most decisions take. Within this
    block, run only plugins and code that does not depend on global state.
    """
    with turns.own_turn():
        _process.keeping += 1
        try:
            yield
        finally:
            _process.keeping -= 1
            _switch_to(_process.running)


def _switch_to(context: PluginContext | None) -> None:
    """Install a context. With `None`, put the caller's own state back."""
    if context is _process.installed:
        return
    if _process.installed is not None:
        _process.installed._uninstall()
    _process.installed = context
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
    context = _process.running
    if context is None or level > 0 or not _loads_a_library(context, name, fromlist):
        return _python_import(name, globals, locals, fromlist, level)
    builtins.__import__ = _python_import
    try:
        with context.clock.excused():
            return _python_import(name, globals, locals, fromlist, level)
    finally:
        if _process.installed is context:
            builtins.__import__ = _import
            context._install_items()


def _loads_a_library(context: PluginContext, name: str, fromlist: Any) -> bool:
    if name.partition(".")[0] in context.modules.names:
        return False
    module = sys.modules.get(name)
    if module is None:
        return True
    # A name in `from library import name` may be a submodule that is not loaded yet.
    attributes = getattr(module, "__dict__", {})
    return any(each not in attributes for each in fromlist or ())
