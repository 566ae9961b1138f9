"""How bad a case the search finds within a budget.

`test_default_tournament.py` holds the hunts of the built-ins to their targets.
"""

import math
from fractions import Fraction

import pytest
from helpers import run_json
from reference import optimum

from arena import load_instance, play

pytestmark = pytest.mark.slow


def test_it_finds_the_papers_ratio_for_sbp_from_nothing():
    options = "--segments", 6, "--evaluations", 2000, "--workers", 1
    record = run_json("hunt", "sbp", *options, "--out", "w.json")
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
        "evaluations": 2000,
        "interrupted": False,
        "capped": False,
        "saved": "w.json",
    }
    assert {key: record[key] for key in expected} == expected


def test_a_long_game_is_hunted_as_well_as_a_short_one(run_hunt):
    finding = run_hunt("sbp", segments=20, effort=3)
    papers_ratio_at_10_segments = 4.5
    assert finding.instance.board.segments == 20
    assert papers_ratio_at_10_segments < finding.ratio <= 5
    assert finding.ratio == finding.match.competitive_ratio.lower


@pytest.mark.parametrize(
    "name",
    [
        "wrong-at-odd-f",
        "wrong-at-some-remainder",
        "wrong-in-long-games",
        "wrong-at-odd-x",
    ],
)
def test_a_mistake_that_shows_only_in_some_games_is_found(run_hunt, name):
    finding = run_hunt(name)
    assert finding.ratio == math.inf
    assert len(finding.instance.requests) == 1


def test_a_bipartite_hunt_finds_the_trap_for_a_server_that_waits_at_a_source(run_hunt):
    finding = run_hunt("legs", bipartite=True)
    assert finding.grows_with_revenue
    assert finding.instance.board.wide
