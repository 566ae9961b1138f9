"""Parameters, their text and sweeps."""

import enum
from fractions import Fraction
from typing import Literal

import pytest

from arena import Algorithm, InputError, Wait, play
from arena.registry.catalog import Catalog
from arena.registry.parameters import bind, canonical, describe
from arena.registry.specs import sweep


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
    assert arguments["mood"] is Mood.bold
    assert arguments["bare"] == 4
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


def test_a_parameter_that_an_object_keeps_under_another_name_is_unknown():
    identity = Catalog().one("algorithm", Typed(n=5, x=2.0)).identity
    assert identity.parameters == {"n": "5"}
