"""`arena.train`: check the arguments, and run the training loop."""

import contextlib
import hashlib
import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from ..env.environment import RoldarpEnv
from ..env.mix import normalised_weights
from ..formats.files import FilePath, about, check_distinct, check_writable, read_bytes
from ..game.errors import InputError, brief
from ..game.limits import check_seconds, whole
from ..policies.encoding import DEFAULT_SLOTS, VERSIONS, Encoding, EncodingName
from ..policies.policy_file import policy_encoding, require_rl_extra
from ..registry.catalog import AdversarySpec, listed
from ..workers.interrupts import deferred_interrupt
from .hyperparameters import checked_hyperparameters
from .progress import Training
from .run_files import RunFiles, RunOptions

if TYPE_CHECKING:
    from .trainer import Trainer

DEFAULT_STEPS = 1_000_000
_MAX_SEED = 2**32 - 1  # NumPy's global generator takes no more
_MAX_STEPS_BETWEEN_CHECKPOINTS = 100_000
_MIN_CHECKPOINTS = 10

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
    """Train a policy with MaskablePPO. This needs the extra `rl`.

    The best policy is kept in `out`, and the latest in a checkpoint beside it. If those
    files exist, the run resumes. Ctrl-C ends it early, with both saved.

    Args:
        adversaries: One adversary or several, each a name, file, class or `Instance`.
        out: The zip file for the best policy.
        steps: Stop at this many steps, those of earlier runs included. The default is a
            million, or no limit if `seconds` is given.
        seconds: Stop after this long.
        seed: The seed of the network and of the games.
        slots: How many requests the policy sees. The default is that of `start_from`,
            or 32.
        reward: `"revenue"` for the revenue of each step, or `"ratio"` for ALG/OPT at
            the end of each game, which is slower.
        plugins: More files or folders in which to find names.
        progress: Is called after each update with the state of the run, and with the
            share of it that is done.
        weights: Each adversary's part of the steps, and of the choice of the best
            policy. The default is equal parts.
        start_from: A policy file whose weights a new run begins with.
        hunt: Whether to search for the policy's worst case at each checkpoint, and to
            train on the findings too.
        encoding: What the policy sees. The default is that of `start_from`; or else
            `"rates"`, and with `hunt`, `"routes"`.
        hyperparameters: Values by name, such as `{"learning_rate": 3e-4}`. A resumed
            run keeps those that were set before.
        log_dir: A folder for TensorBoard's logs.

    Returns:
        The final state of the run, with the evaluation of the best policy.

    Raises:
        InputError: If an argument is not valid, or `out` belongs to another run.
        PluginError: If an adversary fails.
    """
    began = time.monotonic()
    check_seconds(seconds)
    if steps is not None:
        goal: float = whole(steps, "steps")
    else:
        goal = DEFAULT_STEPS if seconds is None else math.inf
    seed = whole(seed, "seed", 0, _MAX_SEED)
    tuned = checked_hyperparameters(hyperparameters or {})
    specs: list[Any] = listed(adversaries) or ["random"]
    if weights is None:
        weights = [1] * len(specs)
    weights = normalised_weights(weights, len(specs))
    check_writable(out)
    require_rl_extra()

    start = start_encoding = None
    if start_from is not None:
        check_distinct(out, start_from)
        start = read_bytes(start_from)
        with about(start_from):
            start_encoding = policy_encoding(start)
    encoding_name = _choose_encoding(encoding, start_encoding, hunt)
    if slots is None:
        slots = start_encoding.slots if start_encoding else DEFAULT_SLOTS
    envs = [
        RoldarpEnv(spec, slots, reward, plugins, encoding=encoding_name)
        for spec in specs
    ]
    options = RunOptions(
        hunt=bool(hunt),
        encoding=encoding_name,
        slots=envs[0].encoding.slots,
        adversaries=[env.label for env in envs],
        weights=None if len(set(weights)) == 1 else weights,
        reward=reward,
        seed=seed,
        start_digest=hashlib.sha256(start).hexdigest() if start else None,
    )
    files = RunFiles(Path(out), options)
    files.hyperparameters |= tuned

    from .evaluator import Evaluator
    from .trainer import Trainer

    with contextlib.closing(Trainer(files, Evaluator(envs, weights))) as trainer:
        if start is not None and files.latest is None:
            with about(start_from):
                trainer.learner.load_weights(start)
        if log_dir is not None:
            trainer.learner.log_to(log_dir)
        return _run(trainer, goal, began, seconds or math.inf, progress)


def _choose_encoding(
    asked: EncodingName | None, start: Encoding | None, hunt: bool
) -> EncodingName:
    """Return the encoding that was asked for, or that of the policy to start from."""
    name: Any = asked
    if name is None and start is not None:
        name = start.spec
    elif name is None:
        name = "routes" if hunt else "rates"
    if not isinstance(name, str) or name not in VERSIONS:
        raise InputError(
            f"train needs the encoding 'rates' or 'routes', not {brief(name)}"
        )
    if start is not None and name != start.spec:
        raise InputError(
            f"the policy to start from has the encoding {start.spec}, not {name}"
        )
    return name


def _run(
    trainer: "Trainer",
    goal: float,
    began: float,
    seconds: float,
    progress: Progress | None,
) -> Training:
    """Learn until `goal` steps are done or `seconds` have passed since `began`."""
    learner = trainer.learner
    planned_steps = None
    if goal < math.inf:
        rollouts = max(0, math.ceil((goal - learner.steps) / learner.rollout_steps))
        planned_steps = learner.steps + rollouts * learner.rollout_steps
    trainer.state = replace(
        trainer.state, resumed_from=learner.steps, planned_steps=planned_steps
    )
    interval = min(_MAX_STEPS_BETWEEN_CHECKPOINTS, goal / _MIN_CHECKPOINTS)
    with deferred_interrupt() as interrupted:
        trainer.checkpoint()
        last_checkpoint = learner.steps
        while not interrupted.is_set():
            steps_done = learner.steps / goal if goal else 1
            done = min(max(steps_done, (time.monotonic() - began) / seconds), 1)
            if progress:
                progress(replace(trainer.state, steps=learner.steps), done)
            if done == 1 or interrupted.is_set():
                break
            learner.learn(remaining=1 - done)
            if learner.steps - last_checkpoint >= interval:
                trainer.checkpoint(may_hunt=not interrupted.is_set())
                last_checkpoint = learner.steps
        if last_checkpoint < learner.steps:
            trainer.checkpoint(may_hunt=not interrupted.is_set())
    return replace(trainer.state, steps=learner.steps, interrupted=interrupted.is_set())
