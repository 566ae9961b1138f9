"""The figure of one match."""

from dataclasses import replace
from itertools import combinations
from pathlib import Path

import pytest
from helpers import on_line
from matplotlib.text import Text
from samples import HOSTILE, Erratic, built_in_match, finding_match, hostile_match

from arena import InputError, play, plot_match


def words_in(figure):
    return {text.get_text() for text in figure.findobj(Text)}


def panel(figure, name):
    return next(axes for axes in figure.axes if axes.get_label() == name)


def bars(collection):
    """Return each bar's row, start and end."""
    boxes = [path.get_extents() for path in collection.get_paths()]
    return [(round((box.y0 + box.y1) / 2), box.x0, box.x1) for box in boxes]


@pytest.fixture(scope="module")
def theorem1():
    return plot_match(built_in_match("sbp", "theorem1"))


def test_the_figure_shows_who_carried_what(theorem1):
    collections = panel(theorem1, "requests").collections
    by_name = {collection.get_label(): collection for collection in collections}
    algorithm, optimum = by_name["ALG carries"], by_name["OPT_early carries"]
    assert bars(algorithm) == [(0, 20, 30), (4, 40, 41)]
    assert bars(optimum)[-1] == (4, 29, 30)


def test_the_figure_shows_what_each_request_pays(theorem1):
    widths = [bar.get_width() for bar in panel(theorem1, "pay").patches]
    assert widths == [1, 1, 100, 100, 100]


def test_the_revenues_end_at_the_scores(theorem1):
    lines = panel(theorem1, "revenue").lines
    ends = {line.get_label(): line.get_ydata()[-1] for line in lines}
    assert ends["ALG"] == 101
    assert ends["OPT_early"] == 200
    assert {"ALG\n= 101", "OPT_early\n= 200"} <= words_in(theorem1)


def test_the_figure_can_compare_with_opt():
    figure = plot_match(built_in_match("sbp", "theorem1"), early=False)
    assert "OPT\n= 300" in words_in(figure)


def marker_times(axes, name):
    [line] = [line for line in axes.lines if line.get_label() == name]
    return list(line.get_xdata())


def test_each_decision_and_each_change_of_target_is_marked():
    servers = panel(plot_match(finding_match("legs")), "servers")
    assert marker_times(servers, "decision") == [0, 20, 40, 51, 71, 91, 111]
    assert marker_times(servers, "turns away from a request") == [20, 71]
    assert [text.get_text().strip() for text in servers.texts] == ["→F", "→E"] * 2


def test_overruled_advice_is_marked():
    match = finding_match("legs", "guard:adviser=legs")
    times = [overruling.time for overruling in match.advice.overrulings]
    assert (
        marker_times(panel(plot_match(match), "servers"), "advice overruled") == times
    )


@pytest.mark.parametrize("name", ["legs", "sbp"])
def test_no_two_labels_of_a_finding_overlap(name):
    figure = plot_match(finding_match(name))
    figure.draw_without_rendering()
    labels = [*figure.texts, *figure.legends[0].get_texts()]
    for axes in figure.axes:
        labels += axes.texts
    labels += panel(figure, "requests").get_yticklabels()
    for first, second in combinations(labels, 2):
        overlap = first.get_window_extent().overlaps(second.get_window_extent())
        assert not overlap, (first, second)


def test_a_match_that_a_tournament_kept_says_where_its_moves_are():
    with pytest.raises(InputError, match="worst_match"):
        plot_match(built_in_match("sbp", "lemma1").without_moves())


def test_identical_requests_share_a_row():
    assert "20 x 10" in words_in(plot_match(built_in_match("nearest", "decoy")))


def test_the_figure_says_when_it_leaves_requests_out():
    rides = [("a", "b", 0, revenue) for revenue in range(1, 61)]
    assert "24 of 60 requests" in words_in(plot_match(play("sbp", on_line(*rides))))


@pytest.mark.parametrize(
    ("name", "signature", "make_match"),
    [
        ("a.svg", b"<?xml", lambda: replace(hostile_match(), algorithm=HOSTILE[2])),
        ("a.png", b"\x89PNG", lambda: play(Erratic(fail_at=0), "lemma1")),
        ("a.pdf", b"%PDF", lambda: play("sbp", on_line(segments=1))),
    ],
)
@pytest.mark.filterwarnings("error")
def test_odd_matches_are_drawn_in_each_format(name, signature, make_match):
    plot_match(make_match(), name)
    assert Path(name).read_bytes().startswith(signature)


def test_a_plot_with_another_ending_is_refused():
    with pytest.raises(InputError, match=r"\.svg, \.png or \.pdf"):
        plot_match(built_in_match("sbp", "lemma1"), "a.gif")
