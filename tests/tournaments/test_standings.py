import math
import random
from fractions import Fraction

import pandas
import pytest
from helpers import algorithm_file, run_json, write
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from arena import InputError, load_results, play, tournament
from arena.cli import scoreboard
from arena.game.errors import Fault
from arena.game.record import Bounds
from arena.reports import tables, verdict
from arena.tournaments.field import Entry
from arena.tournaments.outcomes import Outcome
from arena.tournaments.results import Results

HUNT = "hunt:segments=4,evaluations=300"


def score(algorithm, alg, opt, early, seed=0, fault=None, adversary="d", **more):
    opt, early = (
        Bounds(*(x if isinstance(x, tuple) else (x, x))) for x in (opt, early)
    )
    return Outcome(algorithm, adversary, seed, alg, opt, early, fault, "", **more)


def results_of(scores, rank="worst", **entry):
    algorithms = [
        Entry(name, **entry) for name in dict.fromkeys(s.algorithm for s in scores)
    ]
    adversaries = [Entry(name) for name in dict.fromkeys(s.adversary for s in scores)]
    return Results(algorithms, adversaries, scores, ranked_by=rank)


def order(results):
    return [line.algorithm for line in results.standings]


def test_standings_rank_by_worst_ratio_then_mean_at_the_pessimistic_end():
    scores = [
        score("failed", 0, 0, 0, fault=Fault("algorithm", "error", "")),
        score("unproved", 5, (5, 11), (5, 11)),
        score("poorer", 5, 20, 10),
        *(score("steady", 5, 10, 10), score("steady", 0, 0, 0, seed=1)),
    ]
    assert [
        (s.algorithm, s.worst_ratio, s.mean, s.exact)
        for s in results_of(scores).standings
    ] == [
        ("steady", 2, Fraction(3, 4), True),
        ("poorer", 2, Fraction(1, 4), True),
        ("unproved", Fraction(11, 5), Fraction(5, 11), False),
        ("failed", math.inf, 0, True),
    ]
    assert order(results_of(scores, "mean")) == [
        "steady",
        "unproved",
        "poorer",
        "failed",
    ]


@pytest.mark.parametrize("rank", ["worst", "mean"])
def test_idling_never_outranks_playing(rank):
    failure = Fault("algorithm", "error", "")
    scores = [
        *(score("idle", 0, 0, 0), score("idle", 0, 1, 0, seed=1)),
        *(score("plays", 1, 100, 100), score("plays", 0, 100, 100, seed=1)),
        *(score("trips", 0, 1, 1, fault=failure), score("trips", 1, 200, 1, seed=1)),
    ]
    assert order(results_of(scores, rank)) == ["plays", "trips", "idle"]


def test_a_randomised_algorithm_is_scored_by_its_expected_ratio():
    earned = [1, 3599, 3600, 0]
    scores = [
        score("coin", a, 3601, 3601, n, randomised=True) for n, a in enumerate(earned)
    ]
    results = results_of([*scores, score("fixed", 1000, 3000, 3000)])
    line = results.standings_json()[0]
    assert (line["algorithm"], line["worst_competitive_ratio"]) == ("coin", "inf")
    assert line["randomised"] and line["ratio_found"]["upper"] == "3601/1800"
    assert [tables.ratio_cell(each).text for each in results.standings] == [
        "~2.000",
        ">=3.000",
    ]


def test_a_finding_above_the_declared_ratio_is_shouted():
    results = results_of([score("a", 1, 4, 4), score("b", 1, 3, 3)], proved_ratio="3")
    assert [line.refuted for line in results.standings] == [False, True]
    assert [alarm[:19] for alarm in verdict.alarms(results)] == ["WARNING: a declares"]


def test_the_confidence_interval_is_students_over_seeds():
    scores = [score("a", 4 + n, 10, 1, n, adversary=d) for n in range(3) for d in "de"]
    assert results_of(scores).standings[0].margin == pytest.approx(
        0.43027 / 3**0.5, rel=1e-4
    )


@given(st.integers(0, 10**6), st.integers(2, 12))
def test_a_comparison_is_scipys_paired_test_with_bonferronis_correction(seed, seeds):
    stream = random.Random(seed)
    earned = {name: [stream.randrange(10**6) for _ in range(seeds)] for name in "abc"}
    scores = [
        score(name, x, 10**6, 1, n)
        for name in earned
        for n, x in enumerate(earned[name])
    ]
    pair = results_of(scores).compare("a", "b")
    test = stats.ttest_rel(*([x / 10**6 for x in earned[name]] for name in "ab"))
    assert (pair.p, pair.p_adjusted) == pytest.approx(
        (test.pvalue, min(1, 3 * test.pvalue))
    )
    assert pair.interval == pytest.approx(tuple(test.confidence_interval(1 - 0.05 / 3)))
    assert pair.differ == (not pair.interval[0] <= 0 <= pair.interval[1])


def test_pairing_tells_apart_what_overlapping_intervals_do_not():
    earned = [(60, 57), (90, 88), (75, 71), (95, 92), (50, 47)]
    scores = [
        score(a, x, 100, 1, n)
        for n, row in enumerate(earned)
        for a, x in zip("ab", row, strict=True)
    ]
    results = results_of(scores, "mean")
    assert results.standings[0].margin > 0.2 and results.comparisons[0].differ
    assert not results_of(scores[:2]).comparisons[0].differ
    with pytest.raises(InputError, match="no algorithm 'z'"):
        results.compare("a", "z")


def test_an_unproved_optimum_never_looks_exact():
    results = results_of([score("a", 2, (2, 3), (1, 3))])
    assert tables.shares(results, ["a"]).rows[0][1].text == ">=0.666"
    assert tables.ratios(results, ["a"]).rows[0][1].text == "<=1.500"
    assert tables.ratio_cell(results.standings[0]).text == "0.500..1.500"


def test_a_wide_field_is_split_rather_than_cut():
    name = "an-algorithm-with-a-long-name:" * 2
    adversaries = [f"random:requests={n},nodes=30,segments=10" for n in range(9)]
    results = results_of([score(name, 1, 8, 8, adversary=each) for each in adversaries])
    grid = scoreboard._grid(tables.shares(results, [name]), 80)
    standings = scoreboard._fitted(tables.standings(results.standings), 80, ranked=True)
    assert max(map(len, grid + standings)) <= 80
    assert sum(line.plain.count("0.125") for line in grid) == 9
    assert name in standings[1] and ">=8.000" in standings[2]


def test_csv_is_read_by_pandas_and_holds_no_formula():
    fault = Fault("algorithm", "error", "=1+1,\n\x1b[31m")
    scores = [score("@café", 0, 4, 2, fault=fault), score("b", 1, (2, 4), 0)]
    results_of(scores, parameters={"depth": "-2", "mode": "=A1"}).to_csv("r.csv")
    table = pandas.read_csv("r.csv")
    assert (
        table.algorithm.tolist() == ["'@café", "b"]
        and table.message[0] == "'=1+1,  [31m"
    )
    assert (
        table.competitive_ratio_upper[0] == math.inf
        and table.alg_over_opt_lower[1] == 0.25
    )
    assert (table["algorithm.depth"][0], table["algorithm.mode"][0]) == (-2, "'=A1")


def test_a_hunt_counts_for_the_worst_ratio_alone_and_resumes_and_replays():
    field = [
        "sbp",
        "nearest",
        algorithm_file("coin", "if random.random() < 0.2: return Wait()"),
    ]
    results = tournament(field, ["theorem1", HUNT], seeds=2, out="r.db")
    lines = {line.algorithm: line for line in results.standings}
    assert lines["sbp"].mean == Fraction(101, 300) and lines["coin"].randomised
    assert [found.algorithm for found in results.findings] == ["coin", "nearest", "sbp"]
    for name in field[:2]:
        ratios = [play(name, f.instance).competitive_ratio for f in results.findings]
        assert lines[name].ratio == max(filter(None, ratios)) > (2, 2)
        assert results.worst_match(name).competitive_ratio == lines[name].ratio
    assert results.cells["coin", HUNT].matches == 100

    again = tournament(field[::-1], [HUNT, "theorem1"], seeds=2, out="r.db", workers=1)
    assert (again.played, again.matches) == (0, results.matches)
    assert load_results("r.db").standings == results.standings
    assert tournament("sbp", HUNT, workers=1).findings == results.findings[2:]
    record = run_json(*results.command(lines["sbp"].example).split()[1:])
    assert record["competitive_ratio"]["upper"] == str(lines["sbp"].worst_ratio)


def test_a_hunt_that_runs_out_of_time_is_marked():
    results = tournament("sbp", "hunt:seconds=0.2,evaluations=1000000", workers=1)
    assert tables.ratio_cell(results.standings[0]).text.startswith("+")


def test_a_users_plugins_keep_the_names_of_newer_built_ins():
    source = """
        from arena import *
        class Legs(Algorithm):
            name = "legs"
            def act(self, view):
                return Wait()
        class Hunt(Adversary):
            name = "hunt"
            def setup(self):
                return Board(time_limit=4, segments=2, origin=0)
        class Relay(Hunt):
            name = "relay"
    """
    plugins = [write("mine.py", source)]
    algorithms = ["legs", "legs@built-in"]
    results = tournament(
        algorithms, ["hunt", "relay"], seeds=1, plugins=plugins, workers=1
    )
    assert results.algorithms == ("legs", "legs (built-in)") and not results.findings
    assert {match.opt.upper for match in results.matches} == {0}
    assert (
        results.command(results.matches[-1])
        == "arena play legs@built-in relay@mine.py --seed 0"
    )
    assert "released no request" in next(verdict.notes(results))[0]
