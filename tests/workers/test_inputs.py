"""A result's inputs: all that its plugins read, looked for and listed."""

import importlib
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import algorithm_file, write

from arena.game.record import Limits
from arena.registry.catalog import Catalog
from arena.registry.inputs import current_state
from arena.workers.play import play_in
from arena.workers.worker import Worker

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def worker():
    with Worker(Limits(seconds=2)) as worker:
        yield worker


def played(worker, algorithm):
    catalog = Catalog(run=worker.call)
    sides = catalog.one("algorithm", algorithm), catalog.one("adversary", "lemma1")
    return worker.track_inputs(play_in, *sides, 0)


def still_stands(inputs):
    return all(current_state(key) == state for key, state in inputs.items())


def looking(look):
    body = f"try: {look}\nexcept (OSError, ImportError): pass"
    return algorithm_file("mine", body, "import glob; from pathlib import Path")


@pytest.mark.parametrize(
    ("look", "handed_in"),
    [
        ("open('w.json')", "w.json"),
        ("os.path.exists('w.json')", "w.json"),
        ("Path('w.json').is_file()", "w.json"),
        ("os.access('w.json', os.R_OK)", "w.json"),
        ("os.path.getmtime('runs/1.pt')", "runs/1.pt"),
        ("glob.glob('runs/*.pt')", "runs/2.pt"),
        ("glob.glob('later/*.pt')", "later/2.pt"),
        ("glob.glob('**/*.pt', recursive=True)", "new/2.pt"),
        ("list(Path('runs').glob('*.pt'))", "runs/2.pt"),
        ("list(Path().rglob('best.pt'))", "runs/new/best.pt"),
        ("list(Path('runs').iterdir())", "runs/2.pt"),
        ("os.listdir('runs')", "runs/2.pt"),
        ("list(os.walk('runs'))", "runs/2.pt"),
        ("__import__('la' + 'te')", "late.py"),
        ("os.path.exists('w.json') or os._exit(1)", "w.json"),
    ],
)
def test_a_file_that_comes_later_is_a_change(worker, look, handed_in):
    write("runs/1.pt", "")
    _, inputs = played(worker, looking(look))
    assert still_stands(inputs)
    write(handed_in, "new")
    assert not still_stands(inputs)


@pytest.mark.parametrize(
    "look",
    [
        "pass",
        "glob.glob('*.pt')",
        "list(Path().glob('*.pt'))",
        "Path(__file__).resolve().with_name('w.json').exists() and open('w.json')",
        "os.path.exists('log') or open('log', 'w')",
        "import rich.console",
    ],
)
def test_other_files_are_no_change(worker, look):
    write("w.json", "same")
    _, inputs = played(worker, looking(look))
    for name in ("r.db", "table.csv", "log", "w.json"):
        write(name, "same")
    assert still_stands(inputs)


def test_a_file_that_is_edited_after_it_was_read_is_a_change(worker):
    write("w.json", "old")
    edit = "os.system('echo newer > w.json')"
    _, inputs = played(worker, looking(f"open('w.json').read(); {edit}"))
    assert not still_stands(inputs)


def test_a_timeout_while_sleeping_is_the_plugins_own(worker):
    match, _ = played(worker, algorithm_file("sleeps", "time.sleep(60)"))
    assert match.status == "timeout"
    assert not match.fault.starved


@pytest.mark.skipif(sys.platform != "linux", reason="needs processor affinity")
def test_a_timeout_on_a_busy_processor_is_marked(worker):
    core = min(os.sched_getaffinity(0))
    pin = f"import os; os.sched_setaffinity(0, [{core}])"
    # With at most half of the core, this takes over 3 seconds, and 2 are allowed.
    body = f"{pin}; os.nice(19)\nwhile time.process_time() < 1.7: pass"
    with subprocess.Popen([sys.executable, "-c", f"{pin}\nwhile 1: pass"]) as rival:
        try:
            match, _ = played(worker, algorithm_file("works", body))
        finally:
            rival.kill()
    assert match.status == "timeout"
    assert match.fault.starved


def test_a_timeout_while_suspended_is_marked(worker):
    stops = algorithm_file("stops", f"os.kill(os.getpid(), {int(signal.SIGSTOP)})")
    match, _ = played(worker, stops)
    assert match.fault.starved


SWEPT = """
    import arena, swept_tools
    SIGN = 0
    def score():
        return 0
    class Swept(arena.Algorithm):
        depth = 0
        def act(self, view):
            self.caveat = f"{SIGN}{self.depth}{score()}{swept_tools.TABLE['k']}"
            return arena.Wait()
"""


def test_a_module_that_was_changed_from_python_plays_as_it_is_now(monkeypatch):
    write("swept.py", SWEPT)
    write("swept_tools.py", "TABLE = {'k': 0}")
    monkeypatch.syspath_prepend(Path.cwd())
    swept = importlib.import_module("swept")
    with Worker(Limits()) as worker:

        def fingerprint():
            entrant = Catalog(run=worker.call).one("algorithm", swept.Swept)
            return entrant.identity.fingerprint

        before = fingerprint()
        assert fingerprint() == before
        swept.SIGN = 1
        assert fingerprint() != before
        swept.Swept.depth = 2
        swept.score = lambda: 3
        swept.swept_tools.TABLE["k"] = 4
        assert played(worker, swept.Swept)[0].caveat == "1234"
        swept.SIGN = (each for each in "no generator can be pickled")
        assert "swept.SIGN cannot be sent" in played(worker, swept.Swept)[0].caveat
