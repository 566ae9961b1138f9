"""A disk cache for compiled kernels that treats any damage as a miss.

Numba's own cache raises an error on a damaged index, for ever, and would run damaged
machine code.
"""

import contextlib
import pickle
import zlib
from pathlib import Path
from typing import Any

from numba.core import caching, serialize
from numba.core.runtime import rtsys


def _places_to_try() -> list[Any]:
    """Return Numba's kinds of cache folder, in order of preference.

    An installed arena prefers the user's cache to its own folder. When pip uninstalls
    it, cache files would be left there, and their folder would hide a later editable
    installation.
    """
    places: list[Any] = caching.CompileResultCacheImpl._locator_classes
    if {"site-packages", "dist-packages"}.isdisjoint(Path(__file__).parts):
        return places
    return sorted(places, key=lambda place: "InTree" in place.__name__)


class _CheckedEntries(caching.CompileResultCacheImpl):  # type: ignore[misc]
    """Stores each compiled kernel with a checksum."""

    _locator_classes = _places_to_try()

    def reduce(self, compiled: Any) -> tuple[int, bytes]:
        data = serialize.dumps(super().reduce(compiled))
        return zlib.crc32(data), data

    def rebuild(self, target_context: Any, entry: tuple[int, bytes]) -> Any:
        checksum, data = entry
        if zlib.crc32(data) != checksum:
            raise ValueError("the cached kernel is damaged")
        return super().rebuild(target_context, pickle.loads(data))


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    """The cache of one function. No fault in it stops the function from running."""

    _impl_class = _CheckedEntries

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        # Numba's own method first imports all that compiling needs, which takes longer
        # than loading every kernel. A compiled kernel needs only the runtime.
        rtsys.initialize(target_context)
        try:
            return self._load_overload(signature, target_context)
        except Exception:  # Unpickling damaged data can raise any kind of error.
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # The disk may be full, or a damaged index may not have been replaceable.
        with contextlib.suppress(Exception):
            super().save_overload(signature, compiled)
