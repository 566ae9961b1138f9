"""Tournaments on a local Dask cluster."""

import os
import signal
import socket
from concurrent.futures import Future
from pathlib import Path

import pytest
from distributed import Client, LocalCluster
from helpers import EXAMPLE, algorithm_file, eventually, write

from arena import InputError, tournament
from arena.game.errors import WorkerLost
from arena.game.record import Limits
from arena.registry.catalog import Catalog
from arena.workers import cluster as cluster_module
from arena.workers.play import play_in
from arena.workers.pools import lazy_pool
from arena.workers.worker import Worker

pytestmark = pytest.mark.slow


def local_cluster(**options):
    return LocalCluster(
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        **options,
    )


def test_a_cluster_gives_the_same_results_with_a_worker_killed():
    write("tools.py", "PAUSE = 0.001")
    algorithms = [
        "sbp",
        algorithm_file("mine", "time.sleep(tools.PAUSE)", top="import tools"),
        algorithm_file("loops", "while view.time_limit == 50: pass"),
    ]
    adversaries = ["random:requests=10", "theorem1", write("case.json", EXAMPLE)]
    adversaries.append("hunt:segments=3,requests=4,evaluations=100")
    settings = {"seeds": 1, "timeout": 2}
    local = tournament(algorithms, adversaries, **settings)

    with local_cluster(n_workers=2) as cluster, Client(cluster) as client:
        victim = next(iter(client.run(os.getpid).values()))

        def sabotage(done, total, so_far):
            if done == 0:  # the workers must not need the files
                for name in ("mine.py", "tools.py", "loops.py", "case.json"):
                    Path(name).unlink()
            if done == 4:
                os.kill(victim, signal.SIGKILL)

        remote = tournament(
            algorithms,
            adversaries,
            scheduler=cluster.scheduler_address,
            progress=sabotage,
            **settings,
        )

    def figures(results):
        return [
            (m.algorithm, m.adversary, m.seed, m.status, m.alg, m.opt)
            for m in results.matches
        ]

    assert figures(remote) == figures(local)
    assert [m.status for m in remote.matches].count("timeout") == 1


READER = """
    import os, pathlib, arena
    class Reader(arena.Algorithm):
        def __init__(self, path: pathlib.Path = pathlib.Path("w.txt")):
            self.caveat = path.read_text() if path.exists() else "untrained"
        def act(self, view):
            return arena.Wait()
"""


def test_a_relative_path_means_the_callers_file_on_a_cluster(monkeypatch):
    write("given.txt", "the cluster's")
    with local_cluster(n_workers=1) as cluster:
        write("home/given.txt", "the caller's")
        monkeypatch.chdir("home")
        spec = write("ann/reader.py", READER) + ":path=given.txt"
        address = cluster.scheduler_address
        results = tournament(spec, "lemma1", seeds=1, scheduler=address)
    assert results.matches[0].caveat == "the caller's"


def test_a_job_that_misses_its_data_on_the_cluster_is_played_here(caplog):
    write("ann/reader.py", READER)
    write("ann/w.txt", "trained")
    catalog = Catalog()
    sides = catalog.one("algorithm", "ann"), catalog.one("adversary", "lemma1")

    def send(job, *arguments):
        """Run the job as a machine does that lacks the folder."""
        Path("ann").rename("away")
        report = Future()
        report.set_result(
            cluster_module._run_on_cluster("c", Limits(), job, *arguments)
        )
        cluster_module._close_workers_of("c")
        Path("away").rename("ann")
        assert report.result().result.caveat == "untrained"
        return report

    with Worker(Limits()) as first, lazy_pool(first, 1) as local:
        answer = cluster_module._Dispatcher(send, local).submit(play_in, *sides, 0)
        assert answer.result().caveat == "trained"
    assert "w.txt differs on the cluster" in caplog.text


def test_a_cluster_that_has_lost_all_its_workers_says_so(monkeypatch):
    monkeypatch.setattr(cluster_module, "_SECONDS_WITHOUT_WORKERS", 0)
    with local_cluster(n_workers=1, processes=False, protocol="tcp") as cluster:

        def dismiss(done, total, so_far):
            cluster.scale(0)
            eventually(lambda: not cluster.scheduler.workers)

        with pytest.raises(WorkerLost, match="has lost all its workers"):
            tournament(
                "sbp", "lemma1", scheduler=cluster.scheduler_address, progress=dismiss
            )


def test_an_address_with_no_scheduler_is_bad_input(monkeypatch):
    monkeypatch.setattr(cluster_module, "_CONNECT_SECONDS", 1)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler"):
            tournament(
                "sbp", "lemma1", scheduler=f"127.0.0.1:{unused.getsockname()[1]}"
            )
