"""Checks of parameters and chains of rides, which several adversaries need."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from arena import AddNodes, Node, Reaction, Release

Edge = tuple[Node, Node, int]


def require(name: str, value: int, least: int, most: int = 10**9) -> int:
    """Return a parameter's value, or raise ValueError if it is out of range."""
    if value < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    if value > most:
        raise ValueError(f"{name} must be at most {most:,}, not {value}")
    return value


def chain(
    nodes: Sequence[Node],
    lengths: Sequence[int],
    known: Sequence[Node],
    revenue: int = 1,
    links: Sequence[Edge] = (),
) -> Iterator[Reaction]:
    """Release a ride from each node to the next, after adding the new nodes.

    Args:
        nodes: The nodes of the chain, in order.
        lengths: The length of each ride.
        known: The nodes that are on the board already.
        revenue: What each ride pays.
        links: More edges, which join the chain to the board.
    """
    rides = list(pairwise(nodes))
    edges = [(a, b, length) for (a, b), length in zip(rides, lengths, strict=True)]
    new_nodes = [node for node in nodes if node not in known]
    yield AddNodes(new_nodes, [*edges, *links])
    for source, destination in rides:
        yield Release(source, destination, revenue)
