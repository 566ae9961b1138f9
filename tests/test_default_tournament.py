"""A bare `arena tournament`: its screen, and what its hunts find."""

import re
from fractions import Fraction

import pytest
from helpers import ROOT, run

from arena import list_plugins, load_results

pytestmark = pytest.mark.slow

# The least ratio that the hunt must find, and the one that is proved.
BOUNDED = {
    "sbp": (4.4, 5),
    "sbp-plus": (4.1, 5),
    "triple": (3.95, 4),
    "guard": (3.9, 4),
}


def test_the_default_tournament():
    """This is one test, because the tournament takes a minute."""
    shown = run("tournament", "--out", "results.db").stdout
    check_the_screen(shown)
    check_the_standings(load_results("results.db"))


def check_the_screen(shown):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert shown == re.search(r"```text\n(.*?)```", readme, re.DOTALL)[1]

    lines = shown.splitlines()
    assert len(lines) <= 36
    assert max(map(len, lines)) <= 80
    assert any("worst ratio" in line for line in lines[-23:])
    assert "\x1b" not in shown


def check_the_standings(results):
    built_ins = {plugin.name for plugin in list_plugins().plugins}
    assert {*results.algorithms, *results.adversaries} == {"hunt", *built_ins}

    lines = {line["algorithm"]: line for line in results.standings_json()}
    for name, (least, proved) in BOUNDED.items():
        assert least <= Fraction(lines[name]["ratio_found"]["lower"]) <= proved, name
    unbounded = {name for name, line in lines.items() if line["appears_unbounded"]}
    assert unbounded == set(lines) - set(BOUNDED)
    assert lines["legs"]["grows_with"] == ["segments"]
