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

from arena import Board, Instance, Request, load_instance, save_instance, solve
from arena.solver.solve import warm_up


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
    for name in sys.argv[1:]:
        if name.endswith(".json"):
            seconds, best = timed(solve, load_instance(name), seconds=20)
            report(Path(name).name, f"{seconds:.2f} s, [{best.lower}, {best.upper}]")


def large() -> None:
    """Measure the gap and the memory on random instances that are hard to prove."""
    cases = instances("random:requests=500", 5)
    solutions = [solve(case, seconds=20) for case in cases]
    gaps = [best.upper / best.lower - 1 for best in solutions]
    figure = f"gap {min(gaps):.1%} to {max(gaps):.1%}"
    report("500 requests in 20 s, 5 seeds", figure, "under 3%", max(gaps) < 0.03)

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
                limit = max(10, 1.5 * target * seconds)
                peer_seconds, (revenue, proved) = timed(peer, instance, limit)
                if revenue > best.upper or (proved and revenue != best.lower):
                    raise AssertionError(
                        f"{name} found {revenue}, we [{best.lower}, {best.upper}]"
                    )
                slowdowns.append(peer_seconds / seconds)
                stopped += not proved
            figure = f"median {median(slowdowns):.0f} times, {stopped} of 5 stopped"
            met = median(slowdowns) >= target
            report(f"{name}, {size} requests", figure, f"{target} times", met)


if __name__ == "__main__":
    warm_up()
    run(proofs, files, large, scaling, orienteering, peers)
