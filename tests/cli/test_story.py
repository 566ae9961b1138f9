"""`play` and `replay` in the terminal, and play by hand."""

import io
import json
import re
import subprocess
from pathlib import Path

import pytest
from helpers import (
    COMMAND,
    ROOT,
    Scripted,
    algorithm_file,
    line_board,
    on_line,
    run,
    write,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import Erratic, hostile_match, matches

from arena import Game, Move, Serve, Wait, load_match, play, save_match
from arena.cli.events import Event, _folded
from arena.cli.human import Human
from arena.cli.screen import Screen
from arena.cli.story import tell
from arena.game.instance import Scale


def told(match, width=80, **options):
    screen = Screen(out := io.StringIO())
    screen.out.width = width
    tell(screen, match, **options)
    return out.getvalue()


def squeezed(text):
    return re.sub(r" +", " ", text)


def test_play_tells_the_story_and_names_both_ratios():
    shown = run("play", "sbp", "theorem1", "--html", "match.html").stdout
    for words in (
        "released",
        "moves",
        "serves",
        "The optimum",
        "101/300",
        "200/101",
        "Theorem 3",
    ):
        assert words in shown
    assert shown.splitlines()[-1].startswith("competitive ratio")
    assert "ArenaReplay.mount" in Path("match.html").read_text("utf-8")


def test_replay_shows_a_timeline_and_writes_the_figure_and_the_page():
    save_match(play("sbp", "theorem2"), "match.json")
    shown = run(
        "replay", "match.json", "--plot", "a.svg", "--html", "a.html", "--opt"
    ).stdout
    assert "OPT = 10003" in Path("a.svg").read_text("utf-8")
    assert (
        '"shown":"OPT"' in Path("a.html").read_text("utf-8")
        and "The optimum\n" in shown
    )
    strips = {line.split()[0]: line for line in shown.splitlines() if line}
    assert strips["algorithm"].count("#") == 3 < strips["optimum"].count("#")


def test_a_bad_output_is_refused_before_anyone_plays():
    done = run("play", "human", "lemma1", "--save", "a", "--html", "a", status=2)
    assert "two options" in done.stderr and done.stderr.count("\n") == 1


def test_the_story_explains_a_loss():
    shown = squeezed(told(play("richest", "theorem1")))
    for line in [
        "q1 to e0: 8 q1 to e1: 9 e0 to e1: 1 all others: 10",
        "11 new nodes p0, p1, q0, q1",
        "10 moves empty to a1 for #0, arrives at 20",
        "20 serves #0 a1 -> b1, pays 1, ends at 30",
        "The optimum by T - 2X\n 11 picks up #3",
        "#3 q0 -> q1, pays 100\n released at 11 while the server was fetching #0, free at 30",
    ]:
        assert line in shown


def test_the_worked_example_of_the_rules_is_right():
    rules = (ROOT / "docs" / "rules.md").read_text("utf-8")
    match = play(
        "sbp", write("example.json", re.findall(r"```json\n(.*?)```", rules, re.S)[0])
    )
    assert (
        f"**ALG** is {match.alg}." in rules
        and f"**OPT** is {match.opt.upper}." in rules
    )
    assert f"**OPT_early**, here {match.opt_early.upper}." in rules


def test_a_small_board_is_a_table_and_an_empty_early_route_gives_way_to_opts():
    shown = squeezed(told(play("sbp", on_line(("a", "b", 12, 5)))))
    assert "Distances\n o a b\n o 0 2 5\n a 2 0 3\n b 5 3 0\n" in shown
    assert (
        "The optimum\n" in shown
        and "while the server was waiting at o, 2 away" in shown
    )


def test_repeats_are_folded_unless_all_is_asked_for():
    match = play("nearest", "decoy")
    short, whole = told(match), told(match, fold=False)
    assert "the last 2 lines 19 more times" in short and "--all" in short
    assert len(re.findall(r"\d  released ", whole)) == len(match.instance.requests)
    assert "more times" not in whole and "and 19 like it" in whole


@settings(max_examples=50)
@given(
    st.lists(
        st.tuples(st.sampled_from(["released", "serves"]), st.integers(0, 2)),
        max_size=9,
    ),
    st.integers(1, 40),
    st.booleans(),
)
def test_folding_is_short_and_accounts_for_every_event(pattern, rounds, repeating):
    events = [
        Event(time, verb, "", "", shape if repeating else time)
        for time, (verb, shape) in enumerate(pattern * rounds)
    ]
    lines = _folded(events)
    assert (
        len(lines) < 65
        and [event for covered, _ in lines for event in covered] == events
    )
    assert all(summary or len(covered) == 1 for covered, summary in lines)


@settings(max_examples=40)
@given(matches(), st.sampled_from([60, 80, 120]))
def test_any_story_fits_the_screen_and_ends_with_the_scores(match, width):
    lines = told(match, width, timeline=True).splitlines()
    assert lines[-5].split()[:2] == ["ALG", str(match.alg)]
    assert match.fault or max(map(len, lines)) <= width


def test_hostile_names_stay_text():
    shown = told(hostile_match(), timeline=True)
    assert "a[/b]?[2J??" in shown and max(map(len, shown.splitlines())) <= 80


def test_a_failed_match_opens_with_its_error_and_claims_no_theorem():
    lines = told(play(Erratic(fail_at=0), "lemma1")).splitlines()
    assert lines[2:4] == [
        "The algorithm failed at time 0 (error):",
        "  RuntimeError: <b>gave up</b>",
    ]
    assert not any("Theorem" in line for line in lines) and "failed" in lines[-5]


def test_an_adversary_that_releases_nothing_gets_a_hint():
    shown = told(play("sbp", Scripted(line_board())))
    assert "released nothing" in shown and "WakeAt" in shown and "Theorem" not in shown


@pytest.fixture
def answer(monkeypatch):
    """The action that typing gives, at time 0 of a game with two ticks to the unit."""
    view = Game(Scripted(on_line(("a", "b", 0, 5), ("b", "o", 9, 1)))).view()

    def typed(entries):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(entries), "utf-8"))
        return Human(Scale(time=2)).act(view)

    typed.request = view.pending[0]
    return typed


def test_a_person_can_serve_move_and_wait(answer, capsys):
    assert answer(b"0\n") == answer(b" #0\r\n") == Serve(answer.request)
    assert answer(b"m b\n") == answer(b"Move B") == Move("b")
    assert answer(b"w 1.5\n") == Wait(3) and answer(b"wait 99999\n") == Wait(20)
    assert answer(b"w\n") == answer(b"q\n0\n") == answer(b"") == Wait()
    assert "0 a b 5 1 1.5 2.5" in squeezed(capsys.readouterr().err)


@pytest.mark.parametrize(
    ("entry", "reply"),
    [
        (b"1", "#1 is not a pending request"),
        (b"9" * 5000, "Enter a request's number"),
        (b"\xff\x1b[2J", "Enter a request's number"),
        (b"m", "Enter a request's number"),
        (b"m o", "there already"),
        (b"m bb", "did you mean 'b'"),
        (b"w 0.1", "give a later time"),
        (b"w 1e99999", "is not a time"),
        (b"d b", "2.5  o"),
        (b"", "wait out the game"),
    ],
    ids=range(10),
)
def test_any_other_entry_gets_a_reply_and_the_question_again(
    answer, capsys, entry, reply
):
    assert answer(entry + b"\nm a\n") == Move("a")
    assert reply in capsys.readouterr().err.split("> ")[1]


def test_play_by_hand_ends_beside_sbp_and_can_be_saved():
    arguments = [*COMMAND, "play", "human", "theorem1", "--save", "mine.json"]
    shown = subprocess.check_output(arguments, input="w\nw 12\n0\n", text=True)
    assert re.search(r"human +sbp\nALG +1 +101\b", shown) and "other requests" in shown
    assert [trip.start for trip in load_match("mine.json").trips] == [12]


def test_play_by_hand_keeps_json_alone():
    arguments = [*COMMAND, "play", "human", "lemma1", "--json"]
    record = json.loads(subprocess.check_output(arguments, stdin=subprocess.DEVNULL))
    assert (record["status"], record["trips"], record["sbp"]["alg"]) == ("ok", [], 1)


def test_a_plugin_called_human_wins():
    done = run("play", "human", "lemma1", "--plugin", algorithm_file("human"), "--json")
    assert json.loads(done.stdout)["alg"] == 1 and not done.stderr
