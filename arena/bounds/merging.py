"""Tells which positions of a search are the same, and which actions are worth trying in one."""

import hashlib
import pickle
from collections.abc import Hashable, Iterator
from functools import lru_cache

import numpy as np

from ..game.board import Board
from ..game.engine import Game, State
from ..game.instance import Request
from ..game.moves import Action, Move, Serve, Wait
from ..game.players import Adversary


def actions(game: Game) -> Iterator[Action]:
    """Every longer wait is a run of one-tick waits, which the adversary cannot tell apart."""
    yield Wait(game.time + 1)
    yield from (Move(node) for node in game.board.nodes if node != game.position)
    yield from map(Serve, reversed(game.view().pending))


class Plain:
    """Two positions are the same if the game's state and the adversary's attributes are equal."""

    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {}

    def number(self, value: Hashable) -> int:
        """Boards and lists of requests recur, so a number stands for each to save memory."""
        return self._numbers.setdefault(value, len(self._numbers))

    def key(self, game: Game) -> Hashable:
        """All that decides the rest of the game and its scores, but for the time."""
        state = game.state()
        mind = (state.wakes, _memory(game.adversary)) if game.reacting else None
        return self.places(state), self.number(mind)

    def places(self, state: State) -> Hashable:
        return (
            self.number(state.instance),
            state.position,
            state.pending,
            state.unreported,
        )

    def choices(self, game: Game) -> Iterator[Action]:
        return actions(game)


class UpToCopies(Plain):
    """Also, if they differ only by a renaming of the board's parts.

    A part is a set of nodes that no ride leaves, and that is a segment away from every other node.
    """

    def __init__(self) -> None:
        super().__init__()
        self._parts = lru_cache(maxsize=20_000)(
            lambda instance: _Parts(instance[0], instance[1], self)
        )

    def places(self, state: State) -> Hashable:
        # The unreported rides were all where the server stands, so they need no names.
        rides = [trip.request for trip in state.unreported if trip.request]
        unreported = tuple((ride.release, ride.revenue) for ride in rides)
        return self.number(
            (*sorted(self._parts(state.instance).states(state)), unreported)
        )

    def choices(self, game: Game) -> Iterator[Action]:
        return (alike[0] for alike in self.grouped(game).values())

    def grouped(self, game: Game) -> dict[Hashable, list[Action]]:
        """The actions, under labels that a renaming leaves as they are."""
        state = game.state()
        parts = self._parts(state.instance)
        states = parts.states(state)
        groups: dict[Hashable, list[Action]] = {}
        for action in actions(game):
            label: Hashable = Wait
            if isinstance(action, Move):
                part, place = parts.nodes[action.node]
                label = Move, states[part], place
            elif isinstance(action, Serve):
                part, place = parts.rides[action.request.id]
                label = Serve, states[part], place
            groups.setdefault(label, []).append(action)
        return groups


class _Parts:
    """The parts of one instance. Two with the same distances and rides are of one kind."""

    def __init__(
        self, board: Board, requests: tuple[Request, ...], merger: Plain
    ) -> None:
        from scipy.sparse.csgraph import connected_components

        joined = board._distances != board.segment
        for request in requests:
            joined[board.index(request.source), board.index(request.destination)] = True
        count, labels = connected_components(joined, directed=False)
        rows = [np.flatnonzero(labels == part).tolist() for part in range(count)]
        self.nodes = {
            board.nodes[row]: (part, place)
            for part in range(count)
            for place, row in enumerate(rows[part])
        }
        """Each node's part, and its place there. `rides` holds the same for each request."""
        self.rides: list[tuple[int, int]] = []
        rides: list[list[Hashable]] = [[] for _ in rows]
        for source, destination, release, revenue, _ in requests:
            part, place = self.nodes[source]
            self.rides.append((part, len(rides[part])))
            rides[part].append((place, self.nodes[destination][1], release, revenue))
        home, place = self.nodes[board.origin]
        self._kinds = [
            merger.number(
                (
                    board._distances[rows[part]][:, rows[part]].tobytes(),
                    tuple(rides[part]),
                    place if part == home else None,
                )
            )
            for part in range(count)
        ]

    def states(self, state: State) -> list[tuple[int, int, int]]:
        """For each part: its kind, its pending rides as bits, and the server's place or -1."""
        bits, here = [0] * len(self._kinds), [-1] * len(self._kinds)
        for number in state.pending:
            part, place = self.rides[number]
            bits[part] |= 1 << place
        part, place = self.nodes[state.position]
        here[part] = place
        return list(zip(self._kinds, bits, here, strict=True))


def _memory(adversary: Adversary) -> bytes:
    state = adversary._memory()
    try:
        data = pickle.dumps(state)
    except (pickle.PicklingError, AttributeError, TypeError):
        import cloudpickle

        data = cloudpickle.dumps(state)
    return data if len(data) < 500 else hashlib.sha256(data).digest()
