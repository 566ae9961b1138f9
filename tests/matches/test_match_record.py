"""Scoring a match, keeping it small, and saving what a guard did in it."""

from dataclasses import replace

import pytest
from helpers import ROOT, on_line, write
from hypothesis import given
from samples import finding_match, matches

from arena import Algorithm, InputError, Wait, load_match, play, save_match
from arena.formats.record_file import match_to_json, score_from_json, score_to_json
from arena.game.record import Advice, Bounds, Overruling
from arena.matches.scoring import score_with_bounds


@pytest.fixture(scope="module")
def match():
    """The algorithm earns 5 by T - 2X, and 7 more after that."""
    return play("nearest", on_line(("a", "b", 0, 5), ("b", "a", 12, 7)))


def test_what_the_algorithm_earned_narrows_unproved_optima(match):
    scored = score_with_bounds(match, opt=Bounds(0, 20), opt_early=Bounds(0, 30))
    assert scored.opt == Bounds(12, 20)
    assert scored.opt_early == Bounds(5, 20)


def test_an_optimum_below_what_was_earned_is_never_reported(match):
    with pytest.raises(AssertionError, match="impossible bounds"):
        score_with_bounds(match, opt=Bounds(11, 11), opt_early=Bounds(5, 5))


@given(matches())
def test_a_match_without_its_moves_keeps_its_scores(whole):
    small = whole.without_moves()
    assert small.instance is None
    assert small.trips == ()
    assert small.shape.requests == len(whole.instance.requests)
    assert small.competitive_ratio == whole.competitive_ratio
    assert small.alg_over_opt == whole.alg_over_opt


def test_matches_can_be_kept_in_a_set(match):
    assert len({match, replace(match), match.without_moves()}) == 2


@pytest.fixture
def guarded():
    return finding_match("legs", "guard:adviser=legs")


def test_the_referee_keeps_the_advice_of_an_algorithm_that_fails_later():
    class Advised(Algorithm):
        def act(self, view):
            self.record_advice(view, "it was too far" if view.time == 3 else "")
            if view.time == 6:
                raise RuntimeError("gave up")
            return Wait(view.time + 3)

    advice = play(Advised, on_line()).advice
    assert advice == Advice(3, 1, (Overruling(3, "o", "it was too far"),))


def test_a_saved_match_keeps_its_advice_and_its_declared_ratio(guarded):
    save_match(guarded, "match.json")
    loaded = load_match("match.json")
    assert loaded.advice.overrulings
    assert loaded.advice == guarded.advice
    assert (loaded.proved_ratio, loaded.proved_on) == (4, "boards that are not wide")


def test_the_short_record_keeps_the_counts_of_advice(guarded):
    counts = Advice(guarded.advice.asked, guarded.advice.overruled)
    assert score_from_json(score_to_json(guarded)).advice == counts
    assert guarded.without_moves().advice == counts


def test_a_record_from_before_advice_opens_without_any():
    match = load_match(ROOT / "tests" / "stored" / "match-1.json")
    assert match.advice is None
    assert match.algorithm_seed is None
    assert match.proved_ratio is None


def overruling(**changes):
    return {"time": 0, "node": "A", "objection": "no"} | changes


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"advice": {"asked": 1, "overruled": 2}}, "advice.overruled"),
        ({"advice": {"asked": 1}}, "'overruled' is missing"),
        ({"overrulings": [overruling()] * 99}, "more overrulings"),
        ({"overrulings": [overruling(node="Z")]}, "unknown node"),
        ({"overrulings": [overruling(time=10**6)]}, "an overruling's time"),
        ({"proved_ratio": "1e999999999"}, "proved_ratio"),
        ({"proved_ratio": "4/0"}, "proved_ratio"),
        ({"algorithm_seed": -1}, "algorithm_seed"),
    ],
)
def test_a_damaged_record_is_refused_with_the_cause(guarded, changes, message):
    path = write("match.json", match_to_json(guarded) | changes)
    with pytest.raises(InputError, match=message):
        load_match(path)
