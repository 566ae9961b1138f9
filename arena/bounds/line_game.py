"""List the server's ways to play one of `relay`'s lines, as a tree.

Times and places on a line count from `T - 2X`. The ride `(a, b)` is released at time
`a`, and goes from place `a` to place `b`. This game is kinder to the server than the
real one: fresh copies of the line never run out, so it may earn a ride more than once.
See docs/theory/lower-bound.md.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property
from operator import add, ge
from typing import NamedTuple

Rides = tuple[tuple[int, int], ...]
# How often the server has earned each ride of the line.
Counts = tuple[int, ...]


class ServerState(NamedTuple):
    """The server as it will be when its present trip ends.

    Attributes:
        free: When that trip ends.
        place: Where on its copy it then is, or 0 if no ride waits on that copy.
        waiting: The indices of the rides that still wait on its copy.
        earned: How often it has earned each ride.
    """

    free: int
    place: int
    waiting: frozenset[int]
    earned: Counts

    def dominates(self, other: "ServerState") -> bool:
        """Return whether a walk along its copy makes it as well off as the other."""
        walk = abs(self.place - other.place) if other.waiting else 0
        return (
            self.free + walk <= other.free
            and self.waiting >= other.waiting
            and _at_least(self.earned, other.earned)
        )


class TreeNode(NamedTuple):
    """A point at which the adversary sees the server and sets the next ride's revenue.

    Attributes:
        server: What it sees.
        path: The indices in `LineGame.tree` of the nodes from the root to this one.
    """

    server: ServerState
    path: tuple[int, ...]


class Finish(NamedTuple):
    """A path to a leaf of the tree, and what the server can have earned in the end."""

    path: tuple[int, ...]
    earned: Counts


class LineGame:
    """The game on one line of rides.

    Attributes:
        segment: The ticks in a segment, which is also the distance between copies.
        rides: The line's rides, in order.
        free: The time before which the server cannot set off for the line.
    """

    def __init__(self, segment: int, rides: Rides, free: int) -> None:
        self.segment = segment
        self.rides = rides
        self.free = free
        self._stops = sorted({stop for ride in rides for stop in ride})
        self._nothing = (0,) * len(rides)
        self._once = [tuple(int(other == ride) for other in rides) for ride in rides]
        self._known_gains: dict[tuple[int, int, frozenset[int]], list[Counts]] = {}

    @property
    def copies(self) -> int:
        """One copy more than the server can set off for before the last release."""
        last_release = self.rides[-1][0]
        return len(range(self.free, last_release, self.segment)) + 1

    @cached_property
    def tree(self) -> list[TreeNode]:
        """Every node of the tree, parents first. There is one level for each ride."""
        start = ServerState(self.free, 0, frozenset(), self._nothing)
        tree = [TreeNode(start, (0,))]
        # The loop also visits the nodes that it appends.
        for server, path in tree:
            if len(path) < len(self.rides):
                for child in self._states_at_next_release(server, len(path)):
                    tree.append(TreeNode(child, (*path, len(tree))))
        return tree

    @cached_property
    def finishes(self) -> list[Finish]:
        """Every undominated way for the server to finish the game from each leaf."""
        return [
            Finish(path, _plus(server.earned, gain))
            for server, path in self.tree
            if len(path) == len(self.rides)
            for gain in self._last_gains(server.free, server.place, server.waiting)
        ]

    def _states_at_next_release(
        self, start: ServerState, released: int
    ) -> list[ServerState]:
        """Return the undominated states of the server at the next release."""
        release = self.rides[released][0]
        soonest = {(start.place, start.waiting, start.earned): start.free}
        stack = [start]
        while stack:
            server = stack.pop()
            if server.free >= release:
                continue
            for after in self._after_one_trip(server, released):
                key = after.place, after.waiting, after.earned
                if key not in soonest or after.free < soonest[key]:
                    soonest[key] = after.free
                    stack.append(after)
        return undominated(
            ServerState(max(free, release), *key) for key, free in soonest.items()
        )

    def _after_one_trip(
        self, server: ServerState, released: int
    ) -> Iterator[ServerState]:
        """Yield the server's state after each trip that is worth making."""
        free, place, waiting, earned = server
        stops = self._stops

        # It can go to a fresh copy, at any stop up to the source of the latest ride.
        latest_source = self.rides[released - 1][0]
        all_released = frozenset(range(released))
        for stop in stops[: stops.index(latest_source) + 1]:
            yield ServerState(free + self.segment, stop, all_released, earned)

        # On its own copy, it can go one stop towards a waiting ride, or serve it.
        for index in sorted(waiting):
            source, destination = self.rides[index]
            if source != place:
                direction = 1 if source > place else -1
                stop = stops[stops.index(place) + direction]
                yield ServerState(free + abs(stop - place), stop, waiting, earned)
            else:
                still_waiting = waiting - {index}
                yield ServerState(
                    free=free + destination - source,
                    place=destination if still_waiting else 0,
                    waiting=still_waiting,
                    earned=_plus(earned, self._once[index]),
                )

    def _last_gains(
        self, free: int, place: int, waiting: frozenset[int]
    ) -> list[Counts]:
        """Return the undominated further earnings once all rides have been released."""
        known = self._known_gains.get((free, place, waiting))
        if known is not None:
            return known
        gains = {self._nothing}
        all_rides = frozenset(range(len(self.rides)))
        time_limit = 2 * self.segment
        for index, (source, destination) in enumerate(self.rides):
            # The ride can be served on a fresh copy, and perhaps sooner on this one.
            approaches = [(self.segment, all_rides)]
            if index in waiting and abs(source - place) < self.segment:
                approaches.append((abs(source - place), waiting))
            for approach, waiting_there in approaches:
                end = free + approach + destination - source
                if end <= time_limit:
                    later = self._last_gains(end, destination, waiting_there - {index})
                    gains.update(_plus(self._once[index], gain) for gain in later)
        kept: list[Counts] = []
        for gain in sorted(gains, reverse=True):
            if not any(_at_least(other, gain) for other in kept):
                kept.append(gain)
        self._known_gains[free, place, waiting] = kept
        return kept


def undominated(servers: Iterable[ServerState]) -> list[ServerState]:
    """Return the states that no other dominates."""

    def dominating_first(server: ServerState) -> tuple[int, int, int]:
        return server.free, -len(server.waiting), -sum(server.earned)

    kept: list[ServerState] = []
    for server in sorted(servers, key=dominating_first):
        if not any(other.dominates(server) for other in kept):
            kept.append(server)
    return kept


def _plus(a: Counts, b: Counts) -> Counts:
    return tuple(map(add, a, b))


def _at_least(a: Counts, b: Counts) -> bool:
    return all(map(ge, a, b))
