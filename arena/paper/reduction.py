"""Theorem 5: any instance has a bipartite twin with the same OPT."""

from ..game.board import Board
from ..game.instance import Instance, Request, Scale


def to_bipartite(instance: Instance) -> Instance:
    """Split each node into a source copy and a destination copy. The result has `f = 1`.

    The copies are one tick apart, which costs a route at most 2n ticks over n requests. All other
    times are stretched by 2n + 1, so that 2n spare ticks pay for this and let no other ride in.
    """
    board, spare = instance.board, 2 * len(instance.requests)
    stretch = spare + 1
    edges = [
        (f"to {a!r}", f"from {b!r}", board.distance(a, b) * stretch or 1)
        for a in board.nodes
        for b in board.nodes
    ]
    split = Board(
        time_limit=board.time_limit * stretch + spare,
        segments=1,
        origin=f"to {board.origin!r}",
        edges=edges,
    )
    requests = [
        Request(
            f"from {r.source!r}",
            f"to {r.destination!r}",
            r.release * stretch,
            r.revenue,
        )
        for r in instance.requests
    ]
    return Instance(
        split, requests, Scale(instance.scale.time * stretch, instance.scale.revenue)
    )
