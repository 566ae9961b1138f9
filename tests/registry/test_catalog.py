"""Discovery, and what a name or a file stands for."""

from pathlib import Path

import pytest
from helpers import ROOT, algorithm_file, write

from arena import InputError, play
from arena.registry.catalog import Catalog


def names(catalog, kind="algorithm"):
    return {plugin.name for plugin in catalog.plugins if plugin.kind == kind}


def test_every_built_in_file_is_found():
    for kind, folder in [("algorithm", "algorithms"), ("adversary", "adversaries")]:
        files = (ROOT / "plugins" / folder).glob("[a-z]*.py")
        assert names(Catalog(), kind) == {file.stem.replace("_", "-") for file in files}


def test_a_file_without_the_hook_works_and_the_current_folder_is_not_searched():
    path = algorithm_file("mine")
    assert "mine" not in names(Catalog())
    by_path = play(path, "theorem1")
    assert by_path.alg > 0
    assert play("mine", "theorem1", plugins=[path]) == by_path


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("1 +", "SyntaxError"),
        ("raise SystemExit(3)", "SystemExit"),
        ("@hookimpl\ndef arena_algorithm(): ...", "did you mean 'arena_algorithms'"),
        ("@hookimpl\ndef arena_algorithms(): 1 / 0", "ZeroDivisionError"),
        ("@hookimpl\ndef arena_algorithms(): return [int]", "not a subclass"),
        ("@hookimpl\ndef arena_algorithms(): return Algorithm", "must return a list"),
        ("class A(Algorithm):\n name = 'a'", "must define act"),
        ("class A(Algorithm):\n name = 'a:b'\n act = 1", "without ':'"),
    ],
)
def test_one_broken_plugin_is_reported_and_the_others_load(source, words):
    write("lot/broken.py", f"from arena import *\n{source}")
    Path(algorithm_file("sound")).rename("lot/sound.py")
    catalog = Catalog(["lot"])
    assert {"sound", "sbp"} <= names(catalog)
    [broken] = catalog.broken
    assert words in str(broken)
    assert "broken.py" in str(broken)


def test_a_repeated_name_is_told_apart_by_its_place():
    one = Path(algorithm_file("twin", top="# one")).rename("a.py")
    two = Path(algorithm_file("twin", top="# two")).rename("b.py")
    catalog = Catalog([one, two, algorithm_file("sbp"), algorithm_file("legs")])
    with pytest.raises(InputError, match=r"a\.py, b\.py"):
        catalog.one("algorithm", "twin")
    specs = ["twin@b.py", "sbp", "sbp@sbp.py", "legs", "legs@built-in"]
    origins = [catalog.one("algorithm", spec).source.origin for spec in specs]
    assert origins == ["b.py", "built-in", "sbp.py", "legs.py", "built-in"]


def test_a_subclass_does_not_inherit_its_parents_name():
    source = (
        "from arena_plugins.algorithms.richest import Richest\nclass Heir(Richest): ..."
    )
    assert play(write("heir.py", source), "lemma1").algorithm == "Heir"


def test_neighbours_of_one_name_do_not_mix_and_count_in_the_fingerprint():
    def entrant(folder, value):
        write(f"{folder}/tools.py", f"VALUE = {value}")
        top = "import tools\nfrom . import tools as again"
        body = "self.caveat = str(tools.VALUE + again.VALUE)"
        path = Path(algorithm_file("mine", body, top)).rename(f"{folder}/mine.py")
        return play(path, "lemma1").caveat, Catalog().one(
            "algorithm", path
        ).identity.fingerprint

    first, second, edited = entrant("one", 1), entrant("two", 2), entrant("one", 3)
    assert [first[0], second[0], edited[0]] == ["2", "4", "6"]
    assert first[1] != edited[1]


@pytest.mark.parametrize(
    ("algorithm", "words"),
    [
        ("spb", "did you mean 'sbp'"),
        ("lemma1", "that is an adversary"),
        ("gone.py", "no such file"),
    ],
)
def test_an_unknown_algorithm_gets_a_hint(algorithm, words):
    with pytest.raises(InputError, match=words):
        play(algorithm, "lemma1")
