"""Compilation of the numeric kernels, and the meter that counts their work."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., Any])

# A meter is an array of two numbers, so that another thread can stop a running kernel.
SPENT, ALLOWED = 0, 1
# No kernel divides by zero, and a check for it would keep their loops from being optimised.
_OPTIONS = {"nogil": True, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile on first use, cache on disk, and run without the interpreter lock."""
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no writable cache folder
        return cast(Function, numba.njit(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A step of a kernel's inner loop, where a call would cost more than the step."""
    return cast(Function, numba.njit(inline="always")(function))


def new_meter(work: int) -> Integers:
    return np.array([0, work], dtype=np.int64)


def lasts(meter: Integers) -> bool:
    return bool(meter[SPENT] <= meter[ALLOWED])


@inlined
def spend(meter: Integers, work: int) -> bool:
    """Charge some work; true while the budget lasts."""
    meter[SPENT] += work
    return bool(meter[SPENT] <= meter[ALLOWED])


class _CompileNotice(event.Listener):  # type: ignore[misc]
    said = False

    def on_start(self, started: Any) -> None:
        if not self.said and started.data["dispatcher"].__module__.startswith(
            "arena.solver"
        ):
            self.said = True
            print(
                "Compiling the solver; later runs skip this.",
                file=sys.stderr,
                flush=True,
            )

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())
