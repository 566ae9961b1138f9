"""Write and read match records as JSON. The format is described in the manual.

The keys `algorithm_seed`, `randomised`, `proved_ratio`, `proved_on`, `advice` and
`overrulings` may be missing: older records lack them, and older readers ignore them.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import asdict, replace
from fractions import Fraction
from typing import Any

from ..game.errors import Fault, InputError, brief
from ..game.instance import Instance, Pickup, Request
from ..game.limits import whole
from ..game.moves import Trip
from ..game.record import ALL_BOARDS, Advice, Bounds, Interval, Match, Overruling, Ratio
from ..solver.solution import InvalidSchedule, validate
from .files import FilePath, about, parse_json, read_bytes, to_text, write_whole
from .instance_file import check_format, instance_from_json, instance_to_json
from .kinds import refuse_misplaced

FORMAT = 1

_MAX_STORED_SEED = 2**63
_FAULT_KEYS = ("side", "status", "message", "traceback", "time")
_FRACTION = re.compile(r"[0-9]{1,100}(/[1-9][0-9]{0,99})?")

JsonObject = dict[str, Any]


def save_match(match: Match, path: FilePath) -> None:
    """Write a match record, which `load_match` and `arena replay` can read.

    Args:
        match: The match to save.
        path: The JSON file to write. It is replaced whole or not at all.

    Raises:
        InputError: The file cannot be written.
    """
    write_whole(path, to_text(match_to_json(match)))


def load_match(path: FilePath) -> Match:
    """Read a match record, and check that its schedules earn what it says they do.

    Args:
        path: A file that `save_match` or `arena play --save` wrote.

    Returns:
        The match, with its instance and moves.

    Raises:
        InputError: The file cannot be read, is not a match record, or is damaged.
    """
    content = read_bytes(path)
    with about(path):
        refuse_misplaced(content, "record")
        data = parse_json(content)
        if not isinstance(data, dict) or "algorithm" not in data:
            raise InputError("not a match record; `arena play --save FILE` writes one")
        check_format(data.get("format"), FORMAT)
        try:
            match = match_from_json(data)
            _check_scores(match)
        except InputError:
            raise
        except KeyError as error:
            problem = f"{error} is missing or unknown"
            raise InputError(f"the record is damaged: {problem}") from None
        except (InvalidSchedule, TypeError, ValueError, AttributeError) as error:
            raise InputError(f"the record is damaged: {error}") from None
        return match


def match_to_json(match: Match) -> JsonObject:
    """Return the whole record: the scores, the schedules, the moves, the instance."""
    instance = match.instance
    return {
        **score_to_json(match),
        "scale": instance.scale._asdict() if instance else None,
        "schedule": schedule_to_json(match.schedule),
        "opt_schedule": schedule_to_json(match.opt_schedule),
        "opt_early_schedule": schedule_to_json(match.opt_early_schedule),
        **moves_to_json(match),
        "instance": instance_to_json(instance) if instance else None,
    }


def score_to_json(match: Match) -> JsonObject:
    """Return the short record: who played, how it ended, and the scores."""
    return {
        "format": FORMAT,
        "algorithm": match.algorithm,
        "adversary": match.adversary,
        "seed": match.seed,
        "algorithm_seed": match.algorithm_seed,
        "randomised": match.randomised,
        "status": match.status,
        "alg": match.alg,
        "opt": match.opt._asdict() if match.opt else None,
        "opt_early": match.opt_early._asdict() if match.opt_early else None,
        "alg_over_opt": interval_to_json(match.alg_over_opt),
        "competitive_ratio": interval_to_json(match.competitive_ratio),
        "fault": _fault_to_json(match.fault) if match.fault else None,
        "caveat": match.caveat,
        "proved_ratio": ratio_to_json(match.proved_ratio),
        "proved_on": match.proved_on,
        "advice": _advice_to_json(match.advice) if match.advice else None,
    }


def _fault_to_json(fault: Fault) -> JsonObject:
    return {key: getattr(fault, key) for key in _FAULT_KEYS}


def _advice_to_json(advice: Advice) -> JsonObject:
    return {"asked": advice.asked, "overruled": advice.overruled}


def moves_to_json(match: Match) -> JsonObject:
    """Return the part of the record that says what happened when."""
    overrulings = match.advice.overrulings if match.advice else ()
    return {
        "trips": [_trip_to_json(trip) for trip in match.trips],
        "added": [{"node": node, "time": time} for node, time in match.added],
        "overrulings": [asdict(overruling) for overruling in overrulings],
    }


def _trip_to_json(trip: Trip) -> JsonObject:
    if trip.request:
        return {"start": trip.start, "request": trip.request.id}
    return {"start": trip.start, "node": trip.destination}


def schedule_to_json(schedule: Iterable[Pickup]) -> list[dict[str, int]]:
    """Return each ride's request number and pick-up time."""
    return [{"request": request.id, "start": start} for request, start in schedule]


def interval_to_json(interval: Interval | None) -> dict[str, str | None] | None:
    """Return both ends of a ratio as exact text."""
    if interval is None:
        return None
    return {
        "lower": ratio_to_json(interval.lower),
        "upper": ratio_to_json(interval.upper),
    }


def ratio_to_json(ratio: Ratio | None) -> str | None:
    """Return a ratio as text such as "101/200" or "inf", which no JSON number holds."""
    if ratio is None:
        return None
    return "inf" if ratio == math.inf else str(ratio)


def match_from_json(data: JsonObject) -> Match:
    """Read what `match_to_json` returned."""
    if data["instance"] is None:
        return score_from_json(data)
    with about("instance"):
        instance = instance_from_json(data["instance"])
    added = tuple(
        (entry["node"], whole(entry["time"], "a node's time"))
        for entry in data["added"]
    )
    match = score_from_json(data)
    advice = match.advice
    if advice:
        overrulings = _overrulings_from_json(data.get("overrulings", []), instance)
        if len(overrulings) > advice.overruled:
            raise ValueError("there are more overrulings than advice.overruled counts")
        advice = replace(advice, overrulings=overrulings)
    return replace(
        match,
        advice=advice,
        instance=instance,
        trips=_trips_from_json(data["trips"], instance),
        added=added,
        opt_schedule=_schedule_from_json(data["opt_schedule"], instance),
        opt_early_schedule=_schedule_from_json(data["opt_early_schedule"], instance),
    )


def score_from_json(data: JsonObject) -> Match:
    """Read what `score_to_json` returned, as a match without its instance or moves."""
    algorithm_seed = data.get("algorithm_seed")
    if algorithm_seed is not None:
        algorithm_seed = whole(algorithm_seed, "algorithm_seed", 0, _MAX_STORED_SEED)
    return Match(
        algorithm=str(data["algorithm"]),
        adversary=str(data["adversary"]),
        seed=whole(data["seed"], "seed", 0, _MAX_STORED_SEED),
        alg=whole(data["alg"], "alg"),
        opt=_bounds_from_json(data["opt"], "opt"),
        opt_early=_bounds_from_json(data["opt_early"], "opt_early"),
        fault=Fault(**data["fault"]) if data["fault"] else None,
        caveat=str(data["caveat"]),
        randomised=bool(data.get("randomised")),
        algorithm_seed=algorithm_seed,
        advice=_advice_from_json(data.get("advice")),
        proved_ratio=_proved_ratio_from_json(data.get("proved_ratio")),
        proved_on=str(data.get("proved_on", ALL_BOARDS)),
    )


def _proved_ratio_from_json(text: object) -> Fraction | None:
    if text is None:
        return None
    if not isinstance(text, str) or not _FRACTION.fullmatch(text):
        raise ValueError(f'proved_ratio must be text such as "9/2", not {brief(text)}')
    return Fraction(text)


def _advice_from_json(data: JsonObject | None) -> Advice | None:
    if data is None:
        return None
    asked = whole(data["asked"], "advice.asked")
    return Advice(asked, whole(data["overruled"], "advice.overruled", 0, asked))


def _overrulings_from_json(
    entries: list[JsonObject], instance: Instance
) -> tuple[Overruling, ...]:
    board = instance.board
    overrulings = []
    for entry in entries:
        time = whole(entry["time"], "an overruling's time", 0, board.time_limit)
        node = entry["node"]
        if node not in board:
            raise ValueError(f"an overruling is at an unknown node, {brief(node)}")
        overrulings.append(Overruling(time, node, str(entry["objection"])))
    return tuple(overrulings)


def _bounds_from_json(data: JsonObject | None, name: str) -> Bounds | None:
    if data is None:
        return None
    lower = whole(data["lower"], f"{name}.lower")
    upper = whole(data["upper"], f"{name}.upper", lower)
    return Bounds(lower, upper)


def _trips_from_json(entries: list[JsonObject], instance: Instance) -> tuple[Trip, ...]:
    """Rebuild the trips. A record holds only each one's start and its target."""
    board = instance.board
    position, free_at = board.origin, 0
    trips = []
    for entry in entries:
        start = whole(entry["start"], "a trip's start", free_at)
        if "request" in entry:
            request = _request_from_json(entry, instance)
            destination = request.destination
            approach = board.distance(position, request.source)
            length = approach + board.distance(request.source, destination)
        else:
            request = None
            destination = entry["node"]
            length = board.distance(position, destination)
        trips.append(Trip(start, start + length, position, destination, request))
        position, free_at = destination, start + length
    return tuple(trips)


def _schedule_from_json(
    entries: list[JsonObject], instance: Instance
) -> tuple[Pickup, ...]:
    return tuple(
        Pickup(_request_from_json(entry, instance), whole(entry["start"], "start"))
        for entry in entries
    )


def _request_from_json(entry: JsonObject, instance: Instance) -> Request:
    number = whole(entry["request"], "request", 0, len(instance.requests) - 1)
    return instance.requests[number]


def _check_scores(match: Match) -> None:
    """Replay each schedule, and raise `ValueError` unless it earns its stated score."""
    if match.instance is None or match.opt is None or match.opt_early is None:
        return
    board, requests = match.instance.board, match.instance.requests

    def check(name: str, stated: int, schedule: Iterable[Pickup], limit: int) -> None:
        earned = validate(board, requests, tuple(schedule), board.origin, 0, limit)
        if earned != stated:
            raise ValueError(f"{name} is {stated}, but its schedule earns {earned}")

    check("alg", match.alg, match.schedule, board.time_limit)
    check("opt", match.opt.lower, match.opt_schedule, board.time_limit)
    check(
        "opt_early", match.opt_early.lower, match.opt_early_schedule, board.early_limit
    )
    if match.alg > match.opt.lower:
        raise ValueError("alg is above opt")
