import pytest
from arena_plugins.algorithms import sbp_plus
from arena_plugins.algorithms.sbp import SegmentedBestPath
from helpers import on_line
from reference import best_route, distances, small_instance

from arena import Board, InputError, Instance, Request, play, solve, tournament
from arena.hunting.trials import Oblivious
from arena.matches.referee import referee
from arena.solver import solve as solver
from arena.solver import stages


def unscored(algorithm, instance):
    return referee(("", "", 0), algorithm, lambda: Oblivious(instance))


def windows(algorithm, instance):
    """The match, each full window's start, and the distances."""
    match = unscored(algorithm, instance)
    assert match.fault is None
    board, far = instance.board, distances(instance)
    for start in range(
        board.segments % 2 * board.segment, board.time_limit, 2 * board.segment
    ):
        yield match, start, far


def test_sbp_serves_exactly_the_brute_force_set_in_every_window():
    for seed in range(3000):
        instance = small_instance(seed)
        segment, served, total = instance.board.segment, set(), 0
        for match, start, far in windows(SegmentedBestPath, instance):
            pending = [
                r
                for r in match.instance.requests
                if r.release <= start and r not in served
            ]
            revenue, end = best_route(far, pending, None, start, start + segment)
            rides = [
                trip
                for trip in match.trips
                if trip.request and start + segment <= trip.start <= start + 2 * segment
            ]
            assert sum(trip.request.revenue for trip in rides) == revenue, seed
            if rides:
                assert (rides[0].start, rides[0].origin) == (
                    start + segment,
                    rides[0].heading,
                )
                assert rides[-1].end == end + segment, seed
                assert all(trip.request in pending for trip in rides)
            served |= {trip.request for trip in rides}
            total += revenue
        assert total == unscored(SegmentedBestPath, instance).alg, seed


@pytest.mark.parametrize("starved", [False, True])
def test_sbp_plus_meets_the_premises_of_theorem_3(starved, monkeypatch):
    if starved:
        monkeypatch.setattr(sbp_plus, "_WORK", 1)
    for seed in range(200 if starved else 2000):
        instance = small_instance(seed)
        segment = instance.board.segment
        for match, start, far in windows(sbp_plus.SbpPlus, instance):
            assert not any(trip.start < start < trip.end for trip in match.trips)
            before = [trip for trip in match.trips if trip.start < start]
            stops = {r.destination for r in match.instance.requests} | {
                instance.board.origin
            }
            assert not before or before[-1].destination in stops
            taken = {trip.request for trip in before}
            pending = [
                r
                for r in match.instance.requests
                if r.release <= start and r not in taken
            ]
            earned = sum(
                trip.request.revenue
                for trip in match.trips
                if trip.request
                and start <= trip.start
                and trip.end <= start + 2 * segment
            )
            assert (
                earned >= best_route(far, pending, None, start, start + segment)[0]
            ), seed


def test_sbp_moves_empty_between_the_rides_of_a_set():
    board = Board(
        time_limit=6, segments=2, origin=0, edges=[(0, 1, 1), (1, 2, 1), (2, 3, 1)]
    )
    assert (
        play("sbp", Instance(board, [Request(0, 1, 0, 1), Request(2, 3, 0, 1)])).alg
        == 2
    )


def test_sbp_says_when_its_set_was_not_proved(monkeypatch):
    monkeypatch.setattr(solver, "DEFAULT_WORK", 5)
    monkeypatch.setattr(stages, "QUICK_WORK", 5)
    assert "not proved" in play("sbp", "random").caveat


@pytest.mark.parametrize(
    ("name", "first"), [("nearest", 0), ("best-rate", 1), ("richest", 2)]
)
def test_each_greedy_rule_takes_its_own_favourite(name, first):
    instance = on_line(("o", "b", 0, 5), ("a", "o", 0, 8), ("b", "o", 0, 9))
    assert play(name, instance).schedule[0].request.id == first


def test_replan_is_optimal_when_all_is_known_and_within_its_horizon():
    for seed in range(40):
        board = small_instance(seed).board
        rides = [ride._replace(release=0) for ride in small_instance(seed).requests]
        instance = Instance(board.retimed(2 * board.segment, 2), rides)
        assert play("replan", instance).alg == solve(instance).lower


def test_random_follows_its_seed():
    instance = play("richest", "random:requests=12").instance
    routes = [play("random", instance, seed=seed).schedule for seed in (1, 1, 2)]
    assert routes[0] == routes[1] != routes[2]


def test_on_random_input_sbp_plus_is_far_ahead_of_sbp():
    cells = tournament(["sbp", "sbp-plus"], "random", seeds=6, workers=1).cells
    assert cells["sbp-plus", "random"].mean > 0.8 > 0.65 > cells["sbp", "random"].mean


def test_legs_walks_out_of_the_ambush_that_catches_replan():
    assert play("replan", "ambush").competitive_ratio.lower == 100
    assert play("legs", "ambush").competitive_ratio.lower <= 1


def test_legs_never_commits_to_an_approach_and_a_ride_at_once():
    trips = play("legs", "random").trips
    assert all(trip.origin == trip.request.source for trip in trips if trip.request)
    assert {bool(trip.request) for trip in trips} == {False, True}


def test_legs_is_optimal_when_all_is_known_and_within_its_reach():
    for seed in range(40):
        instance = small_instance(seed)
        instance = Instance(
            instance.board, [r._replace(release=0) for r in instance.requests]
        )
        label = f"legs:reach={instance.board.segments}"
        assert play(label, instance).alg == solve(instance).lower, seed


def test_legs_looks_no_further_than_its_reach():
    instance = on_line(("b", "o", 0, 5))
    assert (play("legs:reach=1", instance).alg, play("legs", instance).alg) == (0, 5)
    with pytest.raises(InputError, match="reach must be at least 1"):
        play("legs:reach=0", instance)
