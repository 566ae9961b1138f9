import pytest
from arena_plugins.algorithms import sbp_plus
from arena_plugins.algorithms.sbp import SegmentedBestPath
from helpers import on_line
from reference import best_route, distances, small_instance

from arena import Board, InputError, Instance, Request, play, solve, tournament
from arena.hunting.trials import Oblivious
from arena.matches.referee import MatchId, referee
from arena.solver import solve as solver
from arena.solver import stages


def unscored(algorithm, instance):
    match = referee(MatchId(), algorithm, lambda: Oblivious(instance))
    assert match.fault is None
    return match


def window_starts(board):
    first = board.segments % 2 * board.segment
    return range(first, board.time_limit, 2 * board.segment)


def pending_at(time, match, taken):
    return [r for r in match.instance.requests if r.release <= time and r not in taken]


def revenue(trips):
    return sum(trip.request.revenue for trip in trips)


def test_sbp_serves_exactly_the_brute_force_set_in_every_window():
    for seed in range(3000):
        instance = small_instance(seed)
        match = unscored(SegmentedBestPath, instance)
        far, segment = distances(instance), instance.board.segment
        all_rides = [trip for trip in match.trips if trip.request]
        served, total = set(), 0
        for start in window_starts(instance.board):
            middle, end = start + segment, start + 2 * segment
            pending = pending_at(start, match, served)
            best, best_end = best_route(far, pending, None, start, middle)
            rides = [trip for trip in all_rides if middle <= trip.start <= end]
            assert revenue(rides) == best, seed
            if rides:
                assert rides[0].start == middle, seed
                assert rides[0].origin == rides[0].request.source, seed
                assert rides[-1].end == best_end + segment, seed
                assert all(trip.request in pending for trip in rides), seed
            served |= {trip.request for trip in rides}
            total += best
        assert total == match.alg, seed


@pytest.mark.parametrize("starved", [False, True])
def test_sbp_plus_meets_the_premises_of_theorem_3(starved, monkeypatch):
    if starved:
        monkeypatch.setattr(sbp_plus, "_WORK", 1)
    for seed in range(200 if starved else 2000):
        instance = small_instance(seed)
        match = unscored(sbp_plus.SbpPlus, instance)
        far, segment = distances(instance), instance.board.segment
        stops = {instance.board.origin, *(r.destination for r in instance.requests)}
        for start in window_starts(instance.board):
            before = [trip for trip in match.trips if trip.start < start]
            if before:
                assert before[-1].end <= start, seed
                assert before[-1].destination in stops, seed
            pending = pending_at(start, match, {trip.request for trip in before})
            best, _ = best_route(far, pending, None, start, start + segment)
            later = [trip for trip in match.trips[len(before) :] if trip.request]
            rides = [trip for trip in later if trip.end <= start + 2 * segment]
            assert revenue(rides) >= best, seed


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


@pytest.mark.slow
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
