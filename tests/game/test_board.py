import pickle
import random

import numpy as np
import pytest
from helpers import EXAMPLE, line_board, write
from hypothesis import given
from reference import distances, instances

from arena import Board, InputError, Instance, Request, load_instance
from arena.game.distances import extended_paths, shortest_paths


@given(instances)
def test_distances_are_shortest_paths(instance):
    for (a, b), length in distances(instance).items():
        assert instance.board.distance(a, b) == length


@pytest.mark.parametrize("size", [5, 60, 230])
@pytest.mark.parametrize("unit", [1, 10**11 + 1])
def test_each_method_of_closure_is_exact_on_a_ring(size, unit):
    weights = [random.Random(n).randint(1, 9) * unit for n in range(size)]
    edges = [(n, (n + 1) % size, weight) for n, weight in enumerate(weights)]
    board = Board(time_limit=1, segments=1, origin=0, edges=edges)
    for node in range(size):
        assert board.distance(0, node) == min(sum(weights[:node]), sum(weights[node:]))


@pytest.mark.parametrize("size", [4, 60, 230])
def test_a_disconnected_graph_is_refused(size):
    edges = [(n, n + 1, 1) for n in range(size) if n != 2]
    with pytest.raises(InputError, match="not connected: no path from 0 to 3"):
        Board(time_limit=1, segments=1, origin=0, edges=edges)


def test_an_unstated_distance_is_a_segment_or_the_shorter_path():
    board = line_board().grown(["n"], [("n", "o", 1)])
    assert [board.distance("n", node) for node in "oab"] == [1, 3, 5]


@pytest.mark.parametrize("seed", range(20))
def test_a_large_board_grows_as_if_closed_afresh(seed):
    draw = np.random.default_rng(seed)
    weights = np.triu(draw.integers(1, 60 if seed % 2 else 2000, (70, 70)), 1)
    weights += weights.T
    weights[:55, :55] = shortest_paths(weights[:55, :55])
    assert (extended_paths(weights, 55) == shortest_paths(weights)).all()


def test_growth_may_not_shorten_a_known_distance():
    with pytest.raises(InputError, match="between 'o' and 'b' from 5 to 2"):
        line_board().grown(["n"], [("n", "o", 1), ("n", "b", 1)])


def test_two_sources_may_be_two_segments_apart():
    board = Board(
        time_limit=20, segments=4, origin="o", edges=[("o", "s", 5), ("o", "t", 5)]
    )
    instance = Instance(board, [Request("s", "o", 0, 1), Request("t", "o", 0, 1)])
    assert instance.board.distance("s", "t") == 10
    with pytest.raises(InputError, match="largest segments that would do is 2"):
        Instance(board, [Request("s", "t", 0, 1)])


@pytest.mark.parametrize("limit", [20, 36, 97, 360])
def test_the_advice_is_the_most_segments_that_a_board_accepts(limit):
    def instance(segments, length):
        board = Board(
            time_limit=limit, segments=segments, origin=0, edges=[(0, 1, length)]
        )
        return Instance(board, [Request(1, 0, 0, 1)])

    for length in range(2, limit + 2):
        fit = [f for f in range(2, limit) if limit % f == 0 and limit // f >= length]
        with pytest.raises(InputError, match=f"would do is {max(fit, default=1)}$"):
            instance(limit, length)
        assert instance(max(fit, default=1), length).requests


def test_a_file_may_follow_advice_that_does_not_divide_its_time_limit():
    with pytest.raises(
        InputError, match=r"would do is 6 \(in a file it need not divide"
    ):
        load_instance(write("a.json", EXAMPLE | {"time_limit": 70, "segments": 9}))
    assert (
        load_instance(write("a.json", EXAMPLE | {"time_limit": 70})).board.segments == 6
    )


def test_one_segment_sets_no_bound():
    board = Board(time_limit=2, segments=1, origin="o", edges=[("o", "s", 50)])
    assert len(Instance(board, [Request("s", "o", 0, 1)]).requests) == 1


@pytest.mark.parametrize(
    "ride",
    [(0, 1, 0.0, 1), (0, 1, 0, True), (0, 1.0, 0, 1), (0, 2, 0, 1), (0, 1, -1, 1)],
)
def test_a_bad_request_is_refused_even_with_the_right_id(ride):
    board = Board.from_matrix([[0, 1], [1, 0]], time_limit=2, segments=1)
    with pytest.raises(InputError, match=r"requests\[0\]"):
        Instance(board, [Request(*ride, 0)])


@pytest.mark.parametrize(
    "weights",
    [
        [[0, 1], [2, 0]],
        [[0, 0], [0, 0]],
        [[0, 1.5], [1.5, 0]],
        [[1, 0], [0, 1]],
        [1, 2],
    ],
)
def test_a_bad_matrix_is_refused(weights):
    with pytest.raises(InputError, match="weights must be"):
        Board.from_matrix(weights, time_limit=2, segments=1)


def test_a_board_stays_read_only_through_pickling():
    board = pickle.loads(pickle.dumps(line_board()))
    assert board == line_board() != line_board(time_limit=40)
    with pytest.raises(ValueError, match="read-only"):
        board.matrix[0, 1] = 1
