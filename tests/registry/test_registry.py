import enum
from fractions import Fraction
from pathlib import Path
from typing import Literal

import pytest
from helpers import ROOT, algorithm_file, write

from arena import Algorithm, InputError, Wait, new_plugin, play
from arena.registry.catalog import Catalog
from arena.registry.parameters import bind, canonical, describe
from arena.registry.specs import sweep


def names(catalog, kind="algorithm"):
    return {plugin.name for plugin in catalog.plugins if plugin.kind == kind}


def test_every_built_in_file_is_found():
    for kind, folder in [("algorithm", "algorithms"), ("adversary", "adversaries")]:
        files = (ROOT / "plugins" / folder).glob("[a-z]*.py")
        assert names(Catalog(), kind) == {file.stem.replace("_", "-") for file in files}


def test_a_file_without_the_hook_works_and_the_current_folder_is_not_searched():
    path = algorithm_file("mine")
    assert "mine" not in names(Catalog())
    assert (
        play(path, "theorem1").alg == play("mine", "theorem1", plugins=[path]).alg > 0
    )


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
    assert [
        words in str(each) and "broken.py" in str(each) for each in catalog.broken
    ] == [True]


def test_a_repeated_name_is_told_apart_by_its_place():
    one, two = (
        Path(algorithm_file("twin", top=f"# {n}")).rename(f"{n}.py") for n in "ab"
    )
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


class Mood(enum.Enum):
    calm, bold = 1, 2


class Typed(Algorithm):
    def __init__(
        self,
        n: int = 1,
        x: float = 0.5,
        on: bool = False,
        part: Fraction = Fraction(1, 2),
        style: Literal["a", "b"] = "a",
        mood: Mood = Mood.calm,
        size: "int | None" = None,
        bare=3,
        cap=None,
    ):
        self.n = n

    def act(self, view):
        return Wait()


def test_parameters_take_their_types_and_have_one_spelling():
    arguments = bind(Typed, "bare=4, on=TRUE,n=1,x=2,part=2/6,style=b,mood=bold,size=7")
    assert arguments["mood"] is Mood.bold and arguments["bare"] == 4
    assert (
        canonical(Typed, arguments)
        == "x=2.0,on=true,part=1/3,style=b,mood=bold,size=7,bare=4"
    )


def test_a_parameter_with_no_type_is_read_by_its_look():
    values = [
        bind(Typed, f"cap={text}")["cap"]
        for text in ("3", "0.5", "true", "yes", "none")
    ]
    assert list(map(repr, values)) == ["3", "0.5", "True", "'yes'", "None"]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ("n=4..8..2", ["n=4", "n=6", "n=8"]),
        ("n=2,3,on=true", ["n=2,on=true", "n=3,on=true"]),
        ("x=0.1..0.3..0.1", ["x=0.1", "x=0.2", "x=0.3"]),
        ("n=0..1,5,style=b", ["n=0,style=b", "style=b", "n=5,style=b"]),
    ],
)
def test_a_sweep_makes_an_entrant_of_each_combination(settings, expected):
    found = sweep(settings, describe(Typed))
    assert [canonical(Typed, bind(Typed, each)) for each in found] == expected


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("n=1..99999999999999", "limit is 1,000"),
        ("n=1..100,size=1..100", "10,000 entrants"),
        ("n=5..1", "upwards"),
        ("n=1..5..0", "above 0"),
    ],
)
def test_a_bad_sweep_is_refused_at_once(settings, words):
    with pytest.raises(InputError, match=words):
        sweep(settings, describe(Typed))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("n=1.5", "whole number"),
        ("x=nan", "finite"),
        ("on=maybe", "true or false"),
        ("stile=a", "did you mean 'style'"),
        ("style=c", "one of a, b"),
        ("n=1,n=2", "twice"),
        ("on", "on=VALUE"),
        ("part=1/0", "fraction"),
    ],
)
def test_a_bad_parameter_is_named(settings, words):
    with pytest.raises(InputError, match=words):
        bind(Typed, settings)


def test_a_ready_made_object_is_copied_and_labelled_by_its_parameters():
    assert play(Typed(n=5), "lemma1").algorithm == "Typed:n=5"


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


@pytest.mark.parametrize("name", ["my-idea", "wait", "none", "release"])
def test_a_new_plugin_plays_and_is_never_overwritten(name):
    Path("other").mkdir()
    algorithm, adversary = (
        new_plugin("algorithm", name),
        new_plugin("adversary", name, "other"),
    )
    match = play(algorithm, adversary)
    assert (match.status, match.algorithm, match.alg) == ("ok", name, 11)
    with pytest.raises(InputError, match="exists"):
        new_plugin("adversary", name)


@pytest.mark.parametrize("name", ["../up", "1st", "", "sbp", "best-rate"])
def test_a_bad_name_for_a_new_plugin_is_refused(name):
    with pytest.raises(InputError):
        new_plugin("algorithm", name)
