"""Whole tournaments: who enters, what is played, and how it can be played again."""

import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from helpers import COMMAND, EXAMPLE, algorithm_file, run_json, write

from arena import InputError, check, load_results, play, save_report, tournament
from arena.tournaments import jobs

pytestmark = pytest.mark.slow

SMALL = "random:requests=10"
STUDENT = """
from arena import *
class MyAlgorithm(Algorithm):
    def act(self, view):
        return Serve(view.servable[{}]) if view.servable else Wait()
"""
LEFTOVER_ADVERSARY = """
class Easy(Adversary):
    def setup(self):
        return Board(time_limit=4, segments=2, origin=0)
"""


def test_results_do_not_depend_on_workers_or_on_who_else_enters():
    body = (
        "calls.append(0)\n"
        "if len(calls) % 3 == 0: return Wait(view.time + 50 + hash('a') % 50)"
    )
    entrants = ["random", algorithm_file("stateful", body, top="calls = []")]
    alone = tournament(entrants, SMALL, seeds=4, workers=1).matches
    crowd = tournament(["sbp", *entrants[::-1]], ["ambush", SMALL], seeds=4, workers=3)
    assert set(alone) <= set(crowd.matches)
    instances = {(m.seed, m.opt) for m in crowd.matches if m.adversary == SMALL}
    assert len(instances) == 4
    single = play("random", SMALL, seed=2)
    assert (alone[2].alg, alone[2].opt) == (single.alg, single.opt)


def test_touching_the_generator_does_not_improve_the_ratio():
    field = [algorithm_file("plain"), algorithm_file("touches", "self.rng.random()")]
    results = tournament(field, SMALL, seeds=3, workers=1)
    plain, touches = results.standings
    assert touches.randomised
    assert touches.ratio == plain.ratio
    assert touches.rank == plain.rank
    assert len(results.matches) == 6


def test_a_randomised_ratio_is_the_mean_of_matches_that_commands_replay():
    results = tournament("random", SMALL, seeds=2, workers=1)
    line = results.standings[0]
    seed = line.example.seed
    runs = [play("random", SMALL, seed=seed, algorithm_seed=own) for own in range(100)]
    optimum = sum(match.opt_early.lower for match in runs)
    assert line.ratio.lower == Fraction(optimum, sum(match.alg for match in runs))
    assert line.example.alg == min(match.alg for match in runs)
    assert results.worst_match("random").alg == line.example.alg
    replay = run_json(*results.command(line.example).split()[1:])
    assert replay["alg"] == line.example.alg


def test_equal_instances_are_solved_once(monkeypatch):
    solved = []
    solve = jobs.solve

    def counting_solve(worker, instance):
        solved.append(instance)
        return solve(worker, instance)

    monkeypatch.setattr(jobs, "solve", counting_solve)
    results = tournament(["sbp", "richest", "nearest"], [SMALL, "theorem2"], seeds=3)
    assert len(results.matches) == 18
    assert len(solved) == 4


def test_the_results_so_far_can_be_read_after_an_interruption():
    kept = []

    def interrupt(done, total, so_far):
        kept.append(so_far)
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        tournament("sbp", "lemma1", seeds=50, workers=1, progress=interrupt)
    assert len(kept[0]().matches) == 3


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
    output = subprocess.check_output([sys.executable, write("script.py", source)])
    assert output.split() == [b"top", b"1"]


def test_the_command_of_a_worst_match_plays_it_again():
    # One name needs quoting, and the other could be taken for a built-in.
    algorithm = algorithm_file("a b")
    requests = [EXAMPLE["requests"][0] | {"release": time} for time in (0, 1, 2)]
    write("random", EXAMPLE | {"requests": requests})
    line = tournament(algorithm, "./random", seeds=3, workers=1).standings_json()[0]
    command = line["worst_match"]["command"].replace("arena", " ".join(COMMAND), 1)
    assert "./random" in command
    again = json.loads(subprocess.check_output(f"{command} --json", shell=True))
    assert again["competitive_ratio"]["upper"] == line["worst_competitive_ratio"]


def test_a_users_plugins_keep_the_names_of_newer_built_ins():
    source = """
        from arena import *
        class Legs(Algorithm):
            name = "legs"
            def act(self, view):
                return Wait()
        class Hunt(Adversary):
            name = "hunt"
            def setup(self):
                return Board(time_limit=4, segments=2, origin=0)
        class Relay(Hunt):
            name = "relay"
    """
    results = tournament(
        ["legs", "legs@built-in"],
        ["hunt", "relay"],
        seeds=1,
        plugins=[write("mine.py", source)],
        workers=1,
    )
    assert results.algorithms == ("legs", "legs (built-in)")
    assert not results.findings
    assert {match.opt.upper for match in results.matches} == {0}
    command = results.command(results.matches[-1])
    assert command == "arena play legs@built-in relay@mine.py --seed 0"


def write_class_folder():
    write("class/ann.py", STUDENT.format(0) + LEFTOVER_ADVERSARY)
    write("class/bob.py", STUDENT.format(-1))
    write("class/copy.py", STUDENT.format(-1))
    namesake = STUDENT.format(0).replace("MyAlgorithm", "nearest")
    write("class/cy.py", namesake + "import common")
    write("class/common.py", "shared = 1")
    write("class/dee/main.py", "from pick import INDEX\n" + STUDENT.format("INDEX"))
    write("class/dee/pick.py", "INDEX = 0")
    write("class/dee/train.py", "open('ran', 'w')")
    write("class/empty.py", "")
    write("class/fay/notes.txt", "sorry")
    write("class/gil.py", "def act(:")
    write("class/hal.ipynb", "{}")
    write("class/ida.zip", "not a zip")
    write("class/README.md", "# Submissions")


def test_every_submission_gets_a_row_and_a_resubmission_replays_only_itself(caplog):
    write_class_folder()
    options = {"seeds": 2, "out": "r.db", "workers": 1}
    results = tournament(["class", "nearest", "best=sbp"], "theorem1", **options)
    assert results.algorithms[:5] == (
        "MyAlgorithm (ann.py)",
        "MyAlgorithm (bob.py)",
        "MyAlgorithm (copy.py)",
        "nearest (cy.py)",
        "MyAlgorithm (dee/main.py)",
    )
    assert results.algorithms[10:] == ("nearest", "best")
    problems = {line.file: line.problem for line in results.standings if line.problem}
    assert sorted(problems) == ["empty.py", "fay", "gil.py", "hal.ipynb", "ida.zip"]
    assert "defines no" in problems["empty.py"]
    assert "SyntaxError" in problems["gil.py"]
    assert "README.md" in caplog.text
    assert not list(Path().rglob("ran"))

    for report in map(Path, ["r.csv", "r.md", "r.tex", "r.html"]):
        save_report(results, report)
        text = report.read_text()
        assert [line.file for line in results.standings if line.file not in text] == []
        assert "SyntaxError" in text

    write("class/gil.py", STUDENT.format(0))
    for name in ("copy.py", "empty.py", "hal.ipynb", "ida.zip", "fay/notes.txt"):
        Path("class", name).unlink()
    Path("class/fay").rmdir()
    assert tournament("class", "theorem1", **options).played == 2
    labels = load_results("r.db").algorithms
    assert len(labels) == 7
    assert {"nearest", "nearest (built-in)"} < set(labels)
    chosen = load_results("r.db", algorithms=["bob.py", "best"])
    assert chosen.algorithms == ("MyAlgorithm (bob.py)", "best")
    with pytest.raises(InputError, match="no algorithm 'bets'; did you mean 'best'"):
        load_results("r.db", algorithms="bets")


def test_a_folder_of_adversaries_holds_instances_too_and_labels_change_no_result():
    write("cases/town.json", EXAMPLE)
    write("cases/bad.json", "{")
    write("cases/both.py", STUDENT.format(0) + LEFTOVER_ADVERSARY)
    adversaries = ["cases", "city=random:requests=8,9"]
    results = tournament({"dice": "random"}, adversaries, seeds=1, workers=1)
    labels = ("bad", "Easy", "town", "city:requests=8", "city:requests=9")
    assert results.adversaries == labels
    (match,) = (each for each in results.matches if each.adversary == labels[-1])
    again = play("random", "random:requests=9")
    assert (match.alg, match.opt) == (again.alg, again.opt)
    assert results.command(match) == "arena play random random:requests=9 --seed 0"


def test_check_takes_a_folder():
    write("lot/ann.py", STUDENT.format(0) + LEFTOVER_ADVERSARY)
    write("lot/gil.py", "def act(:")
    checks = check("lot").checks
    failed = [(each.plugin, each.name) for each in checks if each.passed is False]
    assert failed == [("Easy (ann.py)", "releases"), ("gil.py", "loads")]
