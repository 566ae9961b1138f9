"""A class's folder and an experiment's sweep, from the tournament to the published tables."""

import html
import re
import shutil
from pathlib import Path

import pytest
from browser import complaints, opened, texts
from helpers import EXAMPLE, ROOT, run, write
from markdown_it import MarkdownIt

from arena import (
    InputError,
    check,
    load_instance,
    load_match,
    load_results,
    play,
    save_report,
    tournament,
)
from arena.reports import tables
from arena.reports.sweeps import plot_sweep

HOSTILE = r"<img src(x) onerror(1)>|*a*_b_ [c](d) $e$ \input{f} 50% & #1 ~^ 中"
STUDENT = """
from arena import *
class MyAlgorithm(Algorithm):
    def act(self, view):
        return Serve(view.servable[{}]) if view.servable else Wait()
"""
LEFTOVER = """
class Easy(Adversary):
    def setup(self):
        return Board(time_limit=4, segments=2, origin=0)
"""


def lay_out_class():
    write("class/ann.py", STUDENT.format(0) + LEFTOVER)
    write("class/bob.py", STUDENT.format(-1))
    write("class/copy.py", STUDENT.format(-1))
    write(
        "class/cy.py",
        STUDENT.format(0).replace("MyAlgorithm", "nearest") + "import common",
    )
    write("class/common.py", "shared = 1")
    write("class/dee/main.py", "from pick import INDEX\n" + STUDENT.format("INDEX"))
    write("class/dee/pick.py", "INDEX = 0")
    write("class/dee/train.py", "open('ran', 'w')")
    write("class/empty.py", "")
    write("class/fay/notes.txt", "sorry")
    write("class/gil.py", "def act(:")
    write("class/hal.ipynb", "{}")
    write("class/ida.zip", "not a zip")
    write("class/README.md", "# Submissions")


def test_every_submission_gets_a_row_and_a_resubmission_replays_only_itself(caplog):
    lay_out_class()
    options = {"seeds": 2, "out": "r.db", "workers": 1}
    results = tournament(["class", "nearest", "best=sbp"], "theorem1", **options)
    problems = {line.file: line.problem for line in results.standings if line.problem}
    assert results.algorithms[:5] == (
        *(f"MyAlgorithm ({name}.py)" for name in ("ann", "bob", "copy")),
        "nearest (cy.py)",
        "MyAlgorithm (dee/main.py)",
    )
    assert (
        results.algorithms[-2:] == ("nearest", "best") and len(results.algorithms) == 12
    )
    assert sorted(problems) == ["empty.py", "fay", "gil.py", "hal.ipynb", "ida.zip"]
    assert "defines no" in problems["empty.py"] and "SyntaxError" in problems["gil.py"]
    assert "README.md" in caplog.text and not Path("ran").exists()

    outputs = [
        "--csv",
        "r.csv",
        "--markdown",
        "r.md",
        "--latex",
        "r.tex",
        "--html",
        "r.html",
    ]
    shown = run("report", "r.db", *outputs).stdout
    assert max(map(len, shown.splitlines())) <= 80
    for text in [shown, *(Path(name).read_text() for name in outputs[1::2])]:
        assert (
            all(line.file in text for line in results.standings)
            and "SyntaxError" in text
        )

    write("class/gil.py", STUDENT.format(0))
    for name in ("copy.py", "empty.py", "hal.ipynb", "ida.zip", "fay/notes.txt"):
        Path("class", name).unlink()
    Path("class/fay").rmdir()
    assert tournament("class", "theorem1", **options).played == 2
    labels = load_results("r.db").algorithms
    assert len(labels) == 7 and {"nearest", "nearest (built-in)"} < set(labels)
    assert load_results("r.db", algorithms=["bob.py", "best"]).algorithms == (
        "MyAlgorithm (bob.py)",
        "best",
    )
    with pytest.raises(InputError, match="no algorithm 'bets'; did you mean 'best'"):
        load_results("r.db", algorithms="bets")


def test_a_folder_of_adversaries_holds_instances_too_and_labels_change_no_stream():
    write("cases/town.json", EXAMPLE)
    write("cases/bad.json", "{")
    write("cases/both.py", STUDENT.format(0) + LEFTOVER)
    results = tournament(
        {"dice": "random"}, ["cases", "city=random:requests=8,9"], seeds=1
    )
    assert results.adversaries == (
        "bad",
        "Easy",
        "town",
        "city:requests=8",
        "city:requests=9",
    )
    match = next(
        each for each in results.matches if each.adversary == "city:requests=9"
    )
    again = play("random", "random:requests=9")
    assert (match.alg, match.opt) == (again.alg, again.opt)
    assert results.command(match) == "arena play random random:requests=9 --seed 0"


def test_check_takes_a_folder():
    write("lot/ann.py", STUDENT.format(0) + LEFTOVER)
    write("lot/gil.py", "def act(:")
    failed = [
        (each.plugin, each.name) for each in check("lot").checks if each.passed is False
    ]
    assert failed == [("Easy (ann.py)", "releases"), ("gil.py", "loads")]


def test_a_sweep_reaches_the_frame_and_the_plot():
    results = tournament(["sbp", "nearest"], "theorem2:segments=4..10..2", seeds=1)
    frame = results.to_frame()
    assert (
        frame.f.tolist() == frame["adversary.segments"].tolist()
        and min(frame.requests) > 0
    )
    assert results.standings.to_frame().proved_ratio.max() == 5
    assert "<table>" in results._repr_html_() and "≥" in results.standings._repr_html_()
    figure = plot_sweep(results, "sweep.svg")
    assert [text.get_text() for text in figure.legends[0].get_texts()] == [
        "nearest",
        "sbp",
    ]
    points = dict(figure.axes[0].containers[1][0].get_xydata().tolist())
    assert [points[f] for f in (4, 6, 10)] == [3001 / 1002, 8002 / 2003, 18004 / 4005]
    with pytest.raises(InputError, match="no parameter varies"):
        save_report(load_results(ROOT / "tests/stored/results-1.sqlite"), "none.png")


def test_a_sweep_names_its_default_value_too():
    results = tournament(
        "legs:reach=1,2", ["theorem2:segments=4,6", "decoy"], seeds=1, out="r.db"
    )
    grid = tables.ratios(results, results.algorithms)
    assert grid.header[1:] == ["theorem2:segments=4", "theorem2:segments=6", "decoy"]
    assert [row[0].text for row in grid.rows] == ["legs:reach=1", "legs:reach=2"]
    chosen = load_results(
        "r.db", algorithms="legs:reach=2", adversaries="theorem2:segments=6"
    )
    assert [(each.algorithm, each.adversary) for each in chosen.matches] == [
        ("legs", "theorem2")
    ]


def test_names_stay_text_and_the_page_sorts_and_replays():
    results = tournament(
        {HOSTILE: "richest", "sbp": "sbp"}, ["theorem2", "decoy"], seeds=2
    )
    for name in ("r.md", "r.tex", "r.html"):
        save_report(results, name)
    rendered = MarkdownIt("commonmark").enable("table").render(Path("r.md").read_text())
    assert f">{html.escape(HOSTILE)}</td>" in rendered
    latex = Path("r.tex").read_text()
    assert r"\input{" not in latex and latex.isascii()
    assert not re.search(r"(?<!\\)[%#_^]", latex.partition("\n")[2])

    page = opened("r.html")
    column = "#board div:first-of-type td:nth-child(2)"
    assert texts(column) == ["sbp", HOSTILE] and not texts("img")
    page.find_element("xpath", "//th/button[.='worst ratio']").click()
    page.find_element("xpath", "//th/button[starts-with(., 'worst ratio')]").click()
    assert texts(column) == [HOSTILE, "sbp"]
    page.find_elements("xpath", "//td/button")[1].click()
    assert (
        texts("dialog h1") == ["sbp against theorem2, seed 0"]
        and "8002" in texts("dialog")[0]
    )
    assert complaints() == []


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("results-1.sqlite", "arena report"),
        ("match-1.json", "arena replay"),
        ("instance-1.json", "arena opt"),
        ("policy-1.zip", "arena play"),
    ],
)
def test_a_file_in_the_wrong_place_is_named_with_its_command(name, command):
    path = shutil.copy(ROOT / "tests" / "stored" / name, ".")
    readers = {
        load_results: ["results"],
        load_match: ["match"],
        load_instance: ["instance", "match"],
        lambda path: play(path, "lemma1"): ["policy"],
    }
    for read, kinds in readers.items():
        if name.partition("-")[0] not in kinds:
            with pytest.raises(InputError, match=f"this is .*`{command}"):
                read(path)
