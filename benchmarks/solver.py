"""Measure the solver's reach and speed.

Usage: python benchmarks/solver.py [PART ...] [INSTANCE.json ...]
"""

import math
import random
import sys
import tempfile
from pathlib import Path
from statistics import median

from common import ARENA, instances, measured, report, run, timed
from shifts import shift

from arena import (
    Board,
    Instance,
    Request,
    Solution,
    load_instance,
    save_instance,
    solve,
)
from arena.solver.solve import warm_up
from arena.solver.stages import load_second_stage

PATIENCE = 10
"""The seconds within which a proof is wanted."""


def proofs() -> None:
    """Time the proofs of random instances of up to 100 requests."""
    targets = [(10, 1000, 1e-4), (25, 40, None), (40, 40, 0.3), (60, 30, 1)]
    for size, seeds, target in targets:
        seconds, proved = _median_time(instances(f"random:requests={size}", seeds))
        title = f"{size} requests, {seeds} seeds"
        figure = f"median {seconds * 1000:.3g} ms, {proved} proved"
        if target is None:
            report(title, figure)
        else:
            report(title, figure, f"{target} s", seconds <= target and proved == seeds)

    seconds, proved = _median_time(instances("random:requests=100", 20), seconds=20)
    figure = f"median {seconds:.2f} s, {proved} proved"
    report("100 requests in 20 s, 20 seeds", figure, "9 in 10", proved >= 18)

    (instance,) = instances("theorem2:segments=40", 1)
    seconds, best = timed(solve, instance, deadline=instance.board.early_limit)
    met = best.proved and seconds < 30
    report("theorem2, f = 40, early", f"{seconds:.3f} s", "30 s", met)


def _median_time(cases: list[Instance], **budget: float) -> tuple[float, int]:
    """Return the median seconds to solve a case, and how many cases were proved."""
    runs = [timed(solve, case, **budget) for case in cases]
    proved = sum(solution.proved for _, solution in runs)
    return median(seconds for seconds, _ in runs), proved


def files() -> None:
    """Time the instance files that are named on the command line."""
    for name, instance in _named_files().items():
        seconds, best = timed(solve, instance, seconds=PATIENCE)
        figure = f"{seconds:.2f} s, [{best.lower}, {best.upper}]"
        report(name, figure, f"proved in {PATIENCE} s", best.proved)


def _named_files() -> dict[str, Instance]:
    paths = [Path(name) for name in sys.argv[1:] if name.endswith(".json")]
    return {path.name: load_instance(path) for path in paths}


def shifts() -> None:
    """Time the proofs of generated shifts. The solver was not tuned on these seeds."""
    for title, fares in [("each ride pays 1", False), ("fares", True)]:
        cases = [shift(seed, fares) for seed in range(1000, 1030)]
        _report_proofs(f"30 shifts, {title}", cases)


def _report_proofs(title: str, cases: list[Instance]) -> None:
    runs = [timed(solve, case, seconds=PATIENCE) for case in cases]
    proved = sum(best.proved for _, best in runs)
    typical = median(seconds for seconds, _ in runs)
    gap = max(best.upper / best.lower - 1 for _, best in runs)
    figure = f"{proved} proved, median {typical:.2f} s, gap {gap:.2%}"
    report(title, figure, f"all proved in {PATIENCE} s", proved == len(cases))


def large() -> None:
    """Measure the gap and the memory on random instances that are hard to prove."""
    for size in (200, 300, 500):
        cases = instances(f"random:requests={size}", 10)
        _report_proofs(f"{size} requests, 10 seeds", cases)

    (instance,) = instances("random:requests=5000", 1)
    seconds, best = timed(solve, instance, seconds=20)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "case.json"
        save_instance(instance, path)
        _, megabytes = measured(*ARENA, "opt", path, "--seconds", 20)
    gap = best.upper / best.lower - 1
    figure = f"gap {gap:.0%}, {seconds:.1f} s, {megabytes:.0f} MB"
    met = seconds < 21 and megabytes < 2000
    report("5,000 requests in 20 s", figure, "21 s, 2 GB", met)


def scaling() -> None:
    """Check that a finer unit of time costs little, and changes no answer."""
    slowdowns = []
    same_answers = True
    for instance in instances("random", 10):
        board = instance.board
        finer = Instance(
            board.retimed(board.time_limit * 3600, board.segments, 3600),
            [ride._replace(release=ride.release * 3600) for ride in instance.requests],
        )
        before, first = timed(solve, instance)
        after, second = timed(solve, finer)
        slowdowns.append(after / before)
        same_answers &= (first.lower, first.upper) == (second.lower, second.upper)
    figure = f"{median(slowdowns):.2f} times as long"
    met = same_answers and max(slowdowns) <= 3
    report("all times multiplied by 3,600", figure, "3 times, same answer", met)


def orienteering() -> None:
    """Compare with CP-SAT where every ride has length 0 and is released at time 0."""
    from peers import cp_sat

    shortfalls = []
    consistent = True
    for seed in range(8):
        instance = _orienteering_instance(seed)
        best = solve(instance)
        peer_revenue, peer_proved = cp_sat(instance, 20 if best.proved else 90)
        upper = peer_revenue if peer_proved else best.upper
        shortfalls.append(1 - best.lower / upper)
        consistent &= peer_revenue <= best.upper and best.lower <= upper
    figure = f"at most {max(shortfalls):.2%} below a proved bound"
    met = consistent and max(shortfalls) <= 0.01
    report("orienteering, 50 points, 8 seeds", figure, "1%", met)


def _orienteering_instance(seed: int) -> Instance:
    rng = random.Random(seed)
    points = [(rng.uniform(0, 100), rng.uniform(0, 100)) for _ in range(51)]
    weights = [[math.ceil(math.dist(a, b)) for b in points] for a in points]
    time_limit = rng.choice([200, 300, 400])
    board = Board.from_matrix(weights, time_limit=time_limit, segments=1)
    visits = [Request(node, node, 0, rng.randint(1, 100)) for node in range(1, 51)]
    return Instance(board, visits)


def peers() -> None:
    """Compare the time to a proof with that of general solvers.

    A peer that is stopped before its proof counts with its time so far.
    """
    from peers import cabs, cp_sat

    for size in (25, 40):
        cases = instances(f"random:requests={size}", 5)
        runs = [(case, *timed(solve, case)) for case in cases]
        for name, peer, target in [("CP-SAT", cp_sat, 100), ("didppy", cabs, 10)]:
            slowdowns = []
            stopped = 0
            for instance, seconds, best in runs:
                limit = max(PATIENCE, 1.5 * target * seconds)
                peer_seconds, (revenue, proved) = timed(peer, instance, limit)
                _check_agreement(name, revenue, proved, best)
                slowdowns.append(peer_seconds / seconds)
                stopped += not proved
            figure = f"median {median(slowdowns):.0f} times, {stopped} of 5 stopped"
            met = median(slowdowns) >= target
            report(f"{name}, {size} requests", figure, f"{target} times", met)


def peers_on_shifts() -> None:
    """Give the general solvers as long as we get, on shifts and on the named files."""
    from peers import cabs, cp_sat

    cases = {f"shift {seed}": shift(seed) for seed in range(1000, 1004)}
    for title, instance in (cases | _named_files()).items():
        seconds, best = timed(solve, instance, seconds=PATIENCE)
        figures = [f"we {_outcome(best.lower, best.proved, seconds)}"]
        for name, peer in [("CP-SAT", cp_sat), ("didppy", cabs)]:
            seconds, (revenue, proved) = timed(peer, instance, PATIENCE)
            _check_agreement(name, revenue, proved, best)
            figures.append(f"{name} {_outcome(revenue, proved, seconds)}")
        report(title, "; ".join(figures))


def _outcome(revenue: int, proved: bool, seconds: float) -> str:
    return f"{revenue}, proved in {seconds:.1f} s" if proved else f"{revenue}, no proof"


def _check_agreement(name: str, revenue: int, proved: bool, ours: Solution) -> None:
    if revenue > ours.upper or (proved and revenue < ours.lower):
        raise AssertionError(f"{name} found {revenue}, we [{ours.lower}, {ours.upper}]")


if __name__ == "__main__":
    warm_up()
    load_second_stage()
    run(proofs, files, shifts, large, scaling, orienteering, peers, peers_on_shifts)
