"""The layout of observations and actions, and the choice of a request for each slot.

A policy sees a fixed number of slots, each of which is empty or holds one servable
request. The filled slots come first.

- An observation of `rates` or `routes` is `GAME_FEATURES` numbers about the game,
  followed by the same count of numbers for each slot.
- The actions are the three waits, then "serve" for each slot, and then "move to the
  source" for each slot.
"""

import numpy as np
from numpy.typing import NDArray

from ..solver.compiled import Integers, inlined, kernel

Observation = NDArray[np.float32]
Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]

GAME_FEATURES = 10

WAIT_RELEASE = 0
WAIT_SEGMENT = 1
WAIT_TICK = 2
WAIT_ACTIONS = 3

# The columns of a table of requests. Nodes are given by their rows in the distances.
SOURCE = 0
DESTINATION = 1
REVENUE = 2

TINY = 1e-30
"""The least divisor, so that a share of nothing is 0."""


def action_count(slots: int) -> int:
    """Return the number of actions for a number of slots."""
    return WAIT_ACTIONS + 2 * slots


def slot_count(actions: int) -> int:
    """Return the number of slots for a number of actions."""
    return (actions - WAIT_ACTIONS) // 2


@kernel
def node_remoteness(distance: Integers, segment: int) -> Floats:
    """Return each node's mean distance to all nodes, in segments, and at most 1."""
    nodes = len(distance)
    remoteness = np.empty(nodes)
    for node in range(nodes):
        remoteness[node] = min(distance[node].sum() / (nodes * segment), 1)
    return remoteness


@inlined
def time_left_in(period: int, time_left: int) -> int:
    """Return the ticks left in the current segment or window. Both count from `T`."""
    return (time_left - 1) % period + 1 if time_left else 0


@inlined
def time_padding(segment: int) -> float:
    """Return what is added to each duration, so that an instant ride has a rate."""
    return segment / 100


@inlined
def fill_slots(
    distance: Integers,
    requests: Integers,
    here: int,
    time_left: int,
    segment: int,
    slot_rows: Integers,
    mask: Mask,
) -> tuple[int, int]:
    """Give slots to the servable requests in order of release, and fill in the mask.

    If there are more of them than slots, those with the most revenue per tick are
    chosen. `slot_rows` receives the row in `requests` of each slot's request.

    Returns:
        The number of filled slots, and the number of servable requests left out.
    """
    slots = len(slot_rows)
    servable = np.empty(len(requests), np.int64)
    rates = np.empty(len(requests))
    count = 0
    for row in range(len(requests)):
        source, destination = requests[row, SOURCE], requests[row, DESTINATION]
        ticks = distance[here, source] + distance[source, destination]
        if ticks <= time_left:
            servable[count] = row
            rates[count] = requests[row, REVENUE] / (ticks + time_padding(segment))
            count += 1
    if count > slots:
        # The sort is stable, so the earlier of two equal requests is chosen.
        best_first = np.argsort(-rates[:count], kind="mergesort")
        servable = np.sort(servable[best_first[:slots]])

    filled = min(count, slots)
    for action in range(len(mask)):
        mask[action] = action < WAIT_ACTIONS
    for slot in range(filled):
        row = servable[slot]
        slot_rows[slot] = row
        mask[WAIT_ACTIONS + slot] = True
        mask[WAIT_ACTIONS + slots + slot] = requests[row, SOURCE] != here
    return filled, count - filled
