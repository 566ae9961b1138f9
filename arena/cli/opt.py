"""`opt`."""

from pathlib import Path
from typing import Annotated

import typer

from . import options
from .match_outputs import Everything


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
    from ..display.numbers import bounds_text
    from ..formats.instance_file import load_instance
    from ..formats.record_file import schedule_to_json
    from ..game.record import Bounds
    from ..solver.solution import Solution
    from ..solver.solve import solve, warm_up
    from .screen import INTERRUPTED, command, plain
    from .story import outline, show_schedule

    with command() as screen:
        instance = load_instance(file)
        name = "OPT_early" if early else "OPT"
        best = Solution(0, sum(request.revenue for request in instance.requests), ())

        def figure() -> str:
            return bounds_text(Bounds(best.lower, best.upper), instance.scale.revenue)

        try:
            warm_up()
            with screen.activity("solving") as update:

                def progress(solution: Solution) -> None:
                    nonlocal best
                    best = solution
                    gap = 1 - best.lower / max(best.upper, 1)
                    update(f"{name} in {figure()}, gap {gap:.1%}")

                deadline = instance.board.early_limit if early else None
                best = solve(
                    instance, deadline=deadline, seconds=seconds, progress=progress
                )
        except KeyboardInterrupt:
            screen.say("Interrupted; this is the best so far.")
            screen.status = INTERRUPTED
        if json:
            schedule, scale = schedule_to_json(best.schedule), instance.scale._asdict()
            screen.json(
                {
                    "lower": best.lower,
                    "upper": best.upper,
                    "schedule": schedule,
                    "scale": scale,
                }
            )
            return
        screen.show(outline(instance), "")
        if show_schedule(screen, instance, best.schedule, fold=not everything):
            screen.show("", plain("With --all, nothing is folded.", "dim"))
        if best.proved:
            screen.show("", plain(f"{name} = {figure()}, proved", "bold"))
        else:
            screen.show("", plain(f"{name} is in {figure()}, not proved", "bold"))
            screen.show(
                "The route above earns the lower end. --seconds sets a larger budget."
            )
