"""Plugins and entrants: descriptions of classes that can be sent between processes.

`describe_source`, `identify` and `try_constructor` run a plugin's code, so commands
call them in a worker. Like every task for a worker, they take a clock last.
"""

import inspect
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from ..game.clock import NO_CLOCK, Clock
from ..game.errors import Fault, InputError, PluginError, Side
from ..game.instance import Instance
from ..game.players import Player
from ..game.record import ALL_BOARDS
from . import parameters
from .blame import charged_to
from .classes import name_of, side_of
from .factory import Factory, load
from .file_sources import PolicyFile
from .fingerprints import fingerprint
from .identity import BUILT_IN, PYTHON, Identity, Origin
from .parameters import Parameter
from .sources import InstanceObject, Source


@dataclass(frozen=True)
class Plugin:
    """An algorithm or an adversary that a source offers.

    Attributes:
        kind: "algorithm" or "adversary".
        name: The name by which commands know it.
        summary: The first line of its docstring.
        parameters: The arguments of its constructor.
        source: Where it comes from. `source.origin` says that in words.
        fingerprint: A hash of its code and data.
    """

    kind: Side
    name: str
    summary: str
    parameters: tuple[Parameter, ...]
    source: Source
    fingerprint: str


@dataclass(frozen=True)
class Entrant:
    """One side of a match: a plugin with values for its parameters.

    Attributes:
        kind: "algorithm" or "adversary".
        identity: What results show and store about it.
        source: Where its code comes from.
        fault: Set if it cannot be loaded. It then fails each match with this fault.
        advisers: Each parameter that takes an algorithm, with that algorithm.
        named_from: The current folder in which the user gave its settings.
    """

    kind: Side
    identity: Identity
    source: Source
    fault: Fault | None = None
    advisers: tuple[tuple[str, "Entrant"], ...] = ()
    named_from: str = ""

    @property
    def name(self) -> str:
        """The plugin's name."""
        return self.identity.name

    @property
    def label(self) -> str:
        """What screens and results call it."""
        return self.identity.label

    def with_identity(self, **changes: Any) -> "Entrant":
        """Return a copy in which some fields of the identity are changed."""
        return replace(self, identity=replace(self.identity, **changes))

    def with_fault(self, fault: Fault) -> "Entrant":
        """Return a copy that fails each match with this fault."""
        failed = replace(self, fault=replace(fault, side=self.kind))
        return failed.with_identity(problem=fault.message)

    def factory(self, clock: Clock = NO_CLOCK, afresh: bool = False) -> Factory:
        """Load the plugin, and return a function from a seed to a new player.

        Args:
            clock: The clock to charge for loading, and for making players.
            afresh: Run the plugin's modules again even if this process has them loaded.

        Raises:
            PluginError: If the plugin cannot be loaded.
        """
        if self.fault:
            raise PluginError(self.fault)
        return Factory(self, clock, afresh)

    def sources(self) -> list[Source]:
        """Return its source, and those of its advisers."""
        inner = [source for _, each in self.advisers for source in each.sources()]
        return [self.source, *inner]

    @property
    def is_external(self) -> bool:
        """Whether it or an adviser runs code that is not the arena's."""
        return any(source.is_external for source in self.sources())


def instance_entrant(instance: Instance, name: str, fingerprint: str = "") -> Entrant:
    """Return an adversary that plays a fixed instance under the given name."""
    source = InstanceObject(name, PYTHON.description, instance)
    return Entrant("adversary", Identity(name, fingerprint=fingerprint), source)


def identity_of(
    cls: type,
    arguments: Mapping[str, Any],
    name: str,
    fingerprint: str = "",
    origin: Origin = BUILT_IN,
) -> Identity:
    """Return the identity of a class that is constructed with the given arguments."""
    values = parameters.with_defaults(cls, arguments)
    texts = {key: parameters.written(value) for key, value in values.items()}
    changed = parameters.changed(cls, arguments)
    return Identity(name, texts, origin, fingerprint, changed)


def describe_source(source: Source, clock: Clock) -> list[Plugin]:
    """Load a source, and return the plugins that it offers."""
    # The side is not known yet. The catalog corrects it in any fault.
    loaded = load("algorithm", source, clock)
    with charged_to("algorithm", clock):
        return [loaded.run(_describe_class, source, each) for each in loaded.classes]


def _describe_class(source: Source, player: type[Player]) -> Plugin:
    return Plugin(
        kind=side_of(player),
        name=name_of(player),
        summary=inspect.cleandoc(player.__doc__ or "").partition("\n")[0],
        parameters=parameters.describe(player),
        source=source,
        fingerprint=fingerprint(source.contents(), player),
    )


def identify(
    plugin: Plugin, settings: str, advised: Collection[str], clock: Clock
) -> Identity:
    """Return the identity of a plugin with the given settings.

    Args:
        plugin: The plugin.
        settings: Its own settings, without those of its advisers.
        advised: The parameters that will be given advisers.
        clock: The clock to charge for loading it.

    Raises:
        InputError: If the settings are not valid.
    """
    loaded = load(plugin.kind, plugin.source, clock)
    player = loaded.named(plugin.kind, plugin.name)
    if loaded.prototype is None:
        arguments = loaded.run(parameters.bind, player, settings, advised)
    else:
        arguments = vars(loaded.prototype)
    origin = plugin.source.entrant_origin()
    identity = loaded.run(
        identity_of, player, arguments, plugin.name, plugin.fingerprint, origin
    )
    if loaded.prototype is not None:
        # An object may keep an argument under another name. Its value is then unknown.
        known = {k: text for k, text in identity.parameters.items() if k in arguments}
        identity = replace(identity, parameters=known)
    return replace(
        identity,
        summary=plugin.summary,
        proved_ratio=_proved_ratio(player),
        proved_on=vars(player).get("proved_on", ALL_BOARDS),
    )


def try_constructor(entrant: Entrant, clock: Clock) -> None:
    """Make one player of an entrant, to see whether that works.

    Raises:
        InputError: If the constructor refuses the values that the user gave.
        PluginError: If it fails in any other way.
    """
    try:
        entrant.factory(clock)(0)
    except PluginError as error:
        # A ValueError is how a constructor refuses a value.
        has_input = entrant.identity.changed or isinstance(entrant.source, PolicyFile)
        if has_input and isinstance(error.__cause__, ValueError):
            raise InputError(str(error.__cause__)) from None
        raise


def _proved_ratio(player: type[Player]) -> Fraction | None:
    """Return the ratio that the class itself declares, if that is a valid ratio."""
    ratio = vars(player).get("proved_ratio")
    if isinstance(ratio, bool) or not isinstance(ratio, int | float | Fraction):
        return None
    return Fraction(str(ratio)) if 1 <= ratio < math.inf else None
