"""A limit on wall-clock time, of which each part of a run gets a share."""

import math
import time


class TimeLimit:
    """Ends so many seconds after it is made. By default it never ends."""

    def __init__(self, seconds: float = math.inf) -> None:
        self._end = time.monotonic() + seconds

    @property
    def left(self) -> float:
        """The seconds until the end, and 0 after it."""
        return max(self._end - time.monotonic(), 0)

    @property
    def passed(self) -> bool:
        return self.left == 0

    @property
    def unlimited(self) -> bool:
        return self._end == math.inf

    def share(self, fraction: float) -> "TimeLimit":
        """Return a limit that ends when this fraction of the time left has gone."""
        return TimeLimit(self.left * fraction)


NO_LIMIT = TimeLimit()
