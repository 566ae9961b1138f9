"""Search for the best route from its last ride to its first, as late as possible.

A label is the end of a route, with the latest time at which it can begin. Going
backwards has two advantages. No waiting is ever needed. And a ride goes out of reach
once the search passes its release, so that its price is lost if it was not served, and
labels that differ only in such rides become one.

*Twins* are rides between the same two places. Some best route serves twins in order of
release, so putting a ride first *closes* it and all its later twins.

Labels are expanded slot by slot, highest bound first, up to `width` in each slot. The
highest bound that was cut limits what the search may have missed.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from .compiled import Integers, kernel, spend, subroutine
from .cycles import CycleMemory
from .layers import has_served, ride_hash
from .prefixes import Prefixes, best_prefix
from .problem import INFINITY
from .timeline import NO_RIDE, Timeline

# The columns of a label, which puts RIDE before the label PARENT and begins at TIME.
# A candidate is a label that waits to be expanded. It also has its BOUND, and the NEXT
# candidate in its list.
_PARENT, _RIDE, _TIME, _REVENUE, _BOUND, _NEXT = range(6)
_LABEL_COLUMNS, _CANDIDATE_COLUMNS = 4, 6
_NONE = -1
_ROOT = 0
_MAX_CANDIDATES = 4_000_000

# The search's counters. The best route so far puts BEST_RIDE before BEST_PARENT.
_BEST_REVENUE, _BEST_PARENT, _BEST_RIDE, _HIGHEST_CUT = range(4)
_LABELS_USED, _CANDIDATES_USED, _FREE_CANDIDATE, _WORK = range(4, 8)
# What a cluster's shortlist was made for: a slot, and the least promise on it.
_LIST_SLOT, _LIST_PROMISE, _LIST_SIZE = range(3)


class PrefixBound(NamedTuple):
    """A limit on what can be earned before a label, in units of 1/`scale`.

    It is the price of every ride that is still open, plus the best relaxed prefix that
    remembers no closed ride.

    Attributes:
        prefixes: The relaxation, solved for the gains `revenue * scale - price`.
        memory: The memory with which it was solved.
        price: Each ride's price.
        reachable_price: The total price of the rides in reach, by slot and cluster.
        scale: The units in one unit of revenue.
        value: The limit for a whole route.
    """

    prefixes: Prefixes
    memory: CycleMemory
    price: Integers
    reachable_price: Integers
    scale: int
    value: int


class _Search(NamedTuple):
    """The input and the working arrays of one search.

    Attributes:
        timeline: The problem.
        bound: The bound.
        labels: The labels that have been expanded.
        closed: Each label's closed rides that are in reach, as bits. The row after the
            last label's holds the candidate that is being looked at.
        buckets: A hash table of the labels, by place and closed rides.
        candidates: Linked lists of candidates, and one of free rows.
        first_candidate: The head of each slot's list.
        shortlists: For each cluster, the rides worth putting first, with their promise.
        shortlist_keys: What each shortlist was made for.
        counters: The counters that are named above.
    """

    timeline: Timeline
    bound: PrefixBound
    labels: Integers
    closed: Integers
    buckets: NDArray[np.int32]
    candidates: Integers
    first_candidate: Integers
    shortlists: Integers
    shortlist_keys: Integers
    counters: Integers


@kernel
def search_backwards(
    timeline: Timeline,
    bound: PrefixBound,
    floor: int,
    width: int,
    max_labels: int,
    meter: Integers,
) -> tuple[Integers, int]:
    """Look for routes that earn more than `floor`, with `width` labels in each slot.

    Returns:
        The best such route, which is empty if none was found, and an upper bound on the
        optimum. If no label was cut, the bound is the route's revenue or else `floor`.
        If the budget ended, it is `INFINITY`.
    """
    search = _new_search(timeline, bound, width, max_labels)
    counters = search.counters
    counters[_BEST_REVENUE] = floor
    for ride in range(len(bound.price)):
        _put_first(search, _ROOT, ride)

    for slot in range(timeline.grid.slots - 1, -1, -1):
        last_label = min(counters[_LABELS_USED] + width, len(search.labels) - 1)
        # Rides that take less than a slot add candidates to the same slot.
        while search.first_candidate[slot] != _NONE:
            batch = _take_candidates(search, slot)
            order = np.argsort(-batch[:, _BOUND], kind="mergesort")
            if not _expand_batch(search, batch, order, last_label, meter):
                return _best_route(search), INFINITY
    upper = max(counters[_BEST_REVENUE], counters[_HIGHEST_CUT] // bound.scale)
    return _best_route(search), upper


@kernel
def _new_search(
    timeline: Timeline, bound: PrefixBound, width: int, max_labels: int
) -> _Search:
    slots, clusters, words = timeline.reachable.shape
    rides = len(bound.price)
    room = min(width * slots, max_labels) + 2
    size = 32
    while size < 2 * room:
        size *= 2
    candidates = min(room * rides, _MAX_CANDIDATES)
    search = _Search(
        timeline=timeline,
        bound=bound,
        labels=np.empty((room, _LABEL_COLUMNS), np.int64),
        closed=np.empty((room, words), np.int64),
        buckets=np.full(size, _NONE, np.int32),
        candidates=np.empty((candidates, _CANDIDATE_COLUMNS), np.int64),
        first_candidate=np.full(slots, _NONE, np.int64),
        shortlists=np.empty((clusters, rides, 2), np.int64),
        shortlist_keys=np.full((clusters, 3), _NONE, np.int64),
        counters=np.zeros(8, np.int64),
    )
    search.labels[_ROOT, _RIDE] = NO_RIDE
    search.labels[_ROOT, _TIME] = timeline.problem.horizon
    search.labels[_ROOT, _REVENUE] = 0
    search.closed[_ROOT, :] = 0
    search.counters[_BEST_RIDE] = NO_RIDE
    search.counters[_LABELS_USED] = 1
    search.counters[_FREE_CANDIDATE] = _NONE
    search.counters[_WORK] = size // 4 + slots
    return search


@kernel
def _take_candidates(search: _Search, slot: int) -> Integers:
    """Empty the slot's list, and return a copy of its candidates."""
    candidates, counters = search.candidates, search.counters
    count = 0
    row = search.first_candidate[slot]
    while row != _NONE:
        count += 1
        row = candidates[row, _NEXT]
    batch = np.empty((count, _CANDIDATE_COLUMNS), np.int64)
    for entry in range(count):
        row = search.first_candidate[slot]
        for column in range(_CANDIDATE_COLUMNS):
            batch[entry, column] = candidates[row, column]
        search.first_candidate[slot] = candidates[row, _NEXT]
        candidates[row, _NEXT] = counters[_FREE_CANDIDATE]
        counters[_FREE_CANDIDATE] = row
    counters[_WORK] += 200 + 100 * count
    return batch


@subroutine
def _expand_batch(
    search: _Search, batch: Integers, order: Integers, last_label: int, meter: Integers
) -> bool:
    """Expand the candidates in this order. Return whether the budget lasted."""
    counters = search.counters
    for entry in order:
        candidate = batch[entry]
        if not spend(meter, counters[_WORK]):
            return False
        counters[_WORK] = 0
        if candidate[_BOUND] < _needed(search):
            break
        label = counters[_LABELS_USED]
        if label >= last_label:
            counters[_HIGHEST_CUT] = max(counters[_HIGHEST_CUT], candidate[_BOUND])
            break
        for column in range(_LABEL_COLUMNS):
            search.labels[label, column] = candidate[column]
        open_price, _ = _close(
            search, candidate[_PARENT], candidate[_RIDE], candidate[_TIME]
        )
        if _record_if_undominated(search, label):
            counters[_LABELS_USED] += 1
            _expand(search, label, open_price)
    return True


@subroutine
def _needed(search: _Search) -> int:
    """Return the least bound with which a route can beat the best so far."""
    return int((search.counters[_BEST_REVENUE] + 1) * search.bound.scale)


@subroutine
def _close(search: _Search, parent: int, ride: int, time: int) -> tuple[int, int]:
    """Write the closed rides of a candidate in the first unused row of `closed`.

    Returns:
        The total price of the rides that are still open, and the bits of the closed
        rides, which a prefix may not remember.
    """
    timeline, bound, closed = search.timeline, search.bound, search.closed
    grid = timeline.grid
    row = search.counters[_LABELS_USED]
    slot, cluster = time // grid.step, grid.source[ride]
    for word in range(closed.shape[1]):
        closed[row, word] = closed[parent, word]
    twin = ride
    while twin != NO_RIDE and timeline.problem.release[twin] <= time:
        if has_served(closed, row, twin):
            break
        closed[row, twin >> 6] |= 1 << (twin & 63)
        twin = timeline.next_twin[twin]

    open_price = bound.reachable_price[slot, cluster]
    excluded = 0
    work = 20
    for word in range(closed.shape[1]):
        closed[row, word] &= timeline.reachable[slot, cluster, word]
        bits = closed[row, word]
        work += 2
        while bits:
            other = 64 * word + trailing_zeros(bits)
            bits &= bits - 1
            work += 2
            open_price -= bound.price[other]
            # A relaxed prefix cannot decline an instant ride, so it may remember one.
            if bound.memory.bit[other] and grid.length[other] > 0:
                carried = bound.memory.carried[cluster, grid.source[other]]
                excluded |= bound.memory.bit[other] & carried
    search.counters[_WORK] += work
    return open_price, excluded


@subroutine
def _record_if_undominated(search: _Search, label: int) -> bool:
    """Enter the label in the hash table, unless an earlier one is as good.

    That one must begin at the same place and no sooner, with the same closed rides and
    at least as much revenue. The sets themselves are compared, not only their hashes.
    """
    labels, closed, buckets = search.labels, search.closed, search.buckets
    source = search.timeline.problem.source
    place = source[labels[label, _RIDE]]
    key = ride_hash(place)
    for word in range(closed.shape[1]):
        key = ride_hash(key ^ closed[label, word])
    bucket = (key >> 32) & (len(buckets) - 1)
    search.counters[_WORK] += 150
    while buckets[bucket] != _NONE:
        other = buckets[bucket]
        same = source[labels[other, _RIDE]] == place
        for word in range(closed.shape[1]):
            same = same and closed[other, word] == closed[label, word]
        if same:
            no_sooner = labels[other, _TIME] >= labels[label, _TIME]
            if no_sooner and labels[other, _REVENUE] >= labels[label, _REVENUE]:
                return False
            break
        bucket = (bucket + 1) & (len(buckets) - 1)
    buckets[bucket] = label
    return True


@subroutine
def _expand(search: _Search, label: int, open_price: int) -> None:
    """Try each open ride before the label, if its promise is high enough."""
    grid = search.timeline.grid
    slot = search.labels[label, _TIME] // grid.step
    cluster = grid.source[search.labels[label, _RIDE]]
    assured = search.labels[label, _REVENUE] * search.bound.scale + open_price
    least_promise = _needed(search) - assured
    key = search.shortlist_keys[cluster]
    if key[_LIST_SLOT] != slot or key[_LIST_PROMISE] > least_promise:
        _make_shortlist(search, slot, cluster, least_promise)
    search.counters[_WORK] += 2 * key[_LIST_SIZE]
    for entry in range(key[_LIST_SIZE]):
        ride = search.shortlists[cluster, entry, 0]
        promise = search.shortlists[cluster, entry, 1]
        if promise >= least_promise and not has_served(search.closed, label, ride):
            _put_first(search, label, ride)


@subroutine
def _make_shortlist(
    search: _Search, slot: int, cluster: int, least_promise: int
) -> None:
    """List the rides with enough *promise*: their gain plus the best prefix before."""
    timeline, bound = search.timeline, search.bound
    grid = timeline.grid
    size = 0
    for ride in range(len(bound.price)):
        if grid.release[ride] > slot:
            break
        search.counters[_WORK] += 2
        start = slot - grid.travel[cluster, grid.destination[ride]] - grid.length[ride]
        if start < grid.release[ride]:
            continue
        gain = timeline.problem.revenue[ride] * bound.scale - bound.price[ride]
        promise = gain + bound.prefixes.best[start, grid.source[ride]]
        if promise >= least_promise:
            search.shortlists[cluster, size, 0] = ride
            search.shortlists[cluster, size, 1] = promise
            size += 1
    search.shortlist_keys[cluster, _LIST_SLOT] = slot
    search.shortlist_keys[cluster, _LIST_PROMISE] = least_promise
    search.shortlist_keys[cluster, _LIST_SIZE] = size


@subroutine
def _put_first(search: _Search, parent: int, ride: int) -> None:
    """Make a candidate of an open ride before the label, if it is of any use."""
    timeline, bound, counters = search.timeline, search.bound, search.counters
    problem, grid = timeline.problem, timeline.grid
    counters[_WORK] += 6
    time = search.labels[parent, _TIME] - problem.length[ride]
    if parent != _ROOT:
        place = problem.source[search.labels[parent, _RIDE]]
        time -= problem.distance[place, problem.destination[ride]]
    if time < problem.release[ride]:
        return
    # A later twin that pays as much could take this turn, and would close fewer rides.
    rival = timeline.richer_twin[ride]
    rival_fits = rival != NO_RIDE and problem.release[rival] <= time
    if rival_fits and not has_served(search.closed, parent, rival):
        return

    revenue = search.labels[parent, _REVENUE] + problem.revenue[ride]
    if revenue > counters[_BEST_REVENUE]:
        counters[_BEST_REVENUE] = revenue
        counters[_BEST_PARENT] = parent
        counters[_BEST_RIDE] = ride

    slot, cluster = time // grid.step, grid.source[ride]
    open_price, excluded = _close(search, parent, ride, time)
    most = revenue * bound.scale + open_price
    if problem.length[ride] == 0:
        # Every relaxed prefix that ends here counts this ride once more.
        most -= problem.revenue[ride] * bound.scale - bound.price[ride]
    if most + bound.prefixes.best[slot, cluster] < _needed(search):
        return
    counters[_WORK] += 60
    most += best_prefix(bound.prefixes, slot, cluster, excluded)
    if most < _needed(search):
        return

    row = counters[_FREE_CANDIDATE]
    if row != _NONE:
        counters[_FREE_CANDIDATE] = search.candidates[row, _NEXT]
    elif counters[_CANDIDATES_USED] < len(search.candidates):
        row = counters[_CANDIDATES_USED]
        counters[_CANDIDATES_USED] += 1
    else:
        counters[_HIGHEST_CUT] = max(counters[_HIGHEST_CUT], most)
        return
    candidate = search.candidates[row]
    candidate[_PARENT] = parent
    candidate[_RIDE] = ride
    candidate[_TIME] = time
    candidate[_REVENUE] = revenue
    candidate[_BOUND] = most
    candidate[_NEXT] = search.first_candidate[slot]
    search.first_candidate[slot] = row


@kernel
def _best_route(search: _Search) -> Integers:
    route = []
    ride, label = search.counters[_BEST_RIDE], search.counters[_BEST_PARENT]
    while ride != NO_RIDE:
        route.append(ride)
        ride, label = search.labels[label, _RIDE], search.labels[label, _PARENT]
    return np.array(route)
