import random
from fractions import Fraction
from functools import partial
from pathlib import Path

import pytest
from arena_plugins.adversaries.theorem1 import Theorem1
from arena_plugins.algorithms.sbp import SegmentedBestPath
from helpers import algorithm_file, on_line, run, run_json, write
from hypothesis import given
from reference import instances, optimum

from arena import (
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
    load_instance,
    play,
    to_bipartite,
    verify,
)
from arena.bounds.best_response import explore
from arena.hunting.samples import sample
from arena.paper import claims
from arena.paper.guarantees import guarantees
from arena.registry.catalog import Catalog
from arena.workers.worker import Limits, Worker


class Grudge(Adversary):
    """Its releases depend on a memory of all trips, which the game's state does not show."""

    def __init__(self, salt: int = 0):
        self.salt, self.history = salt, [salt]

    def setup(self):
        return Board(time_limit=6, segments=3, origin=0, edges=[(0, 1, 1), (1, 2, 1)])

    def react(self, view):
        self.history += [(trip.start, trip.heading) for trip in view.started]
        if view.time in (0, 3):
            draw = random.Random(str(self.history))
            yield Release(draw.randrange(3), draw.randrange(3), draw.randint(1, 9))
            yield Release(*draw.sample(range(3), 2), draw.randint(1, 9))
            yield WakeAt(3) if view.time == 0 else Retire()


def every_ending(game):
    if game.over:
        instance = game.instance()
        yield Fraction(game.revenue, optimum(instance))
        return
    moves = [Move(node) for node in game.board.nodes if node != game.position]
    for action in (Wait(game.time + 1), *moves, *map(Serve, game.view().pending)):
        child = game.copy()
        child.step(action)
        yield from every_ending(child)


@pytest.mark.parametrize("salt", range(6))
def test_merging_agrees_with_a_search_that_merges_nothing(salt):
    best = explore("grudge", lambda: Grudge(salt), full=True)
    assert best.complete and best.ratio == max(every_ending(Game(Grudge(salt))))
    assert best.match.alg_over_opt.lower == best.ratio


class Tireless(Theorem1):
    def react(self, view):
        return [each for each in super().react(view) if not isinstance(each, Retire)]


@pytest.mark.parametrize(
    ("settings", "ratio"),
    [({}, Fraction(101, 200)), ({"uniform": True, "k": 2}, Fraction(3, 4))],
)
def test_the_solvers_short_cut_agrees_with_playing_every_move(settings, ratio):
    quick, slow = (
        explore("", partial(kind, **settings)) for kind in (Theorem1, Tireless)
    )
    assert quick.ratio == slow.ratio == ratio and quick.positions < slow.positions


def test_a_fixed_instance_can_be_played_perfectly():
    best = best_response("random:requests=12", full=True)
    assert (best.ratio, best.complete, best.match.alg) == (
        1,
        True,
        best.match.opt.upper,
    )


def test_a_search_that_ran_out_says_best_found():
    shown = run("best-response", "theorem1:uniform=true", "--positions", 5).stdout
    assert "Best found" in shown and "Best possible" not in shown
    record = run_json("best-response", "lemma1", "--save", "best.json")
    assert (record["ratio"], record["objective"], record["complete"]) == (
        "1/10",
        "ALG/OPT",
        True,
    )
    assert "1/10" in run("replay", "best.json").stdout


class Noisy(Grudge):
    def react(self, view):
        if view.time == 0:
            yield Release(0, 1, random.SystemRandom().randint(1, 10**6))


class Shared(Grudge):
    def setup(self):
        Shared.trips = 0
        return super().setup()

    def react(self, view):
        Shared.trips += 1
        if view.started:
            yield Release(0, 1, Shared.trips)


@pytest.mark.parametrize("adversary", [Noisy, Shared])
def test_an_adversary_with_outside_memory_is_refused(adversary):
    with pytest.raises(InputError, match="does not repeat"):
        best_response(adversary, positions=200)


@given(instances)
def test_the_reduction_keeps_opt_by_brute_force(instance):
    twin = to_bipartite(instance)
    assert optimum(twin) == optimum(instance) and twin.board.segments == 1
    sources = {request.source for request in twin.requests}
    assert not sources & {
        twin.board.origin,
        *(request.destination for request in twin.requests),
    }


def test_the_whole_paper_holds():
    report = run_json("verify")
    assert report["holds"] is True and report["beyond_the_paper"] == []
    found = {claim["name"]: claim for claim in report["claims"]}
    assert list(found) == ["lemma1", *(f"theorem{n}" for n in range(1, 8))]
    assert all(claim["holds"] for claim in found.values())
    assert {"101/200", "3/4", "2/3", "5/8"} <= {
        c["measured"] for c in found["theorem1"]["cases"]
    }


def test_sbp_plus_keeps_all_four_guarantees():
    assert [claim.holds for claim in verify("sbp-plus")] == [True] * 4


class OneRide(SegmentedBestPath):
    def choose(self, view):
        return sorted(view.pending, key=lambda ride: -ride.revenue)[:1]


class ChainsOnly(SegmentedBestPath):
    def choose(self, view):
        def extend(route, spare):
            best = route
            for ride in view.pending:
                length = view.distance(ride.source, ride.destination)
                joins = not route or ride.source == route[-1].destination
                if joins and length <= spare and ride not in route:
                    longer = extend([*route, ride], spare - length)
                    best = max(
                        best, longer, key=lambda rides: sum(r.revenue for r in rides)
                    )
            return best

        return extend([], view.segment)


@pytest.mark.parametrize("weak", [OneRide, ChainsOnly])
def test_a_weakened_sbp_is_caught(weak):
    found = verify(weak, only=["theorem3", "theorem4"])
    assert [claim.holds for claim in found] == [False, False]
    again = play(weak, found[0].match.instance)
    assert again.opt_early.lower > 5 * again.alg


class OneSided(Theorem1):
    def follow_up(self, view):
        from dataclasses import replace

        return super().follow_up(replace(view, trip=None, position="o"))


@pytest.mark.parametrize("settings", [{}, {"uniform": True, "k": 2}])
def test_an_adversary_that_always_extends_one_side_is_caught(settings):
    value = Fraction(3, 4) if settings else Fraction(101, 200)
    with Worker(Limits()) as worker:
        entrant = Catalog(run=worker.call).one("adversary", OneSided(**settings))
        plan = claims.lower_bound("theorem1", "", [(entrant, value)], full=False)
        claim = plan.verdict([job(worker) for job in plan.jobs])
    assert (
        not claim.holds
        and Fraction(claim.match.alg, claim.match.opt_early.lower) > value
    )


def test_a_violation_exits_with_1_and_saves_the_instance():
    write("theorem3-violation.json", "kept")
    shown = run(
        "verify", "--algorithm", "richest", "--only", "theorem3", status=1
    ).stdout
    assert "FAILS" in shown and Path("theorem3-violation.json").read_text() == "kept"
    assert shown.endswith("FAILED: 1 of 1 claim: theorem3.\n")
    match = play("richest", load_instance("theorem3-violation-2.json"))
    assert match.opt_early.lower > 5 * match.alg


def test_a_crash_is_a_violation():
    path = algorithm_file("fragile", "if len(view.pending) > 20: ctypes.string_at(0)")
    (claim,) = verify(path, only="theorem3")
    assert not claim.holds and len(claim.match.instance.requests) > 20


@pytest.mark.parametrize(
    ("name", "uniform", "bipartite"),
    [("theorem4", 1, 0), ("theorem6", 1, 1), ("theorem7", 0, 1)],
)
def test_every_sample_is_of_its_theorems_class(name, uniform, bipartite):
    for seed in range(32):
        match = play("richest", sample(seed, bool(uniform), bool(bipartite)).instance())
        assert name in [each.name for each in guarantees(match)]


def test_guarantees_scale_their_added_term_with_a_common_revenue():
    match = play(
        "sbp", on_line(("a", "b", 0, 7), ("a", "o", 0, 7), time_limit=25, segments=5)
    )
    assert [(g.name, g.factor, g.added) for g in guarantees(match)] == [
        ("theorem3", 5, 0),
        ("theorem4", 4, 42),
        ("theorem6", 3, 21),
        ("theorem7", 3, 0),
    ]
