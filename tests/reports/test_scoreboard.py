"""The scoreboard's figures and sentences, and its layout on a terminal."""

from fractions import Fraction

import pandas
import pytest
from helpers import run
from tournaments.made_up import results_of, score

from arena import tournament
from arena.cli import scoreboard
from arena.game.record import GameShape
from arena.reports import tables, verdict


def test_a_ratio_above_the_declared_one_gets_a_warning():
    matches = [score("a", 1, 4, 4), score("b", 1, 3, 3)]
    (alarm,) = verdict.alarms(results_of(matches, proved_ratio=Fraction(3)))
    assert alarm.startswith("WARNING: a declares")


def test_an_adversary_that_releases_nothing_gets_a_note():
    results = results_of([score("a", 0, 0, 0, shape=GameShape(4, 2, 0, ""))])
    assert "released no request" in next(verdict.notes(results))[0]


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
    assert max(map(len, grid)) <= 80
    assert sum(line.plain.count("0.125") for line in grid) == 9


@pytest.mark.slow
def test_a_report_on_unequal_fields_says_so():
    tournament("sbp", "lemma1", seeds=1, out="r.db")
    tournament("richest", "theorem1", seeds=1, out="r.db", timeout=7, memory=900)
    shown = run("report", "r.db").stdout
    assert "Not all algorithms" in shown
    assert "richest theorem1 --seed 0 --timeout 7 --memory 900" in shown


@pytest.mark.slow
def test_report_shows_what_the_tournament_showed():
    field = ["-a", "sbp", "-a", "random", "-d", "random:requests=10"]
    shown = run("tournament", *field, "--out", "r.db").stdout
    assert run("report", "r.db", "--csv", "r.csv").stdout == shown
    assert len(pandas.read_csv("r.csv")) == 10
    assert "overwrite" in run("report", "r.db", "--csv", "r.db", status=2).stderr
