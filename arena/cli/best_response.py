"""The command `arena best-response`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from . import options

if TYPE_CHECKING:
    from ..bounds.best_response import BestResponse
    from .screen import Screen


def best_response(
    adversary: options.Adversary,
    full: Annotated[
        bool, typer.Option("--full", help="Maximise ALG/OPT instead.")
    ] = False,
    plain_search: Annotated[
        bool,
        typer.Option("--plain", help="Do not count interchangeable copies as one."),
    ] = False,
    positions: Annotated[
        int, typer.Option(metavar="N", help="Stop after this many positions.")
    ] = 2_000_000,
    seconds: options.Seconds = None,
    seed: options.Seed = 0,
    save: options.Save = None,
    plugin: options.Plugins = None,
    json: options.Json = False,
) -> None:
    """Find the best ALG/OPT_early of any algorithm."""
    from ..bounds.best_response import best_response
    from ..display.numbers import counted
    from ..formats.files import check_outputs
    from ..formats.record_file import save_match
    from ..registry.spec_files import input_files
    from .screen import command

    with command() as screen:
        if save:
            check_outputs([save], input_files([adversary], plugin or ()))
        with screen.activity("searching") as update:
            best = best_response(
                adversary,
                full=full,
                plain=plain_search,
                seed=seed,
                positions=positions,
                seconds=seconds,
                plugins=plugin or (),
                progress=lambda visited: update(counted(visited, "position")),
            )
        if save:
            save_match(best.match, save)
        if json:
            screen.json(_to_json(best))
        else:
            _show(screen, best)


def _to_json(best: "BestResponse") -> dict[str, Any]:
    from ..formats.record_file import match_to_json

    return match_to_json(best.match) | {
        "ratio": str(best.ratio),
        "objective": best.objective,
        "complete": best.complete,
        "positions": best.positions,
        "copies_merged": best.copies_merged,
        "lower_bound": None if best.lower_bound is None else str(best.lower_bound),
    }


def _show(screen: "Screen", best: "BestResponse") -> None:
    from ..display.numbers import counted, ratio_text
    from .screen import plain
    from .story import tell

    tell(screen, best.match, early=best.objective == "ALG/OPT_early")
    visited = counted(best.positions, "position")
    if best.copies_merged:
        visited += ", counting interchangeable copies as one"
    if best.complete:
        title = "Best possible"
        extent = f"All deterministic play was searched ({visited})."
    else:
        title = "Best found"
        extent = f"A budget ended after {visited}, so better play may exist."
    result = f"{title} {best.objective}: {ratio_text(best.ratio)}"
    screen.show("", plain(result, "bold"), extent)
    if best.lower_bound is not None and best.lower_bound > 1:
        screen.show(
            "No deterministic algorithm has a competitive ratio below "
            f"{ratio_text(best.lower_bound)}."
        )
