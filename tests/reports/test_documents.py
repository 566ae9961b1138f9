"""The scoreboard as Markdown, LaTeX and a page."""

import html
import re
from pathlib import Path

import pytest
from browser import complaints, opened, texts
from markdown_it import MarkdownIt

from arena import save_report, tournament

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


def test_a_notebook_shows_tables(results):
    assert "<table" in results._repr_html_()
    assert "≥" in results.standings._repr_html_()


@pytest.mark.slow
def test_the_page_keeps_names_as_text_and_sorts_and_replays(results):
    save_report(results, "r.html")
    page = opened("r.html")
    names = "#board div:first-of-type td:nth-child(2)"
    assert texts(names) == ["sbp", HOSTILE]
    assert not texts("img")
    for _ in range(2):
        page.find_element("xpath", "//th/button[starts-with(., 'worst ratio')]").click()
    assert texts(names) == [HOSTILE, "sbp"]
    page.find_elements("xpath", "//td/button")[1].click()
    assert texts("dialog h1") == ["sbp against theorem2, seed 0"]
    assert "8002" in texts("dialog")[0]
    assert complaints() == []
