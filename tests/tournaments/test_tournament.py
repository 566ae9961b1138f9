import math
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from fractions import Fraction
from pathlib import Path

import pandas
import psutil
import pytest
from helpers import (
    COMMAND,
    EXAMPLE,
    ROOT,
    algorithm_file,
    eventually,
    run,
    run_json,
    write,
)

from arena import InputError, load_results, play, tournament
from arena.tournaments import schedule as scheduling

SMALL = "random:requests=10"
MISDEEDS = {
    "raises": ("raise KeyError('oops')", "error"),
    "interrupts": ("raise KeyboardInterrupt", "error"),
    "unpicklable": ("raise type('Odd', (BaseException,), {'f': lambda: 0})()", "error"),
    "exits": ("sys.exit(0)", "error"),
    "vanishes": ("os._exit(0)", "crash"),
    "segfaults": ("ctypes.string_at(0)", "crash"),
    "loops": ("while True: pass", "timeout"),
    "floods": ("while True: print('x' * 999); os.write(2, b'x' * 999)", "timeout"),
    "eats": ("hoard = [b'x' * 10**7 for _ in range(40)]; time.sleep(9)", "crash"),
}


@pytest.mark.parametrize("when", ["play", "import"])
def test_a_bad_algorithm_costs_only_its_own_matches(when, capfd):
    files = [
        algorithm_file(name, code) if when == "play" else algorithm_file(name, top=code)
        for name, (code, _) in MISDEEDS.items()
    ]
    results = tournament([*files, "sbp"], "theorem1", seeds=1, timeout=3, memory=200)
    matches = {match.algorithm: match for match in results.matches}
    assert (matches["sbp"].status, matches["sbp"].alg) == ("ok", 101)
    for name, (_, status) in MISDEEDS.items():
        match = matches[name]
        assert (match.status, match.fault.side, match.alg) == (
            status,
            "algorithm",
            0,
        ), name
        assert match.opt.lower > 0 and match.alg_over_opt == (0, 0)
        assert name == "vanishes" or f"{name}.py" in match.fault.traceback
    assert (
        results.standings[0].algorithm == "sbp"
        and results.standings[1].worst_ratio == math.inf
    )
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("misdeed", ["raises", "segfaults", "loops"])
def test_a_bad_adversary_does_not_count_against_the_algorithm(misdeed):
    code, status = MISDEEDS[misdeed]
    source = f"""
        import ctypes
        from arena import *
        class Bad(Adversary):
            def setup(self):
                return Board(time_limit=4, segments=2, origin=0)
            def react(self, view):
                {code}
    """
    results = tournament("sbp", [write("bad.py", source), "lemma1"], seeds=1, timeout=2)
    assert (results.matches[0].status, results.matches[0].fault.side) == (
        status,
        "adversary",
    )
    assert (results.standings[0].mean, results.standings[0].failures) == (
        Fraction(1, 10),
        0,
    )


def test_after_a_crash_the_adversary_plays_on_from_where_the_algorithm_got():
    path = algorithm_file("late", "if view.time > 10: ctypes.string_at(0)")
    match = play(path, "theorem1", timeout=20)
    assert (match.status, len(match.trips), match.opt_early) == ("crash", 1, (200, 200))


def test_time_adds_up_over_a_match_but_solving_opt_is_not_charged():
    slow = algorithm_file("slow", "time.sleep(0.1)")
    assert play(slow, "random", timeout=0.5).status == "timeout"
    assert play("richest", "random:requests=70", timeout=0.3).status == "ok"


def test_results_do_not_depend_on_workers_or_on_who_else_enters():
    top = "calls = []"
    body = "calls.append(0)\nif len(calls) % 3 == 0: return Wait(view.time + 50 + hash('a') % 50)"
    entrants = ["random", algorithm_file("stateful", body, top)]
    alone = tournament(entrants, SMALL, seeds=4, workers=1).matches
    crowd = tournament(
        ["sbp", *entrants[::-1]], ["ambush", SMALL], seeds=4, workers=3
    ).matches
    assert set(alone) <= set(crowd)
    assert len({(m.seed, m.opt) for m in crowd if m.adversary == SMALL}) == 4
    assert (alone[2].alg, alone[2].opt) == (lambda m: (m.alg, m.opt))(
        play("random", SMALL, seed=2)
    )


def test_equal_instances_are_solved_once(monkeypatch):
    solved, solve = [], scheduling._solve
    monkeypatch.setattr(
        scheduling, "_solve", lambda *job: solved.append(0) or solve(*job)
    )
    results = tournament(["sbp", "richest", "nearest"], [SMALL, "theorem2"], seeds=3)
    assert (len(results.matches), len(solved)) == (18, 4)


def test_classes_from_an_unguarded_script_can_be_entered():
    source = """
        import arena
        print("top")
        PATIENCE = 10
        class Mine(arena.Algorithm):
            def act(self, view):
                if view.servable and view.time >= PATIENCE:
                    return arena.Serve(view.servable[0])
                return arena.Wait()
        print(arena.tournament([Mine], ["lemma1"], seeds=1).matches[0].alg)
    """
    done = subprocess.run(
        [sys.executable, write("script.py", source)], capture_output=True
    )
    assert done.stdout.split() == [b"top", b"1"], done.stderr


def counting(name="counted", note=""):
    body = "if view.time == 0: open('played', 'a').write('x'); time.sleep(0.1)"
    return algorithm_file(name, body, top=f"# {note}")


def played():
    return len(Path("played").read_text()) if Path("played").exists() else 0


def test_only_what_is_missing_or_changed_is_played_again():
    def resume(seeds, adversary="lemma1"):
        before = played()
        results = tournament(
            "counted.py", adversary, seeds=seeds, out="r.db", workers=1
        )
        assert len(results.matches) == seeds
        return played() - before

    counting()
    assert [resume(2), resume(2), resume(3), resume(1, "lemma1:k=2")] == [2, 0, 1, 1]
    counting(note="edited")
    assert resume(2) == 2
    assert len(load_results("r.db").matches) == 2


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_leaves_no_worker_and_resumes(stop):
    arguments = [
        "tournament",
        "-a",
        counting(),
        "-d",
        "lemma1",
        "--seeds",
        "40",
        "--out",
        "r.db",
    ]
    process = subprocess.Popen(
        [*COMMAND, *arguments], stderr=subprocess.PIPE, text=True
    )
    eventually(lambda: played() >= 12)
    children = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(stop)
    assert "Traceback" not in process.communicate()[1]
    eventually(lambda: not any(map(running, children)))
    kept, before = len(load_results("r.db").matches), played()
    assert 0 < kept < 40
    assert len(run_json(*arguments)["matches"]) == 40
    assert played() - before == 40 - kept


def running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize("kind", ["text", "foreign", "newer"])
def test_a_file_that_is_not_ours_is_left_untouched(kind):
    if kind == "text":
        write("r.db", "notes")
    else:
        if kind == "newer":
            shutil.copy(ROOT / "tests" / "stored" / "results-1.sqlite", "r.db")
        with closing(sqlite3.connect("r.db")) as database:
            database.executescript("CREATE TABLE notes (a); PRAGMA user_version = 99")
    before = Path("r.db").read_bytes()
    with pytest.raises(
        InputError, match="newer" if kind == "newer" else "not a results file"
    ):
        tournament("sbp", "lemma1", seeds=1, out="r.db")
    assert Path("r.db").read_bytes() == before and list(Path().glob("r.db-*")) == []


def test_the_command_of_a_worst_match_plays_it_again():
    late = {"requests": [EXAMPLE["requests"][0] | {"release": r} for r in (0, 1, 2)]}
    arguments = [
        "-a",
        algorithm_file("a b"),
        "-d",
        f"./{write('random', EXAMPLE | late)}",
    ]
    line = run_json("tournament", *arguments, "--seeds", 3)["standings"][0]
    command = line["worst_match"]["command"].replace("arena", " ".join(COMMAND), 1)
    again = subprocess.check_output(f"{command} --json", shell=True, text=True)
    assert (
        f'"upper": "{line["worst_competitive_ratio"]}"' in again
        and "./random" in command
    )


def test_a_report_on_unequal_fields_says_so():
    tournament("sbp", "lemma1", seeds=1, out="r.db")
    tournament("richest", "theorem1", seeds=1, out="r.db", timeout=7, memory=900)
    shown = run("report", "r.db").stdout
    assert (
        "Not all algorithms" in shown
        and "richest theorem1 --seed 0 --timeout 7 --memory 900" in shown
    )


def test_report_shows_what_the_tournament_showed():
    shown = run(
        "tournament", "-a", "sbp", "-a", "random", "-d", SMALL, "--out", "r.db"
    ).stdout
    assert run("report", "r.db", "--csv", "r.csv").stdout == shown
    assert len(pandas.read_csv("r.csv")) == 10
    assert "overwrite" in run("report", "r.db", "--csv", "r.db", status=2).stderr
