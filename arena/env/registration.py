"""Registers the environment without importing Gymnasium, which would slow every command.

`gymnasium.make("arena:ROLDARP-v0")` imports `arena` and then looks the id up. If `arena` was
imported first, that import does nothing, so registration waits for Gymnasium's own import.
"""

import importlib.util
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


def register_with_gymnasium() -> None:
    if "gymnasium" in sys.modules:
        _register(sys.modules["gymnasium"])
    else:
        sys.meta_path.insert(0, _AfterGymnasium())


def _register(gymnasium: ModuleType) -> None:
    if "ROLDARP-v0" not in gymnasium.registry:
        gymnasium.register("ROLDARP-v0", entry_point="arena.env.environment:RoldarpEnv")


class _AfterGymnasium:
    """An import finder that finds nothing itself, but adds a step to Gymnasium's loader."""

    searching = False

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name != "gymnasium" or self.searching:
            return None
        self.searching = True
        try:
            spec = importlib.util.find_spec(name)
        finally:
            self.searching = False
        if spec is not None and spec.loader is not None:
            loader: Any = spec.loader
            execute = loader.exec_module

            def execute_and_register(module: ModuleType) -> None:
                execute(module)
                if module.__name__ == name:
                    _register(module)

            loader.exec_module = execute_and_register
        return spec
