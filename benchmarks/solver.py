"""The solver's reach and speed. Instance files named on the command line are timed too."""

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
    for size, seeds, target in [
        (10, 1000, 1e-4),
        (25, 40, None),
        (40, 40, 0.3),
        (60, 30, 1),
    ]:
        runs = [
            timed(solve, each) for each in instances(f"random:requests={size}", seeds)
        ]
        middle, proved = (
            median(run[0] for run in runs),
            sum(run[1].proved for run in runs),
        )
        figure = f"median {middle * 1000:.3g} ms, {proved} proved"
        met = None if target is None else middle <= target and proved == seeds
        report(
            f"{size} requests, {seeds} seeds",
            figure,
            f"{target} s" if target else "",
            met,
        )
    runs = [
        timed(solve, each, seconds=20) for each in instances("random:requests=100", 20)
    ]
    proved = sum(run[1].proved for run in runs)
    figure = f"median {median(run[0] for run in runs):.2f} s, {proved} proved"
    report("100 requests in 20 s, 20 seeds", figure, "9 in 10", proved >= 18)
    (instance,) = instances("theorem2:segments=40", 1)
    seconds, best = timed(solve, instance, deadline=instance.board.early_limit)
    report(
        "theorem2, f = 40, early",
        f"{seconds:.3f} s",
        "30 s",
        best.proved and seconds < 30,
    )


def files() -> None:
    for path in (Path(name) for name in sys.argv[1:] if name.endswith(".json")):
        seconds, best = timed(solve, load_instance(path), seconds=20)
        report(path.name, f"{seconds:.2f} s, [{best.lower}, {best.upper}]")


def large() -> None:
    solutions = [
        solve(each, seconds=20) for each in instances("random:requests=500", 5)
    ]
    gaps = [best.upper / best.lower - 1 for best in solutions]
    figure = f"gap {min(gaps):.1%} to {max(gaps):.1%}"
    report("500 requests in 20 s, 5 seeds", figure, "under 3%", max(gaps) < 0.03)
    (instance,) = instances("random:requests=5000", 1)
    seconds, best = timed(solve, instance, seconds=20)
    with tempfile.TemporaryDirectory() as folder:
        save_instance(instance, f"{folder}/case.json")
        megabytes = measured(*ARENA, "opt", f"{folder}/case.json", "--seconds", 20)[1]
    figure = (
        f"gap {best.upper / best.lower - 1:.0%}, {seconds:.1f} s, {megabytes:.0f} MB"
    )
    report(
        "5,000 requests in 20 s",
        figure,
        "21 s, 2 GB",
        seconds < 21 and megabytes < 2000,
    )


def scaling() -> None:
    ratios, same = [], True
    for instance in instances("random", 10):
        board = instance.board
        rides = [
            ride._replace(release=ride.release * 3600) for ride in instance.requests
        ]
        longer = Instance(
            board.retimed(board.time_limit * 3600, board.segments, 3600), rides
        )
        (before, first), (after, second) = timed(solve, instance), timed(solve, longer)
        ratios.append(after / before)
        same = same and (first.lower, first.upper) == (second.lower, second.upper)
    figure = f"{median(ratios):.2f} times as long"
    report(
        "all times multiplied by 3,600",
        figure,
        "3 times, same answer",
        same and max(ratios) <= 3,
    )


def orienteering() -> None:
    from peers import cp_sat

    shortfalls, valid = [], True
    for seed in range(8):
        draw = random.Random(seed)
        points = [(draw.uniform(0, 100), draw.uniform(0, 100)) for _ in range(51)]
        weights = [[math.ceil(math.dist(a, b)) for b in points] for a in points]
        board = Board.from_matrix(
            weights, time_limit=draw.choice([200, 300, 400]), segments=1
        )
        instance = Instance(
            board, [Request(n, n, 0, draw.randint(1, 100)) for n in range(1, 51)]
        )
        best = solve(instance)
        theirs, proved = cp_sat(instance, 20 if best.proved else 90)
        shortfalls.append(1 - best.lower / (theirs if proved else best.upper))
        valid = valid and theirs <= best.upper and shortfalls[-1] >= 0
    figure = f"at most {max(shortfalls):.2%} below a proved bound"
    report(
        "orienteering, 50 points, 8 seeds",
        figure,
        "1%",
        valid and max(shortfalls) <= 0.01,
    )


def peers() -> None:
    """A peer that is stopped before its proof counts with its time so far, as a lower bound."""
    from peers import cabs, cp_sat

    for size in (25, 40):
        cases = [
            (each, *timed(solve, each))
            for each in instances(f"random:requests={size}", 5)
        ]
        for name, peer, target in [("CP-SAT", cp_sat, 100), ("didppy", cabs, 10)]:
            ratios, stopped = [], 0
            for instance, ours, best in cases:
                theirs, (revenue, proved) = timed(
                    peer, instance, max(10, 1.5 * target * ours)
                )
                if revenue > best.upper or (proved and revenue != best.lower):
                    raise AssertionError(
                        f"{name} found {revenue}, we [{best.lower}, {best.upper}]"
                    )
                ratios.append(theirs / ours)
                stopped += not proved
            figure = f"median {median(ratios):.0f} times, {stopped} of 5 stopped"
            report(
                f"{name}, {size} requests",
                figure,
                f"{target} times",
                median(ratios) >= target,
            )


if __name__ == "__main__":
    warm_up()
    run(proofs, files, large, scaling, orienteering, peers)
