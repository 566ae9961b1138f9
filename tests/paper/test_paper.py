from fractions import Fraction
from pathlib import Path

import pytest
from arena_plugins.adversaries.theorem1 import Theorem1
from arena_plugins.algorithms.sbp import SegmentedBestPath
from helpers import algorithm_file, on_line, run, run_json, write
from hypothesis import given
from reference import instances, optimum

from arena import best_response, load_instance, play, to_bipartite, verify
from arena.game.record import Limits
from arena.hunting.samples import sample_instance
from arena.paper import claims, lower_bounds, upper_bounds
from arena.paper.guarantees import guarantees
from arena.registry.catalog import Catalog
from arena.workers.worker import Worker


@given(instances)
def test_the_reduction_keeps_opt_by_brute_force(instance):
    assert optimum(to_bipartite(instance)) == optimum(instance)


@given(instances)
def test_the_reduction_is_bipartite_with_one_segment(instance):
    split = to_bipartite(instance)
    sources = {request.source for request in split.requests}
    destinations = {request.destination for request in split.requests}
    assert split.board.segments == 1
    assert split.board.origin not in sources
    assert sources.isdisjoint(destinations)


@pytest.mark.slow
def test_the_whole_paper_holds(monkeypatch):
    monkeypatch.setattr(claims, "SEEDS", 300)
    monkeypatch.setattr(upper_bounds, "HUNT_EVALUATIONS", 200)
    found = {claim.name: claim for claim in verify()}
    assert list(found) == ["lemma1", *(f"theorem{n}" for n in range(1, 8))]
    verdicts = [claim.verdict for claim in found.values()]
    assert verdicts == 3 * ["holds"] + 5 * ["no counterexample found"]
    measured = {case.measured for case in found["theorem1"].cases}
    assert {"101/200", "3/4", "2/3", "5/8"} <= measured


@pytest.mark.slow
def test_the_command_gives_its_verdict_as_json():
    report = run_json("verify", "--only", "lemma1")
    assert report["holds"] is True
    assert report["beyond_the_paper"] == []
    assert [claim["verdict"] for claim in report["claims"]] == ["holds"]


@pytest.fixture
def few_games(monkeypatch):
    """A hundred seeded instances of each class, and no hunt."""
    monkeypatch.setattr(claims, "SEEDS", 100)
    monkeypatch.setattr(upper_bounds, "_hunt", lambda *_: [])


@pytest.mark.slow
def test_sbp_plus_keeps_all_four_guarantees(few_games):
    verdicts = [claim.verdict for claim in verify("sbp-plus")]
    assert verdicts == ["no counterexample found"] * 4


@pytest.mark.slow
def test_no_claim_stands_beside_a_game_that_breaks_it(monkeypatch):
    monkeypatch.setattr(claims, "SEEDS", 100)
    monkeypatch.setattr(upper_bounds, "HUNT_EVALUATIONS", 500)
    found = {claim.name: claim for claim in verify("legs")}
    assert found["theorem3"].verdict == "fails"
    for claim in found.values():
        for guarantee in guarantees(claim.match):
            if guarantee.met is False:
                assert not found[guarantee.name].holds


@pytest.mark.slow
def test_the_hunt_finds_what_the_seeded_instances_miss(monkeypatch):
    monkeypatch.setattr(claims, "SEEDS", 0)
    (claim,) = verify("replan", only="triple")
    assert claim.verdict == "fails"
    assert claim.match.opt_early.lower > 4 * claim.match.alg


@pytest.mark.slow
def test_the_ratio_of_four_is_tried_on_triple_and_on_guarded_advisers(few_games):
    (claim,) = verify(only="triple")
    assert claim.verdict == "no counterexample found"
    tried = [case.case.partition(",")[0] for case in claim.cases]
    assert tried == ["triple", "guard", "guard:adviser=richest", "guard:adviser=legs"]


@pytest.mark.slow
def test_a_counterexample_on_a_wide_board_is_called_so(monkeypatch):
    bound = upper_bounds._BOUNDS["theorem3"]
    only_bipartite = bound._replace(classes=(upper_bounds._BIPARTITE,))
    monkeypatch.setitem(upper_bounds._BOUNDS, "theorem3", only_bipartite)
    monkeypatch.setattr(claims, "SEEDS", 20)
    (claim,) = verify("triple", only="theorem3")
    narrow, wide = claim.cases
    assert narrow.holds
    assert "on wide boards" in wide.case
    assert not wide.holds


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
@pytest.mark.slow
def test_a_weakened_sbp_is_caught_without_a_hunt(weak, monkeypatch):
    monkeypatch.setattr(claims, "SEEDS", 200)
    monkeypatch.setattr(upper_bounds, "_hunt", lambda *_: [])
    found = verify(weak, only=["theorem3", "theorem4"], workers=1)
    assert [claim.holds for claim in found] == [False, False]
    again = play(weak, found[0].match.instance)
    assert again.opt_early.lower > 5 * again.alg


class OneSided(Theorem1):
    def follow_up(self, view):
        from dataclasses import replace

        return super().follow_up(replace(view, trip=None, position="o"))


@pytest.mark.parametrize(
    ("parameters", "papers_share"),
    [({}, Fraction(101, 200)), ({"uniform": True, "k": 2}, Fraction(3, 4))],
)
def test_an_adversary_that_always_extends_one_side_is_beaten(parameters, papers_share):
    assert best_response(OneSided(**parameters)).ratio > papers_share


@pytest.mark.slow
def test_a_share_that_the_best_play_exceeds_fails_with_that_play():
    predicted = {"big=100": Fraction(1, 2)}
    with Worker(Limits()) as worker:
        catalog = Catalog(run=worker.call)
        plan = lower_bounds._exact_share(catalog, "theorem1", "", predicted, full=False)
        (claim,) = plan.conclude([job(worker) for job in plan.jobs])
    assert not claim.holds
    assert (claim.match.alg, claim.match.opt_early.lower) == (101, 200)


@pytest.mark.slow
def test_a_violation_exits_with_1_and_saves_the_instance():
    write("theorem6-violation.json", "kept")
    idle = algorithm_file("idle", "return Wait()")
    shown = run("verify", "--algorithm", idle, "--only", "theorem6", status=1).stdout
    assert "FAILS" in shown
    assert Path("theorem6-violation.json").read_text() == "kept"
    assert shown.endswith("FAILED: 1 of 1 claim: theorem6.\n")
    match = play(idle, load_instance("theorem6-violation-2.json"))
    met = {guarantee.name: guarantee.met for guarantee in guarantees(match)}
    assert met["theorem6"] is False


@pytest.mark.slow
def test_a_crash_is_a_violation(few_games):
    path = algorithm_file("fragile", "if len(view.pending) > 20: ctypes.string_at(0)")
    (claim,) = verify(path, only="theorem3")
    assert not claim.holds
    assert len(claim.match.instance.requests) > 20


@pytest.mark.parametrize(
    ("name", "uniform", "bipartite"),
    [("theorem4", True, False), ("theorem6", True, True), ("theorem7", False, True)],
)
def test_every_sample_is_of_its_theorems_class(name, uniform, bipartite):
    for seed in range(32):
        match = play(
            "richest", sample_instance(seed, uniform=uniform, bipartite=bipartite)
        )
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
