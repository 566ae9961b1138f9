"""The exhaustive search, against searches that take none of its short cuts."""

import random
from fractions import Fraction
from functools import partial

import pytest
from arena_plugins.adversaries.theorem1 import Theorem1
from helpers import run, run_json
from reference import optimum

from arena import (
    AddNodes,
    Adversary,
    Board,
    Game,
    InputError,
    Move,
    Release,
    Retire,
    Serve,
    Wait,
    WakeAt,
    best_response,
)
from arena.bounds.best_response import explore


def salts(count):
    """Return so many variants of a test, of which all but the first are slow."""
    others = [pytest.param(salt, marks=pytest.mark.slow) for salt in range(1, count)]
    return [0, *others]


class RemembersTrips(Adversary):
    """Its releases depend on all past trips, which the game's state does not show."""

    def __init__(self, salt: int = 0):
        self.salt = salt
        self.history = [salt]

    def setup(self):
        return Board(time_limit=6, segments=3, origin=0, edges=[(0, 1, 1), (1, 2, 1)])

    def react(self, view):
        self.history += [(trip.start, trip.heading) for trip in view.started]
        if view.time in (0, 3):
            rng = random.Random(str(self.history))
            yield Release(rng.randrange(3), rng.randrange(3), rng.randint(1, 9))
            yield Release(*rng.sample(range(3), 2), rng.randint(1, 9))
            yield WakeAt(3) if view.time == 0 else Retire()


def every_final_ratio(game):
    if game.over:
        yield Fraction(game.revenue, optimum(game.instance()))
        return
    moves = [Move(node) for node in game.board.nodes if node != game.position]
    serves = [Serve(request) for request in game.view().pending]
    for action in (Wait(game.time + 1), *moves, *serves):
        child = game.copy()
        child.step(action)
        yield from every_final_ratio(child)


@pytest.mark.parametrize("salt", salts(6))
def test_merging_agrees_with_a_search_that_merges_nothing(salt):
    best = explore("", partial(RemembersTrips, salt), full=True)
    assert best.complete
    assert best.ratio == max(every_final_ratio(Game(RemembersTrips(salt))))
    assert best.match.alg_over_opt.lower == best.ratio


class NeverRetires(Theorem1):
    def react(self, view):
        return [each for each in super().react(view) if not isinstance(each, Retire)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("parameters", "ratio"),
    [({}, Fraction(101, 200)), ({"uniform": True, "k": 2}, Fraction(3, 4))],
)
def test_the_solvers_short_cut_agrees_with_playing_every_move(parameters, ratio):
    with_solver = explore("", partial(Theorem1, **parameters))
    every_move = explore("", partial(NeverRetires, **parameters))
    assert with_solver.ratio == every_move.ratio == ratio
    assert with_solver.positions < every_move.positions


def test_a_fixed_instance_can_be_played_perfectly():
    best = best_response("random:requests=12", full=True)
    assert best.complete
    assert best.ratio == 1
    assert best.match.alg == best.match.opt.upper


@pytest.mark.slow
def test_a_search_that_ran_out_says_best_found():
    shown = run("best-response", "theorem1:uniform=true", "--positions", 5).stdout
    assert "Best found" in shown
    assert "Best possible" not in shown


@pytest.mark.slow
def test_the_command_saves_a_match_that_replays():
    record = run_json("best-response", "lemma1", "--save", "best.json")
    assert record["ratio"] == "1/10"
    assert record["objective"] == "ALG/OPT"
    assert record["complete"] is True
    assert "1/10" in run("replay", "best.json").stdout


class Unseeded(RemembersTrips):
    def react(self, view):
        if view.time == 0:
            yield Release(0, 1, random.SystemRandom().randint(1, 10**6))


class CountsOnItsClass(RemembersTrips):
    def setup(self):
        CountsOnItsClass.calls = 0
        return super().setup()

    def react(self, view):
        CountsOnItsClass.calls += 1
        if view.started:
            yield Release(0, 1, CountsOnItsClass.calls)


@pytest.mark.parametrize("adversary", [Unseeded, CountsOnItsClass])
def test_an_adversary_with_outside_memory_is_refused(adversary):
    with pytest.raises(InputError, match="does not repeat"):
        best_response(adversary, positions=200)


class ThreeCopies(Adversary):
    """Treats copies alike, but its revenues depend on all else that the server does."""

    treats_copies_alike = True

    def __init__(self, salt=0):
        self.history = (salt,)

    def setup(self):
        return Board(time_limit=10, segments=5, origin="o")

    def react(self, view):
        for trip in view.started:
            self.history += ((trip.start, trip.end, trip.heading[1:]),)
        rng = random.Random(str((self.history, view.time, view.revenue)))
        if view.time == 0:
            nodes = [copy + stop for copy in "abc" for stop in "12"]
            yield AddNodes(nodes, [(copy + "1", copy + "2", 1) for copy in "abc"])
        if view.time in (0, 3, 4):
            revenue = rng.randint(1, 9)
            source, destination = rng.choice(["12", "21", "11"])
            for copy in "abc":
                if copy != self.servers_copy(view):
                    yield Release(copy + source, copy + destination, revenue)
            yield Retire() if view.time == 4 else WakeAt(max(3, view.time + 1))

    def servers_copy(self, view):
        node = view.trip.heading if view.trip else view.position
        return node[0]


@pytest.mark.parametrize("salt", salts(8))
def test_counting_copies_as_one_agrees_with_the_plain_search(salt):
    merged = explore("", partial(ThreeCopies, salt))
    plain = explore("", partial(ThreeCopies, salt), plain=True)
    assert merged.copies_merged
    assert not plain.copies_merged
    assert merged.complete
    assert merged.ratio == plain.ratio
    assert merged.positions < plain.positions


class ConfusesTwoCopies(ThreeCopies):
    def servers_copy(self, view):
        return super().servers_copy(view).replace("c", "b")


def test_a_false_promise_to_treat_copies_alike_is_refused():
    with pytest.raises(InputError, match=r"told two copies apart.*--plain"):
        explore("", ConfusesTwoCopies)


class ReleasesOnlyIfServerWaits(ThreeCopies):
    def react(self, view):
        if view.time == 0:
            yield AddNodes(["a"])
            yield WakeAt(1)
            return
        if not view.started:
            yield Release("a", "o")
            yield Release("o", "a")
        yield Retire()


def test_no_bound_is_claimed_if_an_algorithm_can_leave_the_ratio_undefined():
    best = explore("", ReleasesOnlyIfServerWaits)
    assert best.complete
    assert best.objective == "ALG/OPT_early"
    assert best.lower_bound is None
