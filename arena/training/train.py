"""Training with checkpoints, resumption and evaluation on unseen seeds."""

import contextlib
import hashlib
import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from ..env.environment import RoldarpEnv
from ..env.mix import shares
from ..formats.files import FilePath, about, check_distinct, check_writable, read_bytes
from ..game.errors import InputError, brief
from ..game.limits import check_seconds, whole
from ..policies.encoding import DEFAULT_SLOTS, VERSIONS, Encoding, Form
from ..policies.policy_file import policy_encoding, require_extra
from ..registry.catalog import AdversarySpec, listed
from ..workers.interrupts import deferred_interrupt
from .hyperparameters import checked
from .progress import Training
from .run_files import RunFiles

if TYPE_CHECKING:
    from .trainer import Trainer

DEFAULT_STEPS = 1_000_000
_EVALUATE_EVERY = 100_000

Progress = Callable[[Training, float], None]


def train(
    adversaries: AdversarySpec | Iterable[AdversarySpec] = "random",
    *,
    out: FilePath,
    steps: int | None = None,
    seconds: float | None = None,
    seed: int = 0,
    slots: int | None = None,
    reward: Literal["revenue", "ratio"] = "revenue",
    plugins: Iterable[FilePath] = (),
    progress: Progress | None = None,
    weights: Sequence[float] | None = None,
    start_from: FilePath | None = None,
    hunt: bool = False,
    encoding: Literal["rates", "routes"] | None = None,
    hyperparameters: Mapping[str, Any] | None = None,
    log_dir: FilePath | None = None,
) -> Training:
    """Train MaskablePPO, keeping the best policy in `out` and the latest in a checkpoint.

    If those files exist, training resumes. Ctrl-C ends the run early, with both saved.

    Args:
        steps: stop at this total, earlier runs included. Without `seconds`, a million by default.
        seconds: stop after this long.
        slots, encoding: by default those of `start_from`; or 32, and with `hunt` "routes".
        progress: called after each update, with the share of the run that is done.
        weights: each adversary's part of the steps, and of the choice of the best policy.
        start_from: a policy whose weights a new run begins with.
        hunt: search for the policy's worst case at each evaluation, and train on that too.
        hyperparameters: such as `{"learning_rate": 3e-4}`. A resumed run keeps its earlier ones.
        log_dir: a folder for TensorBoard's logs.
    """
    began = time.monotonic()
    check_seconds(seconds)
    default_goal = math.inf if seconds else DEFAULT_STEPS
    goal = default_goal if steps is None else whole(steps, "steps")
    seed = whole(seed, "seed", 0, 2**32 - 1)
    tuned = checked(hyperparameters or {})
    specs: list[Any] = listed(adversaries) or ["random"]
    parts = shares([1] * len(specs) if weights is None else weights, len(specs))
    check_writable(out)
    require_extra()
    start = None if start_from is None else read_bytes(start_from)
    with about(start_from):
        inherited = None if start is None else policy_encoding(start)
    sight = _encoding(slots, encoding, inherited, hunt)
    envs = [
        RoldarpEnv(spec, sight.slots, reward, plugins, encoding=sight.form)
        for spec in specs
    ]
    settings: dict[str, Any] = {
        "hunt": bool(hunt),
        "encoding": sight.form,
        "slots": sight.slots,
        "adversaries": ["+".join(env.adversaries) for env in envs],
        "weights": None if len(set(parts)) == 1 else parts,
        "reward": reward,
        "seed": seed,
    }
    if start and start_from:
        check_distinct(out, start_from)
        settings["from"] = hashlib.sha256(start).hexdigest()
    files = RunFiles(Path(out), settings)
    files.hyperparameters |= tuned

    from .judge import Judge
    from .trainer import Trainer

    with contextlib.closing(Trainer(files, Judge(envs, parts))) as trainer:
        if start and not files.latest:
            with about(start_from):
                trainer.learner.adopt(start)
        if log_dir is not None:
            trainer.learner.log_to(log_dir)
        return _run(trainer, goal, began, seconds or math.inf, progress)


def _encoding(
    slots: int | None, form: Form | None, inherited: Encoding | None, hunt: bool
) -> Encoding:
    usual = inherited or Encoding(DEFAULT_SLOTS, "routes" if hunt else "rates")
    form = form or usual.form
    if form not in list(VERSIONS):
        raise InputError(
            f"train needs the encoding 'rates' or 'routes', not {brief(form)}"
        )
    if inherited and form != inherited.form:
        raise InputError(
            f"the policy to start from has the encoding {inherited.form}, not {form}"
        )
    return Encoding(usual.slots if slots is None else slots, form)


def _run(
    trainer: "Trainer",
    goal: float,
    began: float,
    seconds: float,
    progress: Progress | None,
) -> Training:
    learner = trainer.learner
    resumed_from = evaluated = learner.steps
    planned = None
    if goal < math.inf:
        rollouts = max(0, math.ceil((goal - resumed_from) / learner.rollout))
        planned = resumed_from + rollouts * learner.rollout
    trainer.state = replace(
        trainer.state, resumed_from=resumed_from, planned_steps=planned
    )
    with deferred_interrupt() as interrupted:
        trainer.checkpoint()
        while not interrupted.is_set():
            done = max(
                learner.steps / goal if goal else 1,
                (time.monotonic() - began) / seconds,
            )
            if progress:
                progress(replace(trainer.state, steps=learner.steps), min(done, 1))
            if done >= 1 or interrupted.is_set():
                break
            learner.learn(remaining=1 - done)
            if learner.steps - evaluated >= min(_EVALUATE_EVERY, goal / 10):
                trainer.checkpoint(may_hunt=not interrupted.is_set())
                evaluated = learner.steps
        if evaluated < learner.steps:
            trainer.checkpoint(may_hunt=not interrupted.is_set())
    return replace(trainer.state, steps=learner.steps, interrupted=interrupted.is_set())
