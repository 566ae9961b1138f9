"""Sends a class or an object from the caller's process to a worker, as it is now.

A class from an importable module is pickled by name, and the worker imports the module
again. That would lose what the caller has changed since, as in `mine.SIGN = 1`. So the
module's and the class's variables that its code uses are sent along.
"""

import enum
import hashlib
import importlib
import io
import operator
import pickle
import sys
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any, NamedTuple

from ..game.errors import InputError
from .reachable import Reference, references

_MAX_VARIABLE_BYTES = 100_000_000
# The worker's own locks and open files are as good as the caller's.
_LOCAL_MODULES = ("_thread", "threading", "concurrent", "multiprocessing")


class _Variable(NamedTuple):
    """An attribute of a module, or of the class in it that `class_name` names."""

    module: str
    class_name: str
    name: str
    pickled: bytes


@dataclass(frozen=True)
class Shipment:
    """A pickled class or object, with the variables that its code uses.

    Attributes:
        pickled: The class or object.
        variables: The variables that could be pickled.
        unsent: The names of those that could not.
        digest: A hash of it all, which is the same each time that a script runs.
    """

    pickled: bytes = field(repr=False)
    variables: tuple[_Variable, ...] = field(repr=False)
    unsent: tuple[str, ...]
    digest: bytes

    @classmethod
    def of(cls, target: Any, name: str) -> "Shipment":
        """Pack a class or an object.

        Raises:
            InputError: If it cannot be pickled.
        """
        try:
            pickled = _dumps(target)
        except Exception as error:
            raise InputError(f"{name} cannot be sent to a worker: {error}") from None
        digest = hashlib.sha256(_without_tags(pickled))
        variables: list[_Variable] = []
        unsent: list[str] = []
        for address, value in _variables_used_by(target).items():
            content = _try_dumps(value)
            if content is None:
                unsent.append(".".join(filter(None, address)))
                continue
            variables.append(_Variable(*address, content))
            if isinstance(value, set | frozenset):  # whose order differs in each run
                content = ascii(sorted(map(repr, value))).encode()
            digest.update(ascii(address).encode() + _without_tags(content))
        return cls(pickled, tuple(variables), tuple(unsent), digest.digest())

    def unpack(self) -> Any:
        """Return the class or object, and give its variables the caller's values."""
        target = pickle.loads(self.pickled)
        for module, class_name, name, pickled in self.variables:
            owner = importlib.import_module(module)
            if class_name:
                owner = operator.attrgetter(class_name)(owner)
            # An unchanged value stays, since other code may hold that very object.
            if name not in vars(owner) or _try_dumps(vars(owner)[name]) != pickled:
                setattr(owner, name, pickle.loads(pickled))
        return target

    @property
    def caveat(self) -> str:
        """What a result must say about the variables that were not sent."""
        if not self.unsent:
            return ""
        names = ", ".join(self.unsent)
        return f"{names} cannot be sent to a worker, so any change from Python is lost"


def _variables_used_by(target: Any) -> dict[tuple[str, str, str], Any]:
    variables = {}
    for reference in references([target]):
        address = _importable_address(reference.owner)
        if address is not None and _is_data(reference, module=address[0]):
            variables[(*address, reference.name)] = reference.value
    return variables


def _importable_address(owner: ModuleType | type | None) -> tuple[str, str] | None:
    """Return the module and class name by which a worker will import an owner."""
    if owner is None or isinstance(owner, enum.EnumType):
        return None
    if isinstance(owner, ModuleType):
        module, class_name = owner.__name__, ""
    else:
        module, class_name = owner.__module__, owner.__qualname__
    found: Any = sys.modules.get(module)
    for part in class_name.split(".") if class_name else ():
        found = getattr(found, part, None)
    # Anything else is pickled by value, with its variables as they are.
    return (module, class_name) if found is owner and module != "__main__" else None


def _is_data(reference: Reference, module: str) -> bool:
    """Return whether a variable could differ from what importing its module gives."""
    value, name = reference.value, reference.name
    is_special = name.startswith("__") and name.endswith("__")
    if name == "_abc_impl" or (is_special and not callable(value)):
        return False
    if isinstance(value, ModuleType | io.IOBase):
        return False
    if type(value).__module__.partition(".")[0] in _LOCAL_MODULES:
        return False
    # What `def` made under this name is left to the import, decorated or not.
    for attribute in ("__func__", "fget", "func"):
        value = getattr(value, attribute, value)
    if callable(value) and getattr(value, "__name__", None) == name:
        return getattr(value, "__module__", None) == "__main__" != module
    is_field = hasattr(type(value), "__set__")  # of a class with slots, or a NamedTuple
    return not (is_field or is_special)


def _dumps(value: Any) -> bytes:
    import cloudpickle

    return bytes(cloudpickle.dumps(value))


def _try_dumps(value: Any) -> bytes | None:
    try:
        content = _dumps(value)
    except Exception:  # pickling can raise anything
        return None
    return content if len(content) <= _MAX_VARIABLE_BYTES else None


def _without_tags(pickled: bytes) -> bytes:
    """Remove the random tag that cloudpickle gives each class that it sends."""
    import cloudpickle

    for tag in list(cloudpickle.cloudpickle._DYNAMIC_CLASS_TRACKER_BY_ID):
        pickled = pickled.replace(tag.encode(), b"")
    return pickled
