"""Every released format of a results file opens whole, and other files are refused."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from helpers import ROOT, run_json

from arena import InputError, load_instance, load_match, load_results, play, tournament
from arena.tournaments.schema import FORMAT
from arena.tournaments.store import open_store

STORED = ROOT / "tests" / "stored"


def execute(script):
    with closing(sqlite3.connect("r.db")) as database:
        database.executescript(script)


def reduced_to(new, old):
    """Return JSON data without the keys that were added since `old` was printed."""
    if isinstance(old, dict):
        return {key: reduced_to(new[key], old[key]) for key in old}
    if isinstance(old, list):
        return [reduced_to(*pair) for pair in zip(new, old, strict=True)]
    return pytest.approx(new) if isinstance(new, float) else new


def test_format_1_opens_whole_and_is_not_changed_by_reading():
    shutil.copy(STORED / "results-1.sqlite", "r.db")
    results = load_results("r.db")
    assert len(results.matches) == 8
    assert results.command(results.matches[0]) == "arena play richest ambush --seed 0"
    assert results.worst_match("sbp") is None  # That format kept no moves.
    assert Path("r.db").read_bytes() == (STORED / "results-1.sqlite").read_bytes()


def test_a_plugin_file_of_format_1_keeps_its_command():
    shutil.copy(STORED / "results-1.sqlite", "r.db")
    execute("""
        UPDATE entrants SET label = 'mine:k=2',
            words = '["mine:k=2", "--plugin", "idea.py", "--timeout", "60"]'
            WHERE label = 'richest';
        UPDATE matches SET algorithm = 'mine:k=2' WHERE algorithm = 'richest';
    """)
    results = load_results("r.db", algorithms="idea.py")
    assert results.algorithms == ("mine:k=2",)
    command = results.command(results.matches[0])
    assert command == "arena play mine@idea.py:k=2 ambush --seed 0"


def test_format_2_opens_whole():
    results = load_results(STORED / "results-2.sqlite")
    assert results.adversaries == ("theorem1", "hunt:segments=4,evaluations=600")
    assert len(results.findings) == 2
    assert results.standings[0].proved_ratio == 5
    assert results.worst_match("sbp").alg == results.standings[0].example.alg


@pytest.mark.slow
def test_format_3_gives_the_report_that_its_release_printed():
    printed = json.loads((STORED / "results-3.json").read_text())
    report = run_json("report", STORED / "results-3.sqlite")
    assert reduced_to(report, printed) == printed


@pytest.mark.parametrize(
    "label", ["best", "best:reach=2", "legs (ann.py)", "a:b (c) (d)", "x (1, 2):y=3"]
)
def test_a_label_of_format_2_is_kept_whatever_its_form(label):
    shutil.copy(STORED / "results-2-hunted.sqlite", "r.db")
    execute(f"""
        UPDATE entrants SET label = '{label}',
            entry = json_set(entry, '$.label', '{label}') WHERE label = 'legs'
    """)
    results = load_results("r.db", algorithms="legs")
    assert results.algorithms == (label,)
    assert len(results.matches) == 7


@pytest.mark.slow
def test_format_2_gives_the_report_that_its_release_printed():
    printed = json.loads((STORED / "results-2-hunted.json").read_text())
    report = run_json("report", STORED / "results-2-hunted.sqlite")
    assert reduced_to(report, printed) == printed


@pytest.mark.slow
@pytest.mark.parametrize("name", ["results-1.sqlite", "results-2-hunted.sqlite"])
def test_an_old_file_is_upgraded_in_place_and_takes_more_matches(name):
    shutil.copy(STORED / name, "r.db")
    before = load_results("r.db").matches
    added = tournament("nearest", "lemma1", seeds=1, out="r.db", workers=1).matches
    assert set(load_results("r.db").matches) == {*before, *added}
    with closing(sqlite3.connect("r.db")) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (FORMAT,)


def test_a_failure_that_format_2_found_but_dropped_now_counts():
    shutil.copy(STORED / "results-2-hunted.sqlite", "r.db")
    execute("""
        UPDATE findings SET record = json_set(record, '$.status', 'error')
            WHERE algorithm = 'sbp'
    """)
    results = load_results("r.db")
    last = results.standings[-1]
    assert (last.algorithm, last.failures) == ("sbp", 1)
    assert results.command(last.example) is None  # Its seed was not kept.


def test_a_damaged_row_is_named_as_damage():
    shutil.copy(STORED / "results-2.sqlite", "r.db")
    execute("UPDATE matches SET record = '{}'")
    with pytest.raises(InputError, match=r"r\.db: a stored match is damaged"):
        load_results("r.db")


@pytest.mark.parametrize("kind", ["text", "foreign", "newer"])
def test_a_file_that_is_not_ours_is_left_untouched(kind):
    if kind == "text":
        Path("r.db").write_text("notes")
    else:
        if kind == "newer":
            shutil.copy(STORED / "results-1.sqlite", "r.db")
        execute("CREATE TABLE notes (a); PRAGMA user_version = 99")
    before = Path("r.db").read_bytes()
    message = "newer" if kind == "newer" else "not a results file"
    with pytest.raises(InputError, match=message), open_store("r.db"):
        pass
    assert Path("r.db").read_bytes() == before
    assert list(Path().glob("r.db-*")) == []


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("results-1.sqlite", "arena report"),
        ("match-1.json", "arena replay"),
        ("instance-1.json", "arena opt"),
        ("policy-1.zip", "arena play"),
    ],
)
def test_a_file_in_the_wrong_place_is_named_with_its_command(name, command):
    path = shutil.copy(STORED / name, ".")
    accepted_kinds = {
        load_results: ["results"],
        load_match: ["match"],
        load_instance: ["instance", "match"],
        lambda path: play(path, "lemma1"): ["policy"],
    }
    for read, kinds in accepted_kinds.items():
        if name.partition("-")[0] not in kinds:
            with pytest.raises(InputError, match=f"this is .*`{command}"):
                read(path)
