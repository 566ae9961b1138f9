"""Generate shifts like those of a real log, in which many rides are equal."""

import math
import random

from arena import Board, Instance, Request

MINUTES = 480


def shift(seed: int, fares: bool = False) -> Instance:
    """Return 80 to 200 requests on 4 to 15 places, with 40% to 85% on one pair.

    Every ride pays 1. With `fares` it pays 250, and 50 more for each minute.
    """
    rng = random.Random(seed)
    count, places = rng.randint(80, 200), rng.randint(4, 15)
    side = rng.choice([10, 20, 30])
    points = [(rng.uniform(0, side), rng.uniform(0, side)) for _ in range(places)]
    minutes = [
        [0 if a is b else 1 + round(math.dist(a, b)) for b in points] for a in points
    ]
    dominant = rng.sample(range(places), 2)
    dominant_share = rng.uniform(0.4, 0.85)
    last_release = rng.choice([240, 420, MINUTES])
    # Some logs round their times to a quarter of an hour.
    rounding = rng.choice([1, 15])

    requests = []
    for _ in range(count):
        source, destination = dominant
        if rng.random() >= dominant_share:
            source, destination = rng.sample(range(places), 2)
        release = rng.randrange(last_release) // rounding * rounding
        revenue = 250 + 50 * minutes[source][destination] if fares else 1
        requests.append(Request(source, destination, release, revenue))
    board = Board.from_matrix(minutes, time_limit=MINUTES, segments=8)
    return Instance(board, requests)
