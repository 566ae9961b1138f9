"""The encoding `routes`: the best route that starts with each request.

docs/reference/environment.md lists the features by index. The routes are estimates, and
do not come from the solver: a stored policy needs the same numbers from every release,
for every slot, in microseconds.
"""

import numpy as np

from ..solver.compiled import Integers, inlined, kernel
from .layout import (
    DESTINATION,
    GAME_FEATURES,
    REVENUE,
    SOURCE,
    TINY,
    Floats,
    Mask,
    Observation,
    fill_slots,
    time_left_in,
    time_padding,
)

SLOT_FEATURES = 13
MAX_SLOTS = 64
"""The set of a route's requests is held in the bits of one integer."""

_SEGMENTS_AHEAD = 3
# Routes are grouped by their duration, and only the richest in each bucket is kept.
_BUCKETS = 24

# The rows of the table of values, which has a column for each filled slot.
_REVENUE = 0
_RATE = 1
_ROUTE_RATE = 2
_ROUTE_REVENUE = 3  # within one segment; each further row allows one segment more


def time_to_reserve(time_left: int, segment: int) -> int:
    """Return the time that a trip begun now must leave over, to be safe.

    A request may be released on the next tick. If OPT_early can serve it, then it can
    end by `T - 2X`, which bounds its length. The server needs that length, and up to a
    segment to reach the source.
    """
    longest_ride = min(segment, time_left - 2 * segment - 1)
    return segment + longest_ride if longest_ride >= 0 else 0


_time_to_reserve = inlined(time_to_reserve)


@kernel
def encode(
    distance: Integers,
    remoteness: Floats,
    pending: bytes,
    here: int,
    time_left: int,
    time_limit: int,
    segment: int,
    earned: int,
    richest: int,
    observation: Observation,
    mask: Mask,
    slot_rows: Integers,
) -> int:
    """Fill in the outputs. The arguments and result are those of `rates.encode`."""
    requests = np.frombuffer(pending, np.int64).reshape(-1, 3)
    count, hidden = fill_slots(
        distance, requests, here, time_left, segment, slot_rows, mask
    )
    requests = requests[slot_rows[:count]]
    segment_left = time_left_in(segment, time_left)
    horizon = min(time_left, _SEGMENTS_AHEAD * segment)
    route_ticks, route_revenues = _best_routes(distance, requests, here, horizon)

    values = np.zeros((_ROUTE_REVENUE + _SEGMENTS_AHEAD, count))
    best_after_waiting = 0  # of the routes that still fit from the next segment on
    for slot in range(count):
        source, destination, revenue = requests[slot]
        approach = distance[here, source]
        length = distance[source, destination]
        values[_REVENUE, slot] = revenue
        values[_RATE, slot] = revenue / (approach + length + time_padding(segment))
        for bucket in range(_BUCKETS + 1):
            total = route_revenues[slot, bucket]
            ticks = approach + route_ticks[slot, bucket]
            rate = total / (ticks + segment / 4)
            values[_ROUTE_RATE, slot] = max(values[_ROUTE_RATE, slot], rate)
            for further in range(_SEGMENTS_AHEAD):
                if ticks <= (1 + further) * segment:
                    row = _ROUTE_REVENUE + further
                    values[row, slot] = max(values[row, slot], total)
            if ticks <= time_left - segment_left:
                best_after_waiting = max(best_after_waiting, total)

        gap_before = segment  # from the nearest other request
        for other in range(count):
            if other != slot:
                gap = distance[source, requests[other, DESTINATION]]
                gap_before = min(gap_before, gap)
        time_after = time_left - approach - length

        start = GAME_FEATURES + slot * SLOT_FEATURES
        observation[start] = 1
        observation[start + 1] = min(approach / segment, 1)
        observation[start + 2] = min(length / segment, 1)
        # Features 3 to 8 are the values, which are written below.
        observation[start + 9] = gap_before / segment
        observation[start + 10] = remoteness[destination]
        observation[start + 11] = min(time_after / (2 * segment), 1)
        observation[start + 12] = time_after >= _time_to_reserve(time_left, segment)

    for row in range(len(values)):
        best = _largest(values[row])
        for slot in range(count):
            start = GAME_FEATURES + slot * SLOT_FEATURES
            observation[start + 3 + row] = values[row, slot] / best
    best_route = _largest(values[-1])

    # x / (x + c) maps an unbounded x into [0, 1), and a typical value c to one half.
    observation[0] = time_left / (time_left + 4 * segment)
    observation[1] = segment_left / segment
    observation[2] = min(time_left / (4 * segment), 1)
    observation[3] = time_left <= 2 * segment
    observation[4] = remoteness[here]
    observation[5] = count / (count + 8)
    observation[6] = hidden / (hidden + len(slot_rows))
    observation[7] = best_route / (best_route + 3.0 * richest)
    observation[8] = best_after_waiting / best_route
    observation[9] = earned / (earned + richest)
    return hidden


@inlined
def _largest(values: Floats) -> float:
    """Return the largest value, or `TINY` if none is larger."""
    largest = TINY
    for value in values:
        largest = max(largest, value)
    return largest


@inlined
def _best_routes(
    distance: Integers, requests: Integers, here: int, horizon: int
) -> tuple[Integers, Integers]:
    """Find a rich route for each first request and each bucket of duration.

    This is dynamic programming from the short routes to the long ones. A route is made
    by putting one more request in front of a known route.

    Returns:
        The routes' ticks and revenues, each indexed by first request and bucket. The
        ticks leave out the approach from `here`, but with it each route ends within
        `horizon`.
    """
    count = len(requests)
    buckets_per_tick = _BUCKETS / max(horizon, 1)
    ticks = np.zeros((count, _BUCKETS + 1), np.int64)
    revenues = np.zeros((count, _BUCKETS + 1), np.int64)
    members = np.zeros((count, _BUCKETS + 1), np.int64)  # one bit for each request
    max_ticks = np.empty(count, np.int64)
    # lead_in[b, a] is the time from a's source, through a's ride, to b's source.
    lead_in = np.empty((count, count), np.int64)
    for first in range(count):
        source, destination, revenue = requests[first]
        length = distance[source, destination]
        max_ticks[first] = horizon - distance[here, source]
        for second in range(count):
            gap = distance[destination, requests[second, SOURCE]]
            lead_in[second, first] = length + gap
        if length <= max_ticks[first]:
            bucket = int(length * buckets_per_tick)
            ticks[first, bucket] = length
            revenues[first, bucket] = revenue
            members[first, bucket] = 1 << first

    # A route is worth extending only if it is richer than each shorter one that starts
    # with the same request.
    richest_extended = np.zeros(count, np.int64)
    for bucket in range(_BUCKETS + 1):
        # A short ride can leave a route in the same bucket, which is then done again.
        for _ in range(count):
            bucket_changed = False
            for second in range(count):
                revenue = revenues[second, bucket]
                if revenue <= richest_extended[second]:
                    continue
                richest_extended[second] = revenue
                taken = members[second, bucket]
                for first in range(count):
                    duration = lead_in[second, first] + ticks[second, bucket]
                    if duration > max_ticks[first] or taken & (1 << first):
                        continue
                    total = revenue + requests[first, REVENUE]
                    target = int(duration * buckets_per_tick)
                    # Ties go to the quicker route, so slot order hardly matters.
                    known = (revenues[first, target], -ticks[first, target])
                    if (total, -duration) > known:
                        ticks[first, target] = duration
                        revenues[first, target] = total
                        members[first, target] = taken | (1 << first)
                        bucket_changed |= target == bucket
            if not bucket_changed:
                break
    return ticks, revenues
