"""Generators that a plugin makes once, when it is imported."""

import numpy as np
import pytest
from helpers import algorithm_file, write

from arena import Algorithm, Wait, play

DRAW = "self.caveat = self.caveat or str({})"


@pytest.mark.parametrize(
    ("top", "draw"),
    [
        ("RNG = np.random.default_rng()", "RNG.random()"),
        ("RNG = np.random.RandomState()", "RNG.rand()"),
        ("RNG = random.Random()", "RNG.random()"),
        ("draw = np.random.default_rng().random", "draw()"),
        ("import tools", "tools.RNGS['a'].random()"),
        ("def draw(rng=random.Random()): return rng.random()", "draw()"),
    ],
)
def test_one_without_a_seed_follows_the_matchs_seed(top, draw):
    write("tools.py", "import numpy; RNGS = {'a': numpy.random.default_rng()}")
    path = algorithm_file("mine", DRAW.format(draw), f"import numpy as np\n{top}")
    first, again, other = (play(path, "lemma1", seed=seed) for seed in (0, 0, 1))
    assert first.caveat == again.caveat
    assert first.caveat != other.caveat
    assert first.randomised


@pytest.mark.parametrize("make", ["np.random.default_rng(7)", "random.Random(7)"])
def test_one_with_a_seed_is_left_alone_and_the_result_says_so(make):
    top = f"import numpy as np\nRNG = {make}"
    match = play(algorithm_file("mine", DRAW.format("RNG.random()"), top), "lemma1")
    draw, note = match.caveat.split("; ", 1)
    assert (
        float(draw) == eval(make, {"np": np, "random": __import__("random")}).random()
    )
    assert "RNG does not follow the match's seed" in note


def test_one_that_is_used_only_while_importing_needs_no_caveat():
    top = "RNG = random.Random(7); X = RNG.random()"
    assert play(algorithm_file("mine", "X, RNG", top), "lemma1").caveat == ""


def test_a_ready_made_objects_generator_follows_the_seed_and_stays_untouched():
    class Mine(Algorithm):
        def __init__(self):
            self.generator = np.random.default_rng()

        def act(self, view):
            self.caveat = str(self.generator.random())
            return Wait()

    player = Mine()
    before = player.generator.bit_generator.state
    assert play(player, "lemma1").caveat != play(player, "lemma1", seed=1).caveat
    assert player.generator.bit_generator.state == before
