"""Theorem 5: for any instance there is a bipartite one with the same OPT."""

from ..game.board import Board, Node
from ..game.clock import Clock
from ..game.instance import Instance, Request, Scale
from ..hunting.samples import sample_instance
from ..registry.catalog import Catalog
from ..solver.solve import solve
from .claims import Case, Claim, Plan, seeds_by_job, worker_job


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


def theorem5(catalog: Catalog, deep: bool) -> Plan:
    """Check on seeded instances that `to_bipartite` keeps OPT."""

    def conclude(batches: list[list[bool]]) -> list[Claim]:
        equal = [each for batch in batches for each in batch]
        tried = f"{len(equal):,} instances"
        cases = (Case(tried, "all equal", f"{sum(equal):,} equal", all(equal)),)
        statement = "splitting each node in two keeps OPT"
        evidence = "seeded instances"
        return [Claim("theorem5", statement, evidence, cases, conclusive=False)]

    jobs = [worker_job(_keeps_opt, seeds) for seeds in seeds_by_job(deep)]
    return Plan(jobs, conclude)


def _keeps_opt(seeds: range, clock: Clock) -> list[bool]:
    """For each instance, whether its bipartite form is proved to have the same OPT."""
    equal = []
    for seed in seeds[::2]:  # Even seeds give the small instances.
        instance = sample_instance(seed, uniform=seed % 4 == 0, bipartite=False)
        before = solve(instance)
        after = solve(to_bipartite(instance))
        equal.append(before.proved and after.proved and before.lower == after.lower)
    return equal
