"""Starting points for plugin authors."""

import re
from pathlib import Path

from ..formats.files import FilePath, about
from ..game.errors import InputError, Side
from .sources import built_in_modules

_ALGORITHM = '''\
from arena import Action, Algorithm, Serve, View, Wait, hookimpl


class {title}(Algorithm):
    """Serve the request that pays most for its time, if it pays enough."""

    name = "{name}"

    # Typed arguments are parameters: arena play {name}.py:least=20 random
    def __init__(self, least: int = 0) -> None:
        self.least = least

    def act(self, view: View) -> Action:
        # Called whenever the server is idle. Return Serve(request), Move(node) or Wait(until).
        # Keep state on self, and draw random numbers from self.rng.
        offers = [request for request in view.servable if request.revenue >= self.least]
        if not offers:
            return Wait()
        return Serve(max(offers, key=lambda ride: ride.revenue / (1 + view.duration(ride))))


@hookimpl
def arena_algorithms() -> list[type[Algorithm]]:
    return [{title}]
'''

_ADVERSARY = '''\
from collections.abc import Iterator

from arena import AddNodes, Adversary, AdversaryView, Board, Reaction, Release, hookimpl


class {title}(Adversary):
    """Offer a poor ride, then a rich one wherever the server has just left."""

    name = "{name}"

    # Typed arguments are parameters: arena play sbp {name}.py:prize=50
    def __init__(self, prize: int = 10) -> None:
        self.prize = prize

    def setup(self) -> Board:
        return Board(time_limit=50, segments=5, origin="depot", edges=[("depot", "mall", 10)])

    def react(self, view: AdversaryView) -> Iterator[Reaction]:
        # Runs at time 0, one tick after any trip begins, and at each WakeAt(time) that you
        # yield. Keep state on self, and draw random numbers from self.rng.
        if view.time == 0:
            yield Release("mall", "depot", revenue=1)
        elif view.trip is not None and "park" not in view.nodes:
            yield AddNodes(["park"], edges=[(view.trip.origin, "park", 2)])
            yield Release(view.trip.origin, "park", revenue=self.prize)


@hookimpl
def arena_adversaries() -> list[type[Adversary]]:
    return [{title}]
'''


def new_plugin(kind: Side, name: str, folder: FilePath = ".") -> Path:
    """Write `NAME.py`, a short plugin that already plays. It never overwrites a file."""
    if kind not in ("algorithm", "adversary"):
        raise InputError(f"the kind must be algorithm or adversary, not {kind!r}")
    name = name.removesuffix(".py")
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]{0,39}", name):
        raise InputError(
            f"{name!r}: a name is a letter, then up to 39 letters, digits, - or _"
        )
    package = "algorithms" if kind == "algorithm" else "adversaries"
    built_in = f"arena_plugins.{package}.{name.replace('-', '_')}"
    if any(source.location == built_in for source in built_in_modules()):
        raise InputError(f"{name!r} is a built-in {kind}; choose another name")
    title = "".join(part.capitalize() for part in re.split("[-_]", name))
    template = _ALGORITHM if kind == "algorithm" else _ADVERSARY
    if title in ("None", "True", "False") or re.search(
        rf"import .*\b{title}\b", template
    ):
        title = f"My{title}"
    path = Path(folder, f"{name}.py")
    with about(path), open(path, "x", encoding="utf-8") as file:
        file.write(template.format(name=name, title=title))
    return path
