"""Forward dynamic programming over (set served, place), one layer for each ride served."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .compiled import Integers, inlined, kernel, spend
from .problem import Problem

UNKNOWN = 2**62
Links = NDArray[np.int32]

# The columns of a label: a partial route, as its last ride and the label before it.
_PARENT, _RIDE, _TIME, _REVENUE, _BOUND, _HASH = range(6)
_COLUMNS = 6


class Bound(NamedTuple):
    """What a partial route can still earn, in units of 1/`scale`.

    It is at most the `price` of every ride still open, plus `table[time // step, cluster[place]]`,
    less the last ride's `recounted` share of that entry.
    """

    table: Integers
    cluster: Integers
    step: int
    price: Integers
    recounted: Integers
    scale: int


@kernel
def plain_bound(problem: Problem) -> Bound:
    """The bound that needs no preparation: the revenue of every ride still open."""
    return Bound(
        np.zeros((1, 1), np.int64),
        np.zeros(len(problem.distance), np.int64),
        problem.horizon + 1,
        problem.revenue,
        np.zeros(len(problem.revenue), np.int64),
        1,
    )


@kernel
def search(
    problem: Problem, bound: Bound, floor: int, width: int, meter: Integers
) -> tuple[Integers, int]:
    """Look for routes that earn more than `floor`, keeping `width` labels in each layer.

    Returns the best one (empty if none) and an upper bound on every route. The bound is
    max(floor, best) when no label had to be cut, and UNKNOWN when the meter ran out.
    """
    distance, source, destination, release, length, revenue, _, horizon = problem
    table, cluster, step, price, recounted, scale = bound
    rides, width = len(source), max(width, 1)
    labels = np.zeros((1, _COLUMNS), np.int64)
    served = np.zeros((1, (rides + 63) // 64), np.int64)
    links = [np.zeros((1, 2), np.int32)]
    best, best_layer, best_parent, best_ride, best_time = floor, -1, 0, 0, 0
    highest_cut = 0
    open_rides, starts = np.empty(rides, np.int64), np.empty(rides, np.int64)

    while len(labels) and highest_cut < UNKNOWN:
        children = np.empty(
            (min(2 * width, max(16, 4 * len(labels))), _COLUMNS), np.int64
        )
        slots = _index(children[:0], len(children), destination)
        count, cutoff = 0, -1
        for parent in range(len(labels)):
            time, earned = labels[parent, _TIME], labels[parent, _REVENUE]
            place = destination[labels[parent, _RIDE]] if len(links) > 1 else 0
            opened, prices = 0, 0
            for ride in range(rides):
                start = max(time + distance[place, source[ride]], release[ride])
                if start + length[ride] <= horizon and not _has(served, parent, ride):
                    open_rides[opened], starts[opened] = ride, start
                    opened += 1
                    prices += price[ride]
            work = 20 + rides + opened
            for choice in range(opened):
                ride = open_rides[choice]
                end, total = starts[choice] + length[ride], earned + revenue[ride]
                if total > best or (
                    total == best and best_layer >= 0 and end < best_time
                ):
                    best, best_time = total, end
                    best_layer, best_parent, best_ride = len(links) - 1, parent, ride
                hope = total * scale + prices - price[ride] - recounted[ride]
                hope += table[end // step, cluster[destination[ride]]]
                if hope < (best + 1) * scale:
                    continue
                if hope <= cutoff:
                    highest_cut = max(highest_cut, hope)
                    continue
                work += 40 + opened
                if _dominated(
                    distance,
                    source,
                    destination,
                    length,
                    open_rides,
                    starts,
                    opened,
                    choice,
                ):
                    continue
                key = labels[parent, _HASH] ^ _scramble(ride)
                slot = _slot(key, destination[ride], len(slots))
                while slots[slot] >= 0:
                    other = slots[slot]
                    if (
                        children[other, _HASH] == key
                        and destination[children[other, _RIDE]] == destination[ride]
                        and _same_set(
                            served,
                            parent,
                            ride,
                            children[other, _PARENT],
                            children[other, _RIDE],
                        )
                    ):
                        break
                    slot = (slot + 1) & (len(slots) - 1)
                child = slots[slot]
                if child < 0:
                    child = slots[slot] = count
                    count += 1
                elif children[child, _TIME] <= end:
                    continue
                children[child, _PARENT], children[child, _RIDE] = parent, ride
                children[child, _TIME], children[child, _REVENUE] = end, total
                children[child, _BOUND], children[child, _HASH] = hope, key
                if count == len(children):
                    if count >= 2 * width:
                        count, cutoff = width, _keep_best(children, count, width)
                        highest_cut = max(highest_cut, cutoff)
                    else:
                        children = _enlarged(children, min(2 * width, 4 * count))
                    slots = _index(children[:count], len(children), destination)
            if not spend(meter, work):
                highest_cut = UNKNOWN
                break
        if count > width and highest_cut < UNKNOWN:
            count, highest_cut = (
                width,
                max(highest_cut, _keep_best(children, count, width)),
            )
        labels = children[:count]
        served, link = _descend(served, labels)
        links.append(link)

    route = np.empty(best_layer + 1, np.int64)
    for layer in range(best_layer, -1, -1):
        route[layer] = best_ride
        best_parent, best_ride = (
            links[layer][best_parent, 0],
            links[layer][best_parent, 1],
        )
    return route, UNKNOWN if highest_cut == UNKNOWN else max(best, highest_cut // scale)


@inlined
def _dominated(
    distance: Integers,
    source: Integers,
    destination: Integers,
    length: Integers,
    open_rides: Integers,
    starts: Integers,
    opened: int,
    choice: int,
) -> bool:
    """Is another next ride sure to be as good?

    Both rules point to a ride that is earlier in (start, end, richness), so they cannot cycle.
    """
    ride, start = open_rides[choice], starts[choice]
    dominated = False
    for rival in range(opened):
        if starts[rival] > start or rival == choice:
            continue
        other = open_rides[rival]
        if source[other] == source[ride] and destination[other] == destination[ride]:
            # A twin that pays at least as much is ready too, and the two can swap turns.
            dominated = rival < choice
        if not dominated and starts[rival] + length[other] <= start:
            # The rival fits in on the way, without delaying this ride.
            arrival = (
                starts[rival]
                + length[other]
                + distance[destination[other], source[ride]]
            )
            dominated = arrival <= start and (starts[rival] < start or length[ride] > 0)
        if dominated:
            break
    return dominated


@inlined
def _has(served: Integers, label: int, ride: int) -> bool:
    return bool(served[label, ride >> 6] >> (ride & 63) & 1)


@inlined
def _same_set(
    served: Integers, label: int, ride: int, other_label: int, other_ride: int
) -> bool:
    """Compare the sets themselves: equal hashes alone never merge two labels."""
    difference = 0
    for word in range(served.shape[1]):
        mine = served[label, word] | int(ride >> 6 == word) << (ride & 63)
        theirs = served[other_label, word] | int(other_ride >> 6 == word) << (
            other_ride & 63
        )
        difference |= mine ^ theirs
    return difference == 0


@inlined
def _scramble(number: int) -> int:
    mixed = (number + 1) * 0x2545F4914F6CDD1D
    return (mixed ^ mixed >> 29) * 0x3C79AC492BA7B653


@inlined
def _slot(key: int, place: int, slots: int) -> int:
    return ((key + place) * 0x2545F4914F6CDD1D >> 32) & (slots - 1)


@kernel
def _index(labels: Integers, room: int, destination: Integers) -> Integers:
    """An open-addressed hash table of the labels, large enough for `room` of them."""
    size = 32
    while size < 2 * room:
        size *= 2
    slots = np.full(size, -1, np.int64)
    for label in range(len(labels)):
        slot = _slot(labels[label, _HASH], destination[labels[label, _RIDE]], size)
        while slots[slot] >= 0:
            slot = (slot + 1) & (size - 1)
        slots[slot] = label
    return slots


@kernel
def _enlarged(labels: Integers, rows: int) -> Integers:
    larger = np.empty((rows, _COLUMNS), np.int64)
    for label in range(len(labels)):
        for column in range(_COLUMNS):
            larger[label, column] = labels[label, column]
    return larger


@kernel
def _keep_best(labels: Integers, count: int, width: int) -> int:
    """Move the `width` most hopeful labels to the front; no other's bound exceeds the result."""
    low, high = 0, count - 1
    while low < high:
        middle = (low + high) // 2
        pivot = (-labels[middle, _BOUND], labels[middle, _TIME])
        left, right = low, high
        while left <= right:
            while (-labels[left, _BOUND], labels[left, _TIME]) < pivot:
                left += 1
            while (-labels[right, _BOUND], labels[right, _TIME]) > pivot:
                right -= 1
            if left <= right:
                for column in range(_COLUMNS):
                    kept = labels[left, column]
                    labels[left, column], labels[right, column] = (
                        labels[right, column],
                        kept,
                    )
                left, right = left + 1, right - 1
        if width <= right:
            high = right
        elif width >= left:
            low = left
        else:
            break
    return int(labels[width, _BOUND])


@kernel
def _descend(served: Integers, labels: Integers) -> tuple[Integers, Links]:
    """The new layer's sets, and its (parent, ride) pairs for tracing a route back."""
    sets = np.empty((len(labels), served.shape[1]), np.int64)
    links = np.empty((len(labels), 2), np.int32)
    for label in range(len(labels)):
        parent, ride = labels[label, _PARENT], labels[label, _RIDE]
        for word in range(served.shape[1]):
            sets[label, word] = served[parent, word]
        sets[label, ride >> 6] |= 1 << (ride & 63)
        links[label, 0], links[label, 1] = parent, ride
    return sets, links
