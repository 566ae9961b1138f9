import pytest
from helpers import ROOT

from arena.hunting.hunt import hunt_on_worker
from arena.hunting.options import HuntOptions
from arena.workers.discovery import discover


@pytest.fixture(scope="module")
def catalog(worker):
    return discover([ROOT / "benchmarks" / "planners.py"], worker)


@pytest.fixture
def run_hunt(worker, catalog):
    """Hunt an algorithm on the shared worker, which saves starting one.

    The algorithms of benchmarks/planners.py can be named too.
    """

    def run_hunt(algorithm, start=None, **options):
        entrant = catalog.one("algorithm", algorithm)
        return hunt_on_worker(worker, entrant, HuntOptions(**options), start)

    return run_hunt
