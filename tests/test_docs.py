"""The manual: its examples run, and its links lead somewhere.

A Python block that starts with a file's name is saved under it. Other Python blocks
and the commands in `sh` blocks are run. `console` blocks are not, as they take long
or need the user's own files.
"""

import re
import runpy
import shlex

import pytest
from helpers import ROOT, run, write

from arena import load_instance

README = ROOT / "README.md"
INDEX = ROOT / "docs" / "index.md"
MANUAL = sorted((ROOT / "docs").rglob("*.md"))
RUNNABLE = "sh|python|json"


def blocks(page, languages):
    pattern = rf"^```({languages})\n(.*?)^```"
    text = page.read_text(encoding="utf-8")
    return re.findall(pattern, text, re.DOTALL | re.MULTILINE)


def linked_files(page):
    targets = re.findall(r"\]\(([\w./-]+)[#)]", page.read_text(encoding="utf-8"))
    return {(page.parent / target).resolve() for target in targets}


def page_id(page):
    return page.relative_to(ROOT).as_posix()


def run_command(line):
    program, *arguments = shlex.split(line, comments=True)
    if program == "python":
        runpy.run_path(arguments[0])
    elif program == "arena":
        assert run(*arguments).stdout


def run_python(code):
    if name := re.match(r"# (\w+\.py)\n", code):
        write(name[1], code)
        return
    for key, value in runpy.run_path(write("example.py", code)).items():
        if key.startswith("test_"):
            value()


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in [README, *MANUAL] if blocks(page, RUNNABLE)], ids=page_id
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    for language, code in blocks(page, RUNNABLE):
        if language == "json":
            assert load_instance(write("example.json", code)).requests
        elif language == "sh":
            for line in code.splitlines():
                run_command(line)
        else:
            run_python(code)


@pytest.mark.parametrize(
    "page", [README, ROOT / "CONTRIBUTING.md", *MANUAL], ids=page_id
)
def test_links_lead_to_files(page):
    assert [path for path in linked_files(page) if not path.exists()] == []


def test_the_index_lists_every_page():
    assert set(MANUAL) - linked_files(INDEX) == {INDEX}
