"""How many workers a pool gets."""

import os
from pathlib import Path

import pytest
from helpers import write

from arena.workers import pools


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({"cpu.max": "50000 100000"}, 1),
        ({"cpu.max": "max 100000", "job/cpu.max": "250000 100000"}, 3),
        ({"cpu/cpu.cfs_quota_us": "200000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 2),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 8),
    ],
)
def test_a_containers_quota_limits_the_workers(files, cores, monkeypatch):
    for name, text in files.items():
        write(f"groups/{name}", text)
    monkeypatch.setattr(pools, "_CGROUP_ROOT", Path("groups"))
    monkeypatch.setattr(pools, "_OWN_CGROUPS", Path(write("member", "0::/job/step\n")))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8))
    assert pools.worker_count(None) == cores
