"""Seeded instances on which to try a guarantee. Random ones alone rarely catch a weak algorithm."""

import random
from collections.abc import Callable
from dataclasses import replace

from ..game.instance import Instance
from .sketch import Family, Ride, Sketch


def sample_instance(seed: int, *, uniform: bool, bipartite: bool) -> Instance:
    return sample(seed, uniform, bipartite).instance()


# TEMPORARY
def sample(seed: int, uniform: bool, bipartite: bool) -> Sketch:
    """One instance of the given class. The kinds below take turns."""
    stream = random.Random(f"family {seed}")
    kind = _KINDS[seed % len(_KINDS)]
    segment = stream.choice([4, 6, 12] if kind is scattered else [24, 48, 60])
    least = segment // stream.choice([1, 2, 3, 4]) if bipartite else 1
    most = stream.randint(3, 10) if kind is scattered else stream.randint(8, 24)
    family = Family(
        stream.randint(2, 7), segment, most, 1 if uniform else 20, bipartite, least
    )
    if bipartite and kind is not scattered:
        family = replace(family, most_requests=min(most, 12))
    return kind(family, seed)


def scattered(family: Family, seed: int) -> Sketch:
    """Few nodes, random lengths, and releases that favour the borders of segments."""
    stream = random.Random(f"scattered {seed}")
    nodes, step = stream.randint(2, 7), 1 + family.bipartite
    rides = tuple(
        Ride(
            stream.randrange(family.bipartite, nodes, step),
            stream.randrange(0, nodes, step),
            _release(family, stream),
            stream.randint(1, family.most_revenue),
        )
        for _ in range(family.most_requests)
    )
    sketch = Sketch(family, rides)
    for a in range(nodes):
        for b in range(a):
            sketch = sketch.with_length(
                a, b, stream.randint(family.least, family.segment)
            )
    return sketch


def _release(family: Family, stream: random.Random) -> int:
    border = stream.randrange(family.segments) * family.segment
    return border + stream.choice([0, 1, stream.randrange(family.segment)])


def _row(
    family: Family, seed: int, length: int, gap: int, just_in_time: bool
) -> Sketch:
    """Rides of one length, one after another, which a server that knows of them can all take."""
    stream = random.Random(f"row {seed}")
    length, gap = max(length, family.least), max(gap, family.least * family.bipartite)
    sketch, here, time = Sketch(family), 0, stream.choice([0, 1, family.segment])
    first, revenue = time, max(1, family.most_revenue - 1)
    for number in range(family.most_requests):
        source, destination = 2 * number + 1 if gap else here, 2 * number + 2
        release = (
            min(time + gap, family.segments * family.segment) if just_in_time else first
        )
        sketch = sketch.with_ride(number, Ride(source, destination, release, revenue))
        sketch = sketch.with_length(here, source, gap).with_length(
            source, destination, length
        )
        here, time = destination, time + gap + length
    return sketch


def _dotted(family: Family, seed: int) -> Sketch:
    """One-tick rides with one-tick gaps: fatal to a plan that cannot move empty between rides."""
    return _row(family, seed, 1, 1, just_in_time=seed % 3 == 0)


def _halves(family: Family, seed: int) -> Sketch:
    """Rides just over half a segment long, so that no two fit in one."""
    return _row(family, seed, family.segment // 2 + 1, 0, just_in_time=seed % 3 == 0)


def _lured(family: Family, seed: int) -> Sketch:
    """Short rides, and a slightly better single ride on offer in every segment."""
    stream = random.Random(f"lured {seed}")
    fewer = replace(family, most_requests=min(family.most_requests, 18))
    short = _row(fewer, seed, 1, stream.randint(0, 1), False)
    sketch = short.with_length(0, short.rides[0].source, family.segment)
    far = 2 * len(sketch.rides) + 1
    for number in range(family.segments):
        lure = Ride(
            far + 2 * number,
            far + 2 * number + 1,
            number * family.segment,
            family.most_revenue,
        )
        sketch = sketch.with_ride(len(sketch.rides), lure)
    return sketch


def _ambushed(family: Family, seed: int) -> Sketch:
    """A long cheap job, and short rides that appear once an eager server has left for it."""
    short = _row(
        replace(family, most_requests=min(family.most_requests, 10)), seed, 1, 0, False
    )
    needed = len(short.rides) * family.least * (1 + family.bipartite)
    start = max(1, (family.segments - 2) * family.segment - needed)
    rides = tuple(ride._replace(release=start) for ride in short.rides)
    far = 2 * len(rides) + 1
    return replace(short, rides=(*rides, Ride(far, far + 1, start - 1, 1)))


_KINDS: tuple[Callable[[Family, int], Sketch], ...] = (
    *(scattered, _dotted, scattered, _halves),
    *(scattered, _lured, scattered, _ambushed),
)
