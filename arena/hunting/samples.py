"""Seeded instances on which to test a guarantee.

Random instances alone rarely catch a weak algorithm, so every other sample is of a kind
that is known to be hard.
"""

import random
from collections.abc import Callable
from dataclasses import replace

from ..game.instance import Instance
from .graph import ORIGIN, GraphDesign, GraphRide
from .space import InstanceSpace

_MAX_REVENUE = 20


def sample_instance(seed: int, *, uniform: bool, bipartite: bool) -> Instance:
    """Return the sample with the given seed. Successive seeds give different kinds."""
    stream = random.Random(f"family {seed}")
    kind = _KINDS[seed % len(_KINDS)]
    is_small = kind is _scattered_rides
    segment = stream.choice([4, 6, 12] if is_small else [24, 48, 60])
    min_edge = segment // stream.choice([1, 2, 3, 4]) if bipartite else 1
    max_requests = stream.randint(3, 10) if is_small else stream.randint(8, 24)
    space = InstanceSpace(
        segments=stream.randint(2, 7),
        segment=segment,
        max_requests=min(max_requests, 12) if bipartite else max_requests,
        max_revenue=1 if uniform else _MAX_REVENUE,
        bipartite=bipartite,
        min_edge=min_edge,
    )
    return kind(space, seed).instance()


def _scattered_rides(space: InstanceSpace, seed: int) -> GraphDesign:
    """Few nodes, random lengths, and releases that favour the borders of segments."""
    stream = random.Random(f"scattered {seed}")
    nodes = range(stream.randint(2, 7))
    sources = nodes[1::2] if space.bipartite else nodes
    destinations = nodes[::2] if space.bipartite else nodes
    design = GraphDesign(space)
    for _ in range(space.max_requests):
        source = stream.choice(sources)
        destination = stream.choice(destinations)
        border = stream.randrange(space.segments) * space.segment
        release = border + stream.choice([0, 1, stream.randrange(space.segment)])
        revenue = stream.randint(1, space.max_revenue)
        design = design.with_new_ride(GraphRide(source, destination, release, revenue))
    for a in nodes:
        for b in range(a):
            length = stream.randint(space.min_edge, space.segment)
            design = design.with_edge(a, b, length)
    return design


def _rides_with_gaps(space: InstanceSpace, seed: int) -> GraphDesign:
    """One-tick rides and gaps, which defeat a plan that cannot move empty."""
    return _row(space, seed, length=1, gap=1, just_in_time=seed % 3 == 0)


def _rides_over_half_a_segment(space: InstanceSpace, seed: int) -> GraphDesign:
    """Rides just so long that no two fit in one segment."""
    length = space.segment // 2 + 1
    return _row(space, seed, length=length, gap=0, just_in_time=seed % 3 == 0)


def _bait_in_every_segment(space: InstanceSpace, seed: int) -> GraphDesign:
    """A row of short rides, and in every segment a single ride that pays a bit more."""
    gap = random.Random(f"lured {seed}").randint(0, 1)
    design = _row(_at_most(space, 18), seed, length=1, gap=gap, just_in_time=False)
    design = design.with_edge(ORIGIN, design.rides[0].source, space.segment)
    for border in range(0, space.time_limit, space.segment):
        design = _with_bait(design, border, space.max_revenue)
    return design


def _ambush(space: InstanceSpace, seed: int) -> GraphDesign:
    """A long cheap bait, and short rides that appear once a server has left for it."""
    design = _row(_at_most(space, 10), seed, length=1, gap=0, just_in_time=False)
    edges_per_ride = 2 if space.bipartite else 1
    duration = len(design.rides) * edges_per_ride * space.min_edge
    release = max(1, space.early_limit - duration)
    design = design.with_rides(ride._replace(release=release) for ride in design.rides)
    return _with_bait(design, release - 1, revenue=1)


def _row(
    space: InstanceSpace, seed: int, *, length: int, gap: int, just_in_time: bool
) -> GraphDesign:
    """Equal rides, one after another, released all at once or each just in time."""
    length = max(length, space.min_edge)
    if space.bipartite:
        gap = max(gap, space.min_edge)
    revenue = max(1, space.max_revenue - 1)  # so that a bait can pay more
    first_release = random.Random(f"row {seed}").choice([0, 1, space.segment])

    design = GraphDesign(space)
    last_node, last_end = ORIGIN, first_release
    for index in range(space.max_requests):
        source = 2 * index + 1 if gap else last_node
        destination = 2 * index + 2
        start = last_end + gap
        release = min(start, space.time_limit) if just_in_time else first_release
        design = design.with_new_ride(GraphRide(source, destination, release, revenue))
        design = design.with_edge(last_node, source, gap)
        design = design.with_edge(source, destination, length)
        last_node, last_end = destination, start + length
    return design


def _with_bait(design: GraphDesign, release: int, revenue: int) -> GraphDesign:
    """Add a ride between two new nodes, each a segment from everything else."""
    source = 2 * len(design.rides) + 1
    return design.with_new_ride(GraphRide(source, source + 1, release, revenue))


def _at_most(space: InstanceSpace, requests: int) -> InstanceSpace:
    return replace(space, max_requests=min(space.max_requests, requests))


_KINDS: tuple[Callable[[InstanceSpace, int], GraphDesign], ...] = (
    _scattered_rides,
    _rides_with_gaps,
    _scattered_rides,
    _rides_over_half_a_segment,
    _scattered_rides,
    _bait_in_every_segment,
    _scattered_rides,
    _ambush,
)
