"""Match records, and the files that earlier releases wrote."""

import json
from pathlib import Path

import pytest
from helpers import ROOT, write

from arena import (
    InputError,
    guarded,
    load_instance,
    load_match,
    load_results,
    play,
    save_match,
    solve,
)
from arena.workers.opponents import Wanderer

STORED = ROOT / "tests" / "stored"


@pytest.mark.parametrize(
    "adversary", ["theorem1:uniform=true", "random:requests=9", "ambush"]
)
@pytest.mark.parametrize("seed", range(3))
def test_a_match_survives_a_round_trip(adversary, seed):
    match = play(Wanderer, adversary, seed=seed)
    save_match(match, "match.json")
    assert load_match("match.json") == match
    assert load_instance("match.json") == match.instance


@pytest.mark.parametrize(
    "damage",
    [
        {"alg": 102},
        {"opt": {"lower": 301, "upper": 301}},
        {"trips": [{}]},
        {"opt": 3},
        {"format": 9},
    ],
)
def test_a_damaged_record_is_refused(damage):
    save_match(play("sbp", "theorem1"), "match.json")
    write("match.json", json.loads(Path("match.json").read_text()) | damage)
    with pytest.raises(InputError, match=r"damaged|newer"):
        load_match("match.json")


def test_an_instance_of_format_1_still_opens():
    assert solve(load_instance(STORED / "instance-1.json")).lower == 35


def test_a_record_of_format_1_still_opens():
    assert load_match(STORED / "match-1.json").alg == 101


def test_results_of_format_1_still_open():
    standings = load_results(STORED / "results-1.sqlite").standings
    assert [standing.algorithm for standing in standings] == ["sbp", "richest"]


@pytest.mark.slow
def test_a_policy_of_format_1_still_plays():
    match = play(STORED / "policy-1.zip", "theorem1")
    assert match.alg == 101
    assert match.opt_early == (200, 200)


@pytest.mark.slow
def test_a_stored_policy_can_be_guarded():
    match = play(guarded(STORED / "policy-2.zip"), "random:requests=10")
    assert match.status == "ok"
    assert match.advice.asked > match.advice.overruled
