import signal

import pytest
from hypothesis import HealthCheck, settings

from arena.game.record import Limits
from arena.workers.warm_up import warm_up
from arena.workers.worker import Worker

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Leave slow and Hypothesis tests out of coverage, which doubles their time."""
    for item in items:
        if item.get_closest_marker("slow") or hasattr(item.obj, "hypothesis"):
            item.add_marker("no_cover")


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_works():
    """A shell starts background jobs with SIGINT ignored, and children inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def compiled():
    warm_up()


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / ".cache"))


@pytest.fixture(scope="module")
def worker():
    """A worker that the tests of one file share, which saves starting one for each."""
    with Worker(Limits(30)) as worker:
        yield worker
