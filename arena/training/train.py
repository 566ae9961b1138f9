"""`arena.train`: check the arguments, and run the training loop."""

import contextlib
import hashlib
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from ..env.environment import RoldarpEnv
from ..env.mix import normalised_weights
from ..formats.files import FilePath, about, check_outputs, read_bytes
from ..game.errors import InputError, brief
from ..game.limits import check_seconds, whole
from ..policies.encoding import DEFAULT_SLOTS, VERSIONS, Encoding, EncodingName
from ..policies.policy_file import policy_encoding, require_rl_extra
from ..registry.catalog import AdversarySpec, listed
from ..registry.spec_files import input_files
from .hyperparameters import checked_hyperparameters
from .loop import Progress, TrainingLoop
from .progress import Training
from .run_files import RunFiles, RunOptions, checkpoint_path
from .time_limit import TimeLimit

DEFAULT_STEPS = 1_000_000
_MAX_SEED = 2**32 - 1  # NumPy's global generator takes no more
# The most of the time limit that may go to measuring the adversaries' revenues.
_CALIBRATION_SHARE = 0.05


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
        seconds: Return after about this long. Start-up, evaluations and hunts count,
            and the last two are cut short to fit.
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
        The final state of the run, with the evaluation of the best policy. Its
        `learned` is False if the run did not improve on the policy that it began with.

    Raises:
        InputError: If an argument is not valid, if `out` belongs to another run, or if
            it or the checkpoint would replace an input.
        PluginError: If an adversary fails.
    """
    check_seconds(seconds)
    limit = TimeLimit(seconds or math.inf)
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
    plugins = list(plugins)
    inputs = [*input_files(specs, plugins), *([start_from] if start_from else [])]
    _check_destinations(Path(out), log_dir, inputs)
    require_rl_extra()

    start = start_encoding = None
    if start_from is not None:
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
    from .learner import one_torch_thread
    from .trainer import Trainer

    evaluator = Evaluator(envs, weights, limit.share(_CALIBRATION_SHARE))
    with one_torch_thread(), contextlib.closing(Trainer(files, evaluator)) as trainer:
        if start is not None and files.latest is None:
            with about(start_from):
                trainer.learner.load_weights(start)
        if log_dir is not None:
            trainer.learner.log_to(log_dir)
        return TrainingLoop(trainer, goal, limit, progress).run()


def _check_destinations(
    out: Path, log_dir: FilePath | None, inputs: Sequence[FilePath]
) -> None:
    check_outputs([out])  # a folder has no name to derive the checkpoint's from
    outputs = [out, checkpoint_path(out)]
    check_outputs(outputs, inputs)
    if log_dir is None:
        return
    for output in outputs:
        if Path(log_dir).resolve().is_relative_to(output.resolve()):
            raise InputError(f"{output}: the logs need a folder of another name")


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
