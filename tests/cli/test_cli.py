"""What holds for every command, seen from outside its process."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import COMMAND, EXAMPLE, ROOT, algorithm_file, run, run_json, write

pytestmark = pytest.mark.slow

STORED = ROOT / "tests" / "stored"


@pytest.mark.parametrize("flags", [[], ["--debug"]])
def test_json_is_alone_on_standard_output_whatever_a_plugin_prints(flags):
    top = "import atexit; atexit.register(print, 'bye'); print('hello')"
    path = algorithm_file("chatty", "print('a'); os.write(1, b'b')", top)
    done = run("play", path, "theorem1", "--json", *flags)
    assert json.loads(done.stdout)["status"] == "ok"
    assert "hello" in done.stderr


def test_debug_stops_at_a_breakpoint():
    path = algorithm_file("paused", "if view.time == 0: breakpoint()")
    arguments = [*COMMAND, "play", path, "lemma1", "--debug"]
    shown = subprocess.check_output(
        arguments, input="p view.time_limit * 101\nc\n", text=True
    )
    assert "4040" in shown
    assert "ALG/OPT" in shown


@pytest.mark.parametrize("flags", [[], ["--debug"]])
def test_a_failing_plugin_exits_with_1_and_shows_its_own_line(flags):
    done = run("play", algorithm_file("mine", "1 / 0"), "lemma1", *flags, status=1)
    assert 'mine.py", line 7' in done.stdout + done.stderr


def test_opt_indexes_the_files_own_list():
    result = run_json("opt", write("case.json", EXAMPLE))
    assert result["lower"] == result["upper"] == 17
    assert result["schedule"] == [
        {"request": 0, "start": 9},
        {"request": 1, "start": 16},
    ]


def test_opt_early_leaves_out_the_last_window():
    path = write("short.json", EXAMPLE | {"time_limit": 44, "segments": 4})
    assert run_json("opt", path, "--early")["upper"] == 12


def test_the_screen_shows_the_files_units_and_json_shows_ticks():
    ride = EXAMPLE["requests"][0] | {"release": 9.5, "revenue": 7.65}
    path = write("case.json", EXAMPLE | {"requests": [ride]})
    assert "pays 7.65, ends at 16.5" in run("opt", path).stdout
    record = run_json("play", "richest", path)
    assert record["alg"] == 153
    assert record["scale"] == {"time": 2, "revenue": 20}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("play spb lemma1", "did you mean 'sbp'"),
        ("play sbp theorem1:segment=x", "theorem1: segment must be a whole number"),
        ("play sbp lemma1 --save nowhere/m.json", "does not exist"),
        ("play sbp lemma1 --seed -1", "seed must be at least 0"),
        ("play sbp bad.json", "bad.json: line 1"),
        ("tournament -d lemma1:k=0", "k must be at least 1"),
        ("tournament --seeds 0", "seeds must be"),
        ("tournament --timeout nan", "above 0"),
        ("opt gone.json", "no such file"),
        ("opt .", "is a directory"),
        ("replay bad.json", "not valid JSON"),
        ("report bad.json", "not a results file"),
        ("hunt sbp --segments 2", "at least 3"),
        ("verify --only theorem9", "not a claim"),
        ("import bad.json --out bad.json", "overwrite"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(arguments, message):
    write("bad.json", "{oops")
    done = run(*arguments.split(), status=2)
    assert message in done.stderr
    assert done.stderr.count("\n") == 1
    assert not done.stdout


def test_users_text_stays_text_even_on_an_ascii_stream():
    nodes = json.dumps(EXAMPLE).replace("mall", "a[/b]\\u001b[2J\\u4e2d")
    path = write("odd[k].json", nodes)
    shown = run("play", "richest", path, PYTHONIOENCODING="ascii").stdout
    assert "odd[k]" in shown
    assert "a[/b]" in shown
    assert "\x1b" not in shown


def test_nothing_runs_for_lying_in_the_current_folder():
    for name in ("random", "signal", "typer", "numpy"):
        write(f"{name}.py", "open('ran', 'w')")
    run("play", "sbp", "lemma1")
    assert not Path("ran").exists()


def test_help_loads_nothing_heavy():
    arguments = [sys.executable, "-X", "importtime", "-m", "arena", "--help"]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numba", "torch", "scipy", "matplotlib"}


PLUGIN = """
    from pathlib import Path
    from arena import Algorithm, Wait
    import helper

    class Mine(Algorithm):
        name = "mine"

        def __init__(self, k: int = 1, table: Path | None = None):
            self.weights = (Path(__file__).parent / "weights.json").read_text()

        def act(self, view):
            return Wait()
"""


def contents_of_folder():
    files = (path for path in Path().rglob("*") if path.is_file())
    return {path: path.read_bytes() for path in files if ".cache" not in path.parts}


@pytest.mark.parametrize(
    "command",
    [
        "play mine.py:k=2 lemma1 --save mine.py",
        "play mine@mine.py lemma1 --html mine.py",
        "play mine.py lemma1 --save helper.py",
        "play mine.py lemma1 --save weights.json",
        "play mine.py:table=table.csv lemma1 --save table.csv",
        "play guard:adviser=mine.py,adviser.k=2 lemma1 --save mine.py",
        "play guard:adviser=mine.py,adviser.table=table.csv lemma1 --save table.csv",
        "play mine lemma1 --plugin mine.py --save helper.py",
        "play sbp case.json --plot link.png",
        "play sbp lemma1 --save both.html --html both.html",
        "replay match.json --html match.json",
        "tournament -a best=mine.py:k=1..2 -d lemma1 --out mine.py",
        "tournament -a class -d lemma1 --out class/ann/empty.db",
        "tournament -a sbp -d cases --out cases/one.json",
        "report results.db --csv results.db",
        "report results.db --csv table.txt --markdown table.txt",
        "hunt mine.py:k=2 --evaluations 9 --out mine.py",
        "hunt mine --plugin class/ann --evaluations 9 --out class/ann/helper.py",
        "best-response case.json --save link.png",
        "best-response lemma1 --plugin mine.py --save mine.py",
        "train -d case.json --steps 9 --out case.json",
        "train --plugin mine.py --steps 9 --out helper.py",
        "train --from policy.zip --steps 9 --out policy.zip",
        "import table.csv case.json --out link.png",
    ],
)
def test_no_output_replaces_an_input_or_another_output(command):
    for folder in (".", "class/ann"):
        write(f"{folder}/mine.py", PLUGIN)
        write(f"{folder}/helper.py", "")
        write(f"{folder}/weights.json", [1, 2])
    write("class/ann/empty.db", "")
    write("table.csv", "1,2")
    write("case.json", EXAMPLE)
    write("cases/one.json", EXAMPLE)
    Path("link.png").symlink_to("case.json")
    shutil.copy(STORED / "match-1.json", "match.json")
    shutil.copy(STORED / "results-1.sqlite", "results.db")
    shutil.copy(STORED / "policy-1.zip", "policy.zip")
    before = contents_of_folder()

    message = run(*command.split(), status=2).stderr
    assert re.search("overwrite the input|two outputs", message)
    assert contents_of_folder() == before


def test_results_may_be_kept_in_the_folder_of_submissions():
    os.renames(algorithm_file("ann"), "class/ann.py")
    command = "tournament -a class -d lemma1 --seeds 1 --out class/results.db"
    first = run_json(*command.split())
    again = run_json(*command.split())
    assert again["standings"] == first["standings"]
