import dataclasses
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
from arena.hunting.trials import Oblivious


def choose(draw, time, position, pending, nodes):
    moves = [Move(node) for node in nodes if node != position]
    waits = [Wait(), Wait(time + draw.randint(1, 9))]
    return draw.choice([*map(Serve, pending), *map(Serve, pending), *moves[:2], *waits])


def tick_by_tick(instance, draw):
    """The rules again, one tick at a time. Returns each decision's situation, and the revenue."""
    board, far, limit = instance.board, distances(instance), instance.board.time_limit
    here, pending, seen, revenue, count = board.origin, [], [], 0, 0
    free, waiting = 0, False
    for time in range(limit + 1):
        for ride in instance.requests:
            if ride.release == time:
                pending.append(ride._replace(id=count))
                count += 1
                free = time if waiting else free
        while free <= time:
            if time == limit and not any(
                r.source == r.destination == here for r in pending
            ):
                break
            seen.append((time, here, tuple(pending)))
            action = choose(draw, time, here, pending, board.nodes)
            waiting = isinstance(action, Wait)
            if waiting:
                free = min(action.until or limit, limit) + (time == limit)
            elif isinstance(action, Move):
                here, free = action.node, time + far[here, action.node]
            else:
                ride = action.request
                pending.remove(ride)
                free = (
                    time + far[here, ride.source] + far[ride.source, ride.destination]
                )
                here, revenue = (
                    ride.destination,
                    revenue + ride.revenue * (free <= limit),
                )
    return seen, revenue


@pytest.mark.parametrize("kind", [Oblivious, Scripted])
@given(instances, st.integers(0, 1000))
def test_events_agree_with_a_simulation_of_every_tick(kind, instance, seed):
    game, draw, seen = Game(kind(instance)), random.Random(seed), []
    while not game.over:
        view = game.view()
        seen.append((view.time, view.position, view.pending))
        game.step(choose(draw, *seen[-1], view.nodes))
    assert (seen, game.revenue) == tick_by_tick(instance, random.Random(seed))


@pytest.mark.parametrize("backlog", [0, 150])
@given(instances, st.integers(0, 1000))
def test_a_view_read_after_the_game_shows_its_own_moment(backlog, instance, seed):
    class Reader(Scripted):
        def react(self, view):
            return super().react(dataclasses.replace(view))

    def views(kind, read):
        rides = [*instance.requests, *instance.requests[:1] * backlog]
        adversary = kind(Instance(instance.board, rides))
        game, draw, seen = Game(adversary), random.Random(seed), []
        while not game.over and len(seen) < 20:
            seen.append(read(game.view()))
            view = game.view()
            game.step(
                choose(draw, view.time, view.position, view.pending[::-40], view.nodes)
            )
        return seen, adversary.views, game

    *late, game = views(Scripted, lambda view: view)
    assert pickle.loads(pickle.dumps(late)) == list(
        views(Reader, dataclasses.replace)[:2]
    )
    for view in late[1]:
        done = [
            t.request for t in game.trips if t.request and t.start < view.time >= t.end
        ]
        assert view.served == tuple(sorted(done, key=lambda ride: ride.id))


def test_cost_follows_events_not_ticks():
    adversary = Scripted(on_line(("a", "b", 10**14, 7), time_limit=10**15))
    game = Game(adversary)
    game.step(Wait())
    game.step(Serve(game.view().pending[0]))
    game.step(Wait())
    assert (game.over, game.revenue) == (True, 7)
    assert [view.time for view in adversary.views] == [0, 10**14 + 1]


@pytest.mark.parametrize(
    "action",
    [
        *(
            None,
            "wait",
            Wait,
            Move("o"),
            Move("nowhere"),
            Move([]),
            Move(True),
            Serve(3),
        ),
        *(Wait(0), Wait(-1), Wait(2.5), Wait(True), Serve(Request("a", "b", 0, 99, 0))),
        Serve(Request("a", "b", np.zeros(2), 1, 0)),
        *(Serve(Request("a", "b", 5, 1, 1)), Serve(Request("a", "b", 0, 1))),
    ],
    ids=repr,
)
def test_an_illegal_action_is_the_algorithms_fault_and_changes_nothing(action):
    game = Game(Scripted(on_line(("a", "b", 0, 1), ("a", "b", 5, 1))))
    before = game.view()
    with pytest.raises(PluginError) as caught:
        game.step(action)
    assert (caught.value.fault.side, caught.value.fault.status) == (
        "algorithm",
        "illegal",
    )
    assert game.view() == before


@pytest.mark.parametrize(
    ("reactions", "words"),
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
        ([AddNodes(["n"], [("n", x, 6) for x in "oab"]), Release("n", "a")], "distance bound"),
        ([AddNodes(["n"], [("n", "b", 20), ("n", "a", 4)]), Release("b", "o"), Release("o", "n")],
         "distance bound"),
        (["release"], "is not AddNodes"),
    ],
)  # fmt: skip
def test_an_illegal_reaction_is_the_adversarys_fault(reactions, words):
    with pytest.raises(PluginError, match=words) as caught:
        Game(Scripted(line_board(), {0: reactions}))
    assert (caught.value.fault.side, caught.value.fault.status) == (
        "adversary",
        "illegal",
    )


@pytest.mark.parametrize("nodes", ["new", 3, (1 // zero for zero in [0])], ids=range(3))
def test_an_error_in_building_a_reaction_is_the_adversarys_fault(nodes):
    class Builder(Scripted):
        def react(self, view):
            yield AddNodes(nodes)

    with pytest.raises(PluginError) as caught:
        Game(Builder(line_board()))
    assert (caught.value.fault.side, caught.value.fault.status) == (
        "adversary",
        "error",
    )


def test_the_adversary_answers_a_trip_on_the_next_tick_and_sees_it_even_if_it_has_ended():
    board = Board(time_limit=8, segments=2, origin="o", edges=[("o", "a", 1)])
    adversary = Scripted(board, {0: [Release("o", "a")], 1: [Release("a", "o")]})
    game = Game(adversary)
    game.step(Serve(game.view().pending[0]))
    view = adversary.views[1]
    assert (view.time, view.position, view.trip, len(view.served)) == (1, "a", None, 1)
    assert [trip.heading for trip in view.started] == ["o"]
    assert [request.release for request in game.view().pending] == [1]


def test_the_adversary_cannot_tell_one_wait_from_another():
    def views(waits):
        adversary = Scripted(line_board(), {0: [WakeAt(7)]})
        game = Game(adversary)
        for wait in waits:
            game.step(wait)
        return adversary.views

    assert views([Wait()]) == views([Wait(3), Wait(9), Wait(99)])


def test_a_node_is_unknown_until_it_is_added_and_adding_it_wakes_nobody():
    game = Game(Scripted(line_board(), {0: [WakeAt(4)], 4: [AddNodes(["n"])]}))
    assert "n" not in game.view().nodes
    game.step(Wait(9))
    assert (game.time, "n" in game.view().nodes, game.added) == (9, True, {"n": 4})


def test_a_retired_adversary_is_not_called_again():
    adversary = Scripted(line_board(), {0: [WakeAt(4), Retire()]})
    game = Game(adversary)
    game.step(Move("a"))
    game.forfeit()
    assert len(adversary.views) == 1


def test_at_the_limit_only_a_zero_length_ride_here_keeps_the_game_going():
    game = Game(
        Scripted(on_line(("o", "o", 20, 3), ("o", "o", 20, 4), ("a", "a", 20, 5)))
    )
    game.step(Wait())
    game.step(Serve(game.view().pending[0]))
    assert (game.time, game.over, game.revenue) == (20, False, 3)
    for ending in (Wait(0), Move("a"), Serve(game.view().pending[1])):
        twin = game.copy()
        twin.step(ending)
        assert (twin.over, twin.revenue) == (True, 3)


def test_the_adversary_plays_on_after_the_algorithm_fails():
    class Broken(Algorithm):
        def act(self, view):
            return Serve(view.pending[0]) if view.time == 0 else 1 / 0

    script = {0: [Release("o", "a", 2), WakeAt(15)], 15: [Release("a", "b", 9)]}
    match = play(Broken, Scripted(line_board(), script))
    assert (match.status, match.alg, match.opt, match.schedule) == (
        "error",
        0,
        (11, 11),
        (),
    )
    assert (match.alg_over_opt.upper, match.competitive_ratio.lower) == (
        0,
        float("inf"),
    )
    assert "1 / 0" in match.fault.traceback and "referee" not in match.fault.traceback


def test_a_copy_has_its_own_adversary():
    game = Game(Scripted(line_board(), {1: [Release("a", "b")]}))
    twin = game.copy()
    twin.step(Move("a"))
    game.step(Wait())
    assert (len(game.released), len(game.adversary.views), game.trips) == (0, 1, [])
    assert (len(twin.released), len(twin.adversary.views)) == (1, 2)


def test_views_are_read_only_and_ids_do_not_betray_the_order_in_a_file():
    view = Game(Scripted(on_line(("a", "b", 9, 1), ("b", "a", 0, 1)))).view()
    assert [request.id for request in view.pending] == [0]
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
