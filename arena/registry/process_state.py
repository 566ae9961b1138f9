"""What a plugin can change for a whole process, and how to read it, set it and seed it.

NumPy's error handling and the `decimal` context are not here: they are context variables.
"""

import builtins
import contextlib
import os
import pickle
import random
import sys
import warnings
from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np


class Setting(NamedTuple):
    get: Callable[[], Any]
    set: Callable[[Any], Any]
    seed: Callable[[int], Any] | None = None


def settings() -> dict[str, Setting]:
    torch = sys.modules.get("torch")
    return _with_torch(torch) if hasattr(torch, "get_rng_state") else _SETTINGS


def _attribute(owner: object, name: str) -> Setting:
    return Setting(partial(getattr, owner, name), partial(setattr, owner, name))


def _set_path(path: tuple[str, ...]) -> None:
    sys.path[:] = path


def _set_filters(filters: tuple[Any, ...]) -> None:
    warnings.resetwarnings()
    warnings.filters += filters  # type: ignore[operator]


def _set_variables(variables: dict[str, str]) -> None:
    for name in os.environ.keys() - variables.keys():
        del os.environ[name]
    os.environ.update(variables)


def _folder() -> str:
    with contextlib.suppress(OSError):  # it may have been deleted
        return os.getcwd()
    return os.curdir


_SETTINGS = {
    "random": Setting(random.getstate, random.setstate, random.seed),
    "numpy": Setting(
        lambda: pickle.dumps(np.random.get_state(legacy=False)),
        lambda state: np.random.set_state(pickle.loads(state)),
        lambda seed: np.random.seed([seed % 2**32, seed >> 32]),
    ),
    "path": Setting(lambda: tuple(sys.path), _set_path),
    "folder": Setting(_folder, os.chdir),
    "variables": Setting(os.environ.copy, _set_variables),
    "warnings": Setting(lambda: tuple(warnings.filters), _set_filters),
    "recursion": Setting(sys.getrecursionlimit, sys.setrecursionlimit),
    "output": _attribute(sys, "stdout"),
    "no bytecode": _attribute(sys, "dont_write_bytecode"),
    "import": _attribute(builtins, "__import__"),
}


@cache
def _with_torch(torch: Any) -> dict[str, Setting]:
    return _SETTINGS | {
        "torch": Setting(
            lambda: torch.get_rng_state().numpy().tobytes(),
            lambda state: torch.set_rng_state(
                torch.frombuffer(bytearray(state), dtype=torch.uint8)
            ),
            torch.default_generator.manual_seed,
        ),
        "torch type": Setting(torch.get_default_dtype, torch.set_default_dtype),
        "torch gradients": Setting(torch.is_grad_enabled, torch.set_grad_enabled),
    }
