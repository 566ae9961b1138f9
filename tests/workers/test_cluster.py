"""Tournaments on a local Dask cluster."""

import os
import signal
import socket
from pathlib import Path

import pytest
from distributed import Client, LocalCluster
from helpers import EXAMPLE, algorithm_file, eventually, write

from arena import InputError, tournament
from arena.game.errors import WorkerLost
from arena.workers import cluster as cluster_module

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
    write("tools.py", "PAUSE = 0.01")
    algorithms = [
        "sbp",
        algorithm_file("mine", "time.sleep(tools.PAUSE)", top="import tools"),
        algorithm_file("loops", "while view.time_limit == 50: pass"),
    ]
    adversaries = ["random:requests=10", "theorem1", write("case.json", EXAMPLE)]
    adversaries.append("hunt:segments=3,evaluations=100")
    settings = {"seeds": 2, "timeout": 2}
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
    assert [m.status for m in remote.matches].count("timeout") == 2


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
