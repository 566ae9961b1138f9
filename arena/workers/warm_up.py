"""Compiles the Numba kernels before any plugin is timed."""

import functools


@functools.cache
def warm_up() -> None:
    """Compile the solver's and the policies' kernels, or load them from the cache."""
    from ..policies import encoding
    from ..solver import solve

    solve.warm_up()
    encoding.warm_up()
