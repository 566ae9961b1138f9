"""In a folder of submissions, only the entrants and what they import are run."""

import os
import zipfile
from pathlib import Path

import pytest
from helpers import write

from arena import InputError, play
from arena.registry.catalog import Catalog
from arena.registry.detection import Verdict, defines_plugin
from arena.registry.spec_files import input_files

AGENT = """
from arena import Algorithm, Serve, Wait
class Agent(Algorithm):
    def act(self, view):
        return Serve(view.servable[0]) if view.servable else Wait()
"""
LEAVES_A_TRACE = "import os\nopen(os.environ['TRACE'], 'w')\n"
TEST = LEAVES_A_TRACE + "import unittest, agent\nclass TestIt(unittest.TestCase): ..."
TEST_WITH_A_STUB = LEAVES_A_TRACE + "import agent\nclass Stub(agent.Agent): ..."
TRAIN = LEAVES_A_TRACE + "class Net(dict):\n    def act(self, x): ..."


@pytest.fixture(autouse=True)
def no_script_is_run(tmp_path, monkeypatch):
    monkeypatch.setenv("TRACE", str(tmp_path / "trace"))
    yield
    assert not (tmp_path / "trace").exists()


def lay_out(folder, files):
    for name, text in files.items():
        write(f"{folder}/{name}", text)


def pack(path, files):
    Path(path).parent.mkdir(exist_ok=True)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def entered(spec):
    """The file of each entrant, with its problem if it has one."""
    identities = [each.identity for each in Catalog().resolve("algorithm", spec)]
    return {each.origin.file: each.problem for each in identities}


LAYOUTS = [
    ({"agent.py": AGENT, "test_agent.py": TEST}, "agent.py"),
    ({"agent.py": AGENT, "agent_test.py": TEST_WITH_A_STUB}, "agent.py"),
    ({"agent.py": AGENT, "train.py": TRAIN, "fit.py": TRAIN}, "agent.py"),
    ({"agent.py": AGENT, "train.py": LEAVES_A_TRACE + AGENT}, "agent.py"),
    ({"agent.py": AGENT, "run.py": TEST + "\nbot = agent.Agent()"}, "agent.py"),
    ({"agent.py": AGENT, "notes.py": "not python"}, "agent.py"),
    ({"src/agent.py": AGENT, "test_agent.py": TEST}, "src/agent.py"),
    (
        {"src/agent.py": AGENT, "examples/one.py": LEAVES_A_TRACE + AGENT},
        "src/agent.py",
    ),
    ({"base.py": AGENT, "best.py": "import base\nclass B(base.Agent): ..."}, "best.py"),
    ({"FAY.PY": AGENT}, "FAY.PY"),
    ({"train.py": AGENT}, "train.py"),
    ({"__init__.py": AGENT}, "__init__.py"),
]


@pytest.mark.parametrize(("files", "main"), LAYOUTS)
def test_a_subfolder_enters_with_the_file_that_defines_its_algorithm(files, main):
    lay_out("class/ann", files)
    assert entered("class") == {f"ann/{main}": ""}


@pytest.mark.parametrize(("files", "main"), LAYOUTS)
def test_a_zip_of_source_code_enters_as_a_subfolder_does(files, main):
    pack("class/ann.zip", {f"work/{name}": text for name, text in files.items()})
    assert entered("class") == {f"ann.zip/work/{main}": ""}


def test_a_test_beside_the_submissions_is_no_submission():
    lay_out(
        "ann", {"agent.py": AGENT, "test_a.py": TEST, "test_b.py": TEST_WITH_A_STUB}
    )
    assert entered("ann") == {"agent.py": ""}


def test_a_file_with_no_algorithm_gets_a_row_but_is_not_run():
    lay_out("class", {"agent.py": AGENT, "bob.py": TRAIN})
    assert "defines no subclass" in entered("class")["bob.py"]


def test_a_plugin_folder_runs_no_script():
    lay_out("lot", {"agent.py": AGENT, "fit.py": TRAIN, "test_agent.py": TEST})
    assert play("Agent", "lemma1", plugins=["lot"]).status == "ok"


@pytest.mark.parametrize(
    ("source", "problem"),
    [
        (AGENT + "1 +", "SyntaxError"),
        ("from gone import Base\nclass A(Base):\n def act(self, view): ...", "'gone'"),
    ],
)
def test_a_broken_submission_says_what_is_wrong(source, problem):
    lay_out("class/ann", {"agent.py": source, "train.py": TRAIN})
    assert problem in entered("class")["ann/agent.py"]


@pytest.mark.parametrize(
    "source",
    [
        "import arena as a\nclass A(a.Algorithm): ...",
        "from arena import Algorithm as Base\nclass A(Base): ...",
        "from arena import *\nBase = Algorithm\nclass A(Base): ...",
        "from arena_plugins.algorithms.sbp_plus import *\nclass A(SbpPlus): ...",
        "from .kit.base import Agent\nclass A(Agent): ...",
        "import arena\ntry:\n  class A(arena.Algorithm): ...\nfinally: pass",
        "import arena\nMine = arena.as_algorithm(max)",
        "import arena\ndef f():\n class A(arena.Algorithm): ...\n return A\nM = f()",
        "from kit.base import arena_algorithms",
    ],
)
def test_every_way_to_define_an_algorithm_is_seen(source):
    write("kit/base.py", AGENT)
    assert defines_plugin(Path(write("mine.py", source)), "algorithm") == Verdict.YES


@pytest.mark.parametrize(
    "source",
    [
        "import arena\nclass A(arena.Adversary): ...",
        "import rich.text\nclass Algorithm(rich.text.Text):\n def act(self): ...",
        "class Algorithm: ...\nclass A(Algorithm):\n def act(self): ...",
        "import arena\nif __name__ == '__main__':\n  A = arena.as_algorithm(max)",
        "import arena\narena.play(arena.as_algorithm(max), 'lemma1')",
        "from mine import A\nclass A(A): ...",
    ],
)
def test_other_classes_are_not_taken_for_algorithms(source):
    assert defines_plugin(Path(write("mine.py", source)), "algorithm") == Verdict.NO


def test_a_wrapped_policy_enters_without_a_hook():
    source = "import arena\nMine = arena.as_algorithm(lambda seen, mask: mask.argmax())"
    write("class/ann/agent.py", source)
    assert play("class", "lemma1").status == "ok"


def test_a_zip_plays_with_its_data_and_can_be_named_again():
    reads = AGENT + "    caveat = open('note.txt').read()"
    entrant = Catalog().one(
        "algorithm", pack("a.zip", {"a.py": reads, "note.txt": "1"})
    )
    assert play(entrant.identity.spec, "lemma1").caveat == "1"
    again = Catalog().one("algorithm", pack("a.zip", {"a.py": reads, "note.txt": "2"}))
    assert again.identity.fingerprint != entrant.identity.fingerprint
    assert play("a.zip", "lemma1").caveat == "2"


def test_a_zip_of_zips_enters_each():
    inner = Path(pack("inner.zip", {"agent.py": AGENT})).read_bytes()
    pack("all.zip", {"ann.zip": inner, "bob.zip": inner})
    assert set(entered("all.zip")) == {
        "all.zip/ann.zip/agent.py",
        "all.zip/bob.zip/agent.py",
    }


def test_a_zip_with_no_algorithm_is_refused_by_name():
    with pytest.raises(InputError, match=r"a\.zip defines no subclass"):
        play(pack("a.zip", {"train.py": TRAIN}), "lemma1")


def test_a_damaged_zip_costs_only_its_own_row():
    write("class/bob.py", AGENT)
    path = Path(pack("class/ann.zip", {"agent.py": AGENT}))
    path.write_bytes(path.read_bytes().replace(b"Serve", b"serve"))
    found = entered("class")
    assert found["bob.py"] == ""
    assert "cannot be unpacked" in found["ann.zip"]


def test_the_files_behind_specs_are_listed_without_running_them():
    top = LEAVES_A_TRACE + "import tools\nWEIGHTS = 'w.json'\n"
    files = ["tools.py", "w.json", "given.txt", "other.py", "class/ann/data.bin"]
    for name in [*files, "class/r.csv", "unrelated.py"]:
        write(name, "")
    write("mine.py", top + AGENT)
    specs = [
        "x=guard:adviser=mine.py,adviser.path=given.txt",
        "A@other.py:k=2",
        "class",
    ]
    found = {os.path.relpath(path) for path in input_files([*specs, "gone.py", ""])}
    assert found == {"mine.py", *files}
