"""`train`."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ..game.errors import InputError
from . import options

if TYPE_CHECKING:
    from ..training.progress import Evaluation, Training
    from .screen import Screen

_ROW = "{:>10}  {:>10}  {:>8}  {}"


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
        reported: object = None
        with screen.activity("starting") as update:

            def progress(state: "Training", done: float) -> None:
                nonlocal reported
                if reported is None:
                    _introduce(screen, state, steps)
                if state.latest is not reported:
                    reported = state.latest
                    _say_rows(screen, state)
                if screen.err.is_terminal:  # in a log, the rows say as much
                    update(f"{state.steps:,} steps", done)

            result = train(
                adversary or (),
                out=out,
                steps=steps,
                seconds=seconds,
                seed=seed,
                slots=slots,
                reward=reward,
                plugins=plugin or (),
                progress=progress,
                weights=weight or None,
                start_from=start_from,
                hunt=hunt,
                encoding=encoding,
                hyperparameters=_named_values(tuning or ()),
                log_dir=log_dir,
            )
        if json:
            screen.json(_as_json(result))
            return
        if reported is not None and result.latest is not reported:
            _say_rows(screen, result)
        _conclude(screen, result)


def _named_values(settings: Sequence[str]) -> dict[str, str]:
    values = {}
    for setting in ",".join(settings).split(",") if settings else ():
        name, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"write --set NAME=VALUE, not {setting!r}")
        values[name.strip().replace("-", "_")] = value
    return values


def _introduce(screen: "Screen", state: "Training", asked: int | None) -> None:
    if state.resumed_from:
        screen.say(f"Resuming from step {state.resumed_from:,}.")
    if (
        asked
        and state.planned_steps
        and state.planned_steps > asked > state.resumed_from
    ):
        screen.say(
            f"--steps {asked:,} is rounded up to {state.planned_steps:,}, in whole rollouts."
        )
    screen.say(_ROW.format("step", "revenue", "ALG/OPT", "adversary"), "bold")


def _say_rows(screen: "Screen", state: "Training") -> None:
    step = f"{state.steps:,}"
    for each in state.latest:
        screen.say(
            _ROW.format(step, f"{each.mean_revenue:.1f}", _share(each), each.adversary)
        )
    if state.latest_ratio is not None:
        screen.say(
            _ROW.format(step, "", "", _worst(state.latest_ratio, state.findings))
        )


def _conclude(screen: "Screen", result: "Training") -> None:
    import shlex

    from .screen import plain

    ending = "Interrupted at" if result.interrupted else "Trained to"
    screen.show(
        f"{ending} step {result.steps:,}. The best policy, of step {result.best_steps:,}:"
    )
    for each in result.best:
        where = (
            "means on unseen seeds"
            if each.unseen
            else "the one game that it trained on"
        )
        figures = f"revenue {each.mean_revenue:.1f}, ALG/OPT {_share(each)}"
        screen.show(f"{each.adversary}: {figures} ({where})", indent=2)
    policy = shlex.quote(result.out)
    if result.best_ratio is not None:
        screen.show(_worst(result.best_ratio, result.findings), indent=2)
        screen.show(
            "It was trained and chosen on those findings, so check it with a fresh hunt:"
        )
        screen.lines([plain(f"  arena hunt {policy}")])
    screen.show("Enter it with:")
    screen.lines([plain(f"  arena tournament -a {policy} -a sbp")])


def _share(evaluation: "Evaluation") -> str:
    from ..display.numbers import decimal

    share = evaluation.mean_alg_over_opt
    return decimal(share) if evaluation.exact else f">= {decimal(share, 'lower')}"


def _worst(ratio: float, findings: int) -> str:
    from ..display.numbers import counted, decimal

    return f"worst of {counted(findings, 'finding')}: OPT_early/ALG {decimal(ratio)}"


def _as_json(result: "Training") -> dict[str, object]:
    from dataclasses import asdict

    return {
        key: "inf" if value == math.inf else value
        for key, value in asdict(result).items()
    }
