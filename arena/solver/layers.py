"""Store the labels of one layer of the beam search.

A label is a partial route: its last ride, and its parent in the layer before. Each
label has a set of served rides, as bits. A hash table finds the label that has served
a given set and stands at a given place.
"""

import numpy as np
from numpy.typing import NDArray

from .compiled import Integers, kernel, subroutine

Links = NDArray[np.int32]

# The columns of a label. TIME is when its last ride ends. BOUND is the most that a
# route which begins so can earn, and HASH is the hash of its set of served rides.
PARENT, RIDE, TIME, REVENUE, BOUND, HASH = range(6)
COLUMNS = 6
EMPTY = -1

_MULTIPLIER = 0x2545F4914F6CDD1D
_SECOND_MULTIPLIER = 0x3C79AC492BA7B653


@subroutine
def has_served(served: Integers, label: int, ride: int) -> bool:
    """Return whether the ride is in the label's set."""
    return bool((served[label, ride >> 6] >> (ride & 63)) & 1)


@subroutine
def same_set(
    served: Integers, parent: int, ride: int, other_parent: int, other_ride: int
) -> bool:
    """Return whether two parents, each with one more ride, have served the same set."""
    for word in range(served.shape[1]):
        bits = served[parent, word]
        if ride >> 6 == word:
            bits |= 1 << (ride & 63)
        other_bits = served[other_parent, word]
        if other_ride >> 6 == word:
            other_bits |= 1 << (other_ride & 63)
        if bits != other_bits:
            return False
    return True


@subroutine
def ride_hash(ride: int) -> int:
    """Return a ride's hash. A set's hash is the exclusive or of its rides' hashes."""
    mixed = (ride + 1) * _MULTIPLIER
    return (mixed ^ (mixed >> 29)) * _SECOND_MULTIPLIER


@subroutine
def _first_bucket(set_hash: int, place: int, size: int) -> int:
    return (((set_hash + place) * _MULTIPLIER) >> 32) & (size - 1)


@subroutine
def find_bucket(
    buckets: Integers,
    children: Integers,
    served: Integers,
    destination: Integers,
    parent: int,
    ride: int,
    set_hash: int,
) -> int:
    """Return the bucket for the child that serves `ride` after `parent`.

    It is `EMPTY`, or holds a child with the same set and place. The sets themselves are
    compared, so a collision of hashes never merges two labels.
    """
    bucket = _first_bucket(set_hash, destination[ride], len(buckets))
    while buckets[bucket] != EMPTY:
        other = buckets[bucket]
        other_ride = children[other, RIDE]
        if (
            children[other, HASH] == set_hash
            and destination[other_ride] == destination[ride]
            and same_set(served, parent, ride, children[other, PARENT], other_ride)
        ):
            break
        bucket = (bucket + 1) & (len(buckets) - 1)
    return bucket


@kernel
def hash_table(labels: Integers, count: int, destination: Integers) -> Integers:
    """Return an open-addressed table of the first `count` labels, with room for all."""
    size = 32
    while size < 2 * len(labels):
        size *= 2
    buckets = np.full(size, EMPTY, np.int64)
    for label in range(count):
        place = destination[labels[label, RIDE]]
        bucket = _first_bucket(labels[label, HASH], place, size)
        while buckets[bucket] != EMPTY:
            bucket = (bucket + 1) & (size - 1)
        buckets[bucket] = label
    return buckets


@kernel
def enlarged(labels: Integers, rows: int) -> Integers:
    """Return a copy of the labels with room for `rows` in all."""
    larger = np.empty((rows, COLUMNS), np.int64)
    for label in range(len(labels)):
        for column in range(COLUMNS):
            larger[label, column] = labels[label, column]
    return larger


@subroutine
def _rank(labels: Integers, label: int) -> tuple[int, int]:
    """Return a key that sorts the highest bound first, and then the earliest time."""
    return -labels[label, BOUND], labels[label, TIME]


@subroutine
def keep_best(labels: Integers, count: int, width: int) -> int:
    """Move the best `width` of the first `count` labels to the front, by quickselect.

    Returns:
        The highest bound among the other labels.
    """
    low, high = 0, count - 1
    while low < high:
        pivot = _rank(labels, (low + high) // 2)
        left, right = low, high
        while left <= right:
            while _rank(labels, left) < pivot:
                left += 1
            while _rank(labels, right) > pivot:
                right -= 1
            if left <= right:
                for column in range(COLUMNS):
                    swapped = labels[left, column]
                    labels[left, column] = labels[right, column]
                    labels[right, column] = swapped
                left += 1
                right -= 1
        if width <= right:
            high = right
        elif width >= left:
            low = left
        else:
            break
    return int(labels[width, BOUND])


@kernel
def sets_and_links(parent_sets: Integers, labels: Integers) -> tuple[Integers, Links]:
    """Return a new layer's sets, and its PARENT and RIDE columns in compact form."""
    words = parent_sets.shape[1]
    sets = np.empty((len(labels), words), np.int64)
    links = np.empty((len(labels), 2), np.int32)
    for label in range(len(labels)):
        parent, ride = labels[label, PARENT], labels[label, RIDE]
        for word in range(words):
            sets[label, word] = parent_sets[parent, word]
        sets[label, ride >> 6] |= 1 << (ride & 63)
        links[label, PARENT] = parent
        links[label, RIDE] = ride
    return sets, links
