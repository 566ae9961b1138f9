"""The memory that a worker's processes share with the parent. It outlives a crash."""

import mmap
from typing import BinaryIO, NamedTuple

from ..game.errors import Side

_SIDES: tuple[Side | None, ...] = (None, "algorithm", "adversary")
_DEADLINE, _MEMORY_CEILING, _TRIP_COUNT, _NOTE_SIZE, _INPUTS_SIZE = range(5)
_HEADER_BYTES = 5 * 8
_TRIPS_BYTES = 2_400_000
_NOTE_BYTES = 1_000_000
_INPUTS_BYTES = 500_000
_NOTE_START = _HEADER_BYTES + _TRIPS_BYTES
_INPUTS_START = _NOTE_START + _NOTE_BYTES
SIZE = _INPUTS_START + _INPUTS_BYTES
"""The size of the shared part of the file. Stack dumps are written after it."""


class SideLimit(NamedTuple):
    """A limit, and the side to blame if it is passed."""

    side: Side | None
    limit: int


NO_LIMIT = SideLimit(None, 0)


class SharedStatus:
    """A file, mapped into memory, that a child writes and the parent reads.

    It starts with five 64-bit integers, which the properties give access to.

    Attributes:
        file: The file.
        trips: The space for the crash log's trips.
        note: The space for the crash log's note.
        inputs: The space for the crash log's inputs.
    """

    def __init__(self, file: BinaryIO) -> None:
        self.file = file
        self._map = mmap.mmap(file.fileno(), SIZE)
        with memoryview(self._map) as whole:
            self._header = whole[:_HEADER_BYTES].cast("q")
            self.trips = whole[_HEADER_BYTES:_NOTE_START]
            self.note = whole[_NOTE_START:_INPUTS_START]
            self.inputs = whole[_INPUTS_START:]

    @staticmethod
    def allocate(file: BinaryIO) -> None:
        """Give a new, unbuffered file its full size."""
        # Real zeros are written. With a sparse file, a full disk would later kill
        # whichever process touched the map.
        while file.tell() < SIZE:
            file.write(bytes(SIZE - file.tell()))

    def clear(self) -> None:
        """Forget the last task."""
        self.deadline = NO_LIMIT
        self.memory_ceiling = NO_LIMIT
        self.trip_count = 0
        self.note_size = 0
        self.inputs_size = 0
        self.file.seek(SIZE)

    @property
    def running_side(self) -> Side | None:
        """The side whose code is running now."""
        return self.deadline.side

    @property
    def last_side(self) -> Side | None:
        """The side whose code is running now, or else ran last."""
        return self.memory_ceiling.side

    @property
    def deadline(self) -> SideLimit:
        """Whose code is running, and the `time.monotonic_ns` when its time is up."""
        return _unpack(self._header[_DEADLINE])

    @deadline.setter
    def deadline(self, value: SideLimit) -> None:
        self._header[_DEADLINE] = _pack(value)

    @property
    def memory_ceiling(self) -> SideLimit:
        """Whose code ran last, and the size in bytes that the process may reach."""
        return _unpack(self._header[_MEMORY_CEILING])

    @memory_ceiling.setter
    def memory_ceiling(self, value: SideLimit) -> None:
        self._header[_MEMORY_CEILING] = _pack(value)

    @property
    def trip_count(self) -> int:
        """How many trips `trips` holds."""
        return self._header[_TRIP_COUNT]

    @trip_count.setter
    def trip_count(self, value: int) -> None:
        self._header[_TRIP_COUNT] = value

    @property
    def note_size(self) -> int:
        """How many bytes of `note` are in use."""
        return self._header[_NOTE_SIZE]

    @note_size.setter
    def note_size(self, value: int) -> None:
        self._header[_NOTE_SIZE] = value

    @property
    def inputs_size(self) -> int:
        """How many bytes of `inputs` are in use."""
        return self._header[_INPUTS_SIZE]

    @inputs_size.setter
    def inputs_size(self, value: int) -> None:
        self._header[_INPUTS_SIZE] = value

    def close(self) -> None:
        """Unmap the file."""
        for view in (self._header, self.trips, self.note, self.inputs):
            view.release()
        self._map.close()


def _pack(value: SideLimit) -> int:
    # One integer is written in one step, so the parent never reads one side together
    # with the other side's limit.
    return value.limit * len(_SIDES) + _SIDES.index(value.side)


def _unpack(number: int) -> SideLimit:
    limit, side = divmod(number, len(_SIDES))
    return SideLimit(_SIDES[side], limit)
