"""Compile the numeric kernels with Numba, and count the work that they do.

Every kernel of the project uses these decorators, so that all get `KernelCache`.
"""

import contextlib
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import register_jitable
from numpy.typing import NDArray

from .kernel_cache import KernelCache

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
Function = TypeVar("Function", bound=Callable[..., Any])

# The two entries of a meter, which counts work against a budget. A meter is an array so
# that another thread can stop a running kernel by lowering its budget.
SPENT, ALLOWED = 0, 1

# No kernel divides by zero, and checking for it would keep loops from being optimised.
_OPTIONS = {"error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile on first use, cache on disk, and run without the interpreter lock."""
    compiled = numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    # This is what `cache=True` does, with another class. The error means that there is
    # no writable cache folder.
    with contextlib.suppress(RuntimeError):
        compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def subroutine(function: Function) -> Function:
    """Mark a part of a kernel that creates no arrays and returns none.

    It is compiled into the kernels that call it, and does not count references to its
    arrays. In an inner loop that counting can cost more than the work itself.
    """
    register = register_jitable(_nrt=False, forceinline=True, **_OPTIONS)
    return cast(Function, register(function))


def inlined(function: Function) -> Function:
    """Copy a small function into each kernel that calls it, to save the call."""
    return cast(Function, numba.njit(inline="always")(function))


def new_meter(work: int) -> Integers:
    """Return a meter with nothing spent and a budget of `work`."""
    return np.array([0, work], dtype=np.int64)


def within_budget(meter: Integers) -> bool:
    """Return whether the meter still allows work."""
    return bool(meter[SPENT] <= meter[ALLOWED])


@inlined
def spend(meter: Integers, work: int) -> bool:
    """Charge `work` to the meter, and return whether it still allows more."""
    meter[SPENT] += work
    return bool(meter[SPENT] <= meter[ALLOWED])


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Explains the pause, once, when Numba starts to compile a kernel of the solver."""

    shown = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].__module__
        if module.startswith("arena.solver") and not self.shown:
            self.shown = True
            notice = "Compiling the solver; later runs skip this."
            print(notice, file=sys.stderr, flush=True)

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())
