"""Bound what can be earned *before* each time and place, for the backward search.

This is the relaxation in which rides may repeat, solved forwards in time. A label is
the beginning of a relaxed route. It is *dropped off* if a ride has just ended there,
and *present* once the server has moved on to a cluster (or stayed) and can pick up.

Each cluster has a *front* for each kind: the labels so far that no other beats in both
value and memory (see `cycles`). In every slot a front takes in the labels that can
reach it just then, and its new entries are stored in that slot's *cell*.

An *instant* ride takes less than a slot. Such rides could loop for ever, so each is
counted once for a stay in its cluster.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .compiled import Integers, kernel, spend, subroutine
from .cycles import CycleMemory
from .grid import Grid, RidesByCluster, group_rides
from .problem import INFINITY

# The columns of a label. STEP says how it follows from its PARENT: by the ride with
# that index, by a move or by a wait. OLDER links the present labels of one cluster.
_VALUE, _MEMORY, _PARENT, _STEP, _SLOT, _CLUSTER, _OLDER = range(7)
LABEL_COLUMNS = 7
_MOVE, _WAIT = -1, -2
# An entry of a front has a label's first four columns, and whether it is yet unstored.
_IS_NEW = 4
_FRONT_COLUMNS = 5
_DROPPED_OFF, _PRESENT = 0, 1
_NO_LABEL = -1


class Prefixes(NamedTuple):
    """The solved relaxation.

    Attributes:
        best: The most that a route gains if it is in a cluster by a slot.
        newest: The last present label of each cluster by each slot.
        labels: All labels.
    """

    best: Integers
    newest: Integers
    labels: Integers


class FrontLimit(NamedTuple):
    """The most labels in a front, and what becomes of the worst when it overflows.

    If `sound`, it is merged with the next worst, and the result is an upper bound.
    Otherwise it is dropped, which is quicker but gives only an estimate.
    """

    size: int
    sound: bool


class _Sweep(NamedTuple):
    """The input and the working arrays of one relaxation.

    Attributes:
        grid: The problem.
        nearest: For each cluster, all clusters in order of distance.
        gain: What each use of a ride gains.
        memory: Which rides are remembered, and where.
        limit: The limit on fronts.
        timed: The gainful rides that take a slot or more, by destination.
        instant: The gainful instant rides, by source.
        has_release: Whether a gainful ride is released, by slot and source.
        fronts: The entries in order of falling value, by kind and cluster.
        front_sizes: The number of entries in each front.
        floors: The value that a label must exceed to have a chance in each front.
        cells: The first and the end of the labels stored by kind, slot and cluster.
        cell_best: The best value in each cell.
        ceiling: The best value of any label that has been able to move by each slot.
        totals: The number of labels in use, and the work not yet charged.
        result: What has been solved so far.
    """

    grid: Grid
    nearest: Integers
    gain: Integers
    memory: CycleMemory
    limit: FrontLimit
    timed: RidesByCluster
    instant: RidesByCluster
    has_release: NDArray[np.bool_]
    fronts: Integers
    front_sizes: Integers
    floors: Integers
    cells: NDArray[np.int32]
    cell_best: Integers
    ceiling: Integers
    totals: Integers
    result: Prefixes


_LABELS_USED, _WORK = 0, 1


@kernel
def relax_forwards(
    grid: Grid,
    nearest: Integers,
    gain: Integers,
    memory: CycleMemory,
    limit: FrontLimit,
    labels: Integers,
    meter: Integers,
) -> tuple[bool, int, Integers, Prefixes]:
    """Solve the relaxation in which each use of a ride earns its `gain`.

    The grid's releases must allow for the approach from the server's start.

    Returns:
        Whether the labels and the budget sufficed, the most that a route gains, such a
        route, and the bounds on every prefix.
    """
    slots, clusters = grid.slots, len(grid.travel)
    has_release = np.zeros((slots, clusters), np.bool_)
    for ride in range(len(gain)):
        if gain[ride] > 0:
            has_release[grid.release[ride], grid.source[ride]] = True
    result = Prefixes(
        best=np.zeros((slots, clusters), np.int64),
        newest=np.full((slots, clusters), _NO_LABEL, np.int64),
        labels=labels,
    )
    sweep = _Sweep(
        grid=grid,
        nearest=nearest,
        gain=gain,
        memory=memory,
        limit=limit,
        timed=group_rides(grid.destination, (gain > 0) & (grid.length > 0), clusters),
        instant=group_rides(grid.source, (gain > 0) & (grid.length == 0), clusters),
        has_release=has_release,
        fronts=np.empty((2, clusters, limit.size + 1, _FRONT_COLUMNS), np.int64),
        front_sizes=np.zeros((2, clusters), np.int64),
        floors=np.full((2, clusters), -1, np.int64),
        cells=np.empty((2, slots, clusters, 2), np.int32),
        cell_best=np.empty((2, slots, clusters), np.int64),
        ceiling=np.empty(slots, np.int64),
        totals=np.zeros(2, np.int64),
        result=result,
    )
    solved = _sweep_slots(sweep, meter)
    value, label = _best_label(result) if solved else (0, _NO_LABEL)
    return solved, value, _trace_route(sweep, label), result


@subroutine
def best_prefix(prefixes: Prefixes, slot: int, cluster: int, excluded: int) -> int:
    """Return the most gained by then and there, remembering none of these bits."""
    labels = prefixes.labels
    best = 0
    label = prefixes.newest[slot, cluster]
    while label != _NO_LABEL and prefixes.best[labels[label, _SLOT], cluster] > best:
        if labels[label, _VALUE] > best and not labels[label, _MEMORY] & excluded:
            best = labels[label, _VALUE]
        label = labels[label, _OLDER]
    return best


@subroutine
def _sweep_slots(sweep: _Sweep, meter: Integers) -> bool:
    """Fill the cells slot by slot. Return False if the labels or the budget ran out."""
    slots, clusters = sweep.result.best.shape
    most_per_slot = 2 * clusters * sweep.limit.size
    ceiling = -INFINITY
    for slot in range(slots):
        if sweep.totals[_LABELS_USED] + most_per_slot > len(sweep.result.labels):
            return False
        for cluster in range(clusters):
            _take_rides(sweep, slot, cluster)
            ceiling = max(ceiling, _store_cell(sweep, _DROPPED_OFF, slot, cluster))
        sweep.ceiling[slot] = ceiling
        for cluster in range(clusters):
            if slot == 0:
                _arrive(sweep, slot, cluster, 0, 0, _NO_LABEL)
            elif sweep.has_release[slot, cluster]:
                _wait_for_release(sweep, slot, cluster)
            _take_moves(sweep, slot, cluster)
            best = _store_cell(sweep, _PRESENT, slot, cluster)
            if _has_instants(sweep, cluster):
                ceiling = max(ceiling, best)
        sweep.ceiling[slot] = ceiling
        if not spend(meter, sweep.totals[_WORK] + 20 * clusters):
            return False
        sweep.totals[_WORK] = 0
    return True


@subroutine
def _has_instants(sweep: _Sweep, cluster: int) -> bool:
    return bool(sweep.instant.first[cluster] < sweep.instant.first[cluster + 1])


@subroutine
def _take_rides(sweep: _Sweep, slot: int, cluster: int) -> None:
    """Offer the cluster's front every ride that can end there in this slot."""
    grid, labels = sweep.grid, sweep.result.labels
    first, end = sweep.timed.first[cluster], sweep.timed.first[cluster + 1]
    sweep.totals[_WORK] += end - first
    # Of equal rides this prefers the latest, from which `bundle` learns the most.
    for entry in range(end - 1, first - 1, -1):
        ride = sweep.timed.rides[entry]
        start = slot - grid.length[ride]
        if start < grid.release[ride]:
            continue
        source, gain = grid.source[ride], sweep.gain[ride]
        floor = sweep.floors[_DROPPED_OFF, cluster]
        if sweep.cell_best[_PRESENT, start, source] + gain <= floor:
            continue
        bit = sweep.memory.bit[ride]
        carried = sweep.memory.carried[source, cluster]
        cell = sweep.cells[_PRESENT, start, source]
        for label in range(cell[0], cell[1]):
            value = labels[label, _VALUE] + gain
            if value <= sweep.floors[_DROPPED_OFF, cluster]:
                break
            if not labels[label, _MEMORY] & bit:
                memory = (labels[label, _MEMORY] | bit) & carried
                _offer(sweep, _DROPPED_OFF, cluster, value, memory, label, ride)


@subroutine
def _take_moves(sweep: _Sweep, slot: int, cluster: int) -> None:
    """Offer the cluster's front every stay or move that ends there in this slot."""
    labels = sweep.result.labels
    most_collected, _ = _collect(sweep, cluster, 0, slot, 0)
    tried = 0
    for origin in sweep.nearest[cluster]:
        start = slot - sweep.grid.travel[cluster, origin]
        floor = sweep.floors[_PRESENT, cluster] - most_collected
        if start < 0 or sweep.ceiling[start] <= floor:
            break  # Nothing that is further away can do better.
        tried += 1
        # A second move in a row pays only after instant rides have been served.
        moves_again = origin != cluster and _has_instants(sweep, origin)
        kind = _PRESENT if moves_again else _DROPPED_OFF
        if sweep.cell_best[kind, start, origin] <= floor:
            continue
        carried = sweep.memory.carried[cluster, origin]
        cell = sweep.cells[kind, start, origin]
        for label in range(cell[0], cell[1]):
            value = labels[label, _VALUE]
            if value + most_collected <= sweep.floors[_PRESENT, cluster]:
                break
            memory = labels[label, _MEMORY] & carried
            _arrive(sweep, slot, cluster, value, memory, label)
    sweep.totals[_WORK] += 2 * tried


@subroutine
def _collect(
    sweep: _Sweep, cluster: int, first_slot: int, last_slot: int, memory: int
) -> tuple[int, int]:
    """Count the instant rides released in these slots. Return their gain and bits."""
    gain = bits = 0
    for entry in range(sweep.instant.first[cluster], sweep.instant.first[cluster + 1]):
        ride = sweep.instant.rides[entry]
        sweep.totals[_WORK] += 2
        if _is_collected(sweep, ride, first_slot, last_slot, memory):
            gain += sweep.gain[ride]
            bits |= sweep.memory.bit[ride]
    return gain, bits


@subroutine
def _is_collected(
    sweep: _Sweep, ride: int, first_slot: int, last_slot: int, memory: int
) -> bool:
    released = first_slot <= sweep.grid.release[ride] <= last_slot
    return released and not memory & sweep.memory.bit[ride]


@subroutine
def _arrive(
    sweep: _Sweep, slot: int, cluster: int, value: int, memory: int, parent: int
) -> None:
    gain, bits = _collect(sweep, cluster, 0, slot, memory)
    _offer(sweep, _PRESENT, cluster, value + gain, memory | bits, parent, _MOVE)


@subroutine
def _wait_for_release(sweep: _Sweep, slot: int, cluster: int) -> None:
    """Renew the whole front, so that the rides released in this slot can follow it."""
    front = sweep.fronts[_PRESENT, cluster]
    # A ride cannot be remembered before its release, so every entry gains the same.
    gain, bits = _collect(sweep, cluster, slot, slot, 0)
    for entry in range(sweep.front_sizes[_PRESENT, cluster]):
        front[entry, _VALUE] += gain
        front[entry, _MEMORY] |= bits
        front[entry, _IS_NEW] = True
    if bits:
        sweep.floors[_PRESENT, cluster] = -1


@subroutine
def _offer(
    sweep: _Sweep,
    kind: int,
    cluster: int,
    value: int,
    memory: int,
    parent: int,
    step: int,
) -> None:
    """Put a label in its front, unless an entry gains as much and remembers no more."""
    front = sweep.fronts[kind, cluster]
    size = sweep.front_sizes[kind, cluster]
    position = 0
    while position < size and front[position, _VALUE] >= value:
        if not front[position, _MEMORY] & ~memory:
            sweep.totals[_WORK] += 6 + position
            return
        position += 1
    sweep.totals[_WORK] += 16 + 3 * size

    # Remove the entries that the label beats, and open a gap for it.
    kept = position
    for entry in range(position, size):
        if memory & ~front[entry, _MEMORY]:
            _copy_entry(front, entry, kept)
            kept += 1
    for entry in range(kept, position, -1):
        _copy_entry(front, entry - 1, entry)
    front[position, _VALUE] = value
    front[position, _MEMORY] = memory
    front[position, _PARENT] = parent
    front[position, _STEP] = step
    front[position, _IS_NEW] = True
    size = kept + 1

    if size > sweep.limit.size:
        size -= 1
        if sweep.limit.sound:
            front[size - 1, _MEMORY] &= front[size, _MEMORY]
            front[size - 1, _IS_NEW] = True
    sweep.front_sizes[kind, cluster] = size
    drops_the_worst = size == sweep.limit.size and not sweep.limit.sound
    if drops_the_worst or front[size - 1, _MEMORY] == 0:
        sweep.floors[kind, cluster] = front[size - 1, _VALUE]


@subroutine
def _copy_entry(front: Integers, old: int, new: int) -> None:
    for column in range(_FRONT_COLUMNS):
        front[new, column] = front[old, column]


@subroutine
def _store_cell(sweep: _Sweep, kind: int, slot: int, cluster: int) -> int:
    """Store the front's new entries as labels, and return the best of their values."""
    best, newest, labels = sweep.result
    front = sweep.fronts[kind, cluster]
    if kind == _PRESENT and slot > 0:
        best[slot, cluster] = best[slot - 1, cluster]
        newest[slot, cluster] = newest[slot - 1, cluster]
    first = label = sweep.totals[_LABELS_USED]
    for entry in range(sweep.front_sizes[kind, cluster]):
        if not front[entry, _IS_NEW]:
            continue
        for column in (_VALUE, _MEMORY, _PARENT, _STEP):
            labels[label, column] = front[entry, column]
        labels[label, _SLOT] = slot
        labels[label, _CLUSTER] = cluster
        if kind == _PRESENT:
            labels[label, _OLDER] = newest[slot, cluster]
            newest[slot, cluster] = label
            best[slot, cluster] = max(best[slot, cluster], labels[label, _VALUE])
        # If the entry is stored again later, it will have waited since this label.
        front[entry, _PARENT] = label
        front[entry, _STEP] = _WAIT
        front[entry, _IS_NEW] = False
        label += 1
    sweep.totals[_LABELS_USED] = label
    sweep.totals[_WORK] += sweep.front_sizes[kind, cluster] + 6 * (label - first)
    sweep.cells[kind, slot, cluster, 0] = first
    sweep.cells[kind, slot, cluster, 1] = label
    cell_best = labels[first, _VALUE] if label > first else -INFINITY
    sweep.cell_best[kind, slot, cluster] = cell_best
    return int(cell_best)


@subroutine
def _best_label(prefixes: Prefixes) -> tuple[int, int]:
    """Return the highest value of any label, and the last label that has it."""
    cluster = np.argmax(prefixes.best[-1])
    value = prefixes.best[-1, cluster]
    label = prefixes.newest[-1, cluster]
    while prefixes.labels[label, _VALUE] < value:
        label = prefixes.labels[label, _OLDER]
    return value, label


@kernel
def _trace_route(sweep: _Sweep, label: int) -> Integers:
    """Return the rides of the route that ends with this label."""
    labels, instant = sweep.result.labels, sweep.instant
    backwards = []
    while label != _NO_LABEL:
        parent, step = labels[label, _PARENT], labels[label, _STEP]
        slot, cluster = labels[label, _SLOT], labels[label, _CLUSTER]
        if step >= 0:
            backwards.append(step)
        else:
            first_slot = slot if step == _WAIT else 0
            memory = 0
            if parent != _NO_LABEL:
                carried = sweep.memory.carried[cluster, labels[parent, _CLUSTER]]
                memory = labels[parent, _MEMORY] & carried
            for entry in range(instant.first[cluster], instant.first[cluster + 1]):
                ride = instant.rides[entry]
                if _is_collected(sweep, ride, first_slot, slot, memory):
                    backwards.append(ride)
        label = parent
    backwards.reverse()
    return np.array(backwards)
