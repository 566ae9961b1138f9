"""`play` and `replay` in the terminal."""

import io
import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from helpers import ROOT, Scripted, line_board, on_line, run, run_json, write
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import Erratic, built_in_match, finding_match, hostile_match, matches

from arena import Board, Instance, Request, load_match, play, save_match
from arena.cli.events import Event, fold_events
from arena.cli.screen import Screen
from arena.cli.story import tell
from arena.game.record import Bounds


def story(match, width=80, **options):
    out = io.StringIO()
    screen = Screen(out)
    screen.out.width = width
    tell(screen, match, **options)
    return out.getvalue()


def single_spaced(text):
    return re.sub(r" +", " ", text)


@pytest.mark.slow
def test_play_tells_the_story_and_names_both_ratios():
    shown = run("play", "sbp", "theorem1", "--html", "match.html").stdout
    for words in ["released", "moves", "serves", "The optimum", "Theorem 3"]:
        assert words in shown
    *_, share, ratio = single_spaced(shown).splitlines()
    assert share.startswith("ALG/OPT 101/300")
    assert ratio.startswith("competitive ratio 200/101")
    assert "ArenaReplay.mount" in Path("match.html").read_text("utf-8")


@pytest.mark.slow
def test_replay_shows_a_timeline_and_writes_the_figure_and_the_page():
    save_match(play("sbp", "theorem2"), "match.json")
    outputs = ["--plot", "a.svg", "--html", "a.html"]
    shown = run("replay", "match.json", *outputs, "--opt").stdout
    assert "= 10003" in Path("a.svg").read_text("utf-8")
    assert '"shown":"OPT"' in Path("a.html").read_text("utf-8")
    assert "The optimum\n" in shown
    strips = {line.split()[0]: line for line in shown.splitlines() if line}
    assert strips["algorithm"].count("#") == 3
    assert strips["optimum"].count("#") > 3


@pytest.mark.slow
def test_a_bad_output_is_refused_before_anyone_plays():
    done = run("play", "human", "lemma1", "--save", "a", "--html", "a", status=2)
    assert "two outputs" in done.stderr
    assert done.stderr.count("\n") == 1


@pytest.mark.parametrize(
    "words",
    [
        "q1 to e0: 8 q1 to e1: 9 e0 to e1: 1 all others: 10",
        "11 new nodes p0, p1, q0, q1",
        "10 moves empty to a1 for #0, arrives at 20",
        "20 serves #0 a1 -> b1, pays 1, ends at 30",
        "The optimum by T - 2X\n 11 picks up #3",
        "#3 q0 -> q1, pays 100\n Released at 11, during the trip for #0. At 30 the",
    ],
)
def test_the_story_explains_a_loss(words):
    assert words in single_spaced(story(built_in_match("richest", "theorem1")))


def test_the_worked_example_of_the_rules_is_right():
    rules = (ROOT / "docs" / "start" / "rules.md").read_text("utf-8")
    example = re.findall(r"```json\n(.*?)```", rules, re.DOTALL)[0]
    match = play("sbp", write("example.json", example))
    assert f"**ALG** is {match.alg}." in rules
    assert f"**OPT** is {match.opt.upper}." in rules
    assert f"**OPT_early**, here {match.opt_early.upper}." in rules


def test_a_small_board_is_a_table():
    shown = single_spaced(story(play("sbp", on_line(("a", "b", 12, 5)))))
    assert "Distances\n o a b\n o 0 2 5\n a 2 0 3\n b 5 3 0\n" in shown


def test_opts_route_is_shown_when_opt_early_has_none():
    shown = story(play("sbp", on_line(("a", "b", 12, 5))))
    assert "The optimum\n" in shown
    assert "Released at 12. The server was free and 2 away, but waited" in shown


def test_repeats_are_folded():
    shown = story(built_in_match("nearest", "decoy"))
    assert "the last 2 lines 19 more times" in shown
    assert "--all" in shown
    assert "and 19 like it" in shown


def test_nothing_is_folded_when_all_is_asked_for():
    match = built_in_match("nearest", "decoy")
    shown = story(match, fold=False)
    assert len(re.findall(r"\d  released ", shown)) == len(match.instance.requests)
    assert "more times" not in shown


@settings(max_examples=50)
@given(
    pattern=st.lists(
        st.tuples(st.sampled_from(["released", "serves"]), st.integers(0, 2)),
        max_size=9,
    ),
    rounds=st.integers(1, 40),
    repeating=st.booleans(),
)
def test_folding_is_short_and_accounts_for_every_event(pattern, rounds, repeating):
    events = [
        Event(time, verb, "", "", repeat_key=key if repeating else time)
        for time, (verb, key) in enumerate(pattern * rounds)
    ]
    rows = fold_events(events)
    assert len(rows) < 65
    assert [event for row in rows for event in row.events] == events
    assert all(row.summary for row in rows if len(row.events) > 1)


@settings(max_examples=40)
@given(matches(), st.sampled_from([60, 80, 120]))
def test_any_story_fits_the_screen_and_ends_with_the_scores(match, width):
    lines = story(match, width, timeline=True).splitlines()
    assert lines[-5].split()[:2] == ["ALG", str(match.alg)]
    if not match.fault:  # A traceback's lines are never wrapped.
        assert max(map(len, lines)) <= width


def test_hostile_names_stay_text():
    shown = story(hostile_match(), timeline=True)
    assert "a[/b]?[2J??" in shown
    assert max(map(len, shown.splitlines())) <= 80


def test_a_failed_match_opens_with_its_error_and_claims_no_theorem():
    shown = story(play(Erratic(fail_at=0), "lemma1"))
    lines = shown.splitlines()
    assert lines[2] == "The algorithm failed at time 0 (error):"
    assert lines[3] == "  RuntimeError: <b>gave up</b>"
    assert "failed" in lines[-5]
    assert "Theorem" not in shown


def test_an_adversary_that_releases_nothing_gets_a_hint():
    shown = story(play("sbp", Scripted(line_board())))
    assert "released nothing" in shown
    assert "WakeAt" in shown
    assert "Theorem" not in shown


def unwrapped(match, **options):
    return story(match, width=200, **options)


def test_the_story_marks_a_change_of_target():
    shown = single_spaced(unwrapped(finding_match("legs")))
    assert "0 moves empty to F, the source of #1, arrives at 20" in shown
    assert "20 turns away from #1, and drives empty to E, the source of #7" in shown


def test_the_story_says_how_often_advice_was_overruled_and_where_and_why():
    match = finding_match("legs", "guard:adviser=legs")
    advice, shown = match.advice, unwrapped(match)
    assert advice.overrulings
    assert f"its adviser at {advice.overruled} of {advice.asked} decisions" in shown
    for each in advice.overrulings:
        assert f"At time {each.time}, at {each.node}: {each.objection}" in shown


def test_a_long_list_of_overrulings_is_folded():
    match = finding_match("legs", "guard:adviser=legs")
    overrulings = match.advice.overrulings[:1] * 25
    advice = replace(match.advice, asked=30, overruled=25, overrulings=overrulings)
    match = replace(match, advice=advice)
    assert "and 15 more" in unwrapped(match)
    assert unwrapped(match, fold=False).count("At time") == 25


def test_a_match_without_an_adviser_or_a_declared_ratio_mentions_neither():
    shown = story(finding_match("legs"))
    assert "adviser" not in shown
    assert "declared" not in shown


def test_a_wide_board_does_not_refute_a_ratio_that_is_proved_on_the_others():
    edges = [("o", "s", 3), ("o", "u", 3), ("u", "v", 2), ("v", "s", 3)]
    board = Board(time_limit=12, segments=4, origin="o", edges=edges)
    requests = [Request("s", "o", 3, 1), Request("u", "v", 4, 1000)]
    match = play("triple", Instance(board, requests))
    assert match.competitive_ratio.lower > match.proved_ratio
    assert "4 x ALG: does not apply, since this board is wide" in unwrapped(match)
    assert "4 x ALG: NOT met" in unwrapped(replace(match, proved_on="all boards"))


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({"proved_ratio": Fraction(200, 101)}, "met\n"),
        ({}, "NOT met\n"),
        ({"opt_early": Bounds(150, 200)}, "undecided\n"),
        ({"randomised": True}, "not met in this run"),
        ({"caveat": "a plan was not proved best"}, "NOT met, but see the note"),
    ],
)
def test_a_declared_ratio_is_called_broken_only_when_it_is(changes, verdict):
    match = replace(built_in_match("sbp", "theorem1"), proved_ratio=Fraction(3, 2))
    assert f" x ALG: {verdict}" in unwrapped(replace(match, **changes))


@pytest.mark.slow
def test_the_algorithms_seed_changes_its_moves_but_not_the_instance():
    arguments = ["random", "random:requests=12"]
    usual = play(*arguments, seed=1)
    record = run_json("play", *arguments, "--seed", 1, "--algorithm-seed", 2)
    assert (record["seed"], record["algorithm_seed"]) == (1, 2)
    write("match.json", record)
    other = load_match("match.json")
    assert other.instance == usual.instance
    assert other.trips != usual.trips
    assert other.trips == play(*arguments, seed=1, algorithm_seed=2).trips
