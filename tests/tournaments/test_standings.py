"""From matches to ranks, intervals, paired tests and CSV."""

import math
import random
from fractions import Fraction

import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from tournaments.made_up import FAILURE, order, results_of, score

from arena import InputError
from arena.game.errors import Fault
from arena.game.record import ALL_BOARDS, NOT_WIDE_BOARDS, GameShape

MIXED = [
    score("failed", 0, 0, 0, fault=FAILURE),
    score("unproved", 5, (5, 11), (5, 11)),
    score("poorer", 5, 20, 10),
    score("steady", 5, 10, 10),
    score("steady", 0, 0, 0, seed=1),
]


def test_standings_rank_by_worst_ratio_and_then_by_mean_at_the_pessimistic_end():
    lines = [
        (line.algorithm, line.worst_ratio, line.mean, line.exact)
        for line in results_of(MIXED).standings
    ]
    assert lines == [
        ("steady", 2, Fraction(3, 4), True),
        ("poorer", 2, Fraction(1, 4), True),
        ("unproved", Fraction(11, 5), Fraction(5, 11), False),
        ("failed", math.inf, 0, True),
    ]


def test_standings_can_rank_by_mean():
    assert order(results_of(MIXED, "mean")) == [
        "steady",
        "unproved",
        "poorer",
        "failed",
    ]


@pytest.mark.parametrize("rank", ["worst", "mean"])
def test_idling_never_outranks_playing(rank):
    matches = [
        score("idle", 0, 0, 0),
        score("idle", 0, 1, 0, seed=1),
        score("plays", 1, 100, 100),
        score("plays", 0, 100, 100, seed=1),
        score("fails once", 0, 1, 1, fault=FAILURE),
        score("fails once", 1, 200, 1, seed=1),
    ]
    assert order(results_of(matches, rank)) == ["plays", "fails once", "idle"]


def runs(earned, early, seed=0, **more):
    """A randomised algorithm's matches against one seed of an adversary."""
    return [
        score(
            "coin",
            alg,
            early,
            early,
            seed,
            algorithm_seed=None if number == seed else number,
            randomised=True,
            **more,
        )
        for number, alg in enumerate(earned)
    ]


def test_a_randomised_algorithm_is_scored_by_its_expected_ratio():
    matches = [*runs([1, 3599, 3600, 0], 3601), score("fixed", 1000, 3000, 3000)]
    line = results_of(matches).standings_json()[0]
    assert line["algorithm"] == "coin"
    assert line["randomised"]
    assert line["ratio_found"]["upper"] == "3601/1800"
    assert line["worst_competitive_ratio"] == "inf"


@given(
    st.lists(
        st.lists(st.integers(1, 50), min_size=4, max_size=4), min_size=1, max_size=4
    )
)
def test_the_mean_is_over_the_algorithms_chance_and_the_worst_seed_counts(earned):
    matches = [
        match for seed, row in enumerate(earned) for match in runs(row, 50 + seed, seed)
    ]
    line = results_of(matches).standings[0]
    ratios = [Fraction(4 * (50 + seed), sum(row)) for seed, row in enumerate(earned)]
    assert line.ratio == (max(ratios), max(ratios))
    shares = [Fraction(row[seed], 50 + seed) for seed, row in enumerate(earned)]
    assert line.mean == sum(shares) / len(shares)
    assert line.matches == len(earned)


def test_a_few_unlucky_runs_are_not_the_ratio_and_refute_nothing():
    matches = [*runs([5] * 100, 10), *runs([1] * 8, 10, seed=1)]
    line = results_of(matches, proved_ratio=Fraction(3)).standings[0]
    assert line.ratio == (2, 2)
    assert not line.refuted


def test_a_failure_in_a_repeat_counts_and_is_listed():
    failure = score("coin", 0, 10, 10, algorithm_seed=7, fault=FAILURE)
    results = results_of([*runs([5, 5], 10), failure])
    assert results.standings[0].failures == 1
    assert results.standings[0].ratio == (math.inf, math.inf)
    assert results.standings[0].mean == Fraction(1, 2)
    assert results.matches[-1] == failure


def test_only_a_ratio_above_the_declared_one_refutes_it():
    matches = [score("above", 1, 4, 4), score("equal", 1, 3, 3)]
    standings = results_of(matches, proved_ratio=Fraction(3)).standings
    assert [line.algorithm for line in standings if line.refuted] == ["above"]


@pytest.mark.parametrize(
    ("proved_on", "narrow_ratio", "refuting_seed"),
    [(ALL_BOARDS, 3, 0), (NOT_WIDE_BOARDS, 3, None), (NOT_WIDE_BOARDS, 5, 1)],
)
def test_a_wide_board_refutes_only_a_ratio_that_covers_it(
    proved_on, narrow_ratio, refuting_seed
):
    matches = [
        score("a", 1, 9, 9, seed=0, shape=GameShape(8, 4, 2, "wide", wide=True)),
        score("a", 1, 9, narrow_ratio, seed=1, shape=GameShape(8, 4, 2, "narrow")),
    ]
    results = results_of(matches, proved_ratio=Fraction(4), proved_on=proved_on)
    line = results.standings_json()[0]
    assert line["proved_on"] == proved_on
    assert line["ratio_found"]["lower"] == "9"
    assert line["exceeds_proved_ratio"] == (refuting_seed is not None)
    assert (line["counterexample"] or {}).get("seed") == refuting_seed


def test_the_confidence_interval_is_students_over_seeds():
    matches = [
        score("a", 4 + seed, 10, 1, seed, adversary)
        for seed in range(3)
        for adversary in "de"
    ]
    margin = results_of(matches).standings[0].margin
    assert margin == pytest.approx(0.43027 / 3**0.5, rel=1e-4)


@given(st.integers(0, 10**6), st.integers(2, 12))
def test_a_comparison_is_scipys_paired_test_with_bonferronis_correction(seed, seeds):
    opt = 10**6
    rng = random.Random(seed)
    earned = {name: [rng.randrange(opt) for _ in range(seeds)] for name in "abc"}
    matches = [
        score(name, alg, opt, 1, number)
        for name in earned
        for number, alg in enumerate(earned[name])
    ]
    pair = results_of(matches).compare("a", "b")
    test = stats.ttest_rel(*([alg / opt for alg in earned[name]] for name in "ab"))
    assert pair.p == pytest.approx(test.pvalue)
    assert pair.p_adjusted == pytest.approx(min(1, 3 * test.pvalue))
    assert pair.interval == pytest.approx(tuple(test.confidence_interval(1 - 0.05 / 3)))
    assert pair.differ == (not pair.interval[0] <= 0 <= pair.interval[1])


def test_pairing_tells_apart_what_overlapping_intervals_do_not():
    earned = {"a": [60, 90, 75, 95, 50], "b": [57, 88, 71, 92, 47]}
    matches = [
        score(name, alg, 100, 1, seed)
        for name in earned
        for seed, alg in enumerate(earned[name])
    ]
    results = results_of(matches, "mean")
    assert results.standings[0].margin > 0.2
    assert results.comparisons[0].differ


def test_one_seed_allows_no_test():
    pair = results_of([score("a", 99, 100, 1), score("b", 1, 100, 1)]).comparisons[0]
    assert pair.p is None
    assert not pair.differ


def test_comparing_an_unknown_algorithm_is_refused():
    with pytest.raises(InputError, match="no algorithm 'z'"):
        results_of(MIXED).compare("steady", "z")


def test_csv_is_read_by_pandas_and_holds_no_formula():
    fault = Fault("algorithm", "error", "=1+1,\n\x1b[31m")
    matches = [score("@café", 0, 4, 2, fault=fault), score("b", 1, (2, 4), 0)]
    results_of(matches, parameters={"depth": "-2", "mode": "=A1"}).to_csv("r.csv")
    table = pandas.read_csv("r.csv")
    assert table.algorithm.tolist() == ["'@café", "b"]
    assert table.message[0] == "'=1+1,  [31m"
    assert table.competitive_ratio_upper[0] == math.inf
    assert table.alg_over_opt_lower[1] == 0.25
    assert table["algorithm.depth"][0] == -2
    assert table["algorithm.mode"][0] == "'=A1"
