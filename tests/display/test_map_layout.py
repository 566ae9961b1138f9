"""The flat map of a board."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import built_in_match
from scipy.spatial.distance import pdist, squareform

from arena import Board
from arena.display.map_layout import layout


@pytest.mark.parametrize("size", [12, 60, 400])
def test_the_map_of_a_flat_board_follows_its_distances(size):
    lengths = pdist(np.random.default_rng(size).uniform(0, 1000, (size, 2)))
    matrix = np.ceil(squareform(lengths)).astype(int)
    board = Board.from_matrix(matrix, time_limit=1, segments=1)
    assert np.corrcoef(pdist(layout(board)), lengths)[0, 1] > 0.95


@settings(max_examples=40)
@given(st.integers(2, 9), st.randoms(use_true_random=False))
def test_no_two_nodes_share_a_point_however_odd_the_distances(size, rng):
    weights = [1, 1, 2, 10, 10, 10, 10**14]
    edges = [(a, b, rng.choice(weights)) for a, b in combinations(range(size), 2)]
    points = layout(Board(time_limit=1, segments=1, origin=0, edges=edges))
    assert points.min() == 0
    assert points.max() == 1
    assert pdist(points).min() > 0.05


@pytest.mark.parametrize("chain", ["p", "q"])
def test_each_of_theorem1s_chains_is_a_straight_row(chain):
    instance = built_in_match("sbp", "theorem1:uniform=true").instance
    points = layout(instance.board, instance.requests)
    x, y = points[[instance.board.index(f"{chain}{step}") for step in range(4)]].T
    assert (np.diff(x) > 0.05).all()
    assert np.ptp(y) < 0.02
