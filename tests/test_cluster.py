import os
import signal
import socket
from pathlib import Path

import pytest
from distributed import Client, LocalCluster
from helpers import EXAMPLE, algorithm_file, write

from arena import InputError, tournament


def test_a_cluster_gives_the_same_results_with_a_worker_killed():
    write("tools.py", "PAUSE = 0.01")
    algorithms = [
        "sbp",
        algorithm_file("mine", "time.sleep(tools.PAUSE)", top="import tools"),
        algorithm_file("loops", "while view.time_limit == 50: pass"),
    ]
    adversaries = ["random:requests=10", "theorem1", write("case.json", EXAMPLE)]
    settings = {"seeds": 2, "timeout": 2}
    local = tournament(algorithms, adversaries, **settings)

    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        Client(cluster) as client,
    ):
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
        return [(m.algorithm, m.adversary, m.seed, m.status, m.alg, m.opt) for m in results.matches]

    assert figures(remote) == figures(local)
    assert [m.status for m in remote.matches].count("timeout") == 2


def test_an_address_with_no_scheduler_is_bad_input():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler"):
            tournament("sbp", "lemma1", scheduler=f"127.0.0.1:{unused.getsockname()[1]}")
