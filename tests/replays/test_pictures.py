"""The routes behind every picture, the map, the figure and the environment's frames."""

import subprocess
import sys
from collections import Counter
from dataclasses import replace
from itertools import combinations, pairwise
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from helpers import on_line
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.collections import PolyCollection
from matplotlib.text import Text
from samples import HOSTILE, Erratic, hostile_match, matches
from scipy.spatial.distance import pdist, squareform

from arena import Board, InputError, play, plot_match
from arena.display.map_layout import layout
from arena.env.drawing import as_picture
from arena.replays.routes import missed, optimum, played


@given(matches(), st.booleans())
def test_routes_are_unbroken_and_add_up_to_the_scores(match, early):
    board, ours, best = match.instance.board, played(match), optimum(match, early)
    for route in (ours, best):
        first, last = route.legs[0], route.legs[-1]
        assert (first.start, first.origin) == (
            0,
            board.origin,
        ) and last.end >= route.limit
        for leg, following in pairwise(route.legs):
            assert (leg.end, leg.destination) == (following.start, following.origin)
        for leg in route.legs:
            if leg.kind not in ("wait", "failed"):
                assert leg.end - leg.start == board.distance(
                    leg.origin, leg.destination
                )
    score = match.opt_early if early and match.opt_early_schedule else match.opt
    assert (ours.totals[-1][1], best.totals[-1][1]) == (match.alg, score.lower)
    lacking = Counter(r[:4] for r in best.paid if r.revenue) - Counter(
        r[:4] for r in ours.paid
    )
    assert {group[0][:4]: len(group) for group in missed(ours, best)} == lacking


@pytest.mark.parametrize("size", [12, 60, 400])
def test_the_map_of_a_flat_board_follows_its_distances(size):
    lengths = pdist(np.random.default_rng(size).uniform(0, 1000, (size, 2)))
    board = Board.from_matrix(
        np.ceil(squareform(lengths)).astype(int), time_limit=1, segments=1
    )
    assert np.corrcoef(pdist(layout(board)), lengths)[0, 1] > 0.95


@settings(max_examples=40)
@given(st.integers(2, 9), st.randoms(use_true_random=False))
def test_no_two_nodes_share_a_spot_however_odd_the_distances(size, draw):
    weights = [1, 1, 2, 10, 10, 10, 10**14]
    edges = [(a, b, draw.choice(weights)) for a, b in combinations(range(size), 2)]
    points = layout(Board(time_limit=1, segments=1, origin=0, edges=edges))
    assert (points.min(), points.max()) == (0, 1) and pdist(points).min() > 0.05


def test_each_of_theorem1s_chains_is_a_straight_row():
    instance = play("sbp", "theorem1:uniform=true").instance
    spots = dict(
        zip(
            instance.board.nodes, layout(instance.board, instance.requests), strict=True
        )
    )
    for side in "pq":
        x, y = np.array([spots[f"{side}{step}"] for step in range(4)]).T
        assert (np.diff(x) > 0.05).all() and np.ptp(y) < 0.02


def words_in(figure):
    return {text.get_text() for text in figure.findobj(Text)}


def test_the_figure_shows_who_carried_what_and_the_revenues():
    match = play("sbp", "theorem1")
    figure = plot_match(match)
    panels = {axes.get_label(): axes for axes in figure.axes}
    bars = [
        each
        for each in panels["requests"].collections
        if isinstance(each, PolyCollection)
    ]
    boxes = [[path.get_extents() for path in each.get_paths()] for each in bars]
    spans = [
        [(round(box.y0 / 2 + box.y1 / 2), box.x0, box.x1) for box in each]
        for each in boxes
    ]
    assert spans[0] == [(0, 20, 30), (4, 40, 41)] and spans[2][-1] == (4, 29, 30)
    assert [bar.get_width() for bar in panels["pay"].patches] == [1, 1, 100, 100, 100]
    steps = {line.get_label(): line.get_ydata()[-1] for line in panels["revenue"].lines}
    assert (steps["ALG = 101"], steps["OPT_early = 200"]) == (101, 200)
    assert "OPT = 300" in words_in(plot_match(match, early=False))


def test_the_figure_joins_identical_requests_and_says_when_it_leaves_some_out():
    assert "20 x 10" in words_in(plot_match(play("nearest", "decoy")))
    rides = [("a", "b", 0, revenue) for revenue in range(1, 31)]
    assert "12 of 30 requests" in words_in(plot_match(play("sbp", on_line(*rides))))


@pytest.mark.parametrize(
    ("name", "magic", "make"),
    [
        ("a.svg", b"<?xml", lambda: replace(hostile_match(), algorithm=HOSTILE[2])),
        ("a.png", b"\x89PNG", lambda: play(Erratic(fail_at=0), "lemma1")),
        ("a.pdf", b"%PDF", lambda: play("sbp", on_line(segments=1))),
    ],
)
@pytest.mark.filterwarnings("error")
def test_odd_matches_are_drawn_in_each_format(name, magic, make):
    plot_match(make(), name)
    assert Path(name).read_bytes().startswith(magic)


def test_a_plot_with_another_ending_is_refused():
    with pytest.raises(InputError, match=r"\.svg, \.png or \.pdf"):
        plot_match(play("sbp", "lemma1"), "a.gif")


def test_a_frame_keeps_its_shape_and_shows_the_time_the_revenue_and_direction():
    env = gymnasium.make(
        "ROLDARP-v0", adversary=on_line(("a", "b", 0, 5)), render_mode="rgb_array"
    )
    env.reset(seed=0)
    frame, view = env.render(), env.unwrapped.view()
    assert (frame.shape, frame.dtype, frame.flags.writeable) == (
        (432, 400, 3),
        np.uint8,
        True,
    )
    for change in ({"time": 1}, {"revenue": 1}):
        assert (as_picture(replace(view, **change))[:40] != frame[:40]).any()
    back = view.pending[0]._replace(source="b", destination="a")
    assert (as_picture(replace(view, pending=(back,))) != frame).any()


def test_frames_need_no_matplotlib():
    code = """if True:
        import gymnasium, sys
        sys.modules["matplotlib"] = None
        env = gymnasium.make("arena:ROLDARP-v0", adversary="lemma1", render_mode="rgb_array")
        env.reset()
        print(env.render().shape)
    """
    assert (
        subprocess.check_output([sys.executable, "-c", code], text=True)
        == "(432, 400, 3)\n"
    )
