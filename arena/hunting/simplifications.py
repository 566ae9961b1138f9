"""Ways to make a graph design smaller or easier to read, for shrinking."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction

from .graph import GraphDesign
from .options import MIN_SEGMENTS
from .resizing import shifted_to_end

_SHORTER_SEGMENTS = (4, 6, 10, 20, 40, 60, 120, 600)
_MAX_NODES_TO_MERGE_FREELY = 20


def complexity(design: GraphDesign) -> tuple[int, ...]:
    """Return a sort key that puts simpler designs first. Shrinking only lowers it."""
    segment = design.space.segment
    revenues = [ride.revenue for ride in design.rides]
    releases = [ride.release for ride in design.rides]
    significant_digits = sum(len(str(revenue).rstrip("0")) for revenue in revenues)
    ticks_past_borders = sum(release % segment for release in releases)
    return (
        len(design.rides),
        design.space.segments,
        len(design.nodes),
        segment,
        len(design.edges),
        len(set(revenues)),
        significant_digits,
        sum(revenues),
        ticks_past_borders,
        sum(releases),
        sum(edge.length for edge in design.edges),
    )


def _fewer_rides(design: GraphDesign) -> Iterator[GraphDesign]:
    half = len(design.rides) // 2
    yield design.with_rides(design.rides[:half])
    yield design.with_rides(design.rides[half:])
    for index in range(len(design.rides)):
        yield design.without_ride(index)


def _shorter_games(design: GraphDesign) -> Iterator[GraphDesign]:
    for segments in range(MIN_SEGMENTS, design.space.segments):
        yield shifted_to_end(design, segments)


def _fewer_nodes(design: GraphDesign) -> Iterator[GraphDesign]:
    nodes = design.nodes
    if len(nodes) > _MAX_NODES_TO_MERGE_FREELY:
        # Trying every pair would use up the budget, so try only the neighbours.
        for edge in design.edges:
            yield _with_nodes_merged(design, removed=edge.b, kept=edge.a)
        return
    for removed in nodes[1:]:  # the first is the origin
        for kept in nodes:
            yield _with_nodes_merged(design, removed, kept)


def _with_nodes_merged(design: GraphDesign, removed: int, kept: int) -> GraphDesign:
    def renamed(node: int) -> int:
        return kept if node == removed else node

    rides = tuple(
        ride._replace(
            source=renamed(ride.source), destination=renamed(ride.destination)
        )
        for ride in design.rides
    )
    merged = GraphDesign(design.space, rides)
    for a, b, length in design.edges:
        merged = merged.with_edge(renamed(a), renamed(b), length)
    return merged


def _shorter_segments(design: GraphDesign) -> Iterator[GraphDesign]:
    for segment in _SHORTER_SEGMENTS:
        if segment < design.space.segment:
            yield with_segment(design, segment)


def with_segment(design: GraphDesign, segment: int) -> GraphDesign:
    """Return nearly the same design on a clock with `segment` ticks in a segment."""
    old = design.space.segment
    min_edge = design.space.min_edge
    if min_edge > 1:
        min_edge = math.ceil(Fraction(min_edge * segment, old))
    rides = tuple(
        ride._replace(release=_rescale(ride.release, old, segment))
        for ride in design.rides
    )
    rescaled = GraphDesign(
        replace(design.space, segment=segment, min_edge=min_edge), rides
    )
    for a, b, length in design.edges:
        rescaled = rescaled.with_edge(a, b, _rescale(length, old, segment))
    return rescaled


def _rescale(ticks: int, old_segment: int, new_segment: int) -> int:
    """Convert a time or a length to a clock with another length of segment.

    A value within a tick of a multiple of half a segment stays so, since worst cases
    often depend on "just over half" or "one tick after the border".
    """
    halves = round(2 * ticks / old_segment)
    offset = ticks - halves * old_segment // 2
    if abs(offset) > 1:
        offset = round(offset * new_segment / old_segment)
    return halves * new_segment // 2 + offset


def _plainer_numbers(design: GraphDesign) -> Iterator[GraphDesign]:
    segment, rides = design.space.segment, design.rides
    revenues = sorted({ride.revenue for ride in rides})
    divisor = math.gcd(*revenues) or 1
    yield design.with_rides(
        ride._replace(revenue=ride.revenue // divisor) for ride in rides
    )
    for old in revenues:
        for new in (1, *revenues, round(old, -2), round(old, -1)):
            yield design.with_rides(
                ride._replace(revenue=new) if ride.revenue == old else ride
                for ride in rides
            )
    for a, b, length in design.edges:
        for plain in (segment, 1, segment // 2, segment // 2 + 1, length - 1):
            yield design.with_edge(a, b, plain)
    for index, ride in enumerate(rides):
        border = ride.release - ride.release % segment
        for release in (0, 1, border, border + 1, border + segment, ride.release - 1):
            yield design.with_changed_ride(index, release=release)
        yield design.with_changed_ride(index, revenue=1)


SIMPLIFICATIONS: tuple[Callable[[GraphDesign], Iterator[GraphDesign]], ...] = (
    _shorter_games,
    _shorter_segments,
    _fewer_rides,
    _fewer_nodes,
    _plainer_numbers,
)
"""Each yields changed designs, which need not be simpler or even in the space."""
