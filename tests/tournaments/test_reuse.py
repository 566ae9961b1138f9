"""A stored score is reused, and shown, only while a fresh run would give it."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from helpers import COMMAND, algorithm_file, eventually, run, write

from arena import Match, load_results, play, tournament
from arena.game.errors import Fault
from arena.reports.notes import match_failures
from arena.tournaments import jobs

pytestmark = pytest.mark.slow

READS_A_PATH_PARAMETER = """
    import pathlib, subprocess
    from arena import *
    class Given(Algorithm):
        def __init__(self, path: pathlib.Path):
            self.caveat = subprocess.getoutput(f"find {path} -type f -exec cat {{}} +")
        def act(self, view):
            return Wait()
"""


def resume(algorithms, adversaries="lemma1", seeds=1, **options):
    return tournament(
        algorithms, adversaries, seeds=seeds, out="r.db", workers=1, **options
    )


def reporting(name, expression, top=""):
    """Write an algorithm that puts the value of an expression in its caveat."""
    return algorithm_file(name, f"self.caveat = {expression}", top)


def reported(results):
    return {match.algorithm: match.caveat or match.status for match in results.matches}


def counting(comment=""):
    """Write an algorithm that counts its matches in a file."""
    count = f"open({os.path.abspath('played')!r}, 'a').write('x')"
    body = f"if view.time == 0: {count}; time.sleep(0.05)"
    return algorithm_file("counted", body, top=f"# {comment}")


def matches_played():
    return len(Path("played").read_text()) if Path("played").exists() else 0


def test_only_what_is_missing_or_changed_is_played_again():
    def newly_played(seeds, adversary="lemma1"):
        before = matches_played()
        assert len(resume("counted.py", adversary, seeds).matches) == seeds
        return matches_played() - before

    counting()
    assert newly_played(2) == 2
    assert newly_played(3) == 1
    assert newly_played(2) == 0
    assert newly_played(1, "lemma1:k=2") == 1
    counting(comment="edited")
    assert newly_played(2) == 2
    assert len(load_results("r.db").matches) == 2


def test_whatever_a_plugin_reads_counts(caplog):
    def write_inputs(value):
        for name in ("data.txt", "given.txt", "tree/leaf.txt"):
            write(name, value)
        for name in ("static.py", "dynamic.py", "elsewhere/far.py"):
            write(name, f"VALUE = {value!r}")

    write("given.py", READS_A_PATH_PARAMETER)
    field = [
        reporting("opens", "open('data.txt').read()"),
        reporting("imports", "static.VALUE", "import static"),
        reporting("finds", "__import__('dyna' + 'mic').VALUE"),
        reporting("reaches", "far.VALUE", "sys.path.append('elsewhere'); import far"),
        "given.py:path=given.txt",
        "given.py:path=tree",
        algorithm_file("logs", "open('log', 'a').write('x'); open('log').read()"),
    ]
    write_inputs("1")
    assert set(reported(resume(field)).values()) == {"1", "ok"}
    assert resume(field).reused == 7

    write_inputs("2")
    assert reported(load_results("r.db")) == {"logs": "ok"}
    assert "data.txt has changed" in caplog.text
    results = resume(field)
    assert set(reported(results).values()) == {"2", "ok"}
    assert results.reused == 1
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
            results = arena.tournament(
                [made(tag * 32)], "lemma1", seeds=1, out="r.db", workers=1
            )
            print(results.matches[0].caveat, "reused" if results.reused else "played")
    """

    def output(*tags):
        command = [sys.executable, "-B", "script.py", *tags]
        return subprocess.check_output(command, text=True).splitlines()

    write("script.py", script)
    write("helper.py", "VALUE = '1'")
    assert output("a", "a", "b") == ["a1 played", "a1 reused", "b1 played"]
    write("helper.py", "VALUE = '2'")
    assert output("b") == ["b2 played"]


def test_failures_and_tighter_limits_are_tried_again(monkeypatch):
    field = [
        algorithm_file("slow", "if view.time == 0: time.sleep(2.5)"),
        algorithm_file("raises", "assert 'MENDED' in os.environ"),
        algorithm_file("dies", "'MENDED' in os.environ or os._exit(3)"),
    ]
    assert reported(resume(field)) == {"slow": "ok", "raises": "error", "dies": "crash"}
    monkeypatch.setenv("MENDED", "")
    again = resume(field, timeout=2)
    assert reported(again) == {"slow": "timeout", "raises": "ok", "dies": "ok"}
    assert resume(field[1:], timeout=2).reused == 2


def test_a_file_that_is_renamed_inside_broken_or_mended_keeps_no_old_row():
    source = Path(algorithm_file("first")).read_text()
    for text, label in [
        (source, "first"),
        (source.replace("first", "second"), "second"),
        ("1 +", "mine"),
        (source, "first"),
    ]:
        write("mine.py", text)
        if os.path.exists("r.db"):
            assert load_results("r.db").algorithms == ("sbp",)
        resume(["sbp", "mine.py"])
        os.remove("mine.py")  # As on another machine.
        assert load_results("r.db").algorithms == ("sbp", label)


def test_the_command_says_what_was_reused_and_fresh_reuses_nothing():
    resume("sbp")
    arguments = ["tournament", "-asbp", "-dlemma1", "--seeds=3", "--out=r.db"]
    assert "Reused 1 match from r.db, and played 2." in run(*arguments).stderr
    assert "Reused 0 matches" in run(*arguments, "--fresh").stderr


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_leaves_no_worker_and_resumes(stop):
    arguments = ["tournament", "-a", counting(), "-dlemma1", "--seeds=40", "--out=r.db"]
    process = subprocess.Popen(
        [*COMMAND, *arguments], stderr=subprocess.PIPE, text=True
    )
    eventually(lambda: matches_played() >= 12)
    children = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(stop)
    assert "Traceback" not in process.communicate()[1]
    eventually(lambda: not any(map(is_running, children)))

    kept = len(load_results("r.db").matches)
    assert 0 < kept < 40
    before = matches_played()
    assert len(resume("counted.py", seeds=40).matches) == 40
    assert matches_played() - before == 40 - kept


def test_reading_a_running_tournaments_file_loses_no_match():
    script = """
        import arena, os, shutil, subprocess, sys
        def meddle(done, total, so_far):
            if done == 5:
                arena.load_results("r.db")
                shutil.copy("r.db", "copy.db")
                other = "-m arena tournament -a nearest -d lemma1 --seeds 1 --out r.db"
                subprocess.run([sys.executable, *other.split()], check=True)
            if done == 40:
                os.kill(os.getpid(), 9)
        arena.tournament(
            "sbp", "lemma1", seeds=50, out="r.db", workers=1, progress=meddle
        )
    """
    process = subprocess.run([sys.executable, write("script.py", script)])
    assert process.returncode == -signal.SIGKILL
    algorithms = [match.algorithm for match in load_results("r.db").matches]
    assert algorithms.count("sbp") >= 40
    assert algorithms.count("nearest") == 1


def test_a_guarded_result_keeps_its_counts_and_follows_the_advisers_files():
    write("helper.py", "IDLE = True")
    adviser = algorithm_file("mine", "if helper.IDLE: return Wait()", "import helper")
    field = f"guard:adviser={adviser}", "theorem2"
    advice = play(*field).advice
    assert advice.overruled > 0
    resume(*field)
    line = load_results("r.db").standings[0]
    assert (line.advice_asked, line.advice_overruled) == (
        advice.asked,
        advice.overruled,
    )
    assert resume(*field).reused == 1

    write("helper.py", "IDLE = False")
    assert load_results("r.db").matches == []
    assert resume(*field).reused == 0


def test_a_file_that_was_looked_for_or_listed_counts_when_it_arrives():
    field = [
        reporting("looks", "str(os.path.exists('late.json'))"),
        reporting("globs", "str(len(glob.glob('runs/*.ckpt')))", "import glob"),
        algorithm_file("ignores"),
    ]
    write("runs/1.ckpt", "")
    assert reported(resume(field)) == {"looks": "False", "globs": "1", "ignores": "ok"}
    assert resume(field).reused == 3

    write("late.json", "")
    write("runs/2.ckpt", "")
    assert reported(load_results("r.db")) == {"ignores": "ok"}
    results = resume(field)
    assert reported(results) == {"looks": "True", "globs": "2", "ignores": "ok"}
    assert results.reused == 1


def test_a_label_that_now_stands_for_other_parameters_is_played_again():
    assert resume("sbp", "trap=lemma1:k=2").matches[0].opt == (2, 2)
    assert resume("sbp", "trap=lemma1:k=3").matches[0].opt == (3, 3)


@pytest.mark.parametrize("starved", [False, True])
def test_a_timeout_is_reused_unless_the_plugin_was_starved(starved, monkeypatch):
    def time_out(worker, pairing):
        fault = Fault("algorithm", "timeout", "too slow", starved=starved)
        return jobs.Played(Match("", "", pairing.seed, fault=fault), {}, seconds=0)

    with monkeypatch.context() as patch:
        patch.setattr(jobs, "play", time_out)
        resume("sbp")
    (note,) = match_failures(load_results("r.db"))
    assert ("machine was busy" in note.text) == starved
    assert reported(resume("sbp")) == {"sbp": "ok" if starved else "timeout"}
