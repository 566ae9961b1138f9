"""The best route when rides may repeat, solved backwards through time.

A label says: from this cluster, leaving in this slot, so much can be gained. It is *ready* when it
begins with a ride and *free* when it may begin with an empty move. Its memory is a set of rides
that it has counted and may not count again; a cluster forgets those outside its `keep` mask.
Rides that take no slot are counted once on leaving their cluster, so that they cannot loop.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .compiled import Integers, inlined, kernel, spend
from .grid import Grid

# A free label has no ride; that column holds -1 - (slot * clusters + cluster) instead.
_VALUE, _MEMORY, _NEXT, _RIDE, _SIBLING = range(5)
_READY, _FREE = 0, 1
_FRONT = 256
Cells = NDArray[np.int32]


class Memory(NamedTuple):
    """Each ride's bit (0 for most), and the bits that each cluster keeps."""

    bit: Integers
    keep: Integers


def new_labels(count: int) -> Integers:
    return np.empty((count, 5), np.int64)


@kernel
def relax(
    grid: Grid, gain: Integers, memory: Memory, labels: Integers, meter: Integers
) -> tuple[int, Integers, Integers]:
    """Returns the most gain, a route with that gain, and the most from each (slot, cluster).

    The gain is -1 if `labels` or the meter ran out.
    """
    _, slots, _, travel, earliest, source, destination, release, length = grid
    bit, keep = memory
    clusters = len(travel)
    timed_from, timed = _grouped(destination, (gain > 0) & (length > 0), clusters)
    instant_from, instant = _grouped(source, (gain > 0) & (length == 0), clusters)
    table = np.zeros((slots, clusters), np.int64)
    cells = np.full((slots, 2, clusters), -1, np.int32)
    # Labels are settled latest first, so each front needs only values and memories.
    fronts = np.empty((2, clusters, _FRONT, 2), np.int64)
    front_sizes = np.zeros((2, clusters), np.int64)
    floors = np.full((2, clusters), -1, np.int64)
    used, best, best_label = 0, 0, -1
    # A free label matters only where, and from when, some ride can leave the server.
    needed = np.full(clusters, slots, np.int64)
    for ride in range(len(source)):
        end = max(release[ride], earliest[source[ride]]) + length[ride]
        needed[destination[ride]] = min(needed[destination[ride]], end)

    for cluster in range(clusters):
        value, remembered = _collect(
            instant, instant_from, cluster, slots - 1, 0, 0, gain, release, bit
        )
        used = _offer(
            labels, cells, used, slots - 1, _FREE, cluster, value, remembered, -1,
            -1 - ((slots - 1) * clusters + cluster),
        )  # fmt: skip

    for slot in range(slots - 1, -1, -1):
        work = 2 * clusters
        for kind in range(2):
            for cluster in range(clusters):
                following = cells[slot, kind, cluster]
                while following >= 0:
                    label, following = following, labels[following, _SIBLING]
                    value, remembered = labels[label, _VALUE], labels[label, _MEMORY]
                    work += 10 + front_sizes[kind, cluster]
                    if not _settle(
                        fronts, front_sizes, kind, cluster, value, remembered
                    ):
                        continue
                    if used + clusters + len(timed) > len(labels):
                        return -1, timed[:0], table
                    if remembered == 0:
                        floors[kind, cluster] = value
                    if value > best:
                        best, best_label = value, label
                    if kind == _FREE:
                        table[slot, cluster] = max(table[slot, cluster], value)
                        work += 6 * (timed_from[cluster + 1] - timed_from[cluster])
                        for entry in range(
                            timed_from[cluster], timed_from[cluster + 1]
                        ):
                            ride = timed[entry]
                            start, total = slot - length[ride], value + gain[ride]
                            if (
                                start >= max(release[ride], earliest[source[ride]])
                                and total > floors[_READY, source[ride]]
                                and not remembered & bit[ride]
                            ):
                                used = _offer(
                                    labels, cells, used, start, _READY, source[ride],
                                    total, remembered | bit[ride], label, ride,
                                )  # fmt: skip
                        if instant_from[cluster] == instant_from[cluster + 1]:
                            continue
                    work += 6 * clusters
                    for before in range(clusters):
                        start = slot - travel[cluster, before]
                        if start < needed[before] or (
                            kind == _FREE and before == cluster
                        ):
                            continue
                        total, kept = _collect(
                            instant, instant_from, before, start,
                            value, remembered & keep[before], gain, release, bit,
                        )  # fmt: skip
                        if total > floors[_FREE, before]:
                            used = _offer(
                                labels, cells, used, start, _FREE, before, total, kept, label,
                                -1 - (start * clusters + before),
                            )  # fmt: skip
                    work += 2 * len(instant)
        if slot + 1 < slots:
            for cluster in range(clusters):
                table[slot, cluster] = max(
                    table[slot, cluster], table[slot + 1, cluster]
                )
        if not spend(meter, work):
            return -1, timed[:0], table

    route = [0][:0]
    label = best_label
    while label >= 0:
        ride, following = labels[label, _RIDE], labels[label, _NEXT]
        if ride >= 0:
            route.append(ride)
        else:
            slot, cluster = divmod(-1 - ride, clusters)
            remembered = (
                labels[following, _MEMORY] & keep[cluster] if following >= 0 else 0
            )
            for ride in instant[instant_from[cluster] : instant_from[cluster + 1]]:
                if release[ride] <= slot and not remembered & bit[ride]:
                    route.append(ride)
        label = following
    return best, np.array(route), table


@kernel
def _grouped(
    cluster: Integers, wanted: NDArray[np.bool_], clusters: int
) -> tuple[Integers, Integers]:
    """The wanted rides by cluster, and where each cluster's run begins."""
    begins = np.zeros(clusters + 2, np.int64)
    for ride in range(len(cluster)):
        begins[cluster[ride] + 2] += wanted[ride]
    for entry in range(2, clusters + 2):
        begins[entry] += begins[entry - 1]
    rides = np.empty(begins[-1], np.int64)
    for ride in range(len(cluster)):
        if wanted[ride]:
            rides[begins[cluster[ride] + 1]] = ride
            begins[cluster[ride] + 1] += 1
    return begins, rides


@inlined
def _collect(
    instant: Integers,
    instant_from: Integers,
    cluster: int,
    slot: int,
    value: int,
    remembered: int,
    gain: Integers,
    release: Integers,
    bit: Integers,
) -> tuple[int, int]:
    """Add the cluster's rides that take no slot to a label's value and memory."""
    for entry in range(instant_from[cluster], instant_from[cluster + 1]):
        ride = instant[entry]
        if release[ride] <= slot and not remembered & bit[ride]:
            value, remembered = value + gain[ride], remembered | bit[ride]
    return value, remembered


@inlined
def _offer(
    labels: Integers,
    cells: Cells,
    used: int,
    slot: int,
    kind: int,
    cluster: int,
    value: int,
    remembered: int,
    following: int,
    ride: int,
) -> int:
    """Put a label in its cell unless one there is as good. Returns the number of labels used."""
    label = cells[slot, kind, cluster]
    while label >= 0:
        if labels[label, _VALUE] >= value and not labels[label, _MEMORY] & ~remembered:
            return used
        if value >= labels[label, _VALUE] and not remembered & ~labels[label, _MEMORY]:
            break
        label = labels[label, _SIBLING]
    if label < 0:
        label, used = used, used + 1
        labels[label, _SIBLING], cells[slot, kind, cluster] = (
            cells[slot, kind, cluster],
            label,
        )
    labels[label, _VALUE], labels[label, _MEMORY] = value, remembered
    labels[label, _NEXT], labels[label, _RIDE] = following, ride
    return used


@inlined
def _settle(
    fronts: Integers,
    sizes: Integers,
    kind: int,
    cluster: int,
    value: int,
    remembered: int,
) -> bool:
    """Add a label to its front, unless a later one gains as much and remembers no more."""
    size = sizes[kind, cluster]
    for entry in range(size):
        if fronts[kind, cluster, entry, 0] >= value and not (
            fronts[kind, cluster, entry, 1] & ~remembered
        ):
            return False
    kept = 0
    for entry in range(size):
        other_value, other_memory = (
            fronts[kind, cluster, entry, 0],
            fronts[kind, cluster, entry, 1],
        )
        if other_value > value or remembered & ~other_memory:
            fronts[kind, cluster, kept, 0], fronts[kind, cluster, kept, 1] = (
                other_value,
                other_memory,
            )
            kept += 1
    # A full front only prunes less.
    kept = min(kept, _FRONT - 1)
    fronts[kind, cluster, kept, 0], fronts[kind, cluster, kept, 1] = value, remembered
    sizes[kind, cluster] = kept + 1
    return True
