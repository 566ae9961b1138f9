"""A plugin with its parameters, ready to be made anew for each match."""

import copy
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from ..formats.files import about
from ..game.errors import Fault, InputError, PluginError, Side
from ..game.players import NO_CLOCK, Clock, Player
from . import parameters
from .parameters import Parameter
from .sources import Source, fingerprint, load, name_of, side_of


@dataclass(frozen=True)
class Plugin:
    """An algorithm or adversary that a source offers."""

    kind: Side
    name: str
    summary: str
    parameters: tuple[Parameter, ...]
    source: Source
    fingerprint: str


@dataclass(frozen=True)
class Entrant:
    """One side of a match, as plain data. `fault` is set if it cannot even be loaded."""

    kind: Side
    name: str
    source: Source
    settings: str = ""
    fingerprint: str = ""
    fault: Fault | None = None
    words: tuple[str, ...] = ()
    """How to name it to `arena play`; empty for an object that exists only in Python."""

    @property
    def label(self) -> str:
        return f"{self.name}:{self.settings}" if self.settings else self.name

    def factory(self, clock: Clock = NO_CLOCK) -> Callable[[int], Any]:
        """Load the plugin once. The result makes a new object from a seed."""
        if self.fault:
            raise PluginError(self.fault)
        with _running(self.kind, clock, self.source):
            player = _find(self.source, self.kind, self.name)
            prototype = _prototype(self.source)
            arguments = {} if prototype else parameters.bind(player, self.settings)

        def create(seed: int) -> Player:
            with _running(self.kind, clock):
                made = copy.deepcopy(prototype) if prototype else player.__new__(player)
                vars(made).pop("rng", None)
                # The other side and the order of play have no part in a stream.
                vars(made)["_stream"] = f"{self.kind}|{self.label}|{seed}"
                if not prototype:
                    made.__init__(**arguments)  # type: ignore[misc]
            return made

        return create


def describe(source: Source, clock: Clock) -> list[Plugin]:
    """Load a source and say what it offers."""
    with _running("algorithm", clock, source):
        return [
            Plugin(
                side_of(player),
                name_of(player),
                inspect.cleandoc(player.__doc__ or "").partition("\n")[0],
                parameters.describe(player),
                source,
                fingerprint(source, player),
            )
            for player in load(source)
        ]


def admit(plugin: Plugin, settings: str, clock: Clock) -> Entrant:
    """Check the settings, and try them on the constructor."""
    source = plugin.source
    with _running(plugin.kind, clock, source):
        player = _find(source, plugin.kind, plugin.name)
        prototype = _prototype(source)
    with about(plugin.name):
        arguments = vars(prototype) if prototype else parameters.bind(player, settings)
        written = parameters.canonical(player, arguments)
        entrant = Entrant(plugin.kind, plugin.name, source, written, plugin.fingerprint)
        try:
            entrant.factory(clock)(0)
        except PluginError as error:
            if settings and isinstance(error.__cause__, ValueError):
                raise InputError(str(error.__cause__)) from None
            return replace(entrant, fault=error.fault)
    return entrant


def _find(source: Source, kind: Side, name: str) -> type[Player]:
    return next(p for p in load(source) if side_of(p) == kind and name_of(p) == name)


def _prototype(source: Source) -> Player | None:
    """The ready-made plugin object that the caller passed in place of a class, if any."""
    target = source.unpacked() if source.form == "object" else None
    return target if isinstance(target, Player) else None


@contextmanager
def _running(side: Side, clock: Clock, source: Source | None = None) -> Iterator[None]:
    """Charge a plugin for the time, and blame it for what is raised."""
    if source and source.form in ("instance", "policy"):
        load(source)  # reading these is the arena's work, and a bad one is bad input
    clock.charge(side)
    try:
        yield
    except (Exception, SystemExit) as error:
        raise PluginError(Fault.caught(side, error)) from error
    clock.charge(None)
