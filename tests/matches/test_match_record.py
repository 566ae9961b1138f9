"""Scoring a match, and keeping it small."""

from dataclasses import replace

import pytest
from helpers import on_line
from hypothesis import given
from samples import matches

from arena import play
from arena.game.record import Bounds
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
