"""A page of memory that a worker shares with its parent, and that outlives a crash."""

import math
import mmap
import os
import pickle
import struct
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, BinaryIO

import psutil

from ..game.board import Board
from ..game.errors import Fault, InputError, PluginError, Side
from ..game.moves import Trip
from ..game.players import Clock

_SIDES: tuple[Side | None, ...] = (None, "algorithm", "adversary")
_ALARM, _CEILING, _TRIPS, _NOTE = range(4)
_HEADER = 4 * 8
_ENTRY = struct.Struct("3q")
_MOST_TRIPS = 100_000
_NOTE_AT = _HEADER + _ENTRY.size * _MOST_TRIPS
SIZE = _NOTE_AT + 1_000_000
"""Past this offset the file takes the interpreter's last words: a traceback."""
_EXCUSED_NANOSECONDS, _EXCUSED_BYTES = 120 * 10**9, 8 * 10**9


@dataclass(frozen=True)
class Limits:
    """What each side may use in one match."""

    seconds: float = 60
    megabytes: int = 2000

    def __post_init__(self) -> None:
        if not (self.seconds > 0 and self.megabytes > 0):
            raise InputError("the limits on time and memory must be above 0")

    def overtime(self, side: Side) -> Fault:
        return Fault(side, "timeout", f"used more than its {self.seconds:g} s")


class SharedStatus(Clock):
    """Who is running and within what, the trips so far, and a note on the work in hand.

    A word holds both a side and its limit, so that the parent never reads half of each.
    """

    def __init__(self, file: BinaryIO, limits: Limits) -> None:
        self._file, self._limits = file, limits
        self._memory = mmap.mmap(file.fileno(), SIZE)
        self._words = memoryview(self._memory)[:_HEADER].cast("q")
        self.clear()

    def clear(self) -> None:
        """Begin a task in this process. Memory is counted over the whole of it."""
        self._process, self._size = psutil.Process(), 0
        self._bytes = dict.fromkeys(_SIDES, min(self._limits.megabytes, 10**9) * 10**6)
        self._holder: Side | None = None
        self._words[_CEILING] = self._words[_NOTE] = 0
        self._file.seek(SIZE)
        self.restart()

    def restart(self, seconds: float = math.inf) -> None:
        """Give both sides their full time, for a new match."""
        self._left = dict.fromkeys(
            _SIDES, int(min(self._limits.seconds, seconds, 1e8) * 1e9)
        )
        self._side: Side | None = None
        self._since = 0
        self._words[_ALARM] = self._words[_TRIPS] = 0

    def charge(self, side: Side | None) -> None:
        if side and side != self._holder:
            self._weigh(side)
        now, spender = time.monotonic_ns(), self._side
        if spender:
            self._left[spender] -= now - self._since
        self._side, self._since = side, now
        self._words[_ALARM] = (
            (now + self._left[side]) * 4 + _SIDES.index(side) if side else 0
        )
        if spender and self._left[spender] < 0:
            raise PluginError(self._limits.overtime(spender))

    def _weigh(self, side: Side, extra: int = 0) -> None:
        """The process's growth goes to the side that ran last, until `side` takes over."""
        size, holder = self._process.memory_info().rss, self._holder
        if holder:
            self._bytes[holder] -= size - self._size
        self._size, self._holder = size, side
        # A side that has overspent stays in the word, for the parent to find.
        guilty = next((each for each in _SIDES if self._bytes[each] + extra < 0), None)
        ceiling = 0 if guilty else size + self._bytes[side] + extra
        self._words[_CEILING] = ceiling * 4 + _SIDES.index(guilty or side)

    @contextmanager
    def excused(self) -> Iterator[None]:
        """Still within generous limits, so that a library that hangs is stopped too."""
        side = self._side
        if side is None:
            yield
            return
        self.charge(side)
        self._weigh(side, _EXCUSED_BYTES)
        left = self._left[side]
        self._left[side] += _EXCUSED_NANOSECONDS
        self.charge(side)
        try:
            yield
        finally:
            self._left[side], self._side, self._holder = left, None, None
            self.charge(side)

    def log(self, trip: Trip, board: Board) -> None:
        count = self._words[_TRIPS]
        if count < _MOST_TRIPS:
            request = trip.request.id if trip.request else -1
            entry = trip.start, request, board.index(trip.destination)
            _ENTRY.pack_into(self._memory, _HEADER + _ENTRY.size * count, *entry)
            self._words[_TRIPS] = count + 1

    def note(self, value: object) -> None:
        data = pickle.dumps(value)
        self._memory[_NOTE_AT : _NOTE_AT + len(data)] = data
        self._words[_NOTE] = len(data)

    def running(self) -> tuple[Side | None, bool]:
        """Whose code is running, and whether it is past its time."""
        deadline, side = divmod(self._words[_ALARM], 4)
        return _SIDES[side], side > 0 and time.monotonic_ns() > deadline

    def ceiling(self) -> tuple[Side | None, int]:
        """Whose code ran last, and the size in bytes at which the process is over its limit."""
        size, side = divmod(self._words[_CEILING], 4)
        return _SIDES[side], size

    def trips(self) -> Iterator[tuple[int, int, int]]:
        """Each trip's start, request id (-1 for a move) and destination's index."""
        end = _HEADER + _ENTRY.size * self._words[_TRIPS]
        return _ENTRY.iter_unpack(self._memory[_HEADER:end])

    def noted(self) -> Any:
        size = self._words[_NOTE]
        return pickle.loads(self._memory[_NOTE_AT : _NOTE_AT + size]) if size else None

    def last_words(self) -> str:
        """The interpreter's dump of the stack, down to where the arena called the plugin."""
        self._file.seek(SIZE)
        dump = self._file.read(20_000).decode(errors="replace")
        self._file.seek(SIZE)
        self._file.write(b"\n" * 20_000)
        ours = os.path.dirname(os.path.dirname(__file__)) + os.sep
        lines = [line for line in dump.splitlines() if line.startswith("  File")]
        for depth, line in enumerate(lines):
            if ours in line and any(
                name in line for name in ("referee", "engine", "registry")
            ):
                del lines[depth:]
                break
        return "".join(f"{line}\n" for line in reversed(lines) if "<frozen" not in line)

    def close(self) -> None:
        self._words.release()
        self._memory.close()
        self._file.close()
