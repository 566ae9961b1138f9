"""Training with checkpoints, resumption and evaluation on unseen seeds."""

import math
import statistics
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from ..env.environment import RoldarpEnv
from ..formats.files import FilePath, about, check_writable, read_bytes, write_whole
from ..game.errors import InputError
from ..game.instance import Instance, instance_key
from ..game.limits import check_seconds, whole
from ..policies.encoding import DEFAULT_SLOTS
from ..policies.policy_file import read_settings, require_extra, with_settings
from ..registry.catalog import AdversarySpec, listed
from ..solver.solve import solve
from ..workers.interrupts import deferred_interrupt

if TYPE_CHECKING:
    from .learner import Learner

DEFAULT_STEPS = 1_000_000
_EVALUATE_EVERY = 100_000
_EPISODES = 200
_SOLVED_EPISODES = 8
_SOLVER_WORK = 200_000_000


@dataclass(frozen=True)
class Evaluation:
    """The policy's play against one adversary, on seeds that it never trains on."""

    adversary: str
    mean_revenue: float
    mean_alg_over_opt: float
    """Over the first few of those seeds. It is only a lower bound unless `exact`."""
    exact: bool


@dataclass(frozen=True)
class Training:
    """How far a run has come. `best` describes the policy in `out`."""

    out: str
    steps: int
    best_steps: int
    best: tuple[Evaluation, ...]
    latest: tuple[Evaluation, ...]
    resumed_from: int = 0
    interrupted: bool = False


def train(
    adversaries: AdversarySpec | Iterable[AdversarySpec] = "random",
    *,
    out: FilePath,
    steps: int | None = None,
    seconds: float | None = None,
    seed: int = 0,
    slots: int = DEFAULT_SLOTS,
    reward: Literal["revenue", "ratio"] = "revenue",
    plugins: Iterable[FilePath] = (),
    progress: Callable[[Training, float], None] | None = None,
) -> Training:
    """Train MaskablePPO, keeping the best policy in `out` and the latest in a checkpoint.

    If those files exist, training resumes. Ctrl-C ends the run early, with both saved.

    Args:
        steps: stop at this total, earlier runs included. Without `seconds`, a million by default.
        seconds: stop after this long.
        progress: called after each update, with the share of the run that is done.
    """
    began = time.monotonic()
    check_seconds(seconds)
    default_goal = math.inf if seconds else DEFAULT_STEPS
    goal = default_goal if steps is None else whole(steps, "steps")
    seed = whole(seed, "seed", 0, 2**32 - 1)
    check_writable(out)
    require_extra()
    specs: list[Any] = listed(adversaries) or ["random"]
    envs = [RoldarpEnv(spec, slots, reward, plugins) for spec in specs]
    labels = ["+".join(env.adversaries) for env in envs]
    run = _Run(Path(out), {"encoding": 1, "slots": slots, "adversaries": labels, "reward": reward, "seed": seed})
    saved = run.resume()

    from .learner import Learner

    with about(out):
        learner = Learner(envs, seed, reward == "ratio", saved)
    state = replace(run.state, steps=learner.steps, resumed_from=learner.steps)
    with deferred_interrupt() as interrupted:
        state = run.checkpoint(learner, state)
        evaluated = learner.steps
        while not interrupted.is_set():
            spent = (time.monotonic() - began) / (seconds or math.inf)
            done = max(learner.steps / goal if goal else 1, spent)
            if progress:
                progress(state, min(done, 1))
            if done >= 1:
                break
            learner.learn(remaining=1 - done)
            state = replace(state, steps=learner.steps)
            if learner.steps - evaluated >= min(_EVALUATE_EVERY, goal / 10):
                state, evaluated = run.checkpoint(learner, state), learner.steps
        if evaluated < learner.steps:
            state = run.checkpoint(learner, state)
    return replace(state, interrupted=interrupted.is_set())


class _Run:
    """The two files of a run, and the best evaluation that they have seen."""

    def __init__(self, out: Path, settings: dict[str, Any]) -> None:
        self.out, self.settings = out, settings
        self.latest = out.with_name(f"{out.stem}.checkpoint.zip")
        self.state = Training(str(out), 0, 0, (), ())
        self.merit = -math.inf
        self._optima: dict[str, tuple[int, int]] = {}

    def resume(self) -> bytes | None:
        """The most advanced model on disk. Files of another run are refused, not replaced."""
        content = None
        for path in filter(Path.exists, (self.out, self.latest)):
            content = read_bytes(path)
            with about(path):
                stored = read_settings(content) or {}
                for key, value in self.settings.items():
                    if stored.get(key) != value:
                        raise InputError(
                            f"this policy was trained with {key} {stored.get(key)}, not {value}; "
                            "give the same to resume it, or another --out"
                        )
            if path == self.out:
                best = tuple(Evaluation(**entry) for entry in stored["evaluation"])
                self.merit = stored["merit"]
                self.state = replace(self.state, best_steps=stored["steps"], best=best)
        return content

    def checkpoint(self, learner: "Learner", state: Training) -> Training:
        merit, outcomes = learner.evaluate(_EPISODES)
        latest = tuple(map(self._summarise, self.settings["adversaries"], outcomes))
        figures = {"steps": learner.steps, "merit": merit, "evaluation": list(map(vars, latest))}
        content = with_settings(learner.archive(), self.settings | figures)
        write_whole(self.latest, content)
        if merit > self.merit:
            self.merit = merit
            write_whole(self.out, content)
            state = replace(state, best=latest, best_steps=learner.steps)
        return replace(state, latest=latest)

    def _summarise(self, adversary: str, games: list[tuple[int, Instance]]) -> Evaluation:
        shares, exact = [], True
        for revenue, instance in games[:_SOLVED_EPISODES]:
            key = instance_key(instance)
            if key not in self._optima:
                solution = solve(instance, work=_SOLVER_WORK)
                self._optima[key] = solution.lower, solution.upper
            lower, upper = self._optima[key]
            shares.append(revenue / upper if upper else 1.0)
            exact = exact and lower == upper
        mean = statistics.fmean(revenue for revenue, _ in games)
        return Evaluation(adversary, mean, statistics.fmean(shares), exact)
