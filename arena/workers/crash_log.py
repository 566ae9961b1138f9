"""What a task has done so far, kept where the parent can read it if the task dies.

A task calls `note_progress` and the `record_` functions, which do nothing outside a
worker. The parent calls the `read_` functions.
"""

import contextlib
import json
import os
import pickle
import struct
from pathlib import Path
from typing import Any, NamedTuple

from ..game.board import Board
from ..game.moves import Trip
from ..registry.inputs import Inputs
from .shared_status import SIZE, SharedStatus

NO_REQUEST = -1

_TRIP_LAYOUT = struct.Struct("3q")
_MAX_DUMP_BYTES = 20_000
# The packages from which a plugin's code is called.
_CALLING_FOLDERS = tuple(
    f"{Path(__file__).parents[1] / package}{os.sep}"
    for package in ("matches", "game", "registry")
)

_status: SharedStatus | None = None


class LoggedTrip(NamedTuple):
    """A trip as three integers, which is enough to play it again.

    Attributes:
        start: When it began.
        request: The id of the request that it serves, or `NO_REQUEST` for a move.
        destination: The index of the node where it ends.
    """

    start: int
    request: int
    destination: int


def write_to(status: SharedStatus) -> None:
    """Turn logging on in this process."""
    global _status
    _status = status


def record_trip(trip: Trip, board: Board) -> None:
    """Log a trip that the server has started, unless the log is full."""
    if _status is None:
        return
    offset = _status.trip_count * _TRIP_LAYOUT.size
    if offset + _TRIP_LAYOUT.size <= len(_status.trips):
        request = trip.request.id if trip.request else NO_REQUEST
        destination = board.index(trip.destination)
        _TRIP_LAYOUT.pack_into(_status.trips, offset, trip.start, request, destination)
        _status.trip_count += 1


def note_progress(value: object) -> None:
    """Say what the task is working on. `TaskAborted.note` holds the last such value."""
    if _status is None:
        return
    pickled = pickle.dumps(value)
    _status.note[: len(pickled)] = pickled
    _status.note_size = len(pickled)


def record_input(key: str, state: str | None) -> None:
    """Log a new input, or with `None` one that no longer counts, if there is room."""
    if _status is None:
        return
    line = json.dumps([key, state]).encode() + b"\n"
    start, end = _status.inputs_size, _status.inputs_size + len(line)
    if end <= len(_status.inputs):
        _status.inputs[start:end] = line
        _status.inputs_size = end


def read_inputs(status: SharedStatus) -> Inputs:
    """Return the inputs that were logged."""
    logged = {}
    for line in bytes(status.inputs[: status.inputs_size]).splitlines():
        # Processes that a plugin forks write here too, and can garble a line.
        with contextlib.suppress(ValueError, TypeError):
            key, state = json.loads(line)
            logged[key] = state
    return {key: state for key, state in logged.items() if state is not None}


def read_trips(status: SharedStatus) -> list[LoggedTrip]:
    """Return the trips that were logged."""
    data = bytes(status.trips[: status.trip_count * _TRIP_LAYOUT.size])
    return [LoggedTrip(*fields) for fields in _TRIP_LAYOUT.iter_unpack(data)]


def read_note(status: SharedStatus) -> Any:
    """Return the last note, or `None` if there was none."""
    if status.note_size == 0:
        return None
    return pickle.loads(bytes(status.note[: status.note_size]))


def read_stack(status: SharedStatus) -> str:
    """Return the plugin's frames from the stack that `faulthandler` dumped."""
    status.file.seek(SIZE)
    dump = status.file.read(_MAX_DUMP_BYTES).decode(errors="replace")
    # Erase the dump, since a later one may be shorter.
    status.file.seek(SIZE)
    status.file.write(b"\n" * _MAX_DUMP_BYTES)

    frames: list[str] = []
    for line in dump.splitlines():  # the innermost frame comes first
        if any(folder in line for folder in _CALLING_FOLDERS):
            # The plugin may itself have been inside a call to the arena.
            if frames:
                break
        elif line.startswith("  File") and "<frozen" not in line:
            frames.append(line)
    return "".join(f"{frame}\n" for frame in reversed(frames))
