"""Theorem 5: for any instance there is a bipartite one with the same OPT."""

from ..game.board import Board, Node
from ..game.instance import Instance, Request, Scale


def to_bipartite(instance: Instance) -> Instance:
    """Split each node into a source copy and a destination copy, keeping OPT.

    A node's two copies are one tick apart. With n requests, that costs a route at most
    2n ticks, so the time limit gains 2n. All other times are multiplied by 2n + 1, so
    that these spare ticks cannot let one more ride in.

    Args:
        instance: Any instance.

    Returns:
        A bipartite instance with one segment and the same OPT.
    """
    board = instance.board
    spare_ticks = 2 * len(instance.requests)
    factor = spare_ticks + 1

    edges = []
    for a in board.nodes:
        for b in board.nodes:
            length = 1 if a == b else board.distance(a, b) * factor
            edges.append((_destination_copy(a), _source_copy(b), length))
    split_board = Board(
        time_limit=board.time_limit * factor + spare_ticks,
        segments=1,
        origin=_destination_copy(board.origin),
        edges=edges,
    )
    requests = [
        Request(
            _source_copy(request.source),
            _destination_copy(request.destination),
            request.release * factor,
            request.revenue,
        )
        for request in instance.requests
    ]
    scale = Scale(instance.scale.time * factor, instance.scale.revenue)
    return Instance(split_board, requests, scale)


def _source_copy(node: Node) -> str:
    return f"from {node!r}"


def _destination_copy(node: Node) -> str:
    return f"to {node!r}"
