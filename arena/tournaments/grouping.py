"""Group items by a key, without sorting them first as `itertools.groupby` needs."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)


def group_by(
    items: Iterable[Item], key: Callable[[Item], Key]
) -> defaultdict[Key, list[Item]]:
    """Return the items under their keys, in the order in which they came."""
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups
