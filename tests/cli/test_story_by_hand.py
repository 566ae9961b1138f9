"""`arena play human`."""

import io
import json
import re
import subprocess

import pytest
from helpers import COMMAND, Scripted, algorithm_file, on_line, run

from arena import Game, Move, Serve, Wait, load_match
from arena.cli.human import Human
from arena.game.instance import Scale

INSTANCE = on_line(("a", "b", 0, 5), ("b", "o", 9, 1))


@pytest.fixture
def action_after_typing(monkeypatch):
    """Type at time 0 of a game with two ticks to the unit, and get the action."""

    def type_entries(entries):
        keyboard = io.TextIOWrapper(io.BytesIO(entries), "utf-8")
        monkeypatch.setattr("sys.stdin", keyboard)
        return Human(Scale(time=2)).act(Game(Scripted(INSTANCE)).view())

    return type_entries


@pytest.mark.parametrize(
    ("entries", "action"),
    [
        (b"0\n", Serve(INSTANCE.requests[0])),
        (b" #0\r\n", Serve(INSTANCE.requests[0])),
        (b"m b\n", Move("b")),
        (b"Move B", Move("b")),
        (b"w 1.5\n", Wait(3)),
        (b"wait 99999\n", Wait(20)),
        (b"w\n", Wait()),
        (b"q\n0\n", Wait()),
        (b"", Wait()),
    ],
)
def test_a_person_can_serve_move_and_wait(action_after_typing, entries, action):
    assert action_after_typing(entries) == action


def test_a_turn_lists_requests_in_the_files_units(action_after_typing, capsys):
    action_after_typing(b"w\n")
    assert re.search(r"0 +a +b +5 +1 +1\.5 +2\.5", capsys.readouterr().err)


@pytest.mark.parametrize(
    ("entry", "reply"),
    [
        (b"1", "#1 is not a pending request"),
        pytest.param(b"9" * 5000, "Enter a request's number", id="huge number"),
        (b"\xff\x1b[2J", "Enter a request's number"),
        (b"m", "Enter a request's number"),
        (b"m o", "there already"),
        (b"m bb", "did you mean 'b'"),
        (b"w 0.1", "give a later time"),
        (b"w 1e99999", "is not a time"),
        (b"d b", "2.5  o"),
        (b"", "wait out the game"),
    ],
)
def test_any_other_entry_gets_a_reply_and_the_question_again(
    action_after_typing, capsys, entry, reply
):
    assert action_after_typing(entry + b"\nm a\n") == Move("a")
    assert reply in capsys.readouterr().err.split("> ")[1]


@pytest.mark.slow
def test_play_by_hand_ends_beside_sbp_and_can_be_saved():
    arguments = [*COMMAND, "play", "human", "theorem1", "--save", "mine.json"]
    shown = subprocess.check_output(arguments, input="w\nw 12\n0\n", text=True)
    assert re.search(r"human +sbp\nALG +1 +101\b", shown)
    assert "other requests" in shown
    assert [trip.start for trip in load_match("mine.json").trips] == [12]


@pytest.mark.slow
def test_play_by_hand_prints_only_json_on_standard_output():
    arguments = [*COMMAND, "play", "human", "lemma1", "--json"]
    record = json.loads(subprocess.check_output(arguments, stdin=subprocess.DEVNULL))
    assert record["status"] == "ok"
    assert record["trips"] == []
    assert record["sbp"]["alg"] == 1


@pytest.mark.slow
def test_a_plugin_called_human_plays_instead():
    done = run("play", "human", "lemma1", "--plugin", algorithm_file("human"), "--json")
    assert json.loads(done.stdout)["alg"] == 1
    assert not done.stderr
