"""Find the optimum's rides that the algorithm missed, and say why it missed them."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass

from ..display.numbers import in_units
from ..display.text import short_name
from ..game.instance import Instance, Request
from . import words
from .routes import Route

_MAX_EXPLAINED = 5


@dataclass(frozen=True)
class MissedRide:
    """A missed request, a few words that name it, and what the server did instead."""

    request: Request
    description: str
    explanation: str


def identical_key(request: Request) -> Hashable:
    """Return a key that is equal for requests that differ only in their number."""
    return request.source, request.destination, request.release, request.revenue


def missed_requests(algorithm: Route, optimum: Route) -> list[list[Request]]:
    """Return the optimum's paying requests that the algorithm did not serve.

    They come richest first, in groups of identical ones. The algorithm did not miss a
    request if it served an identical one in its place.
    """
    substitutes = Counter(
        identical_key(request)
        for request in algorithm.served
        if request not in optimum.served
    )
    groups: dict[Hashable, list[Request]] = {}
    for request in sorted(optimum.served, key=lambda each: (-each.revenue, each.id)):
        if request.revenue == 0 or request in algorithm.served:
            continue
        key = identical_key(request)
        if substitutes[key] > 0:
            substitutes[key] -= 1
        else:
            groups.setdefault(key, []).append(request)
    return list(groups.values())


def explain_missed(
    algorithm: Route, optimum: Route, instance: Instance
) -> list[MissedRide]:
    """Describe and explain the richest rides that the algorithm missed."""
    explained = []
    for request, *identical in missed_requests(algorithm, optimum)[:_MAX_EXPLAINED]:
        description = words.ride(request, instance)
        if identical:
            description += f", and {len(identical):,} like it"
        explanation = _at_release(request, algorithm, instance)
        explained.append(MissedRide(request, description, explanation))
    return explained


def _at_release(request: Request, algorithm: Route, instance: Instance) -> str:
    """Say what the algorithm's server was doing when a request was released."""
    board, tick = instance.board, instance.scale.time
    leg = algorithm.leg_at(request.release)
    released = f"released at {in_units(request.release, tick)}"
    if leg.kind == "failed":
        return f"{released}, when the algorithm had failed"
    place, free_at = short_name(leg.destination), leg.end
    if leg.kind == "approach" and leg.request:
        free_at += board.distance(leg.request.source, leg.request.destination)
    number = leg.request.id if leg.request else None
    began, busy = {
        "wait": (f"chose to wait at {place}", f"waiting at {place}"),
        "move": (f"set off empty for {place}", f"driving empty to {place}"),
        "approach": (f"set off to fetch #{number}", f"fetching #{number}"),
        "ride": (f"picked up #{number}", f"carrying #{number}"),
    }[leg.kind]
    if leg.start == request.release:
        text = f"{released} as the server {began}"
    else:
        text = f"{released} while the server was {busy}"
    if leg.kind == "wait":
        text += f", {in_units(board.distance(leg.origin, request.source), tick)} away"
    else:
        text += f", free at {in_units(free_at, tick)}"
    last_leg = algorithm.legs[-1]
    if last_leg.request == request:
        text += f"; served too late, ending at {in_units(last_leg.end, tick)}"
    return text
