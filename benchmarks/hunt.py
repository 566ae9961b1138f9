"""What the hunt finds, and what that costs.

Times are CPU seconds of all processes, so that a busy machine matters little. Two cores
give two of them each second.
"""

import math
from dataclasses import dataclass
from pathlib import Path

import psutil
from common import report, run, timed

from arena.game.record import Limits
from arena.hunting.findings import Finding
from arena.hunting.hunt import hunt, hunt_on_worker
from arena.hunting.options import HuntOptions
from arena.workers.discovery import discover
from arena.workers.worker import Worker

PLANNERS = Path(__file__).with_name("planners.py")
CPU_FOR_ALL_BUILT_INS = 75


@dataclass(frozen=True)
class Target:
    """What a hunt must find: a ratio between two bounds, or a cause of growth."""

    least: float = 0
    most: float = math.inf
    growth: str | None = None
    may_grow: bool = False

    def is_met(self, finding: Finding) -> bool:
        if finding.capped or finding.status != "ok" or finding.ratio is None:
            return False
        causes = [growth.cause for growth in finding.growth]
        if self.growth:
            return self.growth in causes
        if causes:
            return self.may_grow
        return self.least <= finding.ratio <= self.most

    def __str__(self) -> str:
        if self.growth:
            return f"grows with {self.growth}"
        if self.most < math.inf:
            return f"{self.least} to {self.most}"
        return f"{self.least}"


BUILT_INS = {
    "best-rate": Target(growth="revenue"),
    "nearest": Target(growth="revenue"),
    "random": Target(growth="revenue"),
    "replan": Target(growth="revenue"),
    "richest": Target(growth="revenue"),
    "legs": Target(growth="segments"),
    "sbp": Target(4.4, 5),
    "sbp-plus": Target(4.1, 5),
    "triple": Target(3.95, 4),
    "guard": Target(3.95, 4),
}

# Each of these is weak only in some games. The search was tuned on them.
TUNED = {
    "clear-gain": Target(9, may_grow=True),
    "wrong-at-odd-f": Target(math.inf, may_grow=True),
    "richest-few": Target(growth="requests"),
}

# The same kinds of weakness, kept aside to test the search. Do not tune it on them.
UNSEEN = {
    "clear-gain:percent=25": Target(7, may_grow=True),
    "impatient": Target(9, may_grow=True),
    "wrong-in-long-games": Target(math.inf, may_grow=True),
    "wrong-at-some-remainder": Target(math.inf, may_grow=True),
    "wrong-at-odd-x": Target(math.inf, may_grow=True),
    "richest-and-newest": Target(growth="requests"),
    "shortlist-when-busy": Target(growth="requests"),
}

# Their ratios climb high, but to a limit. None may be called unbounded.
BOUNDED = {
    "lazy": Target(8, 13),
    "lazy:n=8": Target(15, 33),
    "wasteful": Target(8, 40),
    "rounding": Target(10, 50),
}

# No deterministic algorithm is below 2.2, and 3 is what a simple trap gives.
ORDINARY = dict.fromkeys(
    [
        "committed",
        "discounting",
        "stubborn",
        "homing",
        "choosy",
        "clockwork",
        "densest",
        "patient",
        "wary",
        "clustering",
        "doubling",
        "inserting",
    ],
    Target(2.95, may_grow=True),
)


def _cpu_seconds() -> float:
    here = psutil.Process()
    processes = [here, *here.children(recursive=True)]
    # The first four times are a process's own and those of its ended children.
    return sum(sum(process.cpu_times()[:4]) for process in processes)


def _describe(finding: Finding) -> str:
    if finding.unbounded:
        return f"grows with {finding.growth[0].cause}"
    if finding.status != "ok" or finding.instance is None:
        return finding.status
    ratio = float(finding.ratio or 0)
    return f"{ratio:.3f} at f = {finding.instance.board.segments}"


def _hunt_each(targets: dict[str, Target], options: HuntOptions) -> float:
    """Report a hunt on each algorithm, and return the CPU seconds of them all."""
    total = 0.0
    with Worker(Limits()) as worker:
        worker.compile()
        catalog = discover([PLANNERS], worker)
        for name, target in targets.items():
            began = _cpu_seconds()
            finding = hunt_on_worker(worker, catalog.one("algorithm", name), options)
            seconds = _cpu_seconds() - began
            total += seconds
            figure = f"{_describe(finding)}, {seconds:.1f} CPU s"
            report(name, figure, str(target), target.is_met(finding))
    return total


def built_ins() -> None:
    """The hunts of a bare tournament."""
    seconds = _hunt_each(BUILT_INS, HuntOptions())
    met = seconds <= CPU_FOR_ALL_BUILT_INS
    report("all ten", f"{seconds:.0f} CPU s", str(CPU_FOR_ALL_BUILT_INS), met)


def long_game() -> None:
    """`arena hunt sbp --segments 20`, where the paper's instance gives 4.77."""
    target = Target(4.7, 5)
    for seed in range(3):
        seconds, finding = timed(hunt, "sbp", segments=20, seed=seed)
        figure = f"{_describe(finding)}, {seconds:.0f} s"
        met = target.is_met(finding) and seconds <= 60
        report(f"sbp, seed {seed}", figure, f"{target} in 60 s", met)


def tuned() -> None:
    _hunt_each(TUNED, HuntOptions())


def unseen() -> None:
    _hunt_each(UNSEEN, HuntOptions())


def bounded() -> None:
    _hunt_each(BOUNDED, HuntOptions())


def ordinary() -> None:
    _hunt_each(ORDINARY, HuntOptions())


if __name__ == "__main__":
    run(built_ins, long_game, tuned, unseen, bounded, ordinary)
