"""The command `arena opt`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from . import options
from .match_outputs import Everything

if TYPE_CHECKING:
    from ..game.instance import Instance
    from ..solver.solution import Solution
    from .screen import Screen


def opt(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="An instance or a match record.")
    ],
    early: Annotated[
        bool, typer.Option("--early", help="OPT_early: the limit is T - 2X.")
    ] = False,
    seconds: Annotated[
        float | None,
        typer.Option(metavar="S", help="A budget in seconds instead of in work."),
    ] = None,
    everything: Everything = False,
    json: options.Json = False,
) -> None:
    """Find the offline optimum of an instance."""
    from ..formats.instance_file import load_instance
    from ..formats.record_file import schedule_to_json
    from .screen import command

    with command() as screen:
        instance = load_instance(file)
        name = "OPT_early" if early else "OPT"
        deadline = instance.board.early_limit if early else None
        best = _solve_with_progress(screen, instance, name, deadline, seconds)
        if json:
            screen.json(
                {
                    "lower": best.lower,
                    "upper": best.upper,
                    "schedule": schedule_to_json(best.schedule),
                    "scale": instance.scale._asdict(),
                }
            )
        else:
            _show(screen, instance, name, best, everything)


def _solve_with_progress(
    screen: "Screen",
    instance: "Instance",
    name: str,
    deadline: int | None,
    seconds: float | None,
) -> "Solution":
    """Solve while showing the bounds. After Ctrl-C, return the best so far."""
    from ..solver.solution import Solution
    from ..solver.solve import solve, warm_up
    from .screen import INTERRUPTED

    total_revenue = sum(request.revenue for request in instance.requests)
    best = Solution(0, total_revenue, ())
    try:
        warm_up()
        with screen.activity("solving") as update:

            def progress(solution: Solution) -> None:
                nonlocal best
                best = solution
                gap = 1 - best.lower / max(best.upper, 1)
                update(f"{name} in {_value_text(best, instance)}, gap {gap:.1%}")

            best = solve(
                instance, deadline=deadline, seconds=seconds, progress=progress
            )
    except KeyboardInterrupt:
        screen.say("Interrupted; this is the best so far.")
        screen.status = INTERRUPTED
    return best


def _show(
    screen: "Screen",
    instance: "Instance",
    name: str,
    best: "Solution",
    everything: bool,
) -> None:
    from ..replays.words import outline
    from .screen import plain
    from .story import show_schedule

    screen.show(outline(instance), "")
    folded = show_schedule(screen, instance, best.schedule, fold=not everything)
    if folded:
        screen.show("", plain("With --all, nothing is folded.", "dim"))
    value = _value_text(best, instance)
    if best.proved:
        screen.show("", plain(f"{name} = {value}, proved", "bold"))
    else:
        screen.show("", plain(f"{name} is in {value}, not proved", "bold"))
        screen.show(
            "The route above earns the lower end. --seconds sets a larger budget."
        )


def _value_text(solution: "Solution", instance: "Instance") -> str:
    from ..display.numbers import bounds_text
    from ..game.record import Bounds

    return bounds_text(Bounds(solution.lower, solution.upper), instance.scale.revenue)
