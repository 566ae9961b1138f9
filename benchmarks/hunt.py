"""How soon the hunt finds the known worst cases, and the worst that it finds for each built-in."""

import signal
import time
from typing import Any

from common import report, run

from arena import hunt
from arena.game.record import Ratio

SEEDS = range(5)


def _seconds_to(goals: list[float], algorithm: str, seconds: float, **options: Any) -> list[float]:
    """When each goal was first reached, start-up included. The hunt stops at the last one."""
    began, reached = time.monotonic(), []

    def progress(ratio: Ratio, evaluations: int) -> None:
        while len(reached) < len(goals) and ratio >= goals[len(reached)]:
            reached.append(time.monotonic() - began)
            if len(reached) == len(goals):
                signal.raise_signal(signal.SIGINT)

    found = hunt(algorithm, seconds=seconds, progress=progress, **options)
    if algorithm == "sbp" and (found.ratio or 0) > 5:
        raise AssertionError(f"this contradicts Theorem 3: {found.match.instance}")
    return reached + [float("inf")] * (len(goals) - len(reached))


def _line(what: str, times: list[float], limit: int) -> None:
    report(what, f"in {min(times):.0f} to {max(times):.0f} s", f"{limit} s", max(times) <= limit)


def against_sbp() -> None:
    times = [_seconds_to([2.95], "sbp", 10, segments=4, seed=seed)[0] for seed in SEEDS]
    _line("sbp, f = 4: 2.95", times, 10)
    pairs = [_seconds_to([3.5, 3.95], "sbp", 300, seed=seed) for seed in SEEDS]
    _line("sbp, f = 6: 3.5", [pair[0] for pair in pairs], 60)
    _line("sbp, f = 6: 3.95", [pair[1] for pair in pairs], 300)
    ratios = [float(hunt("sbp", segments=8, seconds=60, seed=seed).ratio or 0) for seed in SEEDS]
    report("sbp, f = 8, in 60 s", ", ".join(f"{ratio:.2f}" for ratio in ratios), "the paper: 4.33")


def against_greedy() -> None:
    for name in ("richest", "nearest", "best-rate"):
        times = [_seconds_to([5.001], name, 60, uniform=True, seed=seed)[0] for seed in SEEDS]
        _line(f"{name}, uniform revenue: above 5", times, 60)


def table() -> None:
    for name in ("sbp", "sbp-plus", "replan", "best-rate", "richest", "nearest", "random"):
        found = hunt(name)
        grows = ", grows with revenue" if found.grows_with_revenue else ""
        report(f"arena hunt {name}", f"{float(found.ratio or 0):.3f}{grows}")


if __name__ == "__main__":
    run(against_sbp, against_greedy, table)
