"""A page of memory that a worker shares with its parent, and that outlives a crash."""

import mmap
import os
import pickle
import struct
import time
from collections.abc import Iterator
from typing import Any, BinaryIO

from ..game.board import Board
from ..game.errors import Fault, PluginError, Side
from ..game.moves import Trip
from ..game.players import Clock

_SIDES: tuple[Side | None, ...] = (None, "algorithm", "adversary")
_ALARM, _LAST, _TRIPS, _NOTE = range(4)
_HEADER = 4 * 8
_ENTRY = struct.Struct("3q")
_MOST_TRIPS = 100_000
_NOTE_AT = _HEADER + _ENTRY.size * _MOST_TRIPS
SIZE = _NOTE_AT + 1_000_000
"""Past this offset the file takes the interpreter's last words: a traceback."""


def overtime(side: Side, seconds: float, traceback: str = "") -> Fault:
    return Fault(side, "timeout", f"used more than its {seconds:g} s", traceback)


class Logbook(Clock):
    """Who is running and until when, the trips so far, and a note on the work in hand."""

    def __init__(self, file: BinaryIO, seconds: float) -> None:
        self._file, self._seconds = file, seconds
        self._memory = mmap.mmap(file.fileno(), SIZE)
        self._words = memoryview(self._memory)[:_HEADER].cast("q")
        self.restart()

    def restart(self) -> None:
        """Give both sides their full time, for a new match."""
        self._left = dict.fromkeys(_SIDES, int(min(self._seconds, 1e8) * 1e9))
        self._side: Side | None = None
        self._since = 0
        self._words[_ALARM] = self._words[_LAST] = self._words[_TRIPS] = 0

    def charge(self, side: Side | None) -> None:
        now, spender = time.monotonic_ns(), self._side
        if spender:
            self._left[spender] -= now - self._since
        self._side, self._since = side, now
        # One word holds the side and its deadline, so that the parent never reads half of each.
        self._words[_ALARM] = (now + self._left[side]) * 4 + _SIDES.index(side) if side else 0
        if side:
            self._words[_LAST] = _SIDES.index(side)
        if spender and self._left[spender] < 0:
            raise PluginError(overtime(spender, self._seconds))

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

    def last(self) -> Side | None:
        """Whose code ran most recently in this task."""
        return _SIDES[self._words[_LAST]]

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
        ours = os.path.dirname(os.path.dirname(__file__)) + os.sep
        lines = [line for line in dump.splitlines() if line.startswith("  File")]
        for depth, line in enumerate(lines):
            if ours in line and any(name in line for name in ("referee", "engine", "registry")):
                del lines[depth:]
                break
        return "".join(f"{line}\n" for line in reversed(lines))

    def close(self) -> None:
        self._words.release()
        self._memory.close()
        self._file.close()
