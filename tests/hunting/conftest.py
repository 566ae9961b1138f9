import pytest

from arena.game.record import Limits
from arena.hunting.hunt import hunt_on_worker
from arena.hunting.options import HuntOptions
from arena.workers.discovery import discover
from arena.workers.worker import Worker


@pytest.fixture(scope="module")
def worker():
    with Worker(Limits(30)) as worker:
        yield worker


@pytest.fixture
def run_hunt(worker):
    """Hunt an algorithm on the shared worker, which saves starting one."""

    def run_hunt(algorithm, **options):
        entrant = discover([], worker).one("algorithm", algorithm)
        return hunt_on_worker(worker, entrant, HuntOptions(**options))

    return run_hunt
