"""Writes a first plugin for an author to start from."""

import keyword
import re
from pathlib import Path

from ..formats.files import FilePath, about
from ..game.errors import InputError, Side
from .index import RESERVED_NAMES

_ALGORITHM = '''\
from arena import Action, Algorithm, Serve, View, Wait, hookimpl


class {class_name}(Algorithm):
    """Serve the request that pays most for its time, if it pays enough."""

    name = "{name}"

    # Typed arguments are parameters: arena play {name}.py:least=20 random
    def __init__(self, least: int = 0) -> None:
        self.least = least

    def act(self, view: View) -> Action:
        # This is called whenever the server is idle. Return Serve(request),
        # Move(node) or Wait(until). Keep state on self, and draw random numbers from
        # self.rng.
        offers = [ride for ride in view.servable if ride.revenue >= self.least]
        if not offers:
            return Wait()
        best = max(offers, key=lambda ride: ride.revenue / (1 + view.duration(ride)))
        return Serve(best)


@hookimpl
def arena_algorithms() -> list[type[Algorithm]]:
    return [{class_name}]
'''

_ADVERSARY = '''\
from collections.abc import Iterator

from arena import AddNodes, Adversary, AdversaryView, Board, Reaction, Release, hookimpl


class {class_name}(Adversary):
    """Offer a poor ride, then a rich one wherever the server has just left."""

    name = "{name}"

    # Typed arguments are parameters: arena play sbp {name}.py:prize=50
    def __init__(self, prize: int = 10) -> None:
        self.prize = prize

    def setup(self) -> Board:
        edges = [("depot", "mall", 10)]
        return Board(time_limit=50, segments=5, origin="depot", edges=edges)

    def react(self, view: AdversaryView) -> Iterator[Reaction]:
        # This is called at time 0, one tick after any trip begins, and at each
        # WakeAt(time) that you yield. Keep state on self, and draw random numbers from
        # self.rng.
        if view.time == 0:
            yield Release("mall", "depot", revenue=1)
        elif view.trip is not None and "park" not in view.nodes:
            yield AddNodes(["park"], edges=[(view.trip.origin, "park", 2)])
            yield Release(view.trip.origin, "park", revenue=self.prize)


@hookimpl
def arena_adversaries() -> list[type[Adversary]]:
    return [{class_name}]
'''


def new_plugin(kind: Side, name: str, folder: FilePath = ".") -> Path:
    """Write `NAME.py`, a short plugin that already plays.

    Args:
        kind: "algorithm" or "adversary".
        name: The name of the plugin and of its file.
        folder: Where to write the file.

    Returns:
        The path of the new file.

    Raises:
        InputError: If the name cannot be used, or the file exists already.
    """
    if kind not in ("algorithm", "adversary"):
        raise InputError(f"the kind must be algorithm or adversary, not {kind!r}")
    name = name.removesuffix(".py")
    _check_name(kind, name)
    template = _ALGORITHM if kind == "algorithm" else _ADVERSARY
    path = Path(folder, f"{name}.py")
    with about(path), open(path, "x", encoding="utf-8") as file:
        file.write(template.format(name=name, class_name=_class_name(name, template)))
    return path


def _check_name(kind: Side, name: str) -> None:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]{0,39}", name):
        raise InputError(
            f"{name!r}: a name is a letter, then up to 39 letters, digits, - or _"
        )
    if name.replace("_", "-") in RESERVED_NAMES[kind]:
        raise InputError(f"{name!r} is a built-in {kind}; choose another name")


def _class_name(name: str, template: str) -> str:
    """Return the name in CamelCase, changed if it is a keyword or is imported."""
    class_name = "".join(part.capitalize() for part in re.split("[-_]", name))
    is_imported = re.search(rf"import .*\b{class_name}\b", template)
    if is_imported or keyword.iskeyword(class_name):
        return f"My{class_name}"
    return class_name
