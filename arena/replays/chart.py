"""Choose what the figure and the page's timeline show: which requests, from when."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from ..display.numbers import in_units
from ..game.instance import Instance, Request
from ..game.record import Match
from .missed import identical_key
from .routes import Route

_MAX_ROWS = 48
_ROWS_OF_A_LARGE_GAME = 24
"""A game that needs more than `_MAX_ROWS` is shown by a sample of this many."""
_MAX_IDLE_SHARE = 1 / 3
"""A chart leaves out the start of a game if nothing happens for longer than this."""


@dataclass(frozen=True)
class RequestRow:
    """Identical requests, and their revenue as text, such as "100" or "3 x 100"."""

    requests: list[Request]
    pay: str

    @property
    def first(self) -> Request:
        return self.requests[0]

    @property
    def revenue(self) -> int:
        return _total_revenue(self.requests)


def chart_start(match: Match, routes: Iterable[Route]) -> int:
    """Return the time at which a chart of these routes should begin.

    That is 0, unless much of the game passes before anything happens, as in many
    findings. Then it is the start of the segment in which something first does.
    """
    assert match.instance is not None
    board = match.instance.board
    times = [request.release for request in match.instance.requests]
    times += [leg.start for route in routes for leg in route.legs if leg.kind != "wait"]
    if match.advice:
        times += [overruling.time for overruling in match.advice.overrulings]
    # The last two segments are always shown, so that T - 2X is.
    first = min(min(times, default=0), board.early_limit)
    start = first - first % board.segment
    return start if start > _MAX_IDLE_SHARE * board.time_limit else 0


def request_rows(
    instance: Instance, algorithm: Route, optimum: Route
) -> list[RequestRow]:
    """Return the rows in order of release.

    If not all requests fit, those that a server set off for are preferred to the
    others, and then the richer to the poorer.
    """
    legs = (*algorithm.legs, *optimum.legs)
    wanted = {identical_key(leg.request) for leg in legs if leg.request}
    groups = defaultdict(list)
    for request in instance.requests:
        groups[identical_key(request)].append(request)
    ranked = sorted(
        groups, key=lambda key: (key not in wanted, -_total_revenue(groups[key]))
    )
    if len(ranked) > _MAX_ROWS:
        ranked = ranked[:_ROWS_OF_A_LARGE_GAME]
    rows = [_row(groups[key], instance) for key in ranked]
    return sorted(rows, key=lambda row: (row.first.release, row.first.id))


def _row(requests: list[Request], instance: Instance) -> RequestRow:
    pay = in_units(requests[0].revenue, instance.scale.revenue)
    if len(requests) > 1:
        pay = f"{len(requests)} x {pay}"
    return RequestRow(requests, pay)


def _total_revenue(requests: list[Request]) -> int:
    return sum(request.revenue for request in requests)
