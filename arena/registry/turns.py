"""Decides which thread may switch the process's global state.

Threads take turns, since only one plugin's context can be installed at a time. A plain
lock would deadlock when a plugin starts a thread that calls `arena.play`, and waits for
it. So while a plugin's code runs, its turn is lent to the threads that plugins started.
"""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

# How long a plugin must wait for some other thread before that is taken to be ours.
_PATIENCE_SECONDS = 2.0

_python_start = threading.Thread.start
_changed = threading.Condition(threading.Lock())


@dataclass(eq=False)
class Turn:
    """One thread's right to switch contexts.

    Attributes:
        thread: The thread's identifier.
        depth: 0 for a caller's thread, 1 for one that its plugin started, and so on.
        is_lent: Whether a deeper thread may take a turn on top of this one.
    """

    thread: int
    depth: int
    is_lent: bool = False


_turns: list[Turn] = []  # the last one is active, and the others wait for it


def start_thread(thread: threading.Thread) -> None:
    """Stand in for `Thread.start` in a context, to know the threads of plugins."""
    starter = threading.get_ident()
    if any(turn.thread == starter for turn in _turns) or _own_depth() > 0:
        vars(thread)["_arena_depth"] = _own_depth() + 1
    _python_start(thread)


def take_turn() -> Turn:
    """Wait until this thread may switch contexts. Pass the result to `end_turn`."""
    me = threading.get_ident()
    with _changed:
        while _turns and _turns[-1].thread != me:
            active = _turns[-1]
            if active.is_lent and _own_depth() > active.depth:
                break
            timed_out = not _changed.wait(_PATIENCE_SECONDS)
            if timed_out and _turns[-1:] == [active] and _waits_for_a_thread(active):
                # The plugin has handed work to a thread that it did not start, such as
                # one of a pool that the caller made.
                vars(threading.current_thread())["_arena_depth"] = active.depth + 1
        turn = Turn(me, _own_depth())
        _turns.append(turn)
    return turn


def lend(turn: Turn) -> None:
    """Let the threads of plugins take turns, until `take_back` is called."""
    with _changed:
        turn.is_lent = True
        _changed.notify_all()


def take_back(turn: Turn) -> None:
    """Stop lending a turn, and wait for any thread that has borrowed it."""
    with _changed:
        turn.is_lent = False
        while _turns[-1] is not turn:
            _changed.wait()


def end_turn(turn: Turn) -> None:
    """Let other threads switch contexts."""
    with _changed:
        _turns.remove(turn)
        _changed.notify_all()


@contextmanager
def own_turn() -> Iterator[None]:
    """Keep other threads from switching contexts during the block."""
    turn = take_turn()
    try:
        yield
    finally:
        end_turn(turn)


def _own_depth() -> int:
    return getattr(threading.current_thread(), "_arena_depth", 0)


def _waits_for_a_thread(turn: Turn) -> bool:
    frame = sys._current_frames().get(turn.thread)
    return turn.is_lent and frame is not None and frame.f_globals is vars(threading)
