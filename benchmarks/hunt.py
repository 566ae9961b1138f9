"""How soon the hunt finds the known worst cases, and what a tournament's hunt finds.

Times are CPU seconds of all processes, start-up included, so that a busy machine
matters little. Two cores give two of them each second.
"""

import math
import signal
from pathlib import Path
from statistics import mean
from typing import Any

import psutil
from common import report, run

from arena import hunt
from arena.game.record import Limits, Ratio
from arena.hunting.findings import Finding
from arena.hunting.hunt import hunt_on_worker
from arena.hunting.options import HuntOptions
from arena.registry.entrants import Entrant
from arena.workers.discovery import discover
from arena.workers.worker import Worker

SEEDS = range(5)
PLANNERS = Path(__file__).with_name("planners.py")


def _cpu() -> float:
    here = psutil.Process()
    return sum(
        sum(each.cpu_times()[:4]) for each in [here, *here.children(recursive=True)]
    )


def _cpu_to(goal: float, algorithm: str, allowed: float, **options: Any) -> float:
    """The CPU seconds after which the goal was first reached. The hunt stops there."""
    began, spent = _cpu(), math.inf

    def progress(ratio: Ratio, evaluations: int) -> None:
        nonlocal spent
        used = _cpu() - began
        if ratio >= goal:
            spent = used
        if ratio >= goal or used > allowed:
            signal.raise_signal(signal.SIGINT)

    found = hunt(
        algorithm, seconds=10 * allowed, workers=2, progress=progress, **options
    )
    if algorithm.startswith("sbp") and (found.ratio or 0) > 5:
        raise AssertionError(f"this contradicts Theorem 3: {found.match.instance}")
    return spent if (found.ratio or 0) >= goal else math.inf


def known_cases() -> None:
    for algorithm, segments, goal, seconds in [
        ("sbp", 6, 3.95, 10),
        ("sbp", 8, 4.3, 60),
        ("sbp", 10, 4.45, 300),
        ("sbp-plus", 6, 3.95, 30),
        ("legs", 6, 4.9, 30),
    ]:
        allowed = 2 * seconds
        times = sorted(
            _cpu_to(goal, algorithm, allowed, segments=segments, seed=s) for s in SEEDS
        )
        figures = ", ".join(f"{time:.0f}" for time in times)
        what, target = f"{algorithm}, f = {segments}: {goal}", f"4 of 5 in {allowed}"
        report(what, f"{figures} CPU s", target, times[3] <= allowed)


def _text(found: Finding) -> str:
    return (
        "appears unbounded"
        if found.grows_with_revenue
        else f"{float(found.ratio or 0):.3f}"
    )


def _find_each(worker: Worker, entrants: list[Entrant]) -> list[float]:
    worker.compile()
    costs = []
    for entrant in entrants:
        began = _cpu()
        found = hunt_on_worker(worker, entrant, HuntOptions())
        costs.append(_cpu() - began)
        met = (found.ratio or 0) >= 2.95 and not (found.capped or found.match.fault)
        report(entrant.label, f"{_text(found)} in {costs[-1]:.1f} CPU s", "2.95", met)
    return costs


def built_ins() -> None:
    with Worker(Limits()) as worker:
        cost = mean(_find_each(worker, discover([], worker).everyone("algorithm")))
    report("a built-in, on average", f"{cost:.1f} CPU s", "5", cost <= 5)


def planners() -> None:
    with Worker(Limits()) as worker:
        _find_each(worker, discover([], worker).resolve("algorithm", PLANNERS))


def table() -> None:
    for name in ("sbp", "sbp-plus", "legs"):
        report(
            f"arena hunt {name} --evaluations 20000",
            _text(hunt(name, evaluations=20_000)),
        )


if __name__ == "__main__":
    run(known_cases, built_ins, planners, table)
