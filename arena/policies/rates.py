"""The encoding `rates`: each request's revenue per tick, alone and with followers.

A follower of a request is another that could be served next.
docs/reference/environment.md lists the features by index. Times enter them only as
ratios of times, and revenues as ratios of revenues, so that a policy carries over to
boards of any scale.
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

SLOT_FEATURES = 14

# The rows of the working table, which has a column for each filled slot.
_TICKS = 0  # to drive to the request and serve it
_PAY = 1  # its revenue, as a share of the richest request seen
_BEST_FOLLOWER = 2  # a slot, or _NO_FOLLOWER
_SECOND_FOLLOWER = 3
_RATE = 4  # the rate of the request alone; the next two rows add one follower each
_RATE_ROWS = 3
_NO_FOLLOWER = -1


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
    """Fill in the observation, which must hold zeros, the mask and `slot_rows`.

    Args:
        distance: The board's distances.
        remoteness: Each node's mean distance to all nodes, in segments, up to 1.
        pending: For each pending request, its source, destination and revenue as three
            64-bit integers.
        here: The server's node.
        time_left: The ticks until `T`.
        time_limit: `T`.
        segment: `X`.
        earned: The revenue earned so far.
        richest: The highest revenue of any request seen so far, and at least 1.
        observation: Receives the features.
        mask: Receives the legal actions.
        slot_rows: Receives the index among `pending` of each slot's request.

    Returns:
        The number of servable requests that got no slot.
    """
    requests = np.frombuffer(pending, np.int64).reshape(-1, 3)
    count, hidden = fill_slots(
        distance, requests, here, time_left, segment, slot_rows, mask
    )
    window = 2 * segment
    segment_left = time_left_in(segment, time_left)
    window_left = time_left_in(window, time_left)

    # Unsigned indices spare the inner loop a check for negative ones.
    nodes = np.empty((2, count), np.uint64)
    for slot in range(count):
        nodes[SOURCE, slot] = requests[slot_rows[slot], SOURCE]
        nodes[DESTINATION, slot] = requests[slot_rows[slot], DESTINATION]

    table = np.empty((_RATE + _RATE_ROWS, count))
    # ticks_after[a, b] is the time to serve slot b's request straight after slot a's.
    ticks_after = np.empty((count, count))
    for slot in range(count):
        source, destination = nodes[SOURCE, slot], nodes[DESTINATION, slot]
        approach = distance[here, source]
        length = distance[source, destination]
        ticks = float(approach + length)
        table[_TICKS, slot] = ticks
        table[_PAY, slot] = requests[slot_rows[slot], REVENUE] / richest

        gap_before = gap_after = segment  # to the nearest other request
        for other in range(count):
            gap = distance[source, nodes[DESTINATION, other]]
            ticks_after[other, slot] = gap + length
            if other != slot:
                gap_before = min(gap_before, gap)
                gap_after = min(gap_after, distance[destination, nodes[SOURCE, other]])
        ticks_after[slot, slot] = np.inf

        start = GAME_FEATURES + slot * SLOT_FEATURES
        observation[start] = 1
        observation[start + 1] = min(approach / segment, 1)
        observation[start + 2] = min(length / segment, 1)
        observation[start + 3] = table[_PAY, slot]
        # Features 4 to 6 are the rates, which are written below.
        observation[start + 7] = gap_after / segment
        observation[start + 8] = gap_before / segment
        observation[start + 9] = remoteness[source]
        observation[start + 10] = remoteness[destination]
        observation[start + 11] = min((time_left - ticks) / window, 1)
        observation[start + 12] = ticks <= segment_left
        observation[start + 13] = ticks <= window_left

    padding = time_padding(segment)
    for slot in range(count):
        _find_followers(table, ticks_after, slot, padding)
    on_offer = best_rate = 0.0
    for slot in range(count):
        _find_rates(table, ticks_after, slot, time_left, padding)
        on_offer += table[_PAY, slot]
        best_rate = max(best_rate, table[_RATE, slot] * segment)
    for followers in range(_RATE_ROWS):
        best = TINY
        for slot in range(count):
            best = max(best, table[_RATE + followers, slot])
        for slot in range(count):
            start = GAME_FEATURES + slot * SLOT_FEATURES
            observation[start + 4 + followers] = table[_RATE + followers, slot] / best

    observation[0] = time_left / time_limit
    observation[1] = segment_left / segment
    observation[2] = window_left / window
    observation[3] = min(time_left / window, 1)
    observation[4] = remoteness[here]
    # x / (x + c) maps an unbounded x into [0, 1), and a typical value c to one half.
    observation[5] = count / (count + 8)
    observation[6] = hidden / (hidden + len(slot_rows))
    observation[7] = on_offer / (on_offer + 4)
    observation[8] = best_rate / (best_rate + 2)
    observation[9] = earned / (earned + 8.0 * richest)
    return hidden


@inlined
def _find_followers(
    table: Floats, ticks_after: Floats, slot: int, padding: float
) -> None:
    """Store the two slots whose requests have the best rates after this slot's."""
    best = second = _NO_FOLLOWER
    best_rate = second_rate = 0.0
    for other in range(len(ticks_after)):
        rate = table[_PAY, other] / (ticks_after[slot, other] + padding)
        if rate > best_rate:
            second, second_rate = best, best_rate
            best, best_rate = other, rate
        elif rate > second_rate:
            second, second_rate = other, rate
    table[_BEST_FOLLOWER, slot] = best
    table[_SECOND_FOLLOWER, slot] = second


@inlined
def _find_rates(
    table: Floats, ticks_after: Floats, slot: int, time_left: int, padding: float
) -> None:
    """Store a slot's rate alone, with its best follower, and with that one's too."""
    ticks = table[_TICKS, slot]
    pay = table[_PAY, slot]
    table[_RATE, slot] = pay / (ticks + padding)
    last = slot
    for followers in range(1, _RATE_ROWS):
        follower = int(table[_BEST_FOLLOWER, last])
        if follower == slot:  # a request cannot be served twice
            follower = int(table[_SECOND_FOLLOWER, last])
        if follower != _NO_FOLLOWER:
            longer = ticks + ticks_after[last, follower]
            if longer <= time_left:
                ticks = longer
                pay += table[_PAY, follower]
                last = follower
        table[_RATE + followers, slot] = pay / (ticks + padding)
