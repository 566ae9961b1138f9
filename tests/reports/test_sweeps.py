"""A sweep, from the tournament to its frame, its labels and its plot."""

import pytest
from helpers import ROOT

from arena import InputError, load_results, save_report, tournament
from arena.reports.sweeps import plot_sweep


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "r.db"
    adversaries = ["theorem2:segments=4..10..2", "decoy"]
    tournament(["sbp", "legs:reach=1,2"], adversaries, seeds=1, out=path, workers=1)
    return path


def test_a_frame_has_a_column_for_each_parameter(path):
    frame = load_results(path, adversaries="theorem2").to_frame()
    assert frame.f.tolist() == frame["adversary.segments"].tolist()
    assert min(frame.requests) > 0


def test_the_standings_become_a_frame(path):
    assert load_results(path).standings.to_frame().proved_ratio.max() == 5


def test_a_default_value_can_be_chosen_by_name(path):
    chosen = load_results(
        path, algorithms="legs:reach=2", adversaries="theorem2:segments=6"
    )
    assert list(chosen.cells) == [("legs", "theorem2")]


@pytest.mark.slow
def test_a_plot_shows_the_ratios_of_the_paper(path):
    figure = plot_sweep(load_results(path), "sweep.svg", along="segments")
    names = [text.get_text() for text in figure.legends[0].get_texts()]
    assert sorted(names) == ["legs", "legs:reach=1", "sbp"]
    curve = figure.axes[0].containers[names.index("sbp")][0]
    points = dict(curve.get_xydata().tolist())
    assert [points[f] for f in (4, 6, 10)] == [3001 / 1002, 8002 / 2003, 18004 / 4005]


def test_a_plot_needs_exactly_one_swept_parameter(path):
    with pytest.raises(InputError, match="say which parameter"):
        save_report(load_results(path), "two.png")
    with pytest.raises(InputError, match="no parameter varies"):
        save_report(load_results(ROOT / "tests/stored/results-1.sqlite"), "none.png")
