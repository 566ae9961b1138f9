"""Plugins and entrants: descriptions of classes that can be sent between processes.

`describe_source` and `make_entrant` run a plugin's code, so commands call them in a
worker. Like every task for a worker, they take a clock as their last argument.
"""

import inspect
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from ..formats.files import about
from ..game.clock import NO_CLOCK, Clock
from ..game.errors import Fault, InputError, PluginError, Side
from ..game.instance import Instance
from ..game.players import Player
from . import parameters
from .blame import charged_to
from .classes import name_of, side_of
from .factory import Factory, Recipe, load
from .fingerprints import fingerprint
from .identity import BUILT_IN, PYTHON, Identity, Origin
from .parameters import Parameter
from .sources import InstanceObject, Loaded, PolicyFile, Source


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


@dataclass(frozen=True, init=False)
class Entrant:
    """One side of a match: a plugin with values for its parameters.

    Attributes:
        kind: "algorithm" or "adversary".
        identity: What results show and store about it.
        source: Where its code comes from.
        fault: Set if it cannot be loaded. It then fails each match with this fault.
    """

    kind: Side
    identity: Identity
    source: Source
    fault: Fault | None = None

    # TEMPORARY: the old constructor and attributes.
    def __init__(self, kind, identity, source, settings="", fingerprint="", fault=None, values=(), title=None):  # type: ignore  # noqa: E501 # fmt: skip
        if isinstance(identity, str):
            changed = tuple(s.partition("=")[0] for s in settings.split(",") if s)
            origin = Origin(source.origin)
            identity = Identity(identity, dict(values), origin, fingerprint, changed)
        if title is not None:
            identity = replace(identity, alias=title, hide_parameters=True)
        vars(self).update(kind=kind, identity=identity, source=source, fault=fault)

    def __getattr__(self, name: str) -> Any:  # TEMPORARY
        if name in ("settings", "fingerprint", "proved_ratio", "key"):
            return getattr(self.identity, name)
        if name == "values":
            return tuple(self.identity.parameters.items())
        if name == "words":
            return (self.identity.spec,) if self.identity.spec else ()
        if name == "folder":
            return self.identity.origin.folder
        if name == "place":
            return self.identity.origin.file if self.folder else ""
        raise AttributeError(name)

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
        recipe = Recipe(self.kind, self.name, self.source, self.identity.settings)
        return Factory(recipe, clock, afresh)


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


def make_entrant(plugin: Plugin, settings: str, clock: Clock) -> Entrant:
    """Give a plugin its settings, and call its constructor once to try them.

    If the constructor fails, the entrant that is returned holds the fault.

    Raises:
        InputError: If the settings are not valid, or the constructor refuses them.
    """
    loaded = load(plugin.kind, plugin.source, clock)
    with about(plugin.name):
        identity = loaded.run(_identify, plugin, loaded, settings)
        entrant = Entrant(plugin.kind, identity, plugin.source)
        try:
            entrant.factory(clock)(0)
        except PluginError as error:
            # A ValueError is how a constructor refuses the values that it was given.
            has_input = settings or isinstance(plugin.source, PolicyFile)
            if has_input and isinstance(error.__cause__, ValueError):
                raise InputError(str(error.__cause__)) from None
            return entrant.with_fault(error.fault)
    return entrant


def _identify(plugin: Plugin, loaded: Loaded, settings: str) -> Identity:
    player = loaded.named(plugin.kind, plugin.name)
    if loaded.prototype is None:
        arguments = parameters.bind(player, settings)
    else:
        arguments = vars(loaded.prototype)
    origin = plugin.source.full_origin()
    identity = identity_of(player, arguments, plugin.name, plugin.fingerprint, origin)
    return replace(identity, summary=plugin.summary, proved_ratio=_proved_ratio(player))


def _proved_ratio(player: type[Player]) -> Fraction | None:
    """Return the ratio that the class itself declares, if that is a valid ratio."""
    ratio = vars(player).get("proved_ratio")
    if isinstance(ratio, bool) or not isinstance(ratio, int | float | Fraction):
        return None
    return Fraction(str(ratio)) if 1 <= ratio < math.inf else None
