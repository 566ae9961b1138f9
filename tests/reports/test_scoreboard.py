"""The scoreboard on a terminal: its figures, its legend and its layout."""

import io
import re
from fractions import Fraction

import pandas
import pytest
from helpers import run
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len
from tournaments.made_up import FAILURE, results_of, score

from arena import Finding, tournament
from arena.cli.scoreboard import show_scoreboard
from arena.cli.screen import Screen
from arena.game.record import GameShape
from arena.hunting.findings import Coverage, Growth
from arena.reports import tables


def shown(results, details=False, width=80):
    output = io.StringIO()
    screen = Screen(output)
    screen.out.width = width
    show_scoreboard(screen, results, details)
    return output.getvalue()


def standings_lines(text):
    """Return the lines between the standings' heading and the legend."""
    lines = text.splitlines()
    first = next(n for n, line in enumerate(lines) if "worst ratio found" in line)
    last = next(n for n, line in enumerate(lines) if line.startswith("Ratio:"))
    return lines[first + 1 : last]


def hunted(**finding):
    match = score("a", 1, 9, 9, adversary="hunt", finding="finding-0")
    return results_of(
        [match], findings=[Finding(algorithm="a", instance=None, **finding)]
    )


def test_details_add_the_ratio_grid_the_comparisons_and_the_worst_matches():
    results = results_of([score(a, 1 + n, 9, 9, n) for a in "ab" for n in range(2)])
    additions = [
        "Worst competitive ratio",
        "Paired by seed",
        "arena play b d",
        "Ranked",
    ]
    assert [each for each in additions if each in shown(results)] == []
    assert [each for each in additions if each not in shown(results, True)] == []


def test_failures_are_always_shown_with_their_commands():
    matches = [score(f"a{n}", 0, 1, 1, seed=n, fault=FAILURE) for n in range(40)]
    text = shown(results_of(matches))
    assert text.count("failed in 1 match (error)") == 40
    assert "arena play a39 d --seed 39" in text


def test_one_ratio_is_written_one_way():
    text = shown(results_of([score("a", 1896, 2999, 2999)]), details=True)
    assert set(re.findall(r"1\.58\d", text)) == {"1.582"}


def test_an_unproved_optimum_never_looks_exact():
    results = results_of([score("a", 2, (2, 3), (1, 3))])
    assert tables.means_table(results).columns[1].texts()[1] == ">=0.666"
    assert tables.ratios_table(results).columns[1].texts()[1] == "0.500..1.500"
    assert "0.500..1.500" in standings_lines(shown(results))[0]


@pytest.mark.parametrize("details", [False, True])
def test_every_sign_in_a_table_is_in_the_legend(details):
    matches = [
        score("fails", 0, 9, 9, fault=FAILURE),
        score("fails", 4, 9, 9, seed=1),
        score("unproved", 2, (2, 3), (1, 3), caveat="it guessed"),
        score("coin", 4, 9, 9, randomised=True),
        score("refuted", 1, 9, 9, adversary="e"),
    ]
    results = results_of(
        matches, proved={"refuted": Fraction(2)}, proved_on="boards that are not wide"
    )
    text = shown(results, details)
    signs = ["!", "*", "^", "-", ">=", "~~", "a..b", "failed", "refuted"]
    assert [sign for sign in signs if f"\n{sign}: " not in text] == []
    assert not re.search(r"!\d", text)


def test_a_ratio_above_the_declared_one_gets_a_warning_that_shows_the_excess():
    matches = [score("a", 10_000, 30_001, 30_001), score("b", 1, 3, 3)]
    text = " ".join(shown(results_of(matches, proved_ratio=Fraction(3))).split())
    assert text.count("WARNING") == 1
    assert "a declares a proved ratio of 3, but reaches 30001/10000" in text


def test_an_adversary_that_releases_nothing_gets_a_note():
    results = results_of([score("a", 0, 0, 0, shape=GameShape(4, 2, 0, ""))])
    assert "released no request" in shown(results)


@pytest.mark.parametrize(
    ("cause", "word"),
    [("revenue", "revenue"), ("segments", "f"), ("requests", "requests")],
)
def test_the_standings_say_what_an_unbounded_ratio_grows_with(cause, word):
    (line,) = standings_lines(shown(hunted(growth=(Growth(cause),))))
    assert line.split()[2:] == ["appears", "unbounded", "with", word]


def test_the_legend_says_what_was_searched():
    text = shown(hunted(coverage=Coverage((3, 4, 16), (40,), 34, 1000)))
    assert "f = 3 to 16 and up to 34 requests, on the paper's boards only" in text


def test_a_wide_field_is_split_rather_than_cut():
    adversaries = [f"random:requests={n},nodes=30,segments=10" for n in range(9)]
    text = shown(results_of([score("a", 1, 8, 8, adversary=d) for d in adversaries]))
    assert text.partition("worst ratio found")[0].count("0.125") == 9


@given(st.lists(st.text("ab中 [/]", max_size=90), max_size=4), st.integers(70, 130))
def test_a_row_takes_one_line_and_names_stay_distinct(middles, width):
    names = {f"submissions/{middle}/algorithm.py" for middle in ["", *middles]}
    text = shown(results_of([score(name, 1, 8, 8) for name in names]), width=width)
    rows = [line for line in standings_lines(text) if not line.startswith("[")]
    assert len(rows) == len(set(rows)) == len(names)
    assert all("8.000" in row for row in rows)
    assert max(map(cell_len, rows)) <= width


@pytest.mark.slow
def test_a_report_on_unequal_fields_says_so():
    tournament("sbp", "lemma1", seeds=1, out="r.db", workers=1)
    limits = {"timeout": 7, "memory": 900}
    tournament("richest", "theorem1", seeds=1, out="r.db", workers=1, **limits)
    text = run("report", "r.db", "--details").stdout
    assert "Not all algorithms" in text
    assert "richest theorem1 --seed 0 --timeout 7 --memory 900" in text


@pytest.mark.slow
def test_report_shows_what_the_tournament_showed():
    field = ["-a", "sbp", "-a", "random", "-d", "random:requests=10"]
    text = run("tournament", *field, "--out", "r.db").stdout
    assert run("report", "r.db", "--csv", "r.csv").stdout == text
    assert len(pandas.read_csv("r.csv")) == 10
    assert "overwrite" in run("report", "r.db", "--csv", "r.db", status=2).stderr
