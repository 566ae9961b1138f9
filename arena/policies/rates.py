"""The kernel of the encoding `rates`. docs/environment.md lists the columns."""

import numpy as np
from numpy.typing import NDArray

from ..solver.compiled import Integers, inlined, kernel

Observation = NDArray[np.float32]
Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]

WAITS = 3
OVERALL = 10
PER_REQUEST = 14
_FIGURES = 7
_TICKS, _REVENUE, _RATE, _PAIR_RATE, _CHAIN_RATE, _NEXT, _RUNNER_UP = range(_FIGURES)


@kernel
def encode(
    distance: Integers,
    remoteness: Floats,
    pending: bytes,
    moment: tuple[int, int, int, int, int, int],
    observation: Observation,
    mask: Mask,
    shown: Integers,
) -> int:
    """Fill the outputs from packed (source, destination, revenue). Returns how many are hidden.

    `shown` gets the place in `pending` of each slot's request. Times enter the observation only
    as ratios, and so do revenues.
    """
    here, now, limit, segment, earned, richest = moment
    rides = np.frombuffer(pending, np.int64).reshape(-1, 3)
    slots, left = len(shown), limit - now
    segment_left = (left - 1) % segment + 1 if left else 0
    window_left = (left - 1) % (2 * segment) + 1 if left else 0
    instant = segment / 100  # added to every duration, to keep rates finite
    count, hidden = fill_slots(distance, rides, here, left, instant, shown)

    # Unsigned indices spare the inner loops a check for negative ones.
    ends = np.empty((2, count), np.uint64)
    for slot in range(count):
        ends[0, slot], ends[1, slot] = rides[shown[slot], 0], rides[shown[slot], 1]
    # `follow` holds the ticks that one slot's ride takes after another's, approach included.
    figures, follow = np.empty((_FIGURES, count)), np.empty((count, count))
    for slot in range(count):
        source, destination = ends[0, slot], ends[1, slot]
        length = distance[source, destination]
        figures[_TICKS, slot] = distance[here, source] + length
        figures[_REVENUE, slot] = rides[shown[slot], 2] / richest
        onward = inward = segment
        for other in range(count):
            gap = distance[source, ends[1, other]]
            follow[other, slot] = gap + length
            if other != slot:
                inward = min(inward, gap)
                onward = min(onward, distance[destination, ends[0, other]])
        follow[slot, slot] = np.inf
        at, ticks = OVERALL + slot * PER_REQUEST, figures[_TICKS, slot]
        observation[at] = 1
        observation[at + 1] = min(distance[here, source] / segment, 1)
        observation[at + 2] = min(length / segment, 1)
        observation[at + 3] = figures[_REVENUE, slot]
        observation[at + 7] = onward / segment
        observation[at + 8] = inward / segment
        observation[at + 9] = remoteness[source]
        observation[at + 10] = remoteness[destination]
        observation[at + 11] = min((left - ticks) / (2 * segment), 1)
        observation[at + 12] = ticks <= segment_left
        observation[at + 13] = ticks <= window_left
        mask[WAITS + slot], mask[WAITS + slots + slot] = True, source != here

    for slot in range(count):
        _rank_followers(figures, follow, slot, instant)
    offered = best_rate = 0.0
    for slot in range(count):
        _look_ahead(figures, follow, slot, left, instant)
        offered += figures[_REVENUE, slot]
        best_rate = max(best_rate, figures[_RATE, slot] * segment)
    for column in range(3):
        best = 1e-30
        for slot in range(count):
            best = max(best, figures[_RATE + column, slot])
        for slot in range(count):
            at = OVERALL + slot * PER_REQUEST
            observation[at + 4 + column] = figures[_RATE + column, slot] / best

    observation[0] = left / limit
    observation[1] = segment_left / segment
    observation[2] = window_left / (2 * segment)
    observation[3] = min(left / (2 * segment), 1)
    observation[4] = remoteness[here]
    observation[5] = count / (count + 8)
    observation[6] = hidden / (hidden + slots)
    observation[7] = offered / (offered + 4)
    observation[8] = best_rate / (best_rate + 2)
    observation[9] = earned / (earned + 8.0 * richest)
    for wait in range(WAITS):
        mask[wait] = True
    return hidden


@inlined
def fill_slots(
    distance: Integers,
    rides: Integers,
    here: int,
    left: int,
    instant: float,
    shown: Integers,
) -> tuple[int, int]:
    """Give slots to the servable rides in order of release; if too many, to the best rates."""
    servable, slowness, count = np.empty(len(rides), np.int64), np.empty(len(rides)), 0
    for ride in range(len(rides)):
        ticks = (
            distance[here, rides[ride, 0]] + distance[rides[ride, 0], rides[ride, 1]]
        )
        if ticks <= left:
            servable[count], slowness[count] = ride, -rides[ride, 2] / (ticks + instant)
            count += 1
    if count > len(shown):
        servable = np.sort(
            servable[np.argsort(slowness[:count], kind="mergesort")[: len(shown)]]
        )
    filled = min(count, len(shown))
    for slot in range(filled):
        shown[slot] = servable[slot]
    return filled, count - filled


@inlined
def _rank_followers(figures: Floats, follow: Floats, slot: int, instant: float) -> None:
    """The two rides with the best rates after this one."""
    first = second = -1
    first_rate = second_rate = 0.0
    for other in range(len(follow)):
        rate = figures[_REVENUE, other] / (follow[slot, other] + instant)
        if rate > second_rate:
            second, second_rate = other, rate
            if rate > first_rate:
                first, first_rate, second, second_rate = other, rate, first, first_rate
    figures[_NEXT, slot], figures[_RUNNER_UP, slot] = first, second


@inlined
def _look_ahead(
    figures: Floats, follow: Floats, slot: int, left: int, instant: float
) -> None:
    """A ride's rate alone, with its best follower, and with that one's best follower too."""
    ticks, revenue, last = figures[_TICKS, slot], figures[_REVENUE, slot], slot
    figures[_RATE, slot] = revenue / (ticks + instant)
    for column in (_PAIR_RATE, _CHAIN_RATE):
        following = int(figures[_NEXT, last])
        if following == slot:
            following = int(figures[_RUNNER_UP, last])
        if following >= 0 and ticks + follow[last, following] <= left:
            ticks += follow[last, following]
            revenue, last = revenue + figures[_REVENUE, following], following
        figures[column, slot] = revenue / (ticks + instant)
