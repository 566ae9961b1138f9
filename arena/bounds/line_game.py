"""The server's ways to play one of `relay`'s lines, as a tree. See docs/lower-bound.md.

Times and places on a line count from `T - 2X`. The game is kinder to the server than the real one:
it never runs out of fresh copies, so it may earn a ride more than once.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property
from operator import add, ge
from typing import NamedTuple

Rides = tuple[tuple[int, int], ...]
"""A shape. The ride `(a, b)` is released at time `a`, and goes from `a` to `b`."""
Counts = tuple[int, ...]
"""How often the server has earned each ride."""


class Server(NamedTuple):
    """The server as it will be when its present trip ends."""

    free: int
    place: int
    """Its coordinate; 0 when nothing is left on its copy."""
    left: frozenset[int]
    """The numbers of the rides that still wait on its copy."""
    earned: Counts

    def covers(self, other: "Server") -> bool:
        """Can this server become the other, or a richer one, by walking along its copy?"""
        walk = abs(self.place - other.place) if other.left else 0
        return (
            self.free + walk <= other.free
            and self.left >= other.left
            and all(map(ge, self.earned, other.earned))
        )


class Choice(NamedTuple):
    """A node of the tree. The adversary sees `server`, and chooses the next ride's revenue."""

    server: Server
    path: tuple[int, ...]
    """The nodes from the root to this one, as places in `Line.tree`."""


class Line:
    """A shape, and the time before which the server cannot set off for it."""

    def __init__(self, segment: int, rides: Rides, free: int) -> None:
        self.segment, self.rides, self.free = segment, rides, free
        self._nodes = sorted({node for ride in rides for node in ride})
        self._once = [tuple(int(other == ride) for other in rides) for ride in rides]
        self._finished: dict[tuple[int, int, frozenset[int]], list[Counts]] = {}

    @property
    def copies(self) -> int:
        """One for each time that the server can set off before the last release, and one more."""
        return len(range(self.free, self.rides[-1][0], self.segment)) + 1

    @cached_property
    def tree(self) -> list[Choice]:
        """Every node, parents first. There is one level for each ride."""
        tree = [Choice(Server(self.free, 0, frozenset(), (0,) * len(self.rides)), (0,))]
        for server, path in tree:
            if len(path) < len(self.rides):
                for child in self._next(server, len(path)):
                    tree.append(Choice(child, (*path, len(tree))))
        return tree

    @cached_property
    def endings(self) -> list[tuple[tuple[int, ...], Counts]]:
        """Each path through the tree, with each of the richest ways to finish the game from it."""
        return [
            (path, _plus(server.earned, gain))
            for server, path in self.tree
            if len(path) == len(self.rides)
            for gain in self._finishes(server.free, server.place, server.left)
        ]

    def _next(self, start: Server, released: int) -> list[Server]:
        """What the server can be at the next release. Covered states are dropped."""
        release = self.rides[released][0]
        soonest, stack = {start[1:]: start.free}, [start]
        while stack:
            server = stack.pop()
            for after in self._trips(server, released) if server.free < release else ():
                if after.free < soonest.get(after[1:], after.free + 1):
                    soonest[after[1:]] = after.free
                    stack.append(after)
        return uncovered(
            Server(max(free, release), *rest) for rest, free in soonest.items()
        )

    def _trips(self, server: Server, released: int) -> Iterator[Server]:
        """To a fresh copy, one node towards a waiting ride, or on a ride."""
        free, place, left, earned = server
        nodes = self._nodes
        for node in nodes[: nodes.index(self.rides[released - 1][0]) + 1]:
            yield Server(free + self.segment, node, frozenset(range(released)), earned)
        for number in sorted(left):
            source, destination = self.rides[number]
            if source != place:
                node = nodes[nodes.index(place) + (1 if source > place else -1)]
                yield Server(free + abs(node - place), node, left, earned)
            else:
                rest, richer = left - {number}, _plus(earned, self._once[number])
                yield Server(
                    free + destination - source,
                    destination if rest else 0,
                    rest,
                    richer,
                )

    def _finishes(self, free: int, place: int, left: frozenset[int]) -> list[Counts]:
        """The richest gains once all rides are out, when the server has nothing more to learn."""
        if (known := self._finished.get((free, place, left))) is not None:
            return known
        gains, whole = {(0,) * len(self.rides)}, frozenset(range(len(self.rides)))
        for number, (source, destination) in enumerate(self.rides):
            approaches = [(self.segment, whole)]
            if number in left and abs(source - place) < self.segment:
                approaches.append((abs(source - place), left))
            for approach, waiting in approaches:
                end = free + approach + destination - source
                if end <= 2 * self.segment:
                    later = self._finishes(end, destination, waiting - {number})
                    gains.update(_plus(self._once[number], gain) for gain in later)
        kept: list[Counts] = []
        for gain in sorted(gains, reverse=True):
            if not any(all(map(ge, other, gain)) for other in kept):
                kept.append(gain)
        self._finished[free, place, left] = kept
        return kept


def uncovered(servers: Iterable[Server]) -> list[Server]:
    """The servers that no other covers."""
    kept: list[Server] = []
    # In this order, whatever covers a server comes before it.
    for server in sorted(servers, key=lambda s: (s.free, -len(s.left), -sum(s.earned))):
        if not any(other.covers(server) for other in kept):
            kept.append(server)
    return kept


def _plus(a: Counts, b: Counts) -> Counts:
    return tuple(map(add, a, b))
