"""Parameters that take an algorithm."""

import random

import pytest
from helpers import algorithm_file, write

from arena import Algorithm, InputError, Wait, guarded, new_plugin, play
from arena.registry.catalog import Catalog

ECHO = """
    from arena import *
    class Echo(Algorithm):
        def __init__(self, adviser: Algorithm | None = None, k: int = 0):
            self.adviser = adviser
        def act(self, view):
            return self.adviser.act(view)
"""
TUNED = """
    from arena import *
    class Tuned(Algorithm):
        def __init__(self, k: int = 1, j: int = 1):
            self.caveat = f"k={k}"
        def act(self, view):
            return Wait()
"""


class Gambler(Algorithm):
    def act(self, view):
        return Wait(view.time + random.randint(1, 9) + self.rng.randint(1, 9))


def identity(spec):
    return Catalog().one("algorithm", spec).identity


@pytest.mark.parametrize("adviser", ["random", "mine.py"])
def test_an_adviser_plays_as_it_would_alone(adviser):
    choose = "random.choice(view.servable + (self.rng.choice(view.servable),))"
    algorithm_file("mine", f"if view.servable: return Serve({choose})")
    alone = play(adviser, "random:requests=20", seed=3)
    echoed = play(
        f"{write('echo.py', ECHO)}:adviser={adviser}", "random:requests=20", seed=3
    )
    assert echoed.trips == alone.trips
    assert echoed.randomised


@pytest.mark.parametrize("adviser", [Gambler, Gambler(), "random", guarded("random")])
def test_guarded_takes_whatever_play_takes(adviser):
    match = play(guarded(adviser), "theorem1")
    assert match.status == "ok"
    assert match.advice.asked > 0
    assert match.randomised


@pytest.mark.parametrize(
    "spec",
    [
        "guard:adviser=tuned.py,adviser.k=2",
        "guard:adviser.k=2,adviser=tuned.py,adviser.j=1",
        "guard:adviser=tuned.py:k=2",
        guarded("tuned.py:k=2"),
    ],
)
def test_an_advisers_parameters_reach_it_and_have_one_spelling(spec):
    write("tuned.py", TUNED)
    assert identity(spec).spec == "guard:adviser=tuned.py,adviser.k=2"
    assert play(spec, "lemma1").caveat.endswith("k=2")


def test_advisers_and_their_parameters_can_be_swept():
    write("tuned.py", TUNED)
    specs = ["guard:adviser=sbp,legs", "guard:adviser=tuned.py,adviser.k=1..2"]
    found = [each for spec in specs for each in Catalog().resolve("algorithm", spec)]
    assert [each.identity.settings for each in found] == [
        "adviser=sbp",
        "adviser=legs",
        "adviser=tuned.py",
        "adviser=tuned.py,adviser.k=2",
    ]


def test_the_identity_follows_the_advisers_files(tmp_path):
    write("tools.py", "")
    spec = guarded(algorithm_file("mine", top="import tools"))
    before = identity(spec)
    write("tools.py", "X = 1")
    assert identity(spec).fingerprint != before.fingerprint
    assert str(tmp_path / "tools.py") in before.origin.digests


def test_an_adviser_from_python_leaves_no_command():
    assert identity(guarded(Gambler)).spec == ""
    assert identity(guarded(Gambler)).label == "guard:adviser=Gambler"


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("guard:adviser=spb", "guard: adviser: unknown algorithm 'spb'; did you mean"),
        ("guard:adviser=gone.py", "adviser: gone.py: no such file"),
        ("guard:adviser=sbp,adviser.k=2", "adviser: sbp: unknown parameter 'k'"),
        ("guard:adviser.k=2", "add adviser=ALG"),
        ("guard:adviser=sbp,adviser=legs", "twice"),
        ("guard:mine.py", "a parameter needs its name"),
        (guarded(5), "5 is not an algorithm"),
    ],
)
def test_a_bad_adviser_is_named(spec, words):
    with pytest.raises(InputError, match=words):
        play(spec, "lemma1")


def test_an_adviser_that_does_not_load_fails_the_entrant():
    fault = play(guarded(algorithm_file("bad", top="1 / 0")), "lemma1").fault
    assert fault.message.startswith("its adviser bad.py cannot be loaded: ZeroDivision")


@pytest.mark.slow
def test_an_adviser_that_crashes_is_contained_in_a_worker():
    match = play(guarded(algorithm_file("dies", "os._exit(3)")), "lemma1", timeout=60)
    assert match.status == "crash"


@pytest.mark.parametrize("name", ["guard", "triple", "legs"])
def test_a_users_plugin_keeps_the_name_of_a_later_built_in(name):
    catalog = Catalog([new_plugin("algorithm", name)])
    assert catalog.one("algorithm", name).source.origin == f"{name}.py"
    spec = catalog.one("algorithm", guarded("sbp")).identity.spec
    assert catalog.one("algorithm", spec).source.origin == "built-in"


def test_the_hypothesis_of_a_ratio_is_not_inherited():
    source = "from arena_plugins.algorithms.triple import *\nclass Heir(Triple): ..."
    assert identity("triple").proved_on == "boards that are not wide"
    assert identity(write("heir.py", source)).proved_on == "all boards"
