"""The environment's speed, and what training achieves.

Name the parts to run, as in `python benchmarks/learning.py speed`. The parts that train
policies take several minutes each.
"""

import math
import random
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

import gymnasium
from common import report, run, timed

from arena import Algorithm, as_algorithm, hunt, play, tournament, train
from arena.policies.encoding import Encoding
from arena.policies.layout import WAIT_RELEASE

TEST_SEEDS = 100
HUNTED_POLICY = Path(__file__).parents[1] / "tests" / "stored" / "policy-2.zip"
GREEDY_AND_SBP = ["sbp", "richest", "nearest", "best-rate"]


def steps_per_second(env: gymnasium.Env[Any, Any], steps: int) -> float:
    """Take random legal actions, resets included, and count in CPU time."""
    draw = random.Random(0).random
    began = time.process_time()
    _, info = env.reset()
    for _ in range(steps):
        # CartPole has no mask, and two actions.
        legal = info["action_mask"].nonzero()[0] if info else (0, 1)
        action = legal[int(draw() * len(legal))]
        _, _, terminated, truncated, info = env.step(action)
        if terminated or truncated:
            _, info = env.reset()
    return steps / (time.process_time() - began)


def speed() -> None:
    """Compare with CartPole in short turns, so that load affects both alike."""
    ours = gymnasium.make("arena:ROLDARP-v0")
    cartpole = gymnasium.make("CartPole-v1")
    ours.reset(seed=0)
    rates, ratios = [], []
    for _ in range(50):
        rates.append(steps_per_second(ours, 2000))
        ratios.append(rates[-1] / steps_per_second(cartpole, 5000))
    ratio = median(ratios)
    figure = f"{ratio:.3f} ({median(rates):,.0f} steps a second)"
    report("speed against CartPole-v1", figure, target="0.4", met=ratio >= 0.4)


def constant_policy(action: int) -> type[Algorithm]:
    """Take this action wherever it is legal, and otherwise wait for a release."""
    return as_algorithm(
        lambda _, mask: action if mask[action] else WAIT_RELEASE, f"constant-{action}"
    )


def mean_on_random(algorithm: Any) -> float:
    """Return the mean ALG/OPT against `random`, on seeds that training never uses."""
    (standing,) = tournament(algorithm, "random", seeds=TEST_SEEDS).standings
    return float(standing.mean or 0)


def report_guarded(policy: str) -> None:
    """Report a policy's mean ALG/OPT on `random`, alone and under the guard."""
    alone = mean_on_random(policy)
    guarded = mean_on_random(f"guard:adviser={policy}")
    report(f"mean ALG/OPT on {TEST_SEEDS} seeds, alone", f"{alone:.3f}")
    report("the same, guarded", f"{guarded:.3f}", "0.885", guarded >= 0.885)


def guard() -> None:
    """Measure what the guard costs a stored policy, which was trained with hunts."""
    report_guarded(str(HUNTED_POLICY))


def average_case() -> None:
    """Train against `random`, and compare with the built-ins and constant policies."""
    built_ins = [*GREEDY_AND_SBP, "sbp-plus", "replan", "random"]
    constants = [constant_policy(action) for action in range(Encoding().actions)]
    with tempfile.TemporaryDirectory() as folder:
        untrained, trained = f"{folder}/untrained.zip", f"{folder}/trained.zip"
        train(out=untrained, steps=0)
        seconds, _ = timed(train, out=trained)
        report("training by default", f"{seconds:.0f} s", "600 s", seconds <= 600)
        field = [*built_ins, untrained, trained, *constants]
        standings = tournament(field, "random", seeds=TEST_SEEDS).standings
        report_guarded(trained)

    means = {each.algorithm: float(each.mean or 0) for each in standings}
    best_constant = max((each.name for each in constants), key=means.__getitem__)
    for standing in sorted(standings, key=lambda each: -means[each.algorithm]):
        name = standing.algorithm
        if name == best_constant or not name.startswith("constant"):
            bound = "" if standing.exact else ">="
            figure = f"{bound}{means[name]:.3f} +- {standing.margin:.3f}"
            report(f"mean ALG/OPT on {TEST_SEEDS} seeds: {name}", figure)
    lead = means["trained"] - max(means[name] for name in GREEDY_AND_SBP)
    report("the policy's lead over SBP and greedy", f"{lead:.3f}", "above 0", lead > 0)
    report("sbp-plus", f"{means['sbp-plus']:.3f}", "0.86", means["sbp-plus"] >= 0.86)


def worst_case() -> None:
    """Train against `theorem1`, where no algorithm earns more than 101 of 200."""
    matches = []
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(3):
            policy = f"{folder}/{seed}.zip"
            train("theorem1", out=policy, steps=150_000, seed=seed)
            matches.append(play(policy, "theorem1"))
    scores = [f"{match.alg}/{match.opt_early.upper}" for match in matches]
    met = set(scores) == {"101/200"}
    report("against theorem1, 3 seeds", ", ".join(scores), "101/200", met)


def hunted() -> None:
    """Train with hunts, and check each policy with a fresh hunt."""
    seeds_met = 0
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(3):
            policy = f"{folder}/{seed}.zip"
            seconds, _ = timed(train, out=policy, seed=seed, hunt=True)
            mean = mean_on_random(policy)
            ratio = float(hunt(policy, seconds=60, seed=100 + seed).ratio or math.nan)
            figure = f"{seconds:.0f} s, ALG/OPT {mean:.3f}, hunt {ratio:.2f}"
            report(f"seed {seed}", figure)
            if seconds <= 1200 and mean >= 0.89 and ratio <= 6:
                seeds_met += 1
    report("seeds within 1200 s, 0.89 and 6", f"{seeds_met} of 3", "2", seeds_met >= 2)


if __name__ == "__main__":
    run(speed, guard, average_case, worst_case, hunted)
