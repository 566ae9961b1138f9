"""Count what a running tournament has done, and say what it is doing."""

from collections.abc import Callable

from ..display.numbers import counted


class Tally:
    """The counts of a run. It calls `on_change` whenever one of them changes.

    Attributes:
        reused: The matches that were taken from the store.
        played: The matches that were played.
        total: The matches and hunts that are known to be needed, done or not.
    """

    def __init__(self, workers: int, on_change: Callable[[], None]) -> None:
        self.reused = 0
        self.played = 0
        self.total = 0
        self._workers = workers
        self._on_change = on_change
        self._hunts_done = 0
        self._to_be_hunted: list[str] = []
        self._step = ""
        self._step_done = 0
        self._step_size = 0

    @property
    def done(self) -> int:
        """The matches and hunts that have ended."""
        return self.reused + self.played + self._hunts_done

    @property
    def activity(self) -> str:
        """A sentence on what the workers are doing."""
        if self._to_be_hunted:
            # The workers take the hunts in the order in which they were started.
            names = ", ".join(self._to_be_hunted[: self._workers])
            hunts = counted(self._hunts_done + len(self._to_be_hunted), "hunt")
            return f"{self._hunts_done} of {hunts} done; hunting {names}"
        if not self._step_size:
            return "starting"
        matches = counted(self._step_size, "match", "matches")
        return f"{self._step_done:,} of {matches} done; {self._step}"

    def begin_step(self, step: str, matches: int) -> None:
        self._step = step
        self._step_done = 0
        self._step_size = matches
        self.total += matches
        self._on_change()

    def match_skipped(self) -> None:
        self._step_size -= 1
        self.total -= 1

    def match_ended(self, reused: bool) -> None:
        if reused:
            self.reused += 1
        else:
            self.played += 1
        self._step_done += 1
        self._on_change()

    def hunt_skipped(self) -> None:
        self.total -= 1

    def hunt_started(self, algorithm: str) -> None:
        self._to_be_hunted.append(algorithm)

    def hunt_ended(self, algorithm: str) -> None:
        self._to_be_hunted.remove(algorithm)
        self._hunts_done += 1
        self._on_change()
