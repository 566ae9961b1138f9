"""Continuing a hunt from an earlier finding, or from the user's own instance."""

import os
from dataclasses import replace

from ..formats.files import FilePath, read_bytes
from ..formats.findings import finding_file
from ..formats.instance_file import load_instance
from ..formats.kinds import kind_of
from ..formats.record_file import load_match
from ..game.errors import InputError, brief
from ..game.instance import Instance, ends
from .designs import Design, GivenDesign
from .findings import Finding
from .games import Games
from .graph import graph_of
from .options import MAX_REQUESTS, MAX_REVENUE, MAX_SEGMENTS, MIN_SEGMENTS, HuntOptions
from .resizing import shifted_to_end
from .simplifications import with_segment

Start = Finding | Instance | FilePath


def load_start(start: Start) -> Instance:
    """Return the instance of a finding, a finding's name, a file or a match record.

    Raises:
        InputError: There is no such instance.
    """
    instance: Instance | None
    if isinstance(start, Instance):
        instance = start
    elif isinstance(start, Finding):
        instance = start.instance
    elif isinstance(start, str | os.PathLike):
        path = finding_file(str(start)) or start
        is_record = kind_of(read_bytes(path)) == "record"
        instance = load_match(path).instance if is_record else load_instance(path)
    else:
        raise InputError(
            f"a hunt starts from a finding, an instance or a file, not {brief(start)}"
        )
    if instance is None:
        raise InputError("the match to start from has no instance")
    return instance


def prepare_start(
    instance: Instance, options: HuntOptions
) -> tuple[Games, list[Design]]:
    """Return games that take in the instance, and the designs to try first.

    The instance widens the default limits where it has to. If the user has fixed
    another `f` or `X`, it is converted to that.

    Raises:
        InputError: The instance is too large, or contradicts an option.
    """
    _check(instance, options)
    board, requests = instance.board, instance.requests
    largest = max(request.revenue for request in requests)
    options = replace(options, revenue=max(options.revenue, largest))
    games = Games(
        options,
        wide=board.wide and not options.bipartite,
        given_segments=board.segments,
        given_requests=len(requests),
    )

    space = games.space(board.segments, board.segment)
    if any(request.source == request.destination for request in requests):
        space = replace(space, zero_length=True)
    graph = graph_of(instance, space)
    converted = graph
    if options.ticks not in (None, board.segment):
        converted = with_segment(converted, options.ticks)
    if options.segments not in (None, board.segments):
        converted = shifted_to_end(converted, options.segments)
    if converted is graph:
        return games, [GivenDesign(instance, graph)]
    if converted.space.segment == board.segment and board.segments < games.longest:
        # The original is a short game's worst case, whose middle can be repeated.
        return games, [converted, graph]
    return games, [converted]


def _check(instance: Instance, options: HuntOptions) -> None:
    board, requests = instance.board, instance.requests
    revenues = {request.revenue for request in requests}
    stops, sources = ends(board, requests)
    most_requests = options.requests or MAX_REQUESTS
    problem = ""
    if not any(r.revenue and r.release <= board.time_limit for r in requests):
        problem = "has no request that could earn anything"
    elif not MIN_SEGMENTS <= board.segments <= MAX_SEGMENTS:
        problem = (
            f"has f = {board.segments}, but a hunt needs f from {MIN_SEGMENTS} to "
            f"{MAX_SEGMENTS}"
        )
    elif len(requests) > most_requests:
        problem = f"has {len(requests):,} requests, but the limit is {most_requests}"
    elif max(revenues) > MAX_REVENUE:
        problem = f"has a revenue above the limit of {MAX_REVENUE:,}"
    elif options.uniform and revenues != {1}:
        problem = "has a revenue other than 1, but the hunt is uniform"
    elif options.bipartite and not _is_bipartite(instance):
        problem = "is not bipartite, but the hunt is"
    elif options.least_weight:
        shortest = min(board.distance(a, b) for a in stops for b in sources)
        if shortest < options.least_weight * board.segment:
            problem = (
                f"has an edge of {shortest} ticks, which is under the least weight"
            )
    if problem:
        raise InputError(f"the instance to start from {problem}")


def _is_bipartite(instance: Instance) -> bool:
    """Return whether no source is also the origin or a destination."""
    stops, sources = ends(instance.board, instance.requests)
    return set(stops).isdisjoint(sources)
