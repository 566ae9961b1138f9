"""What the benchmarks share: instances, timing and the layout of a result line."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any, TypeVar

import psutil

from arena import Instance
from arena.registry.catalog import Catalog

Result = TypeVar("Result")
ARENA = [sys.executable, "-m", "arena"]


def instances(adversary: str, seeds: int) -> list[Instance]:
    """The instance for each seed, from an adversary that ignores the server."""
    create = Catalog().one("adversary", adversary).factory()
    return [create(seed).setup() for seed in range(seeds)]


def timed(
    function: Callable[..., Result], *arguments: Any, **options: Any
) -> tuple[float, Result]:
    """Call a function, and return the seconds that it took with its result."""
    began = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - began, result


def measured(*command: object, statuses: tuple[int, ...] = (0,)) -> tuple[float, float]:
    """A command's seconds, and the peak megabytes of its own process (Linux)."""
    began, peak = time.perf_counter(), 0
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    watched = psutil.Process(process.pid)
    while process.poll() is None:
        peak = max(peak, watched.memory_info().rss)
        time.sleep(0.02)
    if process.returncode not in statuses:
        raise RuntimeError(f"{command} ended with status {process.returncode}")
    return time.perf_counter() - began, peak / 1e6


def report(what: str, figure: str, target: str = "", met: bool | None = None) -> None:
    """Print one figure beside its target."""
    verdict = {None: "", True: "met", False: "MISSED"}[met]
    print(f"{what:46} {figure:38} {target:22} {verdict}".rstrip(), flush=True)


def run(*parts: Callable[[], None]) -> None:
    """Run the parts named on the command line, or all of them."""
    named = [part for part in parts if part.__name__ in sys.argv[1:]]
    print(f"{os.cpu_count()} cores")
    for part in named or parts:
        part()
