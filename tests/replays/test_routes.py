"""The routes behind the story, the figure and the page."""

from collections import Counter
from itertools import pairwise

import pytest
from helpers import on_line
from hypothesis import given
from hypothesis import strategies as st
from samples import Erratic, Script, matches

from arena import play
from arena.replays.chart import chart_start
from arena.replays.missed import explain_missed, missed_requests
from arena.replays.routes import algorithm_route, decision_times, optimal_route


@given(matches(), st.booleans())
def test_routes_are_unbroken(match, early):
    board = match.instance.board
    for route in (algorithm_route(match), optimal_route(match, early)):
        assert route.legs[0].start == 0
        assert route.legs[0].origin == board.origin
        assert route.legs[-1].end >= route.limit
        for leg, following in pairwise(route.legs):
            assert leg.end == following.start
            assert leg.destination == following.origin
        for leg in route.legs:
            if leg.kind not in ("wait", "failed"):
                distance = board.distance(leg.origin, leg.destination)
                assert leg.end - leg.start == distance


@given(matches(), st.booleans())
def test_routes_add_up_to_the_scores(match, early):
    score = match.opt_early if early and match.opt_early_schedule else match.opt
    assert algorithm_route(match).totals[-1][1] == match.alg
    assert optimal_route(match, early).totals[-1][1] == score.lower


@given(matches(), st.booleans())
def test_an_identical_ride_stands_in_for_a_missed_one(match, early):
    algorithm, optimum = algorithm_route(match), optimal_route(match, early)

    def without_ids(requests):
        return Counter(each._replace(id=0) for each in requests if each.revenue)

    groups = missed_requests(algorithm, optimum)
    missed = {group[0]._replace(id=0): len(group) for group in groups}
    assert missed == without_ids(optimum.served) - without_ids(algorithm.served)


@given(matches())
def test_a_move_names_a_request_exactly_when_one_is_pending_at_its_node(match):
    picked_up = set()
    for leg in algorithm_route(match).legs:
        if leg.kind == "ride":
            picked_up.add(leg.request)
        if leg.kind == "move":
            pending = [
                request
                for request in match.instance.requests
                if request.source == leg.destination
                and request.release <= leg.start
                and request not in picked_up
            ]
            assert leg.request in (pending or [None])


def test_each_change_of_target_is_a_turn():
    instance = on_line(("a", "o", 0, 1), ("b", "o", 0, 2), time_limit=40)
    route = algorithm_route(play(Script("a", "b", "a", "b", 1), instance))
    turns = [(leg.start, leg.turns_from.id) for leg in route.legs if leg.turns_from]
    assert turns == [(2, 0), (5, 1), (8, 0)]


@pytest.mark.parametrize("seed", range(10))
def test_every_marked_decision_is_a_time_at_which_the_algorithm_was_asked(seed):
    asked = []

    class Watched(Erratic):
        def act(self, view):
            asked.append(view.time)
            return super().act(view)

    instance = on_line(("a", "b", 3, 1), ("b", "o", 7, 2), ("o", "o", 13, 2))
    match = play(Watched, instance, seed=seed)
    marked = set(decision_times(algorithm_route(match), match.instance))
    assert marked <= set(asked)
    assert marked >= {trip.start for trip in match.trips}


@pytest.mark.parametrize(
    ("steps", "release", "explanation"),
    [
        (
            [0],
            1,
            "Released at 1, during the trip for #0. At 2 the server was free and "
            "3 away, but waited until the end.",
        ),
        (
            ["a", 0],
            1,
            "Released at 1, during an empty drive to a. At 2 the server was free and "
            "3 away, but chose #0 (pays 1).",
        ),
        (
            ["b", "o"],
            0,
            "Released at 0. The server was free and 5 away, and chose to drive there. "
            "There, at 5, it chose to drive empty to o, the source of #0 (pays 1).",
        ),
        (
            [None, "a"],
            4,
            "Released at 4. The server was free and 5 away, but chose to drive empty "
            "to a.",
        ),
    ],
)
def test_a_missed_ride_says_what_the_server_chose_next(steps, release, explanation):
    rides = ("o", "a", 0, 1), ("b", "a", release, 100)
    match = play(Script(*steps), on_line(*rides, time_limit=40))
    routes = algorithm_route(match), optimal_route(match)
    assert explain_missed(*routes, match.instance)[0].explanation == explanation


def test_a_missed_ride_says_when_the_server_had_no_chance():
    rides = ("b", "o", 0, 1), ("b", "o", 5, 100)
    match = play(Script(0), on_line(*rides, time_limit=15, segments=3))
    routes = algorithm_route(match), optimal_route(match)
    [missed] = explain_missed(*routes, match.instance)
    assert missed.explanation.endswith("free and 5 away, too late to end it by T.")


@pytest.mark.parametrize(("release", "start"), [(10, 0), (27, 25), (39, 30)])
def test_a_chart_leaves_out_a_long_idle_start(release, start):
    instance = on_line(("a", "b", release, 1), time_limit=40, segments=8)
    match = play("nearest", instance)
    assert chart_start(match, [algorithm_route(match), optimal_route(match)]) == start
