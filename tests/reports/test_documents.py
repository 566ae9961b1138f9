"""The scoreboard as Markdown, LaTeX and a page."""

import datetime
import html
import re
from pathlib import Path

import pytest
from browser import complaints, opened, texts
from helpers import algorithm_file
from markdown_it import MarkdownIt
from tournaments.made_up import results_of, score

from arena import InputError, save_report, tournament
from arena.reports.privacy import Redactor

HOSTILE = r"<img src(x) onerror(1)>|*a*_b_ [c](d) $e$ \input{f} 50% & #1 ~^ 中"


@pytest.fixture(scope="module")
def results():
    algorithms = {HOSTILE: "richest", "sbp": "sbp"}
    return tournament(algorithms, ["theorem2", "decoy"], seeds=2, workers=1)


def document(results, name, **options):
    save_report(results, name, **options)
    return Path(name).read_text()


def test_a_name_stays_text_in_markdown(results):
    markdown = document(results, "r.md")
    rendered = MarkdownIt("commonmark").enable("table").render(markdown)
    assert f">{html.escape(HOSTILE)}</td>" in rendered


def test_a_name_stays_text_in_latex(results):
    latex = document(results, "r.tex")
    assert r"\input{" not in latex
    assert latex.isascii()
    assert not re.search(r"(?<!\\)[%#_^]", latex.partition("\n")[2])


@pytest.mark.parametrize("name", ["r.md", "r.tex", "r.html"])
def test_a_document_has_a_title_a_date_and_a_line_on_each_adversary(results, name):
    before = datetime.date.today()
    text = document(results, name, title="Week 3 results")
    assert "Week 3 results" in text
    dates = {str(before), str(datetime.date.today())}
    assert any(date in text.replace("{-}", "-") for date in dates)
    assert "decoy: Keep the server on slightly better rides" in text


def test_latex_starts_with_the_standings_and_keeps_them_in_one_piece(results):
    latex = document(results, "r.tex")
    first_table = latex.partition(r"\end{tabular}")[0]
    assert "Best guarantee" not in first_table
    assert "worst ratio found" in first_table
    assert r"95\% CI" in first_table


@pytest.mark.parametrize("table", ["standings", "means", "ratios", "comparisons"])
def test_one_table_can_be_asked_for(results, table):
    lines = document(results, "r.tex", table=table).splitlines()
    code = [line for line in lines if not line.startswith("%")]
    assert code[1].startswith(r"\begin{tabular}")
    assert [line for line in code if r"\end{tabular}" in line] == code[-1:]
    assert document(results, "r.md", table=table).startswith("| ")


def test_a_grid_of_few_rows_and_many_columns_stays_one_latex_table():
    adversaries = [f"random:requests={n},nodes=30" for n in range(12)]
    results = results_of([score(a, 1, 8, 8, 0, d) for a in "abc" for d in adversaries])
    latex = document(results, "r.tex", table="means")
    assert latex.count(r"\begin{tabular}") == 1
    assert latex.count("0.125") == 36


def test_a_table_that_cannot_be_written_is_refused(results):
    with pytest.raises(InputError, match="did you mean 'standings'"):
        save_report(results, "r.tex", table="standing")
    with pytest.raises(InputError, match="only Markdown and LaTeX"):
        save_report(results, "r.html", table="standings")


@pytest.mark.parametrize(
    ("text", "public"),
    [
        ("No such file: '/home/ann/data/w.json'", "No such file: 'w.json'"),
        (r"cannot open C:\Users\ann\w.json now", "cannot open w.json now"),
        (
            "guard:adviser=/srv/x/mine.py,adviser.k=2",
            "guard:adviser=mine.py,adviser.k=2",
        ),
        ("at file:///srv/course/x.py", "at x.py"),
        ("missing:/srv/course/x.py", "missing:x.py"),
        *(
            (text, text)
            for text in ["ALG/OPT is 3/5", "./a/b.py", "a / b / c", "https://a.org/b/c"]
        ),
    ],
)
def test_absolute_paths_are_cut_and_nothing_else_is(results, text, public):
    assert Redactor(results).text(text) == public


@pytest.mark.slow
def test_a_document_has_no_absolute_path_and_no_source_unless_asked(tmp_path):
    folder = tmp_path / "Dr Private" / "class"
    algorithm_file("ann", "secret_recipe = open(os.path.abspath('absent.json'))")
    algorithm_file("bob", "secret_recipe = (")
    algorithm_file("cy", "self.caveat = __file__")
    folder.mkdir(parents=True)
    for name in ("ann.py", "bob.py", "cy.py"):
        Path(name).rename(folder / name)
    results = tournament(folder, "lemma1", seeds=1, workers=1)
    for name in ("r.md", "r.tex", "r.html"):
        text = document(results, name)
        private = ["secret", "Private", "pytest", str(tmp_path)]
        assert [word for word in private if word in text] == []
        assert "absent.json" in text
    assert "secret_recipe" in document(results, "r.html", tracebacks=True)


@pytest.mark.slow
def test_a_phones_first_view_shows_the_scores(results):
    save_report(results, "r.html")
    page = opened("r.html", width=360, height=640)
    for column in ("worst ratio found", "mean ALG/OPT"):
        cell = page.find_element("css selector", f'td[data-column="{column}"]')
        assert 0 < cell.rect["x"] + cell.rect["width"] <= 360
        assert 0 < cell.rect["y"] + cell.rect["height"] <= 640


def test_a_notebook_shows_tables(results):
    assert "<table" in results._repr_html_()
    assert "±" in results.standings._repr_html_()


@pytest.mark.slow
def test_the_page_keeps_names_as_text_and_sorts_and_replays(results):
    save_report(results, "r.html")
    page = opened("r.html")
    names = ".standings td:nth-child(2)"
    assert texts(names) == ["sbp", HOSTILE]
    assert not texts("img")
    for _ in range(2):
        page.find_element("xpath", "//th/button[starts-with(., 'worst ratio')]").click()
    assert texts(names) == [HOSTILE, "sbp"]
    page.find_elements("xpath", "//td/button")[1].click()
    assert texts("dialog h1") == ["sbp against theorem2, seed 0"]
    assert "8002" in texts("dialog")[0]
    assert complaints() == []
