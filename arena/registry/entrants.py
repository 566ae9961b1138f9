"""A plugin with its parameters, ready to be made anew for each match."""

import inspect
import math
from dataclasses import dataclass, replace
from fractions import Fraction

from ..formats.files import about
from ..game.errors import Fault, InputError, PluginError, Side
from ..game.players import NO_CLOCK, Clock, Player
from . import parameters
from .parameters import Parameter
from .players import Factory, charged, loaded
from .sources import Loaded, Source, fingerprint, name_of, side_of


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
    values: tuple[tuple[str, str], ...] = ()
    """Every parameter as it is written, the defaults included."""
    proved_ratio: Fraction | None = None
    title: str = ""
    """A label that the user gave, or that tells it from another of its name."""
    folder: str = ""
    place: str = ""
    """For a submission, its file within `folder`."""

    @property
    def identity(self) -> str:
        return f"{self.name}:{self.settings}" if self.settings else self.name

    @property
    def label(self) -> str:
        return self.title or self.identity

    @property
    def key(self) -> tuple[str, str]:
        """What its results are stored under. Other submissions cannot change a submission's."""
        return (
            f"{self.identity} ({self.place})" if self.place else self.label,
            self.fingerprint,
        )

    def factory(self, clock: Clock = NO_CLOCK, afresh: bool = False) -> Factory:
        """Load the plugin once. The result makes a new object from a seed.

        With `afresh` its code is run again even in a worker, which has it loaded already.
        """
        if self.fault:
            raise PluginError(self.fault)
        return Factory(self.kind, self.name, self.source, self.settings, clock, afresh)


def describe(source: Source, clock: Clock) -> list[Plugin]:
    """Load a source and say what it offers."""
    found = loaded("algorithm", source, clock)
    with charged("algorithm", clock):
        return [found.run(_described, source, player) for player in found.classes]


def _described(source: Source, player: type[Player]) -> Plugin:
    return Plugin(
        side_of(player),
        name_of(player),
        inspect.cleandoc(player.__doc__ or "").partition("\n")[0],
        parameters.describe(player),
        source,
        fingerprint(source, player),
    )


def admit(plugin: Plugin, settings: str, clock: Clock) -> Entrant:
    """Check the settings, and try them on the constructor."""
    found = loaded(plugin.kind, plugin.source, clock)
    with about(plugin.name):
        entrant = found.run(_entrant, plugin, found, settings)
        try:
            entrant.factory(clock)(0)
        except PluginError as error:
            refused = settings or plugin.source.form == "policy"
            if refused and isinstance(error.__cause__, ValueError):
                raise InputError(str(error.__cause__)) from None
            return replace(entrant, fault=error.fault)
    return entrant


def _is_ratio(value: object) -> bool:
    return (
        isinstance(value, int | float | Fraction)
        and value is not True
        and 1 <= value < math.inf
    )


def _entrant(plugin: Plugin, found: Loaded, settings: str) -> Entrant:
    player = found.named(plugin.kind, plugin.name)
    given = (
        vars(found.prototype) if found.prototype else parameters.bind(player, settings)
    )
    values = parameters.with_defaults(player, given)
    proved = vars(player).get("proved_ratio")
    return Entrant(
        plugin.kind,
        plugin.name,
        plugin.source,
        parameters.canonical(player, given),
        plugin.fingerprint,
        values=tuple(
            (name, parameters.written(value)) for name, value in values.items()
        ),
        proved_ratio=Fraction(str(proved)) if _is_ratio(proved) else None,
    )
