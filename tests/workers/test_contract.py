import pytest
from helpers import algorithm_file, run, write

from arena import check, new_plugin
from arena.registry.catalog import Catalog


@pytest.mark.parametrize("name", sorted({plugin.name for plugin in Catalog().plugins}))
def test_every_built_in_plugin_keeps_the_contract(name):
    assert check(name, timeout=60)


@pytest.mark.parametrize("kind", ["algorithm", "adversary"])
def test_a_new_plugin_keeps_the_contract(kind):
    assert check(new_plugin(kind, "fresh"))


@pytest.mark.parametrize(
    ("clause", "body", "top"),
    [
        ("loads", "pass", "import missing_module"),
        ("legal", "return Move(view.position)", ""),
        ("runs", "[r.revenue / view.duration(r) for r in view.pending]", ""),
        ("ends", "while view.pending: pass", ""),
        (
            "repeats",
            "if view.servable: return Serve(random.Random().choice(view.servable))",
            "",
        ),
        (
            "repeats",
            "if view.servable: return Serve(min(view.servable, key=lambda r: hash(str(r))))",
            "",
        ),
        (
            "forgets",
            "seen.append(0)\nif len(seen) < 4: return Wait(view.time + 300)",
            "seen = []",
        ),
    ],
)
def test_each_fault_is_caught_under_its_own_clause(clause, body, top):
    report = check(algorithm_file("mine", body, top), timeout=2)
    assert not report
    assert [
        each.name for each in report.checks if each.passed is False and each.remedy
    ] == [clause]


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
    assert "wanderer" in shown and "To mend it" in shown
