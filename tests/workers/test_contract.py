"""`arena check` passes sound plugins, and names the clause that a faulty one breaks."""

import pytest
from helpers import algorithm_file, run, write

from arena import new_plugin
from arena.registry.catalog import Catalog
from arena.workers.check import Checker

pytestmark = pytest.mark.slow

BUILT_INS = sorted({plugin.name for plugin in Catalog().plugins})
SERVE = "if view.servable: return Serve({})"
# The clause, the start of `act`, and the top of the file.
FAULTS = [
    ("loads", "pass", "import missing_module"),
    ("legal", "return Move(view.position)", ""),
    ("runs", "[r.revenue / view.duration(r) for r in view.pending]", ""),
    ("ends", "while view.pending: pass", ""),
    ("repeats", SERVE.format("random.Random().choice(view.servable)"), ""),
    ("repeats", SERVE.format("min(view.servable, key=lambda r: hash(str(r)))"), ""),
    (
        "forgets",
        "seen.append(0)\nif len(seen) < 4: return Wait(view.time + 300)",
        "seen = []",
    ),
]


@pytest.fixture(scope="module")
def patient_checker():
    with Checker(plugins=(), timeout=60) as checker:
        yield checker


@pytest.fixture(scope="module")
def strict_checker():
    with Checker(plugins=(), timeout=3) as checker:
        yield checker


@pytest.mark.parametrize("name", BUILT_INS)
def test_every_built_in_plugin_keeps_the_contract(name, patient_checker):
    assert patient_checker.check(name)


@pytest.mark.parametrize("kind", ["algorithm", "adversary"])
def test_a_new_plugin_keeps_the_contract(kind, patient_checker):
    assert patient_checker.check(new_plugin(kind, "fresh"))


@pytest.mark.parametrize(("clause", "body", "top"), FAULTS)
def test_each_fault_is_caught_under_its_own_clause(clause, body, top, strict_checker):
    report = strict_checker.check(algorithm_file("mine", body, top))
    assert not report
    [failed] = [each for each in report.checks if each.passed is False]
    assert failed.name == clause
    assert failed.remedy


def test_an_adversary_is_tried_off_its_expected_path():
    source = """
        from arena import *
        class Naive(Adversary):
            def setup(self):
                return Board(time_limit=20, segments=4, origin=0, edges=[(0, 1, 5)])
            def react(self, view):
                if view.trip:
                    yield Release(view.trip.request.source, 0)
    """
    shown = run("check", write("naive.py", source), status=1).stdout
    assert "wanderer" in shown
    assert "To mend it" in shown


def test_a_guard_does_not_hide_its_advisers_fault(patient_checker):
    adviser = algorithm_file("typo", "view.duraton")
    report = patient_checker.check(f"guard:adviser={adviser}")
    failed = [each.plugin for each in report.checks if each.passed is False]
    assert failed == ["typo"]
