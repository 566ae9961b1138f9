"""The process-wide state that a plugin can change, and how to read and set each part.

NumPy's error handling and the `decimal` context are not listed. They are context
variables, which `contextvars` keeps apart.
"""

import builtins
import contextlib
import os
import pickle
import random
import sys
import threading
import warnings
from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from ..formats.files import current_folder

CURRENT_FOLDER = "current folder"
IMPORT_FUNCTION = "import function"
NO_BYTECODE = "no bytecode"
SEARCH_PATH = "search path"
THREAD_START = "thread start"


class StateItem(NamedTuple):
    """One part of the process's state.

    Attributes:
        get: Returns its value, in a form that can be compared with `==`.
        set: Restores a value that `get` returned.
        seed: Seeds it from an integer. Only random generators have this.
    """

    get: Callable[[], Any]
    set: Callable[[Any], Any]
    seed: Callable[[int], Any] | None = None


def state_items() -> dict[str, StateItem]:
    """Return every part by name, including torch's once torch has been imported."""
    torch = sys.modules.get("torch")
    if hasattr(torch, "get_rng_state"):
        return _items_with_torch(torch)
    return _ITEMS


def _attribute(owner: object, name: str) -> StateItem:
    return StateItem(partial(getattr, owner, name), partial(setattr, owner, name))


def _set_search_path(path: tuple[str, ...]) -> None:
    sys.path[:] = path


def _set_warning_filters(filters: tuple[Any, ...]) -> None:
    warnings.resetwarnings()
    warnings.filters += filters  # type: ignore[operator]


def _set_environment(variables: dict[str, str]) -> None:
    for name in os.environ.keys() - variables.keys():
        del os.environ[name]
    os.environ.update(variables)


def _set_current_folder(folder: str) -> None:
    with contextlib.suppress(OSError):  # it may have been deleted
        os.chdir(folder)


# A generator's name is part of its seed, so renaming one would change seeded matches.
_ITEMS = {
    "random": StateItem(random.getstate, random.setstate, random.seed),
    "numpy": StateItem(
        get=lambda: pickle.dumps(np.random.get_state(legacy=False)),
        set=lambda state: np.random.set_state(pickle.loads(state)),
        seed=lambda seed: np.random.seed([seed % 2**32, seed >> 32]),
    ),
    SEARCH_PATH: StateItem(lambda: tuple(sys.path), _set_search_path),
    CURRENT_FOLDER: StateItem(current_folder, _set_current_folder),
    "environment": StateItem(os.environ.copy, _set_environment),
    "warnings": StateItem(lambda: tuple(warnings.filters), _set_warning_filters),
    "recursion limit": StateItem(sys.getrecursionlimit, sys.setrecursionlimit),
    "standard output": _attribute(sys, "stdout"),
    NO_BYTECODE: _attribute(sys, "dont_write_bytecode"),
    IMPORT_FUNCTION: _attribute(builtins, "__import__"),
    THREAD_START: _attribute(threading.Thread, "start"),
}


@cache
def _items_with_torch(torch: Any) -> dict[str, StateItem]:
    def get_generator() -> Any:
        return torch.get_rng_state().numpy().tobytes()

    def set_generator(state: bytes) -> None:
        torch.set_rng_state(torch.frombuffer(bytearray(state), dtype=torch.uint8))

    seed_generator = torch.default_generator.manual_seed
    return _ITEMS | {
        "torch": StateItem(get_generator, set_generator, seed_generator),
        "torch type": StateItem(torch.get_default_dtype, torch.set_default_dtype),
        "torch gradients": StateItem(torch.is_grad_enabled, torch.set_grad_enabled),
    }
