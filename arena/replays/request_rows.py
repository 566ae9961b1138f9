"""Choose the requests that get a row in the figure and in the page's timeline."""

from collections import defaultdict
from dataclasses import dataclass

from ..display.numbers import in_units
from ..game.instance import Instance, Request
from .missed import identical_key
from .routes import Route

_MAX_ROWS = 48
_MAX_ROWS_WITH_IGNORED = 24
"""Requests that neither server set off for are added only up to this many rows."""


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
    count = min(_MAX_ROWS, max(_MAX_ROWS_WITH_IGNORED, len(wanted)))
    rows = [_row(groups[key], instance) for key in ranked[:count]]
    return sorted(rows, key=lambda row: (row.first.release, row.first.id))


def _row(requests: list[Request], instance: Instance) -> RequestRow:
    pay = in_units(requests[0].revenue, instance.scale.revenue)
    if len(requests) > 1:
        pay = f"{len(requests)} x {pay}"
    return RequestRow(requests, pay)


def _total_revenue(requests: list[Request]) -> int:
    return sum(request.revenue for request in requests)
