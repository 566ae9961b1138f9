"""The kernel that fills an observation and its mask. docs/environment.md lists the columns."""

import numpy as np
from numpy.typing import NDArray

from ..solver.compiled import Integers, kernel

Observation = NDArray[np.float32]
Mask = NDArray[np.bool_]

WAITS = 3
OVERALL = 10
PER_REQUEST = 14


@kernel
def encode(
    distance: Integers,
    remoteness: NDArray[np.float64],
    pending: Integers,
    moment: tuple[int, int, int, int, int, int],
    observation: Observation,
    mask: Mask,
    shown: Integers,
) -> int:
    """Fill the outputs from rows of (source, destination, revenue). Returns how many are hidden.

    `shown` gets the row in each slot. Times enter only as ratios, and so do revenues.
    """
    here, now, limit, segment, earned, richest = moment
    slots, left = len(shown), limit - now
    segment_left = (left - 1) % segment + 1 if left else 0
    window_left = (left - 1) % (2 * segment) + 1 if left else 0
    instant = segment / 100  # keeps rates finite

    rows, rates, count = np.empty(len(pending), np.int64), np.empty(len(pending)), 0
    for row in range(len(pending)):
        ticks = distance[here, pending[row, 0]] + distance[pending[row, 0], pending[row, 1]]
        if ticks <= left:
            rows[count], rates[count] = (
                row,
                pending[row, 2] / richest / ((ticks + instant) / segment),
            )
            count += 1
    hidden = max(count - slots, 0)
    if hidden:
        rows = np.sort(rows[np.argsort(-rates[:count], kind="mergesort")[:slots]])
        count = slots

    # Rate alone, rate with the best next ride, and a greedy route's revenue in two segments.
    merit, taken = np.zeros((count, 3)), np.empty(count, np.int64)
    best = np.full(3, 1e-30)
    offered = 0.0
    for slot in range(count):
        row = shown[slot] = rows[slot]
        source, destination, revenue = pending[row, 0], pending[row, 1], pending[row, 2] / richest
        approach, length = distance[here, source], distance[source, destination]
        ticks = approach + length
        merit[slot, 0] = merit[slot, 1] = revenue / ((ticks + instant) / segment)
        onward = inward = segment
        for other in range(count):
            taken[other] = other == slot
            if other != slot:
                gap = distance[destination, pending[rows[other], 0]]
                onward = min(onward, gap)
                inward = min(inward, distance[pending[rows[other], 1], source])
                both = ticks + gap + distance[pending[rows[other], 0], pending[rows[other], 1]]
                if both <= left:
                    pair = revenue + pending[rows[other], 2] / richest
                    merit[slot, 1] = max(merit[slot, 1], pair / ((both + instant) / segment))
        place, spare, total = destination, min(left, 2 * segment) - ticks, revenue
        while True:
            choice, choice_ticks, choice_pay = -1, 0, 0.0
            for other in range(count):
                start, end = pending[rows[other], 0], pending[rows[other], 1]
                needed, pay = distance[place, start] + distance[start, end], pending[rows[other], 2]
                if (
                    needed <= spare
                    and not taken[other]
                    and (choice < 0 or pay * float(choice_ticks) > choice_pay * needed)
                ):
                    choice, choice_ticks, choice_pay = other, needed, float(pay)
            if choice < 0:
                break
            taken[choice], place = 1, pending[rows[choice], 1]
            spare, total = spare - choice_ticks, total + choice_pay / richest
        merit[slot, 2] = total
        for column in range(3):
            best[column] = max(best[column], merit[slot, column])
        offered += revenue

        at = OVERALL + slot * PER_REQUEST
        observation[at] = 1
        observation[at + 1] = min(approach / segment, 1)
        observation[at + 2] = min(length / segment, 1)
        observation[at + 3] = revenue
        observation[at + 7] = onward / segment
        observation[at + 8] = inward / segment
        observation[at + 9] = remoteness[source]
        observation[at + 10] = remoteness[destination]
        observation[at + 11] = min((left - ticks) / (2 * segment), 1)
        observation[at + 12] = ticks <= segment_left
        observation[at + 13] = ticks <= window_left
        mask[WAITS + slot], mask[WAITS + slots + slot] = True, source != here
    for slot in range(count):
        for column in range(3):
            observation[OVERALL + slot * PER_REQUEST + 4 + column] = (
                merit[slot, column] / best[column]
            )

    observation[0] = left / limit
    observation[1] = segment_left / segment
    observation[2] = window_left / (2 * segment)
    observation[3] = min(left / (2 * segment), 1)
    observation[4] = remoteness[here]
    observation[5] = count / (count + 8)
    observation[6] = hidden / (hidden + slots)
    observation[7] = offered / (offered + 4)
    observation[8] = best[0] / (best[0] + 2)
    observation[9] = earned / (earned + 8.0 * richest)
    for wait in range(WAITS):
        mask[wait] = True
    return hidden
