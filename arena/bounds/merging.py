"""Decide which positions of a search are the same, and which actions to try in one."""

import hashlib
import pickle
from collections.abc import Callable, Hashable, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..game.board import Board
from ..game.engine import Game, State
from ..game.instance import Request
from ..game.moves import Action, Move, Serve, Wait
from ..game.players import Adversary

_CACHED_PARTITIONS = 20_000
# An adversary's pickled attributes are replaced by their hash from this size on.
_HASHED_BYTES = 500


def all_actions(game: Game) -> Iterator[Action]:
    """Yield a wait of one tick, every move and every serve.

    A longer wait is a run of one-tick waits, and the adversary cannot tell them apart.
    """
    yield Wait(game.time + 1)
    for node in game.board.nodes:
        if node != game.position:
            yield Move(node)
    for request in reversed(game.view().pending):
        yield Serve(request)


class Merger:
    """Merges positions whose game states and adversaries' attributes are equal."""

    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {}

    def key(self, game: Game) -> Hashable:
        """Return all that decides the rest of the game and its scores, but the time."""
        state = game.state()
        adversary = None
        if game.reacting:
            adversary = state.wakes, _pickled_attributes(game.adversary)
        return self._state_key(state), self._intern(adversary)

    def actions_to_try(self, game: Game) -> Iterator[Action]:
        """Yield enough actions to reach every position that can follow."""
        return all_actions(game)

    def _state_key(self, state: State) -> Hashable:
        instance = self._intern(state.instance)
        return instance, state.position, state.pending, state.unreported

    def _intern(self, value: Hashable) -> int:
        """Return a number that stands for the value, since large values recur often."""
        return self._numbers.setdefault(value, len(self._numbers))


class CopyMerger(Merger):
    """Also merges positions that differ only by a renaming of the board's parts.

    A part is a set of nodes that no ride leaves, and that is exactly a segment away
    from every other node.
    """

    def __init__(self) -> None:
        super().__init__()

        @lru_cache(maxsize=_CACHED_PARTITIONS)
        def partition(instance: tuple[Board, tuple[Request, ...]]) -> _Partition:
            return _Partition(*instance, self._intern)

        self._partition = partition

    def actions_to_try(self, game: Game) -> Iterator[Action]:
        return (group[0] for group in self.equivalent_actions(game).values())

    def equivalent_actions(self, game: Game) -> dict[Hashable, list[Action]]:
        """Group the actions, under keys that a renaming of parts does not change."""
        state = game.state()
        partition = self._partition(state.instance)
        part_states = partition.part_states(state)
        groups: dict[Hashable, list[Action]] = {}
        for action in all_actions(game):
            key: Hashable = Wait
            if isinstance(action, Move):
                part, index = partition.nodes[action.node]
                key = Move, part_states[part], index
            elif isinstance(action, Serve):
                part, index = partition.rides[action.request.id]
                key = Serve, part_states[part], index
            groups.setdefault(key, []).append(action)
        return groups

    def _state_key(self, state: State) -> Hashable:
        part_states = sorted(self._partition(state.instance).part_states(state))
        # The unreported rides were all where the server stands, so they need no names.
        rides = [trip.request for trip in state.unreported if trip.request]
        unreported = tuple((ride.release, ride.revenue) for ride in rides)
        return self._intern((*part_states, unreported))


class _PartState(NamedTuple):
    """One part of the board in one position, described without any names.

    Attributes:
        kind: Equal for parts with the same distances, rides and origin.
        pending: The part's pending rides, as bits.
        server: The index in the part of the server's node, or -1 if it is elsewhere.
    """

    kind: int
    pending: int
    server: int


class _Partition:
    """The parts of one instance.

    Attributes:
        nodes: Each node's part, and its index among the nodes of that part.
        rides: Each request's part, and its index among the requests of that part.
    """

    def __init__(
        self,
        board: Board,
        requests: tuple[Request, ...],
        intern: Callable[[Hashable], int],
    ) -> None:
        parts = _find_parts(board, requests)
        self.nodes = {
            board.nodes[row]: (part, index)
            for part, rows in enumerate(parts)
            for index, row in enumerate(rows)
        }
        self.rides: list[tuple[int, int]] = []
        part_rides: list[list[Hashable]] = [[] for _ in parts]
        for ride in requests:
            part, source = self.nodes[ride.source]
            _, destination = self.nodes[ride.destination]
            self.rides.append((part, len(part_rides[part])))
            part_rides[part].append((source, destination, ride.release, ride.revenue))

        origin_part, origin_index = self.nodes[board.origin]
        self._kinds = []
        for part, rows in enumerate(parts):
            distances = board._distances[rows][:, rows].tobytes()
            origin = origin_index if part == origin_part else None
            self._kinds.append(intern((distances, tuple(part_rides[part]), origin)))

    def part_states(self, state: State) -> list[_PartState]:
        """Describe each part as it is in this state of the game."""
        pending = [0] * len(self._kinds)
        for request_id in state.pending:
            part, index = self.rides[request_id]
            pending[part] |= 1 << index
        server = [-1] * len(self._kinds)
        part, index = self.nodes[state.position]
        server[part] = index
        return list(map(_PartState, self._kinds, pending, server))


def _find_parts(board: Board, requests: tuple[Request, ...]) -> list[list[int]]:
    """Return the indices of the nodes in each part."""
    from scipy.sparse.csgraph import connected_components

    joined = board._distances != board.segment
    for request in requests:
        joined[board.index(request.source), board.index(request.destination)] = True
    count, part_of = connected_components(joined, directed=False)
    return [np.flatnonzero(part_of == part).tolist() for part in range(count)]


def _pickled_attributes(adversary: Adversary) -> bytes:
    attributes = adversary._memory()
    try:
        data = pickle.dumps(attributes)
    except (pickle.PicklingError, AttributeError, TypeError):
        # This is slower, but can also pickle lambdas and local classes.
        import cloudpickle

        data = cloudpickle.dumps(attributes)
    if len(data) < _HASHED_BYTES:
        return data
    return hashlib.sha256(data).digest()
