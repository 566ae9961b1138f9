"""The routes behind the story, the figure and the page."""

from collections import Counter
from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st
from samples import matches

from arena.replays.missed import missed_requests
from arena.replays.routes import algorithm_route, optimal_route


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
