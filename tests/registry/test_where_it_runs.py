"""A plugin runs where it lies, under its own module name."""

import os
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from helpers import write

from arena import Algorithm, Wait, play
from arena.registry import turns
from arena.registry.catalog import Catalog

both_ways = pytest.mark.parametrize(
    "timeout", [None, pytest.param(60, marks=pytest.mark.slow)]
)


def telling(path, expression, top=""):
    """Write an algorithm whose caveat is the value of an expression."""
    lines = [
        "import glob, os, pathlib, arena",
        top,
        "class Agent(arena.Algorithm):",
        "    def __init__(self, path: pathlib.Path | None = None, text: str = ''):",
        "        self.path, self.text = path, text",
        "    def act(self, view):",
        f"        self.caveat = self.caveat or str({expression})",
        "        return arena.Wait()",
    ]
    return write(path, "\n".join(lines))


def told(spec, **options):
    match = play(spec, "lemma1", **options)
    assert match.fault is None
    return match.caveat


@both_ways
def test_a_submission_starts_in_its_folder(timeout):
    telling("class/ann/agent.py", "open('w.json').read()")
    write("class/ann/w.json", "hers")
    write("w.json", "the lecturer's")
    assert told("class", timeout=timeout) == "hers"


@both_ways
def test_matches_can_be_played_after_the_current_folder_is_deleted(
    timeout, monkeypatch
):
    class Idle(Algorithm):
        def act(self, view):
            return Wait()

    agent = os.path.abspath(telling("ann/agent.py", "open('w.json').read()"))
    write("ann/w.json", "hers")
    monkeypatch.syspath_prepend("")  # As in an interactive Python.
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
    assert play("sbp", "theorem1", timeout=timeout).alg == 101
    assert play(Idle, "theorem1", timeout=timeout).status == "ok"
    assert told(agent, timeout=timeout) == "hers"


def test_the_command_that_replays_a_submission_starts_there_too():
    telling("class/ann/agent.py", "open('w' + str(1)).read()", "NAME = 'class'")
    write("class/ann/w1", "hers")
    assert told(Catalog().one("algorithm", "class").identity.spec) == "hers"


def test_a_file_in_src_finds_the_data_and_the_package_above_it():
    telling("class/ann/src/agent.py", "open('w').read() + X", "from src.tools import X")
    write("class/ann/src/tools.py", "X = '2'")
    write("class/ann/w", "1")
    assert told("class") == "12"


@pytest.mark.parametrize("name", ["'data1.txt'", "f'data{0 + 1}.txt'"])
def test_a_named_file_still_finds_data_that_only_the_current_folder_has(name):
    write("data1.txt", "here")
    assert told(telling("plugins/mine.py", f"open({name}).read()")) == "here"


def test_every_player_of_one_factory_gets_its_folder_and_its_seed():
    write("ann/w", "hers")
    path = telling("ann/a.py", "[open('w').read(), random.random()]", "import random")
    entrant = Catalog().one("algorithm", path)

    def first_words(player):
        player.act(None)
        return player.caveat

    factory = entrant.factory()
    in_a_row = [first_words(factory(seed)) for seed in range(3)]
    assert in_a_row == [first_words(entrant.factory()(seed)) for seed in range(3)]


def test_a_link_with_another_name_leads_to_the_real_folder():
    beside = "pathlib.Path(__file__).with_name('w').read_text()"
    telling("repos/ann/agent.py", f"{beside} + open('w').read() + __name__")
    write("repos/ann/w", "1")
    os.mkdir("class")
    os.symlink("../repos/ann/agent.py", "class/ann.py")
    assert told("class") == "11agent"


def test_a_file_that_is_saved_in_mid_run_plays_as_it_was_with_its_data():
    telling("ann/agent.py", "open('w').read() + tools.X", "import tools")
    write("ann/tools.py", "X = 'old'")
    write("ann/w", "1")
    entrant = Catalog().one("algorithm", "ann/agent.py")
    write("ann/agent.py", "1 +")
    os.remove("ann/tools.py")
    player = entrant.factory()(0)
    player.act(None)
    assert player.caveat == "1old"


@pytest.mark.parametrize("parameter", ["path", "text"])
def test_a_path_in_the_settings_is_relative_to_the_users_folder(parameter):
    telling("class/ann/agent.py", f"open(self.{parameter}).read()")
    write("given.txt", "the user's")
    write("class/ann/given.txt", "hers")
    match = play(f"class:{parameter}=given.txt", "lemma1")
    assert match.caveat == "the user's"
    assert match.algorithm == f"Agent:{parameter}=given.txt"


@pytest.mark.parametrize("text", [".", "..", "./"])
def test_punctuation_in_the_settings_is_not_taken_for_a_path(text):
    assert told(telling("ann/agent.py", "self.text") + f":text={text}") == text


def test_the_caller_keeps_its_folder_and_can_still_be_imported_from(monkeypatch):
    monkeypatch.syspath_prepend("")
    write("course_kit.py", "X = 5")
    before = Path.cwd()
    assert told(telling("ann/a.py", "course_kit.X", "import course_kit")) == "5"
    assert Path.cwd() == before


@pytest.mark.parametrize(
    ("file", "top", "name"),
    [
        ("ann/agent.py", "", "agent"),
        ("ann/my-idea.py", "", "my-idea"),
        ("ann/agent.py", "from . import tools", "ann.agent"),
        ("ann/random.py", "import random; random.Random", "ann.random"),
    ],
)
def test_a_module_has_its_own_name(file, top, name):
    write("ann/tools.py", "")
    assert told(telling(file, "__name__", top)) == name


@pytest.mark.slow
@pytest.mark.parametrize(
    ("top", "expression"),
    [
        ("from joblib import *", "Parallel(2)(delayed(twice)(n) for n in (1, 2))"),
        (
            "from multiprocessing import get_context",
            "get_context('spawn').Pool(1).map(twice, (1, 2))",
        ),
    ],
)
def test_other_processes_can_import_a_plugin(top, expression):
    telling("class/ann/agent.py", expression, f"{top}\ndef twice(n): return 2 * n")
    assert told("class", timeout=120) == "[2, 4]"


@pytest.mark.slow
def test_an_authors_numba_cache_is_used():
    top = "import numba\n@numba.njit(cache=True)\ndef one(): return 1"
    telling("ann/agent.py", "one() and sum(one.stats.cache_hits.values())", top)
    assert [told("ann"), told("ann")] == ["0", "1"]
    [index] = Path("ann/__pycache__").glob("*.nbi")
    assert index.name.startswith("agent.one")


class Idle(Algorithm):
    def act(self, view):
        return Wait()


def nested(submit):
    """Return an algorithm that has another thread play a match, and waits for it."""

    class Nested(Algorithm):
        def act(self, view):
            matches = [submit(play, each, "lemma1") for each in ("sbp", Idle)]
            self.caveat = " ".join(each.result(60).status for each in matches)
            return Wait()

    return Nested


def test_an_algorithm_may_call_play_from_threads_that_it_starts():
    with ThreadPoolExecutor(2) as pool:
        assert told(nested(pool.submit)) == "ok ok"


def test_an_algorithm_may_call_play_from_the_callers_thread_pool(monkeypatch):
    monkeypatch.setattr(turns, "_PATIENCE_SECONDS", 0.05)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(threading.get_ident).result()
        assert told(nested(pool.submit)) == "ok ok"


def test_the_callers_threads_play_without_mixing_their_folders():
    names = ["ann", "bob", "cat"]
    for name in names:
        telling(f"{name}/a.py", "time.sleep(0.01) or open('w').read()", "import time")
        write(f"{name}/w", name)
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(told, names * 2)) == names * 2
