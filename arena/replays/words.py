"""The sentences about a match that the terminal, the figure and the page share."""

from collections.abc import Sequence
from typing import NamedTuple

from ..display.numbers import bounds_text, counted, in_units, interval_text
from ..display.text import one_line, short_name
from ..game.instance import Instance, Request
from ..game.record import Advice, Match, Overruling
from .routes import Leg

MOVES_DROPPED = (
    "a tournament keeps only this match's scores; results.worst_match(algorithm) has "
    "the moves too, and results.command(match) plays it again"
)

_MAX_LISTED_NAMES = 12
_NO_REQUESTS = (
    "The adversary released nothing by T, so these scores say nothing about the "
    "algorithm. Its setup can return an Instance with requests, or its react can yield "
    "Release(...); react runs only at time 0, a tick after a trip begins, and at each "
    "WakeAt."
)
_NOT_PROVED = (
    "[a, b]: not proved within the solver's budget; the true value lies between."
)


class ScoreRow(NamedTuple):
    """One of a match's scores, ready to show."""

    name: str
    figure: str
    meaning: str


def name_list(names: Sequence[object]) -> str:
    """List the first few names, and count the rest."""
    text = ", ".join(short_name(name) for name in names[:_MAX_LISTED_NAMES])
    if len(names) > _MAX_LISTED_NAMES:
        text += f" and {len(names) - _MAX_LISTED_NAMES:,} more"
    return text


def title(match: Match, label_width: int = 200) -> str:
    """Say who played, and with which seeds."""
    algorithm = one_line(match.algorithm, label_width)
    adversary = one_line(match.adversary, label_width)
    text = f"{algorithm} against {adversary}, seed {match.seed}"
    if match.algorithm_seed is not None:
        text += f", algorithm's seed {match.algorithm_seed}"
    return text


def outline(instance: Instance) -> str:
    """Give an instance's time limit, segments, size and origin in one line."""
    board = instance.board
    time_limit = in_units(board.time_limit, instance.scale.time)
    segment = in_units(board.segment, instance.scale.time)
    segments = counted(board.segments, "segment")
    nodes = counted(len(board.nodes), "node")
    requests = counted(len(instance.requests), "request")
    return (
        f"T = {time_limit} in {segments} of X = {segment}; {nodes}, {requests}; "
        f"origin {short_name(board.origin)}"
    )


def ride(request: Request, instance: Instance) -> str:
    """Name a request, as in "#3 a -> b, pays 100"."""
    source, destination = short_name(request.source), short_name(request.destination)
    revenue = in_units(request.revenue, instance.scale.revenue)
    return f"#{request.id} {source} -> {destination}, pays {revenue}"


def request_in_brief(request: Request, instance: Instance) -> str:
    """Name a request within a sentence, as in "#3 (pays 100)"."""
    return f"#{request.id} (pays {in_units(request.revenue, instance.scale.revenue)})"


def move_target(move: Leg, instance: Instance) -> str:
    """Name the node that a move goes to, and the request that is pending there."""
    node = short_name(move.destination)
    if move.request is None:
        return node
    return f"{node}, the source of {request_in_brief(move.request, instance)}"


def end_of_wait(wait: Leg, instance: Instance) -> str:
    """Say until when a wait lasts."""
    if wait.end == instance.board.time_limit:
        return "the end"
    return in_units(wait.end, instance.scale.time)


def advice_summary(advice: Advice) -> str:
    """Say how often a guard overruled its adviser."""
    decisions = counted(advice.asked, "decision")
    if advice.overruled == 0:
        return f"The guard followed its adviser at every decision ({advice.asked:,})."
    return f"The guard overruled its adviser at {advice.overruled:,} of {decisions}."


def overruling_place(overruling: Overruling, instance: Instance) -> str:
    """Say when and where advice was overruled."""
    time = in_units(overruling.time, instance.scale.time)
    return f"At time {time}, at {short_name(overruling.node)}"


def failure(match: Match) -> str:
    """Say who failed, when and how. The text is empty if nobody did."""
    fault = match.fault
    if fault is None:
        return ""
    when = ""
    if fault.time is not None:
        tick = match.instance.scale.time if match.instance else 1
        when = f" at time {in_units(fault.time, tick)}"
    return f"The {fault.side} failed{when} ({fault.status})"


def notes(match: Match) -> list[str]:
    """List what a reader must know before trusting the scores."""
    sentences = []
    if match.caveat:
        sentences.append(f"Note: {match.caveat}.")
    if match.fault and not match.forfeited:
        sentences.append("The match does not count against the algorithm.")
    if match.instance is None and match.shape is not None:
        sentences.append(f"Note: {MOVES_DROPPED}.")
    if match.instance and not match.instance.requests:
        sentences.append(_NO_REQUESTS)
    if any(bounds and not bounds.proved for bounds in (match.opt, match.opt_early)):
        sentences.append(_NOT_PROVED)
    return sentences


def scores(match: Match) -> list[ScoreRow]:
    """List the scores. There are none if the match was not played to its end."""
    if match.instance is None or match.opt is None or match.opt_early is None:
        return []
    scale = match.instance.scale
    early_limit = in_units(max(0, match.instance.board.early_limit), scale.time)
    if match.fault:
        alg_meaning = "the algorithm failed, and forfeits"
    else:
        alg_meaning = "what the algorithm earned"
    alg = in_units(match.alg, scale.revenue)
    opt = bounds_text(match.opt, scale.revenue)
    opt_early = bounds_text(match.opt_early, scale.revenue)
    ratio = interval_text(match.competitive_ratio)
    return [
        ScoreRow("ALG", alg, alg_meaning),
        ScoreRow("OPT", opt, "the most that can be earned by T"),
        ScoreRow("OPT_early", opt_early, f"the same by T - 2X = {early_limit}"),
        ScoreRow("ALG/OPT", interval_text(match.alg_over_opt), "1 is best"),
        ScoreRow("competitive ratio", ratio, "OPT_early/ALG; lower is better"),
    ]
