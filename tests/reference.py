"""Brute force, written from the rules and sharing no code with the arena."""

import itertools
import random
from functools import cache

from hypothesis import strategies as st

from arena import Board, Instance, Request


def distances(instance):
    nodes = instance.board.nodes
    far = {(a, b): 0 if a == b else 10**30 for a in nodes for b in nodes}
    for a, b, weight in instance.board.edges:
        far[a, b] = far[b, a] = min(far[a, b], weight)
    for via, a, b in itertools.product(nodes, repeat=3):
        far[a, b] = min(far[a, b], far[a, via] + far[via, b])
    return far


def best_route(far, requests, position, time, deadline):
    """The most revenue, and the earliest end at which it can be had. No position: a free start."""

    @cache
    def onwards(here, now, left):
        best = 0, -now
        for ride in left:
            start = max(
                now + (0 if here is None else far[here, ride.source]), ride.release
            )
            end = start + far[ride.source, ride.destination]
            if end <= deadline:
                revenue, finish = onwards(ride.destination, end, left - {ride})
                best = max(best, (revenue + ride.revenue, finish))
        return best

    revenue, finish = onwards(position, time, frozenset(requests))
    return revenue, -finish


def optimum(instance, deadline=None):
    board = instance.board
    deadline = board.time_limit if deadline is None else deadline
    return best_route(
        distances(instance), instance.requests, board.origin, 0, deadline
    )[0]


def small_instance(seed, most=7, stretch=1):
    """Odd and even f, zero-length and identical rides, revenue 0, and releases on borders."""
    draw = random.Random(seed)
    segment, segments, nodes = (
        draw.randint(1, 8) * stretch,
        draw.randint(1, 7),
        draw.randint(1, 6),
    )
    edges = [(a, b, draw.randint(1, segment)) for a in range(nodes) for b in range(a)]
    richest, requests = draw.choice([1, 3, 50]), []
    for _ in range(draw.randint(0, most)):
        border = draw.randint(0, segments) * segment
        release = draw.choice(
            [0, border, border + 1, draw.randint(0, segments * segment)]
        )
        revenue = draw.randint(draw.random() > 0.1, richest)
        ride = Request(draw.randrange(nodes), draw.randrange(nodes), release, revenue)
        if requests and draw.random() < 0.3:
            twin = draw.choice(requests)
            ride = draw.choice([twin, twin._replace(release=release, revenue=revenue)])
        requests.append(ride)
    board = Board(
        time_limit=segments * segment, segments=segments, origin=0, edges=edges
    )
    return Instance(board, requests)


instances = st.integers(0, 10**9).map(small_instance)
