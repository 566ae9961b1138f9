from pathlib import Path

from helpers import run


def test_play_tells_the_story_and_names_both_ratios():
    shown = run("play", "sbp", "theorem1").stdout
    for words in ("released", "moves", "serves", "The optimum", "101/300", "200/101", "Theorem 3"):
        assert words in shown


def test_replay_shows_a_timeline_and_draws_each_kind_of_picture():
    run("play", "sbp", "theorem2", "--save", "match.json")
    for name, magic in [("a.svg", b"<?xml"), ("a.png", b"\x89PNG"), ("a.pdf", b"%PDF")]:
        shown = run("replay", "match.json", "--plot", name).stdout
        assert Path(name).read_bytes().startswith(magic)
    strips = {line.split()[0]: line for line in shown.splitlines() if line}
    assert strips["algorithm"].count("#") == 3 < strips["optimum"].count("#")
