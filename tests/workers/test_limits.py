"""Failures in a worker are blamed on the right side, with a useful message."""

import os
import subprocess
from types import SimpleNamespace

import pytest
from helpers import COMMAND, algorithm_file, write

from arena import play, tournament
from arena.game.clock import Clock
from arena.game.record import Limits
from arena.registry.catalog import Catalog
from arena.workers import hosting
from arena.workers.crash_log import note_progress
from arena.workers.worker import TaskAborted, Worker


def crash_after_a_note(clock):
    note_progress({"seed": 7})
    clock.charge("adversary")
    os._exit(3)


def test_an_aborted_task_carries_its_side_and_its_last_note():
    with Worker(Limits()) as worker, pytest.raises(TaskAborted) as caught:
        worker.call(crash_after_a_note)
    assert caught.value.fault.side == "adversary"
    assert caught.value.note == {"seed": 7}


@pytest.mark.slow
def test_the_trips_of_an_algorithm_that_died_are_kept():
    dies = algorithm_file("dies", "if view.revenue: os._exit(1)")
    raises = algorithm_file("raises", "assert not view.revenue")
    crashed = play(dies, "theorem1", timeout=20)
    assert crashed.status == "crash"
    assert crashed.trips
    assert crashed.trips == play(raises, "theorem1").trips


@pytest.mark.slow
def test_a_leak_is_blamed_on_the_side_that_leaks_not_on_the_slower_one():
    source = """
        import time
        from arena import *
        class Slow(Adversary):
            def setup(self):
                return Board(time_limit=400, segments=4, origin=0, edges=[(0, 1, 1)])
            def react(self, view):
                time.sleep(0.03)
                yield Release(0, 1)
    """
    leaks = algorithm_file("leaks", "hoard.append(b'x' * 10**7)", "hoard = []")
    fault = play(leaks, write("slow.py", source), timeout=20, memory=100).fault
    assert fault.side == "algorithm"
    assert fault.status == "crash"
    assert "100 MB" in fault.message


@pytest.mark.slow
def test_importing_a_library_is_not_charged():
    write("site/sluggish.py", "import time; time.sleep(2.2); hoard = b'x' * 10**8")
    top = "sys.path.append('site')"
    files = [
        algorithm_file("early", top=f"{top}; import sluggish"),
        algorithm_file("late", "import sluggish", top),
    ]
    results = tournament(files, "lemma1", seeds=1, timeout=2, memory=50, workers=1)
    assert [match.fault for match in results.matches] == [None, None]


def test_a_library_that_is_imported_in_advance_has_a_deadline(monkeypatch):
    class NotingClock(Clock):
        running = None

        def charge(self, side):
            self.running = side

    clock = NotingClock()
    source = Catalog().one("algorithm", algorithm_file("late", "import scipy")).source
    sides = []
    importer = SimpleNamespace(import_module=lambda _: sides.append(clock.running))
    monkeypatch.setattr(hosting, "importlib", importer)
    monkeypatch.setattr(hosting, "preload", lambda *_: None)
    hosting.import_plugins((("algorithm", source),), clock)
    assert set(sides) == {"algorithm"}


@pytest.mark.slow
def test_a_crash_names_its_signal():
    match = play(algorithm_file("mine", "ctypes.string_at(0)"), "lemma1", timeout=20)
    assert "signal 11" in match.fault.message
    assert "mine.py" in match.fault.traceback


def test_a_mistake_in_a_board_shows_only_the_plugins_line():
    source = """
        from arena import *
        class Odd(Adversary):
            def setup(self):
                return Board(time_limit=10, segments=3, origin=0)
    """
    fault = play("sbp", write("odd.py", source)).fault
    assert fault.message == "segments (3) must divide time_limit (10)"
    assert fault.traceback.count("File") == 1
    assert "must divide" not in fault.traceback


@pytest.mark.parametrize(
    ("shell", "words"),
    [
        ("ulimit -f 1000; {} play sbp lemma1", "temporary folder"),
        ("{} new algorithm idea >/dev/full", "No space left"),
        ("{} new algorithm idea --json >&-", "output is closed"),
    ],
)
@pytest.mark.slow
def test_a_full_disk_or_a_closed_output_gives_one_line(shell, words):
    command = shell.format(" ".join(COMMAND))
    done = subprocess.run(["bash", "-c", command], capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert words in done.stderr
