"""The sentences about a match that the terminal, the figure and the page share."""

from collections.abc import Sequence

from ..display.numbers import bounds_text, counted, in_units, interval_text
from ..display.text import one_line
from ..game.instance import Instance, Request
from ..game.record import Match
from .routes import Route, missed

_MOST_MISSED = 5


def printable(name: object, most: int = 30) -> str:  # TEMPORARY
    return one_line(name, most)


def some_of(names: Sequence[object], most: int = 12) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(printable, names[:most])) + more


def title(match: Match, most: int = 200) -> str:
    algorithm, adversary = (
        printable(match.algorithm, most),
        printable(match.adversary, most),
    )
    return f"{algorithm} against {adversary}, seed {match.seed}"


def outline(instance: Instance) -> str:
    board, unit = instance.board, instance.scale.time
    return (
        f"T = {in_units(board.time_limit, unit)} in {counted(board.segments, 'segment')} of "
        f"X = {in_units(board.segment, unit)}; {counted(len(board.nodes), 'node')}, "
        f"{counted(len(instance.requests), 'request')}; origin {printable(board.origin)}"
    )


def ride(request: Request, instance: Instance) -> str:
    pay = in_units(request.revenue, instance.scale.revenue)
    ends = f"{printable(request.source)} -> {printable(request.destination)}"
    return f"#{request.id} {ends}, pays {pay}"


def failure(match: Match) -> str:
    """Who failed, when and how; empty if nobody did."""
    if not (fault := match.fault):
        return ""
    unit = match.instance.scale.time if match.instance else 1
    when = "" if fault.time is None else f" at time {in_units(fault.time, unit)}"
    return f"The {fault.side} failed{when} ({fault.status})"


def notes(match: Match) -> list[str]:
    """What a reader must know before trusting the scores."""
    found = [f"Note: {match.caveat}."] if match.caveat else []
    if match.fault and not match.forfeited:
        found.append("The match does not count against the algorithm.")
    if match.instance and not match.instance.requests:
        found.append(
            "The adversary released nothing by T, so these scores say nothing about the algorithm. "
            "Its setup can return an Instance with requests, or its react can yield Release(...); "
            "react runs only at time 0, a tick after a trip begins, and at each WakeAt."
        )
    if (
        match.opt
        and match.opt_early
        and not (match.opt.proved and match.opt_early.proved)
    ):
        found.append(
            "[a, b]: not proved within the solver's budget; the true value lies between."
        )
    return found


def scores(match: Match) -> list[tuple[str, str, str]]:
    """Each score's name, figure and meaning; none if the match was not played out."""
    if match.instance is None or match.opt is None or match.opt_early is None:
        return []
    board, (tick, unit) = match.instance.board, match.instance.scale
    early = in_units(max(0, board.early_limit), tick)
    earned = (
        "the algorithm failed, and forfeits"
        if match.fault
        else "what the algorithm earned"
    )
    ratio = interval_text(match.competitive_ratio)
    return [
        ("ALG", in_units(match.alg, unit), earned),
        ("OPT", bounds_text(match.opt, unit), "the most that can be earned by T"),
        (
            "OPT_early",
            bounds_text(match.opt_early, unit),
            f"the same by T - 2X = {early}",
        ),
        ("ALG/OPT", interval_text(match.alg_over_opt), "1 is best"),
        ("competitive ratio", ratio, "OPT_early/ALG; lower is better"),
    ]


def misses(
    ours: Route, best: Route, instance: Instance
) -> list[tuple[Request, str, str]]:
    """The richest rides that the algorithm missed: each with its description, and what happened."""
    found = []
    for first, *twins in missed(ours, best)[:_MOST_MISSED]:
        others = f", and {len(twins):,} like it" if twins else ""
        found.append(
            (first, ride(first, instance) + others, _excuse(first, ours, instance))
        )
    return found


def _excuse(request: Request, ours: Route, instance: Instance) -> str:
    """What the algorithm's server was doing when a ride that it missed was released."""
    unit, leg = instance.scale.time, ours.leg_at(request.release)
    released = f"released at {in_units(request.release, unit)}"
    if leg.kind == "failed":
        return f"{released}, when the algorithm had failed"
    place, free = printable(leg.destination), leg.end
    if leg.kind == "approach" and leg.request:
        free += instance.board.distance(leg.request.source, leg.request.destination)
    number = leg.request and leg.request.id
    began, busy = {
        "wait": (f"chose to wait at {place}", f"waiting at {place}"),
        "move": (f"set off empty for {place}", f"driving empty to {place}"),
        "approach": (f"set off to fetch #{number}", f"fetching #{number}"),
        "ride": (f"picked up #{number}", f"carrying #{number}"),
    }[leg.kind]
    text = (
        f"as the server {began}"
        if leg.start == request.release
        else f"while the server was {busy}"
    )
    if leg.kind == "wait":
        text += f", {in_units(instance.board.distance(leg.origin, request.source), unit)} away"
    else:
        text += f", free at {in_units(free, unit)}"
    if (last := ours.legs[-1]).request == request:
        text += f"; served too late, ending at {in_units(last.end, unit)}"
    return f"{released} {text}"
