import dataclasses
import math
import pickle
import random

import numpy as np
import pytest
from helpers import Scripted, line_board, on_line
from hypothesis import given
from hypothesis import strategies as st
from reference import distances, instances

from arena import (
    AddNodes,
    Adversary,
    Algorithm,
    Board,
    Game,
    Instance,
    Move,
    PluginError,
    Release,
    Request,
    Retire,
    Serve,
    Wait,
    WakeAt,
    play,
)


class Fixed(Adversary):
    """Has no `react`, so the engine takes its short cuts."""

    def __init__(self, instance):
        self.instance = instance

    def setup(self):
        return self.instance


def random_action(rng, time, position, pending, nodes):
    serves = [Serve(request) for request in pending]
    moves = [Move(node) for node in nodes if node != position]
    waits = [Wait(), Wait(time + rng.randint(1, 9))]
    return rng.choice(2 * serves + moves[:2] + waits)


def simulate_each_tick(instance, rng):
    """Apply the rules without the engine, one tick at a time, to random actions.

    Returns the time, position and pending requests at each decision, and the revenue.
    """
    board, distance = instance.board, distances(instance)
    limit, here = board.time_limit, board.origin
    pending, decisions = [], []
    revenue = next_id = free_at = 0
    waiting = False
    for time in range(limit + 1):
        for ride in instance.requests:
            if ride.release == time:
                pending.append(ride._replace(id=next_id))
                next_id += 1
                if waiting:
                    free_at = time
        while free_at <= time:
            instant_ride_here = any(r.source == r.destination == here for r in pending)
            if time == limit and not instant_ride_here:
                break
            decisions.append((time, here, tuple(pending)))
            action = random_action(rng, time, here, pending, board.nodes)
            waiting = isinstance(action, Wait)
            if waiting and time == limit:
                break
            if waiting:
                free_at = min(action.until or limit, limit)
            elif isinstance(action, Move):
                free_at = time + distance[here, action.node]
                here = action.node
            else:
                ride = action.request
                pending.remove(ride)
                free_at = time + distance[here, ride.source]
                free_at += distance[ride.source, ride.destination]
                here = ride.destination
                if free_at <= limit:
                    revenue += ride.revenue
    return decisions, revenue


@pytest.mark.parametrize("adversary_class", [Fixed, Scripted])
@given(instances, st.integers(0, 1000))
def test_the_engine_agrees_with_a_simulation_of_every_tick(
    adversary_class, instance, seed
):
    game, rng = Game(adversary_class(instance)), random.Random(seed)
    decisions = []
    while not game.over:
        view = game.view()
        decisions.append((view.time, view.position, view.pending))
        game.step(random_action(rng, *decisions[-1], view.nodes))
    expected, revenue = simulate_each_tick(instance, random.Random(seed))
    assert decisions == expected
    assert game.revenue == revenue


class EagerReader(Scripted):
    """Reads all the fields of each view at once."""

    def react(self, view):
        return super().react(dataclasses.replace(view))


def play_keeping_views(adversary, seed, keep):
    """Take up to 20 random actions. Return the game, and `keep` of each view."""
    game, rng, kept = Game(adversary), random.Random(seed), []
    while not game.over and len(kept) < 20:
        kept.append(keep(game.view()))
        view = game.view()
        some = view.pending[::-40]
        game.step(random_action(rng, view.time, view.position, some, view.nodes))
    return game, kept


# With 150 more requests, the algorithm's views are filled in lazily too.
@pytest.mark.parametrize("backlog", [0, 150])
@given(instances, st.integers(0, 1000))
def test_a_view_read_after_the_game_shows_its_own_moment(backlog, instance, seed):
    instance = Instance(
        instance.board, instance.requests + instance.requests[:1] * backlog
    )
    lazy, eager = Scripted(instance), EagerReader(instance)
    game, read_late = play_keeping_views(lazy, seed, keep=lambda view: view)
    _, read_at_once = play_keeping_views(eager, seed, keep=dataclasses.replace)
    assert pickle.loads(pickle.dumps(read_late)) == read_at_once
    assert pickle.loads(pickle.dumps(lazy.views)) == eager.views
    for view in lazy.views:
        completed = [
            trip.request
            for trip in game.trips
            if trip.request and trip.start < view.time and trip.end <= view.time
        ]
        assert view.served == tuple(sorted(completed, key=lambda ride: ride.id))


def test_cost_follows_events_not_ticks():
    adversary = Scripted(on_line(("a", "b", 10**14, 7), time_limit=10**15))
    game = Game(adversary)
    game.step(Wait())
    game.step(Serve(game.view().pending[0]))
    game.step(Wait())
    assert game.over
    assert game.revenue == 7
    assert [view.time for view in adversary.views] == [0, 10**14 + 1]


@pytest.mark.parametrize(
    "action",
    [
        None,
        "wait",
        Wait,
        Wait(0),
        Wait(-1),
        Wait(2.5),
        Wait(True),
        Move("o"),
        Move("nowhere"),
        Move([]),
        Move(True),
        Serve(3),
        Serve(Request("a", "b", 0, 1)),  # no id
        Serve(Request("a", "b", 0, 99, id=0)),  # another revenue
        Serve(Request("a", "b", 5, 1, id=1)),  # not yet released
        Serve(Request("a", "b", np.zeros(2), 1, id=0)),  # comparing it raises
    ],
    ids=repr,
)
def test_an_illegal_action_is_the_algorithms_fault_and_changes_nothing(action):
    game = Game(Scripted(on_line(("a", "b", 0, 1), ("a", "b", 5, 1))))
    before = game.view()
    with pytest.raises(PluginError) as caught:
        game.step(action)
    assert caught.value.fault.side == "algorithm"
    assert caught.value.fault.status == "illegal"
    assert game.view() == before


FAR_FROM_ALL = AddNodes(["n"], [("n", node, 6) for node in "oab"])
FAR_FROM_B = AddNodes(["n"], [("n", "b", 20), ("n", "a", 4)])


@pytest.mark.parametrize(
    ("reactions", "message"),
    [
        ([Release("a", "x")], "unknown destination"),
        ([Release("a", "b", -1)], "at least 0"),
        ([Release("a", "b", 1.5)], "whole number"),
        ([Release("a", "b", 10**14)] * 2, "add up"),
        ([WakeAt(0)], "at least 1"),
        ([AddNodes(["a"])], "already on the board"),
        ([AddNodes(["n"], [("n", "x", 1)])], "unknown node"),
        ([AddNodes(["n"], [("o", "a", 1)])], "is fixed"),
        ([AddNodes(["n"], [("n", "o", 1), ("n", "b", 1)])], "would shorten"),
        ([FAR_FROM_ALL, Release("n", "a")], "distance bound"),
        ([FAR_FROM_B, Release("b", "o"), Release("o", "n")], "distance bound"),
        (["release"], "is not AddNodes"),
    ],
)
def test_an_illegal_reaction_is_the_adversarys_fault(reactions, message):
    with pytest.raises(PluginError, match=message) as caught:
        Game(Scripted(line_board(), {0: reactions}))
    assert caught.value.fault.side == "adversary"
    assert caught.value.fault.status == "illegal"


@pytest.mark.parametrize(
    "nodes",
    ["new", 3, (1 // zero for zero in [0])],
    ids=["string", "number", "raising generator"],
)
def test_an_error_in_building_a_reaction_is_the_adversarys_fault(nodes):
    class Builder(Scripted):
        def react(self, view):
            yield AddNodes(nodes)

    with pytest.raises(PluginError) as caught:
        Game(Builder(line_board()))
    assert caught.value.fault.side == "adversary"
    assert caught.value.fault.status == "error"


def test_the_adversary_sees_a_trip_on_the_next_tick_even_if_it_has_ended():
    board = Board(time_limit=8, segments=2, origin="o", edges=[("o", "a", 1)])
    adversary = Scripted(board, {0: [Release("o", "a")], 1: [Release("a", "o")]})
    game = Game(adversary)
    game.step(Serve(game.view().pending[0]))
    view = adversary.views[1]
    assert view.time == 1
    assert view.position == "a"
    assert view.trip is None
    assert len(view.served) == 1
    assert [trip.heading for trip in view.started] == ["o"]
    assert [request.release for request in game.view().pending] == [1]


def test_the_adversary_cannot_tell_one_wait_from_another():
    def views_after(waits):
        adversary = Scripted(line_board(), {0: [WakeAt(7)]})
        game = Game(adversary)
        for wait in waits:
            game.step(wait)
        return adversary.views

    assert views_after([Wait()]) == views_after([Wait(3), Wait(9), Wait(99)])


def test_a_node_is_unknown_until_it_is_added_and_adding_it_ends_no_wait():
    game = Game(Scripted(line_board(), {0: [WakeAt(4)], 4: [AddNodes(["n"])]}))
    assert "n" not in game.view().nodes
    game.step(Wait(9))
    assert game.time == 9
    assert "n" in game.view().nodes
    assert game.added == {"n": 4}


def test_a_retired_adversary_is_not_called_again():
    adversary = Scripted(line_board(), {0: [WakeAt(4), Retire()]})
    game = Game(adversary)
    game.step(Move("a"))
    game.forfeit()
    assert len(adversary.views) == 1


def test_each_trip_is_reported_as_it_begins():
    reported = []
    game = Game(Fixed(on_line()), on_trip=lambda trip, _: reported.append(trip))
    for action in (Move("a"), Wait(7), Move("b")):
        game.step(action)
    assert [(trip.start, trip.destination) for trip in reported] == [(0, "a"), (7, "b")]


def test_at_the_limit_only_a_zero_length_ride_here_keeps_the_game_going():
    rides = [("o", "o", 20, 3), ("o", "o", 20, 4), ("a", "a", 20, 5)]
    game = Game(Scripted(on_line(*rides)))
    game.step(Wait())
    game.step(Serve(game.view().pending[0]))
    assert game.time == 20
    assert not game.over
    elsewhere = game.view().pending[1]
    for ending in (Wait(0), Move("a"), Serve(elsewhere)):
        ended = game.copy()
        ended.step(ending)
        assert ended.over
        assert ended.revenue == 3


def test_the_adversary_plays_on_after_the_algorithm_fails():
    class Broken(Algorithm):
        def act(self, view):
            return Serve(view.pending[0]) if view.time == 0 else 1 / 0

    script = {0: [Release("o", "a", 2), WakeAt(15)], 15: [Release("a", "b", 9)]}
    match = play(Broken, Scripted(line_board(), script))
    assert match.status == "error"
    assert match.opt == (11, 11)
    assert match.alg == 0
    assert match.schedule == ()
    assert match.alg_over_opt.upper == 0
    assert match.competitive_ratio.lower == math.inf
    assert "1 / 0" in match.fault.traceback
    assert "referee" not in match.fault.traceback


def test_a_copy_has_its_own_adversary():
    game = Game(Scripted(line_board(), {1: [Release("a", "b")]}))
    copy = game.copy()
    copy.step(Move("a"))
    game.step(Wait())
    assert len(copy.released) == 1
    assert len(copy.adversary.views) == 2
    assert game.released == []
    assert game.trips == []
    assert len(game.adversary.views) == 1


def test_ids_do_not_reveal_the_order_of_requests_in_an_instance():
    view = Game(Scripted(on_line(("a", "b", 9, 1), ("b", "a", 0, 1)))).view()
    assert [request.id for request in view.pending] == [0]


def test_a_view_is_read_only():
    view = Game(Scripted(line_board())).view()
    with pytest.raises(AttributeError):
        view.time = 3


@pytest.mark.parametrize(
    ("segments", "time", "end"),
    [(4, 0, 10), (4, 9, 10), (4, 10, 20), (5, 0, 5), (5, 5, 15), (5, 25, 25)],
)
def test_windows_count_from_the_end(segments, time, end):
    game = Game(Scripted(line_board(5 * segments, segments)))
    if time:
        game.step(Wait(time))
    assert game.view().window_end == end
