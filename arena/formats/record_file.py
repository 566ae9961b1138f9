"""Match records as JSON. See docs/formats.md."""

import math
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from ..game.errors import Fault, InputError
from ..game.instance import Instance, Pickup, Request
from ..game.limits import whole
from ..game.moves import Trip
from ..game.record import Bounds, Interval, Match, Ratio
from ..solver.solution import InvalidSchedule, validate
from .files import FilePath, about, parse_json, read_bytes, to_text, write_whole
from .instance_file import check_format, instance_from_json, instance_to_json
from .kinds import refuse_misplaced

FORMAT = 1


def save_match(match: Match, path: FilePath) -> None:
    """Write a match record."""
    write_whole(path, to_text(match_to_json(match)))


def load_match(path: FilePath) -> Match:
    """Read a match record, and check that its schedules earn what it says they do."""
    content = read_bytes(path)
    with about(path):
        refuse_misplaced(content, "record")
        data = parse_json(content)
        if not isinstance(data, dict) or "algorithm" not in data:
            raise InputError("not a match record; `arena play --save FILE` writes one")
        check_format(data.get("format"), FORMAT)
        try:
            match = match_from_json(data)
            _audit(match)
        except InputError:
            raise
        except KeyError as error:
            raise InputError(
                f"the record is damaged: {error} is missing or unknown"
            ) from None
        except (InvalidSchedule, TypeError, ValueError, AttributeError) as error:
            raise InputError(f"the record is damaged: {error}") from None
        return match


def ratio_to_json(ratio: Ratio | None) -> str | None:
    """An exact ratio as text, such as "101/200" or "inf", since JSON's numbers hold neither."""
    return None if ratio is None else "inf" if ratio == math.inf else str(ratio)


def interval_to_json(interval: Interval | None) -> dict[str, str | None] | None:
    return interval and {
        end: ratio_to_json(ratio) for end, ratio in interval._asdict().items()
    }


def schedule_to_json(schedule: Iterable[Pickup]) -> list[dict[str, int]]:
    return [{"request": request.id, "start": start} for request, start in schedule]


def score_to_json(score: Match) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "algorithm": score.algorithm,
        "adversary": score.adversary,
        "seed": score.seed,
        "status": score.status,
        "alg": score.alg,
        "opt": score.opt and score.opt._asdict(),
        "opt_early": score.opt_early and score.opt_early._asdict(),
        "alg_over_opt": interval_to_json(score.alg_over_opt),
        "competitive_ratio": interval_to_json(score.competitive_ratio),
        "fault": score.fault and asdict(score.fault),
        "caveat": score.caveat,
    }


def score_from_json(data: dict[str, Any]) -> Match:
    return Match(*_score_fields(data))


def match_to_json(match: Match) -> dict[str, Any]:
    return score_to_json(match) | {
        "scale": match.instance and match.instance.scale._asdict(),
        "schedule": schedule_to_json(match.schedule),
        "opt_schedule": schedule_to_json(match.opt_schedule),
        "opt_early_schedule": schedule_to_json(match.opt_early_schedule),
        **moves_to_json(match),
        "instance": match.instance and instance_to_json(match.instance),
    }


def moves_to_json(match: Match) -> dict[str, Any]:
    return {
        "trips": [
            {"start": trip.start, "request": trip.request.id}
            if trip.request
            else {"start": trip.start, "node": trip.destination}
            for trip in match.trips
        ],
        "added": [{"node": node, "time": time} for node, time in match.added],
    }


def _score_fields(data: dict[str, Any]) -> tuple[Any, ...]:
    fault = data["fault"] and Fault(**data["fault"])
    return (
        str(data["algorithm"]),
        str(data["adversary"]),
        whole(data["seed"], "seed", 0, 2**63),
        whole(data["alg"], "alg"),
        _bounds(data["opt"], "opt"),
        _bounds(data["opt_early"], "opt_early"),
        fault,
        str(data["caveat"]),
    )


def _bounds(data: dict[str, Any] | None, name: str) -> Bounds | None:
    if data is None:
        return None
    lower = whole(data["lower"], f"{name}.lower")
    return Bounds(lower, whole(data["upper"], f"{name}.upper", lower))


def match_from_json(data: dict[str, Any]) -> Match:
    if data["instance"] is None:
        return Match(*_score_fields(data))
    with about("instance"):
        instance = instance_from_json(data["instance"])
    board = instance.board
    trips: list[Trip] = []
    for step in data["trips"]:
        here, free = (
            (trips[-1].destination, trips[-1].end) if trips else (board.origin, 0)
        )
        start = whole(step["start"], "a trip's start", free)
        ride = _request(instance, step) if "request" in step else None
        via, end = (
            (ride.source, ride.destination) if ride else (step["node"], step["node"])
        )
        length = board.distance(here, via) + board.distance(via, end)
        trips.append(Trip(start, start + length, here, end, ride))
    schedules = (
        tuple(
            Pickup(_request(instance, step), whole(step["start"], "start"))
            for step in data[key]
        )
        for key in ("opt_schedule", "opt_early_schedule")
    )
    added = tuple(
        (step["node"], whole(step["time"], "a node's time")) for step in data["added"]
    )
    fields: tuple[Any, ...] = (
        *_score_fields(data),
        instance,
        tuple(trips),
        added,
        *schedules,
    )
    return Match(*fields)


def _request(instance: Instance, step: dict[str, Any]) -> Request:
    return instance.requests[
        whole(step["request"], "request", 0, len(instance.requests) - 1)
    ]


def _audit(match: Match) -> None:
    if match.instance is None or match.opt is None or match.opt_early is None:
        return
    board, requests = match.instance.board, match.instance.requests
    for name, schedule, deadline, stated in [
        ("alg", match.schedule, board.time_limit, match.alg),
        ("opt", match.opt_schedule, board.time_limit, match.opt.lower),
        (
            "opt_early",
            match.opt_early_schedule,
            board.early_limit,
            match.opt_early.lower,
        ),
    ]:
        earned = validate(board, requests, schedule, board.origin, 0, deadline)
        if earned != stated:
            raise ValueError(f"{name} is {stated}, but its schedule earns {earned}")
    if match.alg > match.opt.lower:
        raise ValueError("alg is above opt")
