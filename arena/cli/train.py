"""`arena train`: train a policy, and show its evaluations as a table."""

import math
import shlex
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ..game.errors import InputError
from ..game.limits import check_seconds
from . import options

if TYPE_CHECKING:
    from ..training.progress import Evaluation, Training
    from .screen import Screen

_NO_TIME = 1e-3  # a time limit must be above 0


def train(
    out: Annotated[
        Path,
        typer.Option(
            metavar="FILE", help="The best policy goes here; it resumes if it exists."
        ),
    ],
    adversary: options.Adversaries = None,
    weight: Annotated[
        list[float] | None,
        typer.Option(
            metavar="W", help="An adversary's part of the mix; one for each -d."
        ),
    ] = None,
    steps: Annotated[
        int | None, typer.Option(metavar="N", help="Steps in all.  [default: 1000000]")
    ] = None,
    seconds: options.Seconds = None,
    seed: options.Seed = 0,
    hunt: Annotated[
        bool,
        typer.Option(
            "--hunt", help="Hunt for the policy's worst cases, and train on them."
        ),
    ] = False,
    start_from: Annotated[
        Path | None,
        typer.Option("--from", metavar="POLICY", help="Start from these weights."),
    ] = None,
    slots: Annotated[
        int | None,
        typer.Option(metavar="N", help="Requests that the policy sees.  [default: 32]"),
    ] = None,
    encoding: Annotated[
        Literal["rates", "routes"] | None,
        typer.Option(
            help="What it sees of them.  [default: rates; with --hunt, routes]"
        ),
    ] = None,
    reward: Annotated[
        Literal["revenue", "ratio"],
        typer.Option(help="Revenue, or ALG/OPT at the end (slower)."),
    ] = "revenue",
    tuning: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="NAME=VALUE",
            help="A hyperparameter, such as learning_rate=3e-4; may be repeated.",
        ),
    ] = None,
    log_dir: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Write TensorBoard logs here.")
    ] = None,
    plugin: options.Plugins = None,
    json: options.Json = False,
) -> None:
    """Train a policy with MaskablePPO.

    Without -d it trains against `random`.
    """
    from ..training.train import train
    from .screen import command

    with command() as screen:
        check_seconds(seconds)
        with screen.activity("starting") as update_bar:
            table = _ProgressTable(screen, update_bar, steps)
            result = train(
                adversary or (),
                out=out,
                steps=steps,
                seconds=None if seconds is None else _seconds_left(seconds),
                seed=seed,
                slots=slots,
                reward=reward,
                plugins=plugin or (),
                progress=table.update,
                weights=weight or None,
                start_from=start_from,
                hunt=hunt,
                encoding=encoding,
                hyperparameters=_parse_assignments(tuning or ()),
                log_dir=log_dir,
            )
        if json:
            screen.json(_as_json(result))
            if not result.learned:
                screen.say(_why_nothing_was_learned(result))
        else:
            table.add_rows(result)
            _show_summary(screen, result)


def _seconds_left(seconds: float) -> float:
    """Take the time since this process began from the limit, if it began for `train`.

    On a busy machine, starting Python and importing the arena take several seconds.
    """
    import psutil

    if sys.argv[1:2] != ["train"]:
        return seconds
    age = max(time.time() - psutil.Process().create_time(), 0)
    return max(seconds - age, _NO_TIME)


def _parse_assignments(arguments: Sequence[str]) -> dict[str, str]:
    """Parse the values of --set. Each may hold several, with commas between."""
    values = {}
    for argument in arguments:
        for assignment in argument.split(","):
            name, equals, value = assignment.partition("=")
            if not equals:
                raise InputError(f"write --set NAME=VALUE, not {assignment!r}")
            values[name.strip().replace("-", "_")] = value
    return values


class _ProgressTable:
    """Prints each checkpoint's evaluations to standard error, as the run goes on."""

    def __init__(
        self,
        screen: "Screen",
        update_bar: Callable[[str, float], None],
        asked_steps: int | None,
    ) -> None:
        self._screen = screen
        self._update_bar = update_bar
        self._asked_steps = asked_steps
        self._last_shown: tuple[Evaluation, ...] | None = None

    def update(self, state: "Training", done: float) -> None:
        self.add_rows(state)
        if self._screen.err.is_terminal:  # in a log, the rows say as much
            self._update_bar(f"{state.steps:,} steps", done)

    def add_rows(self, state: "Training") -> None:
        """Print the last checkpoint's evaluations, unless they were printed before."""
        if state.latest is self._last_shown:
            return
        if self._last_shown is None:
            self._print_heading(state)
        self._last_shown = state.latest
        step = f"{state.steps:,}"
        for each in state.latest:
            revenue = f"{each.mean_revenue:.1f}"
            self._screen.say(_row(step, revenue, _alg_over_opt(each), each.adversary))
        if state.latest_ratio is not None:
            worst = _worst_finding(state.latest_ratio, state)
            self._screen.say(_row(step, "", "", worst))

    def _print_heading(self, state: "Training") -> None:
        if state.resumed_from:
            self._screen.say(f"Resuming from step {state.resumed_from:,}.")
        asked, planned = self._asked_steps, state.planned_steps
        if asked and planned and state.resumed_from < asked < planned:
            self._screen.say(
                f"--steps {asked:,} is rounded up to {planned:,}, in whole rollouts."
            )
        self._screen.say(_row("step", "revenue", "ALG/OPT", "adversary"), "bold")


def _row(step: str, revenue: str, alg_over_opt: str, adversary: str) -> str:
    return f"{step:>10}  {revenue:>10}  {alg_over_opt:>8}  {adversary}"


def _show_summary(screen: "Screen", result: "Training") -> None:
    from ..registry.specs import as_argument

    if result.steps > result.resumed_from:
        ending = "Interrupted at" if result.interrupted else "Trained to"
        screen.show(f"{ending} step {result.steps:,}.")
    if not result.learned:
        screen.show(_why_nothing_was_learned(result))
    if result.untrained:
        screen.show(f"{result.out} holds an untrained network.")
        return

    screen.show(f"The best policy, of step {result.best_steps:,}:")
    for each in result.best:
        screen.show(f"{each.adversary}: {_figures(each)}", indent=2)
    policy = as_argument(result.out)
    if result.best_ratio is not None:
        screen.show(_worst_finding(result.best_ratio, result), indent=2)
        _show_command(
            screen,
            "It was trained and chosen on those findings, and may do worse at other f. "
            "Check it with a fresh hunt:",
            ["hunt", policy],
        )
    _show_command(screen, "Enter it with:", ["tournament", "-a", policy, "-a", "sbp"])
    _show_command(
        screen,
        "Guarded, it has a proved ratio of 4 on boards that are not wide:",
        ["tournament", "-a", f"guard:adviser={policy}", "-a", policy],
    )


def _why_nothing_was_learned(result: "Training") -> str:
    if result.steps > result.resumed_from:
        reason = (
            "no checkpoint beat the best policy from before this run. "
            "Give more --steps or --seconds to go on"
        )
    elif result.interrupted:
        reason = "the run was interrupted before its first update"
    elif result.steps == result.planned_steps:
        reason = f"the run is already at step {result.steps:,}. Raise --steps to go on"
    else:
        reason = "the time ran out before the first update. Give more --seconds"
    return f"Nothing was learned: {reason}."


def _figures(evaluation: "Evaluation") -> str:
    revenue = f"revenue {evaluation.mean_revenue:.1f}"
    share = f"ALG/OPT {_alg_over_opt(evaluation)}"
    if not evaluation.unseen:
        return f"{revenue}, {share} (the one game that it trained on)"
    return (
        f"mean {revenue} on {evaluation.episodes} unseen seeds, "
        f"{share} on the first {evaluation.solved_episodes}"
    )


def _show_command(screen: "Screen", introduction: str, arguments: list[str]) -> None:
    """Show a command on a line that is never wrapped, so that it can be copied."""
    from .screen import plain

    screen.show(introduction)
    screen.lines([plain(f"  arena {shlex.join(arguments)}")])


def _alg_over_opt(evaluation: "Evaluation") -> str:
    from ..display.numbers import decimal

    mean = evaluation.mean_alg_over_opt
    return decimal(mean) if evaluation.exact else f">= {decimal(mean, 'lower')}"


def _worst_finding(ratio: float, state: "Training") -> str:
    from ..display.numbers import counted, decimal

    findings = counted(state.findings, "finding")
    segments = ", ".join(map(str, state.finding_segments))
    return f"worst of {findings} at f = {segments}: OPT_early/ALG {decimal(ratio)}"


def _as_json(result: "Training") -> dict[str, object]:
    # JSON has no number for an infinite ratio.
    return {
        key: "inf" if value == math.inf else value
        for key, value in asdict(result).items()
    }
