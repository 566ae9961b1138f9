"""Search forwards for the best route, with one layer of labels for each ride served.

Of two partial routes that have served the same rides and stand at the same place, only
the earlier is kept. A route whose bound cannot beat the best so far is dropped. If a
layer is still too large, the labels with the lowest bounds are cut, and the highest
bound that was cut limits what the search may have missed.
"""

from typing import NamedTuple

import numpy as np

from .compiled import Integers, kernel, spend, subroutine
from .layers import (
    BOUND,
    COLUMNS,
    EMPTY,
    HASH,
    PARENT,
    REVENUE,
    RIDE,
    TIME,
    enlarged,
    find_bucket,
    has_served,
    hash_table,
    keep_best,
    ride_hash,
    sets_and_links,
)
from .problem import INFINITY, Problem, pickup_time


class Bound(NamedTuple):
    """A limit on what a partial route can still earn.

    The limit is the `price` of every ride that is still open, plus the entry of `table`
    for the route's time and place, less `recounted` for its last ride.

    Attributes:
        table: The most that a relaxed route gains from each slot and cluster.
        cluster: The cluster of each place.
        step: The ticks in a slot.
        price: Each ride's price.
        recounted: The gain of each ride of length 0. The table counts such a ride at
            its place even if it has just been served.
        scale: The values are in units of 1/`scale` of a unit of revenue.
    """

    table: Integers
    cluster: Integers
    step: int
    price: Integers
    recounted: Integers
    scale: int


@kernel
def revenue_bound(problem: Problem) -> Bound:
    """Return the bound that needs no preparation: the revenue of all open rides."""
    return Bound(
        table=np.zeros((1, 1), np.int64),
        cluster=np.zeros(len(problem.distance), np.int64),
        step=problem.horizon + 1,
        price=problem.revenue,
        recounted=np.zeros(len(problem.revenue), np.int64),
        scale=1,
    )


class _Choices(NamedTuple):
    """The open rides of one label, and when each of them can be picked up."""

    rides: Integers
    starts: Integers


@kernel
def beam_search(
    problem: Problem, bound: Bound, floor: int, width: int, meter: Integers
) -> tuple[Integers, int]:
    """Look for routes that earn more than `floor`, with `width` labels in each layer.

    Returns:
        The best such route, which is empty if none was found, and an upper bound on the
        optimum. If no label was cut, the bound is the route's revenue or else `floor`.
        If the budget ended, it is `INFINITY`.
    """
    destination = problem.destination
    rides = len(destination)
    width = max(width, 1)
    labels = np.zeros((1, COLUMNS), np.int64)
    served = np.zeros((1, (rides + 63) // 64), np.int64)
    links = [np.zeros((1, 2), np.int32)]
    choices = _Choices(np.empty(rides, np.int64), np.empty(rides, np.int64))
    # The best route so far is `best_ride` after the label `best_parent` of a layer.
    best_revenue, best_end = floor, 0
    best_layer, best_parent, best_ride = -1, 0, 0
    highest_cut = 0

    while len(labels) and highest_cut < INFINITY:
        layer = len(links) - 1
        room = min(2 * width, max(16, 4 * len(labels)))
        children = np.empty((room, COLUMNS), np.int64)
        count = 0
        buckets = hash_table(children, count, destination)
        cutoff = -1
        for parent in range(len(labels)):
            place = destination[labels[parent, RIDE]] if layer else 0
            opened, open_prices = _list_choices(
                problem, bound, served, parent, place, labels[parent, TIME], choices
            )
            work = 20 + rides + opened
            for choice in range(opened):
                ride = choices.rides[choice]
                end = choices.starts[choice] + problem.length[ride]
                revenue = labels[parent, REVENUE] + problem.revenue[ride]
                sooner = revenue == best_revenue and best_layer >= 0 and end < best_end
                if revenue > best_revenue or sooner:
                    best_revenue, best_end = revenue, end
                    best_layer, best_parent, best_ride = layer, parent, ride

                most = revenue * bound.scale + open_prices
                most += _gain_after(bound, ride, destination[ride], end)
                if most < (best_revenue + 1) * bound.scale:
                    continue
                if most <= cutoff:
                    highest_cut = max(highest_cut, most)
                    continue
                work += 40 + opened
                if _is_dominated(problem, choices, opened, choice):
                    continue

                set_hash = labels[parent, HASH] ^ ride_hash(ride)
                bucket = find_bucket(
                    buckets, children, served, destination, parent, ride, set_hash
                )
                if buckets[bucket] == EMPTY:
                    buckets[bucket] = count
                    count += 1
                elif children[buckets[bucket], TIME] <= end:
                    continue
                child = buckets[bucket]
                children[child, PARENT] = parent
                children[child, RIDE] = ride
                children[child, TIME] = end
                children[child, REVENUE] = revenue
                children[child, BOUND] = most
                children[child, HASH] = set_hash

                if count == len(children):
                    if count >= 2 * width:
                        cutoff = keep_best(children, count, width)
                        highest_cut = max(highest_cut, cutoff)
                        count = width
                    else:
                        children = enlarged(children, min(2 * width, 4 * count))
                    buckets = hash_table(children, count, destination)
            if not spend(meter, work):
                highest_cut = INFINITY
                break
        if count > width and highest_cut < INFINITY:
            highest_cut = max(highest_cut, keep_best(children, count, width))
            count = width
        labels = children[:count]
        served, layer_links = sets_and_links(served, labels)
        links.append(layer_links)

    route = np.empty(best_layer + 1, np.int64)
    for layer in range(best_layer, -1, -1):
        route[layer] = best_ride
        best_ride = links[layer][best_parent, RIDE]
        best_parent = links[layer][best_parent, PARENT]
    if highest_cut == INFINITY:
        return route, INFINITY
    return route, max(best_revenue, highest_cut // bound.scale)


@subroutine
def _list_choices(
    problem: Problem,
    bound: Bound,
    served: Integers,
    label: int,
    place: int,
    time: int,
    choices: _Choices,
) -> tuple[int, int]:
    """Fill `choices` with the label's open rides. Return their number and total price.

    A ride is open if it has not been served and can still end in time.
    """
    opened = 0
    open_prices = 0
    for ride in range(len(problem.source)):
        start = pickup_time(problem, place, time, ride)
        in_time = start + problem.length[ride] <= problem.horizon
        if in_time and not has_served(served, label, ride):
            choices.rides[opened] = ride
            choices.starts[opened] = start
            opened += 1
            open_prices += bound.price[ride]
    return opened, open_prices


@subroutine
def _gain_after(bound: Bound, ride: int, place: int, end: int) -> int:
    """Return the most that can follow the ride, beyond the prices of its rivals."""
    ahead = bound.table[end // bound.step, bound.cluster[place]]
    return int(ahead - bound.price[ride] - bound.recounted[ride])


@subroutine
def _is_dominated(
    problem: Problem, choices: _Choices, opened: int, choice: int
) -> bool:
    """Return whether another open ride is sure to be as good a next ride as this one.

    Both rules prefer a ride that is earlier in the order of start, end and falling
    revenue. So they cannot form a cycle that excludes every choice.
    """
    source, destination, length = problem.source, problem.destination, problem.length
    ride, start = choices.rides[choice], choices.starts[choice]
    for rival in range(opened):
        other, other_start = choices.rides[rival], choices.starts[rival]
        if other_start > start or rival == choice:
            continue
        # A ride between the same places that pays at least as much is ready too, and
        # the two can swap turns.
        if (
            source[other] == source[ride]
            and destination[other] == destination[ride]
            and rival < choice
        ):
            return True
        # The other ride fits in on the way, without delaying this one.
        other_end = other_start + length[other]
        if other_end <= start:
            arrival = other_end + problem.distance[destination[other], source[ride]]
            if arrival <= start and (other_start < start or length[ride] > 0):
                return True
    return False
