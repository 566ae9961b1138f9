"""How bad a case the search finds within a budget."""

from fractions import Fraction

import pytest
from helpers import run_json
from reference import optimum

from arena import load_instance, play

pytestmark = pytest.mark.slow


def test_it_finds_the_papers_ratio_for_sbp_from_nothing():
    record = run_json(
        "hunt", "sbp", "--evaluations", 4000, "--workers", 1, "--out", "w.json"
    )
    instance = load_instance("w.json")
    opt_early = optimum(instance, instance.board.early_limit)
    ratio = Fraction(opt_early, play("sbp", "w.json").alg)
    assert Fraction(record["ratio"]) == ratio
    assert 3.95 <= ratio <= 5
    assert len(instance.requests) <= 9
    assert all(request.source != request.destination for request in instance.requests)
    expected = {
        "seeds": 1,
        "grows_with_revenue": False,
        "evaluations": 4000,
        "interrupted": False,
        "capped": False,
        "saved": "w.json",
    }
    assert {key: record[key] for key in expected} == expected


@pytest.mark.parametrize("name", ["sbp-plus", "legs"])
def test_a_small_budget_takes_a_planner_to_three(run_hunt, name):
    finding = run_hunt(name, evaluations=1200)
    assert finding.ratio >= 2.95
    assert finding.ratio == finding.match.competitive_ratio.lower
    assert not finding.grows_with_revenue
    if name == "sbp-plus":
        assert finding.ratio <= 5
