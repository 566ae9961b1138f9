"""The kernel of the encoding `routes`. docs/environment.md lists the columns.

The routes are estimates, and apart from the solver: a stored policy needs the same numbers from
every release, for every slot, in microseconds.
"""

import numpy as np

from ..solver.compiled import Integers, inlined, kernel
from .features import OVERALL, WAITS, Floats, Mask, Observation, fill_slots

PER_REQUEST = 13
MOST_SLOTS = 64
"""A route's rides are the bits of one integer."""
_REACH = 3
"""Routes look this many segments ahead."""
_BUCKETS = 24


def reserve(left: int, segment: int) -> int:
    """The time that a trip must leave for any one later ride that OPT_early could serve."""
    # Such a ride is released on the next tick at the soonest, and can end by T - 2X.
    longest = min(segment, left - 2 * segment - 1)
    return segment + longest if longest >= 0 else 0


_reserve = inlined(reserve)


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
    """Fill the outputs as `features.encode` does."""
    here, now, limit, segment, earned, richest = moment
    rides = np.frombuffer(pending, np.int64).reshape(-1, 3)
    slots, left = len(shown), limit - now
    segment_left = (left - 1) % segment + 1 if left else 0
    count, hidden = fill_slots(distance, rides, here, left, segment / 100, shown)
    rides = rides[shown[:count]]
    horizon = min(left, _REACH * segment)
    ticks, revenues = _routes(distance, rides, here, horizon)

    # Revenue, rate, and the best route's rate; then the best route within each reach.
    worth = np.zeros((3 + _REACH, count))
    after_waiting = 0
    for slot in range(count):
        source, destination, revenue = rides[slot]
        approach, length = distance[here, source], distance[source, destination]
        worth[0, slot] = revenue
        worth[1, slot] = revenue / (approach + length + segment / 100)
        for bucket in range(_BUCKETS + 1):
            total, end = revenues[slot, bucket], approach + ticks[slot, bucket]
            worth[2, slot] = max(worth[2, slot], total / (end + segment / 4))
            for reach in range(_REACH):
                if end <= (reach + 1) * segment:
                    worth[3 + reach, slot] = max(worth[3 + reach, slot], total)
            if end <= left - segment_left:
                after_waiting = max(after_waiting, total)
        inward = segment
        for other in range(count):
            if other != slot:
                inward = min(inward, distance[source, rides[other, 1]])
        at, spare = OVERALL + slot * PER_REQUEST, left - approach - length
        observation[at] = 1
        observation[at + 1] = min(approach / segment, 1)
        observation[at + 2] = min(length / segment, 1)
        observation[at + 9] = inward / segment
        observation[at + 10] = remoteness[destination]
        observation[at + 11] = min(spare / (2 * segment), 1)
        observation[at + 12] = spare >= _reserve(left, segment)
        mask[WAITS + slot], mask[WAITS + slots + slot] = True, source != here

    best = 0.0
    for column in range(len(worth)):
        best = 1e-30
        for slot in range(count):
            best = max(best, worth[column, slot])
        for slot in range(count):
            observation[OVERALL + slot * PER_REQUEST + 3 + column] = (
                worth[column, slot] / best
            )

    observation[0] = left / (left + 4 * segment)
    observation[1] = segment_left / segment
    observation[2] = min(left / (4 * segment), 1)
    observation[3] = left <= 2 * segment
    observation[4] = remoteness[here]
    observation[5] = count / (count + 8)
    observation[6] = hidden / (hidden + slots)
    observation[7] = best / (best + 3.0 * richest)
    observation[8] = after_waiting / best
    observation[9] = earned / (earned + richest)
    mask[:WAITS] = True
    return hidden


@inlined
def _routes(
    distance: Integers, rides: Integers, here: int, horizon: int
) -> tuple[Integers, Integers]:
    """For each first ride and each bucket of length, the ticks and revenue of a rich route.

    Routes grow from their last ride backwards, the shortest first. Ticks leave out the approach,
    but every route ends within the horizon.
    """
    count, per_tick = len(rides), _BUCKETS / max(horizon, 1)
    table = np.zeros((3, count, _BUCKETS + 1), np.int64)
    ticks, revenues, members = table[0], table[1], table[2]
    room, lead = np.empty(count, np.int64), np.empty((count, count), np.int64)
    for slot in range(count):
        source, destination, revenue = rides[slot]
        length, room[slot] = (
            distance[source, destination],
            horizon - distance[here, source],
        )
        for second in range(count):
            lead[second, slot] = length + distance[destination, rides[second, 0]]
        if length <= room[slot]:
            bucket = int(length * per_tick)
            ticks[slot, bucket], revenues[slot, bucket] = length, revenue
            members[slot, bucket] = 1 << slot

    grown = np.zeros(
        count, np.int64
    )  # the richest route from each ride that has been extended
    for bucket in range(_BUCKETS + 1):
        for _ in range(
            count
        ):  # short rides leave a route in its bucket, to be extended again
            again = False
            for second in range(count):
                revenue = revenues[second, bucket]
                if revenue <= grown[second]:
                    continue
                grown[second], taken = revenue, members[second, bucket]
                for slot in range(count):
                    length = lead[second, slot] + ticks[second, bucket]
                    if length > room[slot] or taken >> slot & 1:
                        continue
                    into, total = int(length * per_tick), revenue + rides[slot, 2]
                    # Ties go to the quicker route, so that the order of slots hardly matters.
                    if (total, -length) > (revenues[slot, into], -ticks[slot, into]):
                        ticks[slot, into], revenues[slot, into] = length, total
                        members[slot, into] = taken | 1 << slot
                        again |= into == bucket
            if not again:
                break
    return ticks, revenues
