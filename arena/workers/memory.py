"""Charges the growth of a worker's process to the side whose code caused it."""

import psutil

from ..game.errors import Side
from .shared_status import SharedStatus, SideLimit

OVERSPENT = 0
"""The ceiling of a side that has already used more than its memory."""

_MAX_MEGABYTES = 10**9  # keeps a ceiling within 64 bits


class MemoryMeter:
    """Keeps each side's memory account over one task. The parent enforces the limit.

    Measuring is slow, so the process is measured only when the other side takes over.
    All growth since the last measurement is charged to the side that ran last.
    """

    def __init__(self, status: SharedStatus, megabytes: int) -> None:
        allowance = min(megabytes, _MAX_MEGABYTES) * 10**6
        self._status = status
        self._process = psutil.Process()
        self._bytes_left: dict[Side, int] = {
            "algorithm": allowance,
            "adversary": allowance,
        }
        self._last_size = 0
        self._last_side: Side | None = None

    def switch_to(self, side: Side) -> None:
        """Charge growth to `side` from now on."""
        if side != self._last_side:
            self.measure(side)

    def measure(self, side: Side, extra_bytes: int = 0) -> None:
        """Settle the last side's account, and publish the ceiling for `side`."""
        size = self._process.memory_info().rss
        if self._last_side is not None:
            self._bytes_left[self._last_side] -= size - self._last_size
        self._last_size = size
        self._last_side = side

        # A side that is over its limit stays in the status until the parent sees it.
        for each, bytes_left in self._bytes_left.items():
            if bytes_left + extra_bytes < 0:
                self._status.memory_ceiling = SideLimit(each, OVERSPENT)
                return
        ceiling = size + self._bytes_left[side] + extra_bytes
        self._status.memory_ceiling = SideLimit(side, ceiling)

    def forgive(self) -> None:
        """Charge nobody for the growth since the last measurement."""
        self._last_side = None
