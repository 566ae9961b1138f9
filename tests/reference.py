"""Brute force that shares no code with the solver, and small instances to try it on."""

import itertools
import random
from functools import cache

from hypothesis import strategies as st

from arena import Board, Instance, Request

UNREACHABLE = 10**30


def distances(instance):
    """Return the distance for each pair of nodes, by Floyd and Warshall's method."""
    nodes = instance.board.nodes
    distance = {(a, b): 0 if a == b else UNREACHABLE for a in nodes for b in nodes}
    for a, b, weight in instance.board.edges:
        distance[a, b] = distance[b, a] = min(distance[a, b], weight)
    for via, a, b in itertools.product(nodes, repeat=3):
        distance[a, b] = min(distance[a, b], distance[a, via] + distance[via, b])
    return distance


def best_route(distance, requests, position, time, deadline):
    """Return the most revenue, and the earliest end of a route that earns it.

    If `position` is None, the approach to the first source is free.
    """

    @cache
    def best_from(here, now, unserved):
        # The end is negated, so that `max` prefers the earlier of two equal routes.
        best = 0, -now
        for ride in unserved:
            approach = 0 if here is None else distance[here, ride.source]
            start = max(now + approach, ride.release)
            end = start + distance[ride.source, ride.destination]
            if end <= deadline:
                later, negated_end = best_from(ride.destination, end, unserved - {ride})
                best = max(best, (ride.revenue + later, negated_end))
        return best

    revenue, negated_end = best_from(position, time, frozenset(requests))
    return revenue, -negated_end


def optimum(instance, deadline=None):
    """Return the most that can be earned by the deadline, or by the time limit."""
    board = instance.board
    if deadline is None:
        deadline = board.time_limit
    distance = distances(instance)
    revenue, _ = best_route(distance, instance.requests, board.origin, 0, deadline)
    return revenue


def small_instance(seed, most=7, stretch=1):
    """Draw an instance of at most `most` requests that is rich in edge cases.

    It may have odd or even `f`, rides of length 0, identical rides, a revenue of 0, and
    releases on the borders of segments. `stretch` multiplies the segment.
    """
    rng = random.Random(seed)
    segment = rng.randint(1, 8) * stretch
    segments = rng.randint(1, 7)
    nodes = rng.randint(1, 6)
    time_limit = segments * segment
    edges = [(a, b, rng.randint(1, segment)) for a in range(nodes) for b in range(a)]
    max_revenue = rng.choice([1, 3, 50])
    requests = []
    for _ in range(rng.randint(0, most)):
        border = rng.randint(0, segments) * segment
        release = rng.choice([0, border, border + 1, rng.randint(0, time_limit)])
        min_revenue = 1 if rng.random() > 0.1 else 0
        revenue = rng.randint(min_revenue, max_revenue)
        ride = Request(rng.randrange(nodes), rng.randrange(nodes), release, revenue)
        if requests and rng.random() < 0.3:
            twin = rng.choice(requests)
            ride = rng.choice([twin, twin._replace(release=release, revenue=revenue)])
        requests.append(ride)
    board = Board(time_limit=time_limit, segments=segments, origin=0, edges=edges)
    return Instance(board, requests)


instances = st.integers(0, 10**9).map(small_instance)
