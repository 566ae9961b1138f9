"""Sentences that say what a hunt searched, and why a ratio appears unbounded."""

from collections.abc import Sequence

from ..display.numbers import counted, decimal
from .findings import Cause, Coverage, Growth

CAUSE_NAMES: dict[Cause, str] = {
    "revenue": "revenue",
    "requests": "the number of requests",
    "segments": "f",
}
"""Each completes "the ratio grows with"."""


def describe_coverage(coverage: Coverage) -> str:
    """Return one sentence on the games and boards that a hunt searched."""
    if not coverage.segments:
        return "The hunt ended before it had searched anything."
    revenues = f"revenues up to {coverage.revenue:,}"
    if coverage.revenue == 1:
        revenues = "uniform revenues"
    return (
        f"Searched f = {_span(coverage.segments)}, X = {_span(coverage.ticks)} ticks, "
        f"up to {counted(coverage.requests, 'request')} and {revenues}, "
        f"on {_boards(coverage)}."
    )


def describe_growth(growth: Growth) -> str:
    """Return one sentence with the evidence that a ratio appears unbounded."""
    claim = f"The ratio grows with {CAUSE_NAMES[growth.cause]}"
    if not growth.sizes:
        return f"{claim}."
    ratios = _listed([decimal(ratio, "lower") for ratio in growth.ratios])
    sizes = _listed([f"{size:,}" for size in growth.sizes])
    where = {
        "revenue": f"with revenues up to {sizes}",
        "requests": f"with {sizes} requests",
        "segments": f"at f = {sizes}",
    }
    return f"{claim}: it is at least {ratios} {where[growth.cause]}."


def _boards(coverage: Coverage) -> str:
    if coverage.least_weight:
        return f"bipartite boards with least weight k = {coverage.least_weight}"
    if coverage.bipartite:
        return "bipartite boards"
    if coverage.wide:
        return "boards that may be wide"
    return "the paper's boards (no two nodes more than X apart)"


def _span(values: Sequence[int]) -> str:
    if len(values) == 1:
        return f"{values[0]:,}"
    return f"{values[0]:,} to {values[-1]:,}"


def _listed(items: Sequence[str]) -> str:
    if len(items) == 1:
        return items[0]
    return f"{', '.join(items[:-1])} and {items[-1]}"
