"""Find the best route when rides may repeat, by dynamic programming backwards in time.

A label stands for the end of a route: "leaving this cluster in this slot, so much can
be gained". A *ready* label begins with a ride. A *free* label may begin with an empty
move or a wait. Labels are extended backwards, from the last slot to the first.

A label's *memory* is a set of rides that it has counted and may not count again. Each
cluster forgets the rides outside its `keep` mask, as in the ng-route relaxation.

An *instant* ride is one that takes less than a slot. Such rides could loop for ever, so
all of a cluster's instant rides are counted once, when the server leaves the cluster.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .compiled import Integers, kernel, spend, subroutine
from .grid import Grid, RidesByCluster, group_rides

# The result of a relaxation that ran out of labels or of work.
OUT_OF_ROOM = -1
# The result of a relaxation that gave up because a cell held too many labels.
TOO_CROWDED = -2

# The columns of a label. NEXT is the label that the route goes on with, and SIBLING is
# another label of the same cell. ORIGIN is a ready label's ride, and for a free label
# it is `-1 - (slot * clusters + cluster)`.
_VALUE, _MEMORY, _NEXT, _ORIGIN, _SIBLING = range(5)
_COLUMNS = 5
_READY, _FREE = 0, 1
_NO_LABEL = -1
_MAX_FRONT = 256
# Comparing a new label with those in its cell is not charged as work, so the cells must
# stay small. They grow exponentially if many equal rides are remembered.
_MAX_CELL = 64


class Memory(NamedTuple):
    """Which rides are remembered, and where.

    Attributes:
        bit: Each ride's bit in a memory, or 0 if it is never remembered.
        keep: The bits that each cluster keeps.
    """

    bit: Integers
    keep: Integers


class _Pass(NamedTuple):
    """The input and the working arrays of one relaxation.

    Attributes:
        grid: The problem.
        gain: Each ride's revenue less its price.
        memory: Which rides are remembered, and where.
        timed: The gainful rides that take a slot or more, by destination.
        instant: The gainful instant rides, by source.
        first_needed: The first slot in which a ride can end in each cluster. No free
            label is needed there before.
        labels: Room for all labels.
        used: Its one entry is the number of labels in use.
        is_crowded: Its one entry says whether a cell has outgrown its limit.
        cells: The first label that waits to be extended, by slot, kind and cluster.
        fronts: The value and memory of the undominated labels that have been extended,
            by kind and cluster.
        front_sizes: The number of entries in each front.
        floors: The best value in each front that has an empty memory.
        table: The most that can be gained from each slot and cluster.
    """

    grid: Grid
    gain: Integers
    memory: Memory
    timed: RidesByCluster
    instant: RidesByCluster
    first_needed: Integers
    labels: Integers
    used: Integers
    is_crowded: NDArray[np.bool_]
    cells: NDArray[np.int32]
    fronts: Integers
    front_sizes: Integers
    floors: Integers
    table: Integers


def new_labels(count: int) -> Integers:
    """Return room for `count` labels, which may be reused from call to call."""
    return np.empty((count, _COLUMNS), np.int64)


@kernel
def relax(
    grid: Grid, gain: Integers, memory: Memory, labels: Integers, meter: Integers
) -> tuple[int, Integers, Integers]:
    """Solve the relaxation in which each use of a ride earns its `gain`.

    Returns:
        The most that a route gains, or `OUT_OF_ROOM` or `TOO_CROWDED`; a route that
        gains it; and the most that can be gained from each slot and cluster.
    """
    clusters = len(grid.travel)
    first_needed = np.full(clusters, grid.slots, np.int64)
    for ride in range(len(gain)):
        start = max(grid.release[ride], grid.earliest[grid.source[ride]])
        cluster = grid.destination[ride]
        first_needed[cluster] = min(first_needed[cluster], start + grid.length[ride])
    state = _Pass(
        grid=grid,
        gain=gain,
        memory=memory,
        timed=group_rides(grid.destination, (gain > 0) & (grid.length > 0), clusters),
        instant=group_rides(grid.source, (gain > 0) & (grid.length == 0), clusters),
        first_needed=first_needed,
        labels=labels,
        used=np.zeros(1, np.int64),
        is_crowded=np.zeros(1, np.bool_),
        cells=np.full((grid.slots, 2, clusters), _NO_LABEL, np.int32),
        fronts=np.empty((2, clusters, _MAX_FRONT, 2), np.int64),
        front_sizes=np.zeros((2, clusters), np.int64),
        floors=np.full((2, clusters), -1, np.int64),
        table=np.zeros((grid.slots, clusters), np.int64),
    )
    best_gain, best_label = _sweep(state, meter)
    return best_gain, _trace_route(state, best_label), state.table


@subroutine
def _sweep(state: _Pass, meter: Integers) -> tuple[int, int]:
    """Extend every undominated label, latest first. Return the best gain and label."""
    labels, table = state.labels, state.table
    slots, clusters = table.shape
    for cluster in range(clusters):
        _add_free_label(state, slots - 1, cluster, 0, 0, _NO_LABEL)

    best_gain, best_label = 0, _NO_LABEL
    for slot in range(slots - 1, -1, -1):
        work = 2 * clusters
        for kind in range(2):
            for cluster in range(clusters):
                sibling = state.cells[slot, kind, cluster]
                while sibling != _NO_LABEL:
                    label = sibling
                    sibling = labels[label, _SIBLING]
                    work += 10 + state.front_sizes[kind, cluster]
                    if not _join_front(state, kind, cluster, label):
                        continue
                    if state.used[0] + clusters + len(state.timed.rides) > len(labels):
                        return OUT_OF_ROOM, _NO_LABEL
                    if labels[label, _VALUE] > best_gain:
                        best_gain, best_label = labels[label, _VALUE], label
                    work += _extend(state, slot, kind, cluster, label)
        if slot + 1 < slots:
            # The server may wait for the next slot.
            for cluster in range(clusters):
                later = table[slot + 1, cluster]
                table[slot, cluster] = max(table[slot, cluster], later)
        if not spend(meter, work):
            return OUT_OF_ROOM, _NO_LABEL
        if state.is_crowded[0]:
            return TOO_CROWDED, _NO_LABEL
    return best_gain, best_label


@subroutine
def _extend(state: _Pass, slot: int, kind: int, cluster: int, label: int) -> int:
    """Put each possible ride or empty move before the label. Return the work done."""
    grid, bit = state.grid, state.memory.bit
    value = state.labels[label, _VALUE]
    remembered = state.labels[label, _MEMORY]
    work = 0
    if kind == _FREE:
        state.table[slot, cluster] = max(state.table[slot, cluster], value)
        for entry in range(state.timed.first[cluster], state.timed.first[cluster + 1]):
            work += 6
            ride = state.timed.rides[entry]
            source = grid.source[ride]
            start = slot - grid.length[ride]
            total = value + state.gain[ride]
            if (
                start >= max(grid.release[ride], grid.earliest[source])
                and total > state.floors[_READY, source]
                and not remembered & bit[ride]
            ):
                memory = remembered | bit[ride]
                _add_label(state, start, _READY, source, total, memory, label, ride)
        # Two empty moves in a row pay only if instant rides are served between them.
        if state.instant.first[cluster] == state.instant.first[cluster + 1]:
            return work

    clusters = len(grid.travel)
    for previous in range(clusters):
        start = slot - grid.travel[cluster, previous]
        stays = kind == _FREE and previous == cluster
        if start >= state.first_needed[previous] and not stays:
            kept = remembered & state.memory.keep[previous]
            _add_free_label(state, start, previous, value, kept, label)
    return work + 6 * clusters + 2 * len(state.instant.rides)


@subroutine
def _add_free_label(
    state: _Pass, slot: int, cluster: int, value: int, remembered: int, following: int
) -> None:
    """Count the cluster's instant rides, and add the label if it may be of use."""
    for entry in range(state.instant.first[cluster], state.instant.first[cluster + 1]):
        ride = state.instant.rides[entry]
        bit = state.memory.bit[ride]
        if state.grid.release[ride] <= slot and not remembered & bit:
            value += state.gain[ride]
            remembered |= bit
    if value > state.floors[_FREE, cluster]:
        origin = -1 - (slot * len(state.grid.travel) + cluster)
        _add_label(state, slot, _FREE, cluster, value, remembered, following, origin)


@subroutine
def _dominates(value: int, memory: int, other_value: int, other_memory: int) -> bool:
    """Return whether a label gains as much as another, and remembers no more."""
    return value >= other_value and not memory & ~other_memory


@subroutine
def _add_label(
    state: _Pass,
    slot: int,
    kind: int,
    cluster: int,
    value: int,
    remembered: int,
    following: int,
    origin: int,
) -> None:
    """Put a label in its cell, unless one there dominates it."""
    labels = state.labels
    label = np.int64(state.cells[slot, kind, cluster])
    rivals = 0
    while label != _NO_LABEL:
        rivals += 1
        if rivals > _MAX_CELL:
            state.is_crowded[0] = True
            return
        rival_value, rival_memory = labels[label, _VALUE], labels[label, _MEMORY]
        if _dominates(rival_value, rival_memory, value, remembered):
            return
        if _dominates(value, remembered, rival_value, rival_memory):
            break  # The new label takes the rival's row.
        label = labels[label, _SIBLING]
    if label == _NO_LABEL:
        label = state.used[0]
        state.used[0] += 1
        labels[label, _SIBLING] = state.cells[slot, kind, cluster]
        state.cells[slot, kind, cluster] = label
    labels[label, _VALUE] = value
    labels[label, _MEMORY] = remembered
    labels[label, _NEXT] = following
    labels[label, _ORIGIN] = origin


@subroutine
def _join_front(state: _Pass, kind: int, cluster: int, label: int) -> bool:
    """Add the label to its front, unless one there dominates it. Return whether so.

    The labels in the front leave no sooner than this one, so times need no comparing.
    """
    value = state.labels[label, _VALUE]
    remembered = state.labels[label, _MEMORY]
    front = state.fronts[kind, cluster]
    size = state.front_sizes[kind, cluster]
    for entry in range(size):
        if _dominates(front[entry, _VALUE], front[entry, _MEMORY], value, remembered):
            return False
    kept = 0
    for entry in range(size):
        rival_value, rival_memory = front[entry, _VALUE], front[entry, _MEMORY]
        if not _dominates(value, remembered, rival_value, rival_memory):
            front[kept, _VALUE] = rival_value
            front[kept, _MEMORY] = rival_memory
            kept += 1
    # A full front loses its last entry. That only makes it prune less.
    kept = min(kept, _MAX_FRONT - 1)
    front[kept, _VALUE] = value
    front[kept, _MEMORY] = remembered
    state.front_sizes[kind, cluster] = kept + 1
    if remembered == 0:
        state.floors[kind, cluster] = value
    return True


@kernel
def _trace_route(state: _Pass, label: int) -> Integers:
    """Return the rides of the route that begins with this label."""
    labels, instant = state.labels, state.instant
    route = []
    while label != _NO_LABEL:
        origin, following = labels[label, _ORIGIN], labels[label, _NEXT]
        if origin >= 0:
            route.append(origin)
        else:
            slot, cluster = divmod(-1 - origin, len(state.grid.travel))
            remembered = 0
            if following != _NO_LABEL:
                remembered = labels[following, _MEMORY] & state.memory.keep[cluster]
            for entry in range(instant.first[cluster], instant.first[cluster + 1]):
                ride = instant.rides[entry]
                released = state.grid.release[ride] <= slot
                if released and not remembered & state.memory.bit[ride]:
                    route.append(ride)
        label = following
    return np.array(route)
