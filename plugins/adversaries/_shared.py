"""What several adversaries need."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from arena import AddNodes, Node, Reaction, Release

Edge = tuple[Node, Node, int]


def require(name: str, value: int, least: int, most: int = 10**9) -> int:
    if not least <= value <= most:
        limit = f"at least {least}" if value < least else f"at most {most:,}"
        raise ValueError(f"{name} must be {limit}, not {value}")
    return value


def chain(
    nodes: Sequence[Node],
    lengths: Sequence[int],
    known: Sequence[Node],
    revenue: int = 1,
    links: Sequence[Edge] = (),
) -> Iterator[Reaction]:
    """Release rides that follow one another along `nodes`, adding those not yet `known`."""
    edges = [
        (a, b, length) for (a, b), length in zip(pairwise(nodes), lengths, strict=True)
    ]
    yield AddNodes([node for node in nodes if node not in known], [*edges, *links])
    for source, destination in pairwise(nodes):
        yield Release(source, destination, revenue)
