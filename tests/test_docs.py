"""Runs the examples. A Python block that starts with a file name is saved under it."""

import re
import runpy
import shlex

import pytest
from helpers import ROOT, run, write

from arena import load_instance, load_results
from arena.registry.catalog import Catalog

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, languages):
    pattern = rf"^```({languages})\n(.*?)^```"
    return re.findall(
        pattern, page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "sh|python|json")],
    ids=lambda page: page.name,
)
def test_the_examples_run(page):
    for language, code in blocks(page, "sh|python|json"):
        if language == "json":
            assert load_instance(write("example.json", code)).requests
        elif language == "sh":
            for line in code.splitlines():
                if line.startswith("arena "):
                    assert run(*shlex.split(line, comments=True)[1:]).stdout
        elif name := re.match(r"# (\w+\.py)\n", code):
            write(name[1], code)
        else:
            for key, value in runpy.run_path(write("example.py", code)).items():
                if key.startswith("test_"):
                    value()


@pytest.mark.slow
def test_the_readmes_scoreboard_is_the_real_one():
    shown = run("tournament", "--out", "r.db").stdout
    assert all(part in shown for part in blocks(PAGES[0], "text")[0][1].split("\n\n"))
    assert max(map(len, shown.splitlines())) <= 80
    assert "\x1b" not in shown
    results, plugins = load_results("r.db"), Catalog().plugins
    assert {*results.algorithms, *results.adversaries} == {
        "hunt",
        *(p.name for p in plugins),
    }
    assert all(line.ratio.lower >= 2.95 for line in results.standings)


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for page in PAGES:
        for target in re.findall(
            r"\]\(([\w./-]+)[#)]", page.read_text(encoding="utf-8")
        ):
            assert (page.parent / target).exists(), (page, target)
    readme = PAGES[0].read_text(encoding="utf-8")
    assert all(f"docs/{page.name}" in readme for page in PAGES[1:])
