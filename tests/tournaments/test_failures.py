"""A plugin that fails, in whatever way, loses its own matches and no others."""

import math
from fractions import Fraction

import pytest
from helpers import algorithm_file, write

from arena import play, tournament

pytestmark = pytest.mark.slow

# The code that fails, and the status that it should get.
FAILURES = {
    "raises": ("raise KeyError('oops')", "error"),
    "interrupts": ("raise KeyboardInterrupt", "error"),
    "unpicklable": ("raise type('Odd', (BaseException,), {'f': lambda: 0})()", "error"),
    "exits": ("sys.exit(0)", "error"),
    "vanishes": ("os._exit(0)", "crash"),
    "segfaults": ("ctypes.string_at(0)", "crash"),
    "loops": ("while True: pass", "timeout"),
    "floods": ("while True: print('x' * 999); os.write(2, b'x' * 999)", "timeout"),
    "eats": ("hoard = [b'x' * 10**7 for _ in range(40)]; time.sleep(9)", "crash"),
}
FAILING_ADVERSARY = """
    import ctypes
    from arena import *
    class Bad(Adversary):
        def setup(self):
            return Board(time_limit=4, segments=2, origin=0)
        def react(self, view):
            {}
"""


@pytest.mark.parametrize("where", ["body", "top"], ids=["in play", "on import"])
def test_a_failing_algorithm_costs_only_its_own_matches(where, capfd):
    files = [
        algorithm_file(name, **{where: code}) for name, (code, _) in FAILURES.items()
    ]
    results = tournament([*files, "sbp"], "theorem1", seeds=1, timeout=3, memory=200)
    matches = {match.algorithm: match for match in results.matches}
    assert matches["sbp"].alg == 101
    for name, (_, status) in FAILURES.items():
        match = matches[name]
        assert match.status == status, name
        assert match.forfeited, name
        assert match.alg == 0, name
        assert match.opt.lower > 0, name
        assert match.alg_over_opt == (0, 0), name
        if name != "vanishes":
            assert f"{name}.py" in match.fault.traceback
    assert results.standings[0].algorithm == "sbp"
    assert results.standings[1].worst_ratio == math.inf
    assert capfd.readouterr() == ("", "")


def test_a_failing_adversary_does_not_count_against_the_algorithm():
    names = ["loops", "raises", "segfaults"]
    adversaries = {
        name: write(f"{name}.py", FAILING_ADVERSARY.format(FAILURES[name][0]))
        for name in names
    }
    results = tournament("sbp", adversaries | {"sound": "lemma1"}, seeds=1, timeout=2)
    faults = [match.fault for match in results.matches if match.fault]
    assert [fault.status for fault in faults] == [FAILURES[name][1] for name in names]
    assert {fault.side for fault in faults} == {"adversary"}
    assert results.standings[0].mean == Fraction(1, 10)
    assert results.standings[0].failures == 0


def test_after_a_crash_the_adversary_plays_on_from_where_the_algorithm_got():
    path = algorithm_file("late", "if view.time > 10: ctypes.string_at(0)")
    match = play(path, "theorem1", timeout=20)
    assert match.status == "crash"
    assert len(match.trips) == 1
    assert match.opt_early == (200, 200)


def test_time_adds_up_over_a_match():
    slow = algorithm_file("slow", "time.sleep(0.1)")
    assert play(slow, "random", timeout=0.5).status == "timeout"


def test_solving_for_the_optimum_is_not_charged():
    # The solver needs seconds for this instance, and the algorithm milliseconds.
    assert play("richest", "random:requests=70", timeout=1).status == "ok"
