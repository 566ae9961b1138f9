"""Copy an adversary quickly. A search over all play makes millions of copies."""

import copy
from operator import attrgetter

from .players import Adversary

_IMMUTABLE_TYPES = frozenset([int, bool, str, float, type(None)])
_copy_methods = attrgetter("__new__", "__reduce_ex__", "__reduce__", "__getstate__")


def copy_adversary(adversary: Adversary) -> Adversary:
    """Return what `copy.deepcopy` would, without its overhead for a plain class."""
    cls = type(adversary)
    attributes = object.__getstate__(adversary)
    customises_copying = (
        hasattr(cls, "__deepcopy__")
        or hasattr(cls, "__setstate__")
        or _copy_methods(cls) != _copy_methods(object)
    )
    # The state is not a dict if the class has slots, or the object has no attributes.
    if customises_copying or type(attributes) is not dict:
        return copy.deepcopy(adversary)
    duplicate = object.__new__(cls)
    memo: dict[int, object] = {id(adversary): duplicate}
    for name, value in attributes.items():
        if type(value) not in _IMMUTABLE_TYPES:
            value = copy.deepcopy(value, memo)
        vars(duplicate)[name] = value
    return duplicate
