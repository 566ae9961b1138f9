"""Builds the board for a shift's rides, and compares their lengths with the log's."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import dijkstra

from ..game.limits import MAX_NODES, whole
from .draft import Draft, Report
from .travel import TravelTimes

_FAR_APART = 1.4
"""The factor between the game's ride times and the log's that calls for a warning."""


@dataclass(frozen=True)
class Ride:
    """A trip of the shift. `release` is in minutes from the start of the shift."""

    source: str
    destination: str
    release: int
    logged_minutes: float
    fare: float


def build_draft(
    rides: Sequence[Ride], travel: TravelTimes, shift_minutes: int, revenue: str
) -> tuple[Draft, list[int]]:
    """The instance, and how many minutes each of its rides takes in the game."""
    places = sorted({end for ride in rides for end in (ride.source, ride.destination)})
    # A ride within one place ends at a twin of it, so that it takes time.
    twinned = sorted({ride.source for ride in rides if ride.source == ride.destination})
    twins = {place: f"{place} (within)" for place in twinned}
    nodes = [*places, *twins.values()]
    whole(len(nodes), "the number of places (lower --requests)", 1, MAX_NODES)
    index = {node: number for number, node in enumerate(nodes)}

    ridden = [(index[ride.source], index[ride.destination]) for ride in rides]
    minutes = travel.minutes(places, ridden)
    minutes = _with_twins(minutes, [index[place] for place in twinned])
    weights = minutes.astype(int).tolist()
    edges = [[a, b, weights[index[a]][index[b]]] for a, b in combinations(nodes, 2)]
    origin, _ = Counter(ride.source for ride in rides).most_common(1)[0]

    draft = Draft(shift_minutes, origin, edges)
    distances = dijkstra(minutes)
    lengths = []
    for ride in rides:
        end = (
            twins[ride.source] if ride.source == ride.destination else ride.destination
        )
        a, b = index[ride.source], index[end]
        if revenue == "fare":
            pay = round(ride.fare, 2)
        else:
            pay = weights[a][b] if revenue == "duration" else 1
        draft.add_request(ride.source, end, ride.release, pay)
        lengths.append(int(distances[a, b]))
    return draft, lengths


def _with_twins(
    minutes: NDArray[np.float64], twinned: list[int]
) -> NDArray[np.float64]:
    """Add a row and a column for the twin of each of these places.

    A twin lies as near to other nodes as its place does, except where that would make a
    way round through a neighbour quicker than the ride from the place to its twin.
    """
    count = len(minutes)
    place_of = [*range(count), *twinned]
    extended = minutes[np.ix_(place_of, place_of)]
    for twin, place in enumerate(twinned, count):
        to_nodes = dijkstra(minutes, indices=place)[place_of]
        least = minutes[place, place] - to_nodes
        extended[twin] = extended[:, twin] = np.maximum(extended[twin], least)
    return extended


def compare_with_log(
    rides: Sequence[Ride], lengths: Sequence[int], remedy: str | None, report: Report
) -> None:
    """Report how the rides' lengths in the game compare with their logged durations."""
    game = np.array(lengths)
    logged = np.array([ride.logged_minutes for ride in rides])
    report.game_minutes = float(game.sum())
    report.logged_minutes = round(float(logged.sum()), 2)
    overall = game.sum() / logged.sum()
    typical = np.median(game / logged)
    figures = (
        f"{game.sum():,} minutes in the game and took {logged.sum():,.0f} in the log "
        f"({overall:.0%}); the median ride takes {typical:.0%} of its logged time."
    )
    if all(1 / _FAR_APART <= ratio <= _FAR_APART for ratio in (overall, typical)):
        report.note(f"The rides take {figures}")
        return
    worst = int(abs(game - logged).argmax())
    ride = rides[worst]
    warning = (
        f"The game's rides are much {'shorter' if overall * typical < 1 else 'longer'} "
        f"than the log's: they take {figures} Furthest off is {ride.source!r} to "
        f"{ride.destination!r}, with {game[worst]} minutes against "
        f"{logged[worst]:,.0f}. The game has one time for each pair of places, and "
        "takes shortest paths."
    )
    if remedy and typical < 1 / _FAR_APART:
        warning += f" To time rides by their distance instead, use {remedy}."
    report.warn(warning)
