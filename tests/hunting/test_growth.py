"""Telling unbounded ratios from bounded ones, and one cause of growth from another."""

from fractions import Fraction

import pytest

from arena import play
from arena.hunting.findings import Coverage, Growth
from arena.hunting.growth import keeps_pace
from arena.hunting.wording import describe_coverage, describe_growth

LENGTHS = [24, 48, 96]


@pytest.mark.parametrize(
    ("ratio", "is_unbounded"),
    [
        pytest.param(lambda f: 1.5 * f - 3, True, id="linear"),
        pytest.param(lambda f: f / 4 + 3, True, id="linear after a constant"),
        pytest.param(lambda f: 5 - 4 / (f - 2), False, id="sbp"),
        pytest.param(lambda f: 100 * f / (f + 50), False, id="slow climb to 100"),
        pytest.param(lambda f: min(f, 60), False, id="linear up to 60"),
        pytest.param(lambda f: 1000, False, id="large and constant"),
    ],
)
def test_only_steady_growth_keeps_pace(ratio, is_unbounded):
    assert keeps_pace(LENGTHS, [ratio(f) for f in LENGTHS]) == is_unbounded


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "cause"),
    [("legs", "segments"), ("richest-few", "requests"), ("replan", "revenue")],
)
def test_the_cause_is_named_and_its_evidence_can_be_played(
    run_hunt, catalog, name, cause
):
    (growth,) = run_hunt(name).growth
    assert growth.cause == cause
    plugins = [catalog.one("algorithm", "lazy").identity.origin.path]
    match = play(name, growth.instances[0], plugins=plugins)
    assert match.competitive_ratio.lower >= growth.ratios[0]
    sizes = {
        "segments": [each.board.segments for each in growth.instances],
        "requests": [len(each.requests) for each in growth.instances],
        "revenue": [max(r.revenue for r in each.requests) for each in growth.instances],
    }
    assert list(growth.sizes) == sizes[cause]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["lazy:n=5", "wasteful", "rounding"])
def test_a_high_ratio_that_has_a_limit_is_not_called_unbounded(run_hunt, name):
    finding = run_hunt(name, effort=1)
    assert finding.ratio > 5
    assert not finding.unbounded


def test_a_size_that_the_user_has_fixed_is_not_varied(run_hunt):
    finding = run_hunt("richest-few:size=1", evaluations=50, requests=40)
    assert finding.ratio >= 38
    assert not finding.unbounded


def test_the_evidence_is_rounded_down():
    growth = Growth("segments", (24, 48), (Fraction(20, 3), Fraction(41, 3)))
    assert describe_growth(growth) == (
        "The ratio grows with f: it is at least 6.666 and 13.666 at f = 24 and 48."
    )


def test_coverage_names_the_least_weight():
    coverage = Coverage((6,), (3, 12), 1, 1, True, True, Fraction(1, 3))
    assert describe_coverage(coverage) == (
        "Searched f = 6, X = 3 to 12 ticks, up to 1 request and uniform revenues, "
        "on bipartite boards with least weight k = 1/3."
    )
