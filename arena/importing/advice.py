"""Warns when an imported instance is a poor game, and says which option would help."""

import math

from ..game.instance import Instance, ends, longest_trip
from .draft import OUTSIDE_SHIFT, SAMPLED_OUT, Report

_FEW_REQUESTS = 10
_THIN_SHIFT = 20
"""Below this many requests, --overlay-days is advised if it gives half as many more."""
_SEGMENTS_FOR_A_RATIO = 3


def advise(instance: Instance, report: Report, is_benchmark: bool) -> None:
    """Add a warning to the report for each way in which the game is poor."""
    warnings = [
        _too_few_segments(instance, is_benchmark),
        _released_at_once(instance, is_benchmark),
        _most_rows_unusable(report),
        None if is_benchmark else _too_few_requests(instance, report),
        _nothing_pays(instance),
    ]
    for warning in warnings:
        if warning:
            report.warn(warning)


def _option_for_length(time: float, is_benchmark: bool) -> str:
    """The option that makes the game last at least `time`, in the file's units."""
    if is_benchmark:
        return f"--time-limit {math.ceil(round(time, 6))}"
    quarter_hours = math.ceil(time / 15)
    return f"--hours {quarter_hours / 4:g}"


def _too_few_segments(instance: Instance, is_benchmark: bool) -> str | None:
    board = instance.board
    if board.segments >= _SEGMENTS_FOR_A_RATIO:
        return None
    ticks, a, b = longest_trip(board, *ends(board, instance.requests))
    longest = ticks / instance.scale.time
    unit = "" if is_benchmark else " minutes"
    option = _option_for_length(_SEGMENTS_FOR_A_RATIO * longest, is_benchmark)
    return (
        f"The longest trip, {longest:g}{unit} from {a!r} to {b!r}, leaves only "
        f"f = {board.segments}, too few segments for a competitive ratio; "
        f"{option} or more makes room for three."
    )


def _released_at_once(instance: Instance, is_benchmark: bool) -> str | None:
    board, requests = instance.board, instance.requests
    early = [each.release for each in requests if 10 * each.release <= board.time_limit]
    if len(requests) < 2 or len(early) < 0.9 * len(requests):
        return None
    longest, _, _ = longest_trip(board, *ends(board, requests))
    enough = max(max(early) + 2 * longest, _SEGMENTS_FOR_A_RATIO * longest)
    if max(early) > 0 and 2 * enough <= board.time_limit:
        option = _option_for_length(enough / instance.scale.time, is_benchmark)
        remedy = f"{option} fits them better"
    elif is_benchmark:
        remedy = "take a file whose pick-up windows open over a longer time"
    else:
        remedy = "no --hours would mend that: check --time, or give a longer log"
    return (
        f"{len(early)} of the {len(requests)} requests are released in the first tenth "
        f"of the game, so there is little to decide online; {remedy}."
    )


def _most_rows_unusable(report: Report) -> str | None:
    unusable = {
        reason: count
        for reason, count in report.dropped.items()
        if reason in report.remedies
    }
    total = sum(unusable.values())
    if 2 * total <= report.rows:
        return None
    commonest = max(unusable, key=lambda reason: unusable[reason])
    return (
        f"Most rows ({total:,} of {report.rows:,}) could not be used, so the instance "
        f"may not be like the log. For {commonest!r}, {report.remedies[commonest]}."
    )


def _too_few_requests(instance: Instance, report: Report) -> str | None:
    count = len(instance.requests)
    if any(reason.startswith(SAMPLED_OUT) for reason in report.dropped):
        return None
    if count < _THIN_SHIFT and report.overlaid_trips >= 1.5 * count:
        remedy = (
            "--overlay-days lays all days over one shift, which then holds "
            f"{report.overlaid_trips:,}"
        )
    elif count >= _FEW_REQUESTS:
        return None
    elif report.dropped.get(OUTSIDE_SHIFT, 0) > count:
        remedy = "raise --hours, move --start, or check how the times are read"
    else:
        remedy = "give a longer log"
    return (
        f"The shift holds only {count} of the log's trips, so the game is too easy to "
        f"tell algorithms apart; {remedy}."
    )


def _nothing_pays(instance: Instance) -> str | None:
    if any(request.revenue for request in instance.requests):
        return None
    return (
        "No ride pays anything, so every algorithm is optimal; use --revenue uniform."
    )
