"""`train`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from . import options

if TYPE_CHECKING:
    from ..training.train import Evaluation, Training


def train(
    out: Annotated[
        Path,
        typer.Option(metavar="FILE", help="The best policy goes here; it resumes if it exists."),
    ],
    adversary: options.Adversaries = None,
    steps: Annotated[
        int | None, typer.Option(metavar="N", help="Steps in all.  [default: 1000000]")
    ] = None,
    seconds: options.Seconds = None,
    seed: options.Seed = 0,
    slots: Annotated[int, typer.Option(metavar="N", help="Requests that the policy sees.")] = 32,
    reward: Annotated[
        Literal["revenue", "ratio"], typer.Option(help="Revenue, or ALG/OPT at the end (slower).")
    ] = "revenue",
    plugin: options.Plugins = None,
    json: options.Json = False,
) -> None:
    """Train a policy with MaskablePPO.

    Without -d it trains against `random`.
    """
    import shlex
    from dataclasses import asdict

    from ..training.train import train
    from .screen import command, plain

    with command() as screen:
        reported: object = None
        with screen.activity("starting") as update:

            def progress(state: "Training", done: float) -> None:
                nonlocal reported
                update(f"{state.steps:,} steps", done)
                if reported is None and state.resumed_from:
                    screen.say(f"Resuming from step {state.resumed_from:,}.")
                if state.latest is not reported:
                    reported = state.latest
                    for each in state.latest:
                        screen.say(f"{state.steps:>10,}  {_line(each)}")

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
            )
        if json:
            screen.json(asdict(result))
            return
        ending = "Interrupted at" if result.interrupted else "Trained to"
        screen.show(
            f"{ending} step {result.steps:,}. The best policy, of step {result.best_steps:,}:"
        )
        screen.show(*map(_line, result.best), indent=2)
        screen.show("These are means on seeds that it never trained on. Enter it with:")
        screen.lines([plain(f"  arena tournament -a {shlex.quote(str(out))} -a sbp")])


def _line(evaluation: "Evaluation") -> str:
    from ..reports.figures import decimal

    share = evaluation.mean_alg_over_opt
    figure = decimal(share) if evaluation.exact else f">= {decimal(share, 'lower')}"
    return f"{evaluation.adversary}: revenue {evaluation.mean_revenue:.1f}, ALG/OPT {figure}"
