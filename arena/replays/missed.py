"""Find the optimum's rides that the algorithm missed, and say why it missed them."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass

from ..display.numbers import in_units
from ..display.text import short_name
from ..game.instance import Instance, Request
from . import words
from .routes import Leg, Route

_MAX_EXPLAINED = 5
_MAX_LATER_CHOICES = 3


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
        sentences = _explain(request, algorithm, instance)
        explained.append(MissedRide(request, description, " ".join(sentences)))
    return explained


def _explain(request: Request, algorithm: Route, instance: Instance) -> list[str]:
    """Say where the server was at a release, and what it chose when next it could."""
    board = instance.board

    def time(ticks: int) -> str:
        return in_units(ticks, instance.scale.time)

    index = _choice_at(algorithm, request.release)
    leg = algorithm.choices[index]
    sentences = []
    if leg.kind == "failed" and leg.start < request.release:
        return [f"Released at {time(request.release)}, after the algorithm had failed."]
    if leg.kind == "wait" or leg.start == request.release:
        chosen_at = request.release
        sentences.append(f"Released at {time(chosen_at)}.")
        free = "The server was free"
    else:
        doing = _describe_trip(leg)
        sentences.append(f"Released at {time(request.release)}, during {doing}.")
        index += 1
        if index == len(algorithm.choices):
            return [*sentences, "The server was not free again before T."]
        leg = algorithm.choices[index]
        chosen_at = leg.start
        free = f"At {time(chosen_at)} the server was free"

    distance = board.distance(leg.origin, request.source)
    where = "at its source" if distance == 0 else f"{time(distance)} away"
    length = board.distance(request.source, request.destination)
    if chosen_at + distance + length > board.time_limit:
        return [*sentences, f"{free} and {where}, too late to end it by T."]
    choice = _describe_choice(leg, request, instance)
    conjunction = "and" if _moves_to(leg, request) else "but"
    sentences.append(f"{free} and {where}, {conjunction} {choice}.")

    # Waiting, or driving to the source, only puts the choice off.
    for following in algorithm.choices[index + 1 :][:_MAX_LATER_CHOICES]:
        if leg.kind != "wait" and not _moves_to(leg, request):
            break
        when = "Then" if leg.kind == "wait" else f"There, at {time(following.start)},"
        leg = following
        sentences.append(f"{when} it {_describe_choice(leg, request, instance)}.")
    return sentences


def _choice_at(algorithm: Route, time: int) -> int:
    """Return the index of the first choice made at `time`, or of the one under way."""
    choices = algorithm.choices
    index = bisect_left(choices, time, key=lambda leg: leg.start)
    if index < len(choices) and choices[index].start == time:
        return index
    return index - 1


def _moves_to(leg: Leg, request: Request) -> bool:
    return leg.kind == "move" and leg.destination == request.source


def _describe_trip(leg: Leg) -> str:
    if leg.kind != "move" and leg.request:
        return f"the trip for #{leg.request.id}"
    return f"an empty drive to {short_name(leg.destination)}"


def _describe_choice(leg: Leg, missed: Request, instance: Instance) -> str:
    """Finish the sentence "The server ..." for a leg that began with a choice."""
    if leg.kind == "failed":
        return "failed"
    if leg.kind == "wait":
        return f"waited until {words.end_of_wait(leg, instance)}"
    if _moves_to(leg, missed):
        return "chose to drive there"
    if leg.kind == "move" or leg.request is None:
        return f"chose to drive empty to {words.move_target(leg, instance)}"
    if leg.request == missed:
        return "chose it, but could not end it by T"
    return f"chose {words.request_in_brief(leg.request, instance)}"
