"""`play` and `replay` in the terminal."""

import io
import re
from pathlib import Path

import pytest
from helpers import ROOT, Scripted, line_board, on_line, run, write
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import Erratic, built_in_match, hostile_match, matches

from arena import play, save_match
from arena.cli.events import Event, fold_events
from arena.cli.screen import Screen
from arena.cli.story import tell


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
    assert "OPT = 10003" in Path("a.svg").read_text("utf-8")
    assert '"shown":"OPT"' in Path("a.html").read_text("utf-8")
    assert "The optimum\n" in shown
    strips = {line.split()[0]: line for line in shown.splitlines() if line}
    assert strips["algorithm"].count("#") == 3
    assert strips["optimum"].count("#") > 3


@pytest.mark.slow
def test_a_bad_output_is_refused_before_anyone_plays():
    done = run("play", "human", "lemma1", "--save", "a", "--html", "a", status=2)
    assert "two options" in done.stderr
    assert done.stderr.count("\n") == 1


@pytest.mark.parametrize(
    "words",
    [
        "q1 to e0: 8 q1 to e1: 9 e0 to e1: 1 all others: 10",
        "11 new nodes p0, p1, q0, q1",
        "10 moves empty to a1 for #0, arrives at 20",
        "20 serves #0 a1 -> b1, pays 1, ends at 30",
        "The optimum by T - 2X\n 11 picks up #3",
        "#3 q0 -> q1, pays 100\n released at 11 while the server was fetching #0",
        "fetching #0, free at 30",
    ],
)
def test_the_story_explains_a_loss(words):
    assert words in single_spaced(story(built_in_match("richest", "theorem1")))


def test_the_worked_example_of_the_rules_is_right():
    rules = (ROOT / "docs" / "rules.md").read_text("utf-8")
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
    assert "while the server was waiting at o, 2 away" in shown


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
