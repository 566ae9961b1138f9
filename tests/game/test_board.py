import math
import pickle
import random

import numpy as np
import pytest
from helpers import line_board
from hypothesis import given
from hypothesis import strategies as st
from reference import distances, instances

from arena import Board, InputError
from arena.game.distances import extended_paths, shortest_paths

# Each of these sizes gets another method of finding the shortest paths.
SIZES = [5, 60, 230]


@given(instances)
def test_distances_are_shortest_paths(instance):
    for (a, b), length in distances(instance).items():
        assert instance.board.distance(a, b) == length


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("unit", [1, 10**11 + 1])
def test_distances_on_a_ring_are_exact(size, unit):
    weights = [random.Random(node).randint(1, 9) * unit for node in range(size)]
    edges = [(node, (node + 1) % size, weight) for node, weight in enumerate(weights)]
    board = Board(time_limit=1, segments=1, origin=0, edges=edges)
    for node in range(size):
        assert board.distance(0, node) == min(sum(weights[:node]), sum(weights[node:]))


@pytest.mark.parametrize("size", SIZES)
def test_a_disconnected_graph_is_refused(size):
    edges = [(node, node + 1, 1) for node in range(size) if node != 2]
    with pytest.raises(InputError, match="not connected: no path from 0 to 3"):
        Board(time_limit=1, segments=1, origin=0, edges=edges)


@pytest.mark.parametrize(
    "weights",
    [
        pytest.param([[0, 1], [2, 0]], id="asymmetric"),
        pytest.param([[0, 0], [0, 0]], id="zero"),
        pytest.param([[0, 1.5], [1.5, 0]], id="fractional"),
        pytest.param([[1, 0], [0, 1]], id="diagonal"),
        pytest.param([1, 2], id="flat"),
    ],
)
def test_a_bad_matrix_is_refused(weights):
    with pytest.raises(InputError, match="weights must be"):
        Board.from_matrix(weights, time_limit=2, segments=1)


def straight_line_weights(points):
    def weight(a, b):
        dx, dy = points[a][0] - points[b][0], points[a][1] - points[b][1]
        return 0 if a == b else int(math.sqrt(dx * dx + dy * dy)) + 1

    return [[weight(a, b) for b in range(len(points))] for a in range(len(points))]


# Tenths are inexact in floats, so many lengths fall just beside a whole number.
tenths = st.integers(-50, 50).map(lambda number: number / 10)


@given(st.lists(st.tuples(tenths, tenths), min_size=1, max_size=12))
def test_points_give_the_board_of_their_rounded_distances(points):
    clock = {"time_limit": 20, "segments": 1}
    expected = Board.from_matrix(straight_line_weights(points), **clock)
    assert Board.from_points(points, **clock) == expected


def test_a_rounding_error_cannot_make_a_detour_shorter_than_a_distance():
    points = [(2.7, 0.1), (3.9, 1.7), (5.7, 4.1)]
    weights = straight_line_weights(points)
    assert weights[0][1] + weights[1][2] < weights[0][2]
    board = Board.from_points(points, time_limit=1, segments=1)
    assert board.distance(0, 2) == weights[0][1] + weights[1][2]


@pytest.mark.parametrize(
    "points",
    [
        [],
        [1, 2],
        [(1, 2, 3)],
        [(0, 0), (1,)],
        [("a", 0)],
        [(0, math.nan)],
        [(1e300, 0)],
    ],
    ids=str,
)
def test_bad_points_are_refused(points):
    with pytest.raises(InputError, match="point"):
        Board.from_points(points, time_limit=1, segments=1)


def test_the_rows_of_a_matrix_can_be_named():
    weights = [[0, 1, 9], [1, 0, 2], [9, 2, 0]]
    board = Board.from_matrix(weights, time_limit=3, segments=1, nodes=["o", "a", "b"])
    assert board.origin == "o"
    assert board.distance("o", "b") == 3


@pytest.mark.parametrize("nodes", [["a"], ["a", "a"], ["a", "b", "a"], ["a", 1.5]])
def test_names_that_do_not_fit_a_matrix_are_refused(nodes):
    with pytest.raises(InputError, match="node"):
        Board.from_matrix([[0, 1], [1, 0]], time_limit=2, segments=1, nodes=nodes)


@pytest.mark.parametrize(
    ("time_limit", "segments", "wide"), [(10, 2, False), (8, 2, True), (4, 1, False)]
)
def test_a_board_is_wide_if_two_nodes_are_over_a_segment_apart(
    time_limit, segments, wide
):
    assert line_board(time_limit, segments).wide is wide  # its ends are 5 apart


def test_an_unstated_distance_is_a_segment_or_the_shorter_path():
    board = line_board().grown(["n"], [("n", "o", 1)])
    assert [board.distance("n", node) for node in "oab"] == [1, 3, 5]


@pytest.mark.parametrize("heaviest", [60, 2000])
@pytest.mark.parametrize("seed", range(10))
def test_extending_known_distances_agrees_with_starting_afresh(seed, heaviest):
    rng = np.random.default_rng(seed)
    weights = np.triu(rng.integers(1, heaviest, (70, 70)), 1)
    weights += weights.T
    weights[:55, :55] = shortest_paths(weights[:55, :55])
    np.testing.assert_array_equal(extended_paths(weights, 55), shortest_paths(weights))


def test_new_nodes_may_not_shorten_a_known_distance():
    with pytest.raises(InputError, match="between 'o' and 'b' from 5 to 2"):
        line_board().grown(["n"], [("n", "o", 1), ("n", "b", 1)])


def test_boards_with_different_time_limits_differ():
    assert line_board() != line_board(time_limit=40)


def test_a_pickled_board_is_equal_and_stays_read_only():
    board = pickle.loads(pickle.dumps(line_board()))
    assert board == line_board()
    with pytest.raises(ValueError, match="read-only"):
        board.matrix[0, 1] = 1
