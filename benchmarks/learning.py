"""The environment's speed, and what training achieves."""

import math
import random
import tempfile
from collections.abc import Callable
from statistics import fmean, median
from typing import Any

import gymnasium
from common import report, run, timed

from arena import as_algorithm, hunt, play, tournament, train
from arena.policies.encoding import Encoding
from arena.training.progress import Training


def _steps_a_second(env: gymnasium.Env[Any, Any], steps: int) -> float:
    """Random legal actions, resets included."""
    draw = random.Random(0).random

    def loop() -> None:
        _, info = env.reset()
        for _ in range(steps):
            legal = info["action_mask"].nonzero()[0] if info else (0, 1)
            _, _, terminated, truncated, info = env.step(
                legal[int(draw() * len(legal))]
            )
            if terminated or truncated:
                _, info = env.reset()

    return steps / timed(loop)[0]


def speed() -> None:
    ours, cartpole = gymnasium.make("arena:ROLDARP-v0"), gymnasium.make("CartPole-v1")
    ours.reset(seed=0)
    pairs = [
        (_steps_a_second(ours, 5000), _steps_a_second(cartpole, 15_000))
        for _ in range(50)
    ]
    ratio = median(a / b for a, b in pairs)
    figure = f"{ratio:.2f} ({median(a for a, _ in pairs):,.0f} steps a second)"
    report("speed against CartPole-v1", figure, "1/3", ratio >= 1 / 3)


def _constant(action: int) -> Any:
    """Always this action where it is legal, and otherwise a wait for the next release."""
    return as_algorithm(
        lambda _, mask: action if mask[action] else 0, f"constant-{action}"
    )


def average_case() -> None:
    with tempfile.TemporaryDirectory() as folder:
        train(out=f"{folder}/untrained.zip", steps=0)
        seconds, _ = timed(train, out=f"{folder}/trained.zip")
        report(
            "training, default settings", f"{seconds:.0f} s", "600 s", seconds <= 600
        )
        built_in = [
            "sbp",
            "sbp-plus",
            "richest",
            "nearest",
            "best-rate",
            "replan",
            "random",
        ]
        constants = [_constant(action) for action in range(Encoding().actions)]
        policies = [f"{folder}/untrained.zip", f"{folder}/trained.zip"]
        standings = tournament(
            [*built_in, *policies, *constants], "random", seeds=100
        ).standings
    lines = {
        line.algorithm: line
        for line in sorted(standings, key=lambda line: -(line.mean or 0))
    }
    best_constant = next(name for name in lines if name.startswith("constant"))
    for name, line in lines.items():
        if name == best_constant or not name.startswith("constant"):
            figure = f"{'' if line.exact else '>='}{float(line.mean or 0):.3f} +- {line.margin:.3f}"
            report(f"mean ALG/OPT on 100 seeds: {name}", figure)
    mean = {name: float(line.mean or 0) for name, line in lines.items()}
    lead = mean["trained"] - max(
        mean[name] for name in ("sbp", "richest", "nearest", "best-rate")
    )
    report("the policy's lead over SBP and greedy", f"{lead:.3f}", "above 0", lead > 0)
    report("sbp-plus", f"{mean['sbp-plus']:.3f}", "0.86", mean["sbp-plus"] >= 0.86)


def worst_case() -> None:
    earned = []
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(3):
            train("theorem1", out=f"{folder}/{seed}.zip", steps=150_000, seed=seed)
            match = play(f"{folder}/{seed}.zip", "theorem1")
            earned.append(match.alg if match.opt_early == (200, 200) else 0)
    report("against theorem1, 3 seeds", f"{earned} of 200", "101", fmean(earned) == 101)


def _curve() -> Callable[[Training, float], None]:
    shown: set[int] = set()

    def progress(state: Training, done: float) -> None:
        if state.findings not in shown:
            shown.add(state.findings)
            figure = f"revenue {state.latest[0].mean_revenue:.0f}, ratio {state.latest_ratio:.2f}"
            report(f"  step {state.steps:,}", figure)

    return progress


def hunted() -> None:
    met = 0
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(3):
            policy = f"{folder}/{seed}.zip"
            seconds, _ = timed(
                train, out=policy, seed=seed, hunt=True, progress=_curve()
            )
            mean = float(tournament(policy, "random", seeds=100).standings[0].mean or 0)
            ratio = float(hunt(policy, seconds=60, seed=100 + seed).ratio or math.nan)
            report(
                f"seed {seed}", f"{seconds:.0f} s, ALG/OPT {mean:.3f}, hunt {ratio:.2f}"
            )
            met += seconds <= 1200 and mean >= 0.89 and ratio <= 6
    report("seeds within 1200 s, 0.89 and 6", f"{met} of 3", "2", met >= 2)


if __name__ == "__main__":
    run(speed, average_case, worst_case, hunted)
