"""A stored score is shown only while a fresh run would give it."""

import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

from helpers import ROOT, algorithm_file, run, write

from arena import load_results, tournament

STORED = ROOT / "tests" / "stored"


def resumed(algorithms, **options):
    return tournament(
        algorithms, "lemma1", **{"seeds": 1, "out": "r.db", "workers": 1} | options
    )


def caveats(results):
    return {match.algorithm: match.caveat or match.status for match in results.matches}


def test_whatever_a_plugin_reads_counts(caplog):
    def lay_out(value):
        for name in ("data.txt", "given.txt", "tree/leaf.txt"):
            write(name, value)
        for name in ("static.py", "dynamic.py", "elsewhere/far.py"):
            write(name, f"VALUE = {value!r}")

    tell = "self.caveat = {}".format
    given = """
        import pathlib, subprocess
        from arena import *
        class Given(Algorithm):
            def __init__(self, path: pathlib.Path):
                self.caveat = subprocess.getoutput(f"find {path} -type f -exec cat {{}} +")
            def act(self, view):
                return Wait()
    """
    write("given.py", given)
    field = [
        algorithm_file("opens", tell("open('data.txt').read()")),
        algorithm_file("imports", tell("static.VALUE"), "import static"),
        algorithm_file("finds", tell("__import__('dyna' + 'mic').VALUE")),
        algorithm_file(
            "reaches", tell("far.VALUE"), "sys.path.append('elsewhere'); import far"
        ),
        "given.py:path=given.txt",
        "given.py:path=tree",
    ]
    logs = algorithm_file("logs", "open('log', 'a').write('x'); open('log').read()")
    lay_out("1")
    assert set(caveats(resumed([*field, logs])).values()) == {"1", "ok"}
    assert resumed([*field, logs]).reused == 7
    lay_out("2")
    assert (
        caveats(load_results("r.db")) == {"logs": "ok"}
        and "data.txt has changed" in caplog.text
    )
    results = resumed([*field, logs])
    assert set(caveats(results).values()) == {"2", "ok"} and results.reused == 1
    assert load_results("r.db").matches == results.matches


def test_a_class_in_a_script_is_known_by_its_helper_and_by_all_its_text():
    script = """
        import arena, helper, sys
        def made(tag):
            class Mine(arena.Algorithm):
                def act(self, view):
                    self.caveat = tag[0] + helper.VALUE
                    return arena.Wait()
            return Mine
        for tag in sys.argv[1:]:
            results = arena.tournament([made(tag * 32)], "lemma1", seeds=1, out="r.db", workers=1)
            print(results.matches[0].caveat, results.reused)
    """
    command = [sys.executable, "-B", write("script.py", script)]
    write("helper.py", "VALUE = '1'")
    assert (
        subprocess.check_output([*command, *"aab"]).split() == b"a1 0 a1 1 b1 0".split()
    )
    write("helper.py", "VALUE = '2'")
    assert subprocess.check_output([*command, "b"]).split() == b"b2 0".split()


def test_failures_and_tighter_limits_are_tried_again(monkeypatch):
    field = [
        algorithm_file("slow", "if view.time == 0: time.sleep(1)"),
        algorithm_file("raises", "assert 'MENDED' in os.environ"),
        algorithm_file("dies", "'MENDED' in os.environ or os._exit(3)"),
    ]
    assert caveats(resumed(field)) == {"slow": "ok", "raises": "error", "dies": "crash"}
    monkeypatch.setenv("MENDED", "")
    assert caveats(resumed(field, timeout=0.8)) == {
        "slow": "timeout",
        "raises": "ok",
        "dies": "ok",
    }
    assert resumed(field, timeout=0.8).reused == 3


def test_a_file_that_is_renamed_inside_broken_or_mended_keeps_no_old_row():
    source = Path(algorithm_file("first")).read_text()
    for text, row in [
        (source, "first"),
        (source.replace("first", "second"), "second"),
        ("1 +", "mine"),
        (source, "first"),
    ]:
        write("mine.py", text)
        if os.path.exists("r.db"):
            assert load_results("r.db").algorithms == ("sbp",)
        resumed(["sbp", "mine.py"])
        os.remove("mine.py")  # as on another machine
        assert load_results("r.db").algorithms == ("sbp", row)


def test_the_command_says_what_was_reused_and_fresh_reuses_nothing():
    resumed("sbp")
    arguments = [
        "tournament",
        "-a",
        "sbp",
        "-d",
        "lemma1",
        "--seeds",
        3,
        "--out",
        "r.db",
    ]
    assert "Reused 1 match from r.db, and played 2." in run(*arguments).stderr
    assert "Reused 0 matches" in run(*arguments, "--fresh").stderr


def test_reading_a_running_tournaments_file_loses_no_match():
    script = """
        import arena, os, shutil, subprocess, sys
        def meddle(done, total, so_far):
            if done == 5:
                arena.load_results("r.db"), shutil.copy("r.db", "copy.db")
                other = "tournament -a nearest -d lemma1 --seeds 1 --out r.db"
                subprocess.run([sys.executable, "-m", "arena", *other.split()], check=True)
            if done == 40:
                os.kill(os.getpid(), 9)
        arena.tournament("sbp", "lemma1", seeds=50, out="r.db", workers=1, progress=meddle)
    """
    assert subprocess.run([sys.executable, write("script.py", script)]).returncode == -9
    played = [match.algorithm for match in load_results("r.db").matches]
    assert played.count("sbp") >= 40 and played.count("nearest") == 1


def test_results_of_format_1_open_whole_and_take_more():
    shutil.copy(STORED / "results-1.sqlite", "r.db")
    old = load_results("r.db")
    assert Path("r.db").read_bytes() == (STORED / "results-1.sqlite").read_bytes()
    assert len(old.matches) == 8 and old.worst_match("sbp") is None
    resumed("nearest")
    new = load_results("r.db")
    assert set(old.matches) < set(new.matches) and len(new.matches) == 9
    assert new.command(old.matches[0]) == "arena play richest ambush --seed 0"
    with closing(sqlite3.connect("r.db")) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (2,)


def test_results_of_format_2_open_whole():
    results = load_results(STORED / "results-2.sqlite")
    assert results.adversaries == ("theorem1", "hunt:segments=4,evaluations=600")
    assert (len(results.findings), results.standings[0].proved_ratio) == (2, 5)
    for line in results.standings:
        assert results.worst_match(line.algorithm).alg == line.example.alg
