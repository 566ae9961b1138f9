"""Where plugins come from: one class for each form of source, with its loader.

A source is plain data. None of a plugin's code runs until `load` is called. The
forms that are files are in `file_sources.py`.
"""

import importlib
import importlib.metadata
import pkgutil
import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from ..formats.files import current_folder
from ..game.clock import Clock
from ..game.errors import Side
from ..game.instance import Instance, instance_key
from ..game.players import Adversary, Player
from .blame import charged_to
from .classes import checked, name_of, offered_classes, side_of
from .context import PluginContext
from .generators import OwnGenerators, marking_unseeded
from .identity import BUILT_IN, Origin
from .mirror import available_folder
from .modules import Modules
from .shipping import Shipment

Result = TypeVar("Result")


@dataclass(frozen=True)
class Loaded:
    """What loading a source gives.

    Attributes:
        classes: The algorithms and adversaries that it offers.
        context: The context in which its code must run, if it is external.
        prototype: The ready-made player that the caller gave in place of a class.
        generators: The random generators that its code made while it loaded.
        caveat: A footnote for each of its results.
    """

    classes: list[type[Player]]
    context: PluginContext | None = None
    prototype: Player | None = None
    generators: OwnGenerators = field(default_factory=OwnGenerators)
    caveat: str = ""

    def named(self, side: Side, name: str) -> type[Player]:
        """Return the class of this side and name."""
        return next(
            player
            for player in self.classes
            if side_of(player) == side and name_of(player) == name
        )

    def run(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Call a function that may run the plugin's code."""
        if self.context is None:
            return function(*arguments)
        return self.context.run(function, *arguments)


@dataclass(frozen=True)
class Source(ABC):
    """Something from which algorithms or adversaries can be loaded.

    Attributes:
        location: A module's name, an entry point, an absolute path or an object's name.
        origin: Where it came from, as `arena list` shows it.
        is_external: Whether loading it runs code that is not the arena's.
    """

    location: str
    origin: str
    is_external: ClassVar[bool] = True

    @abstractmethod
    def load(self, side: Side, clock: Clock) -> Loaded:
        """Load the source, and charge `side` for any plugin code that this runs.

        Raises:
            PluginError: If the plugin's code fails.
            InputError: If a data file is not valid.
        """

    def contents(self) -> list[bytes]:
        """Return the code or data that it carries, for the fingerprint."""
        return []

    def entrant_origin(self) -> Origin:
        """Return the origin of the entrants that come from it."""
        return Origin(self.origin)

    def libraries(self) -> list[str]:
        """Return the installed libraries that its code is known to import."""
        return []

    @property
    def place(self) -> str:
        """What follows the `@` in `NAME@PLACE`. Empty if a command cannot name it."""
        return ""

    def command_name(self, name: str, only_here: bool, only_of_name: bool) -> str:
        """Return the shortest way to name one of its plugins to `arena play`.

        Args:
            name: The plugin's name.
            only_here: Whether the source offers no other plugin of that side.
            only_of_name: Whether the bare name can stand for no other plugin.
        """
        if not self.place:
            return ""
        return name if only_of_name else f"{name}@{self.place}"


@dataclass(frozen=True)
class BuiltInModule(Source):
    """A module of the arena's own, such as one of `arena_plugins`."""

    is_external = False

    def load(self, side: Side, clock: Clock) -> Loaded:
        with charged_to(side, clock):
            return Loaded(offered_classes(importlib.import_module(self.location)))

    @property
    def place(self) -> str:
        return BUILT_IN.description


@dataclass(frozen=True)
class EntryPoint(Source):
    """A module or a class that an installed package names in the group `arena`."""

    start_folder: Path = field(default_factory=lambda: Path(current_folder()))

    def load(self, side: Side, clock: Clock) -> Loaded:
        modules = Modules(re.split("[.:]", self.location)[0])
        context = PluginContext(modules, clock, available_folder(self.start_folder))
        point = importlib.metadata.EntryPoint("", self.location, "arena")
        with charged_to(side, clock):
            return load_in(context, lambda: Loaded(offered_classes(point.load())))

    @property
    def place(self) -> str:
        return self.location.partition(":")[0]


@dataclass(frozen=True)
class InstanceObject(Source):
    """An `Instance` from the caller, which plays as an adversary."""

    instance: Instance = field(repr=False, hash=False)
    is_external = False

    def load(self, side: Side, clock: Clock) -> Loaded:
        return Loaded([fixed_adversary(self.instance, self.location)])

    def contents(self) -> list[bytes]:
        return [f"{instance_key(self.instance)} {self.instance.scale}".encode()]


@dataclass(frozen=True)
class LiveObject(Source):
    """A class or a ready-made player from the caller, for use in this process."""

    target: Any = field(repr=False, hash=False)

    def load(self, side: Side, clock: Clock) -> Loaded:
        context = PluginContext(Modules(), clock)
        with charged_to(side, clock):
            return load_in(context, lambda: _load_object(self.target))


@dataclass(frozen=True)
class PickledObject(Source):
    """A class or a ready-made player from the caller, for use in another process."""

    shipment: Shipment
    start_folder: Path = field(default_factory=lambda: Path(current_folder()))

    def load(self, side: Side, clock: Clock) -> Loaded:
        context = PluginContext(Modules(), clock, available_folder(self.start_folder))
        with charged_to(side, clock):
            loaded = load_in(context, lambda: _load_object(self.shipment.unpack()))
        return replace(loaded, caveat=self.shipment.caveat)

    def contents(self) -> list[bytes]:
        return [self.shipment.digest]


def load_in(context: PluginContext, loader: Callable[[], Loaded]) -> Loaded:
    """Run a loader of external code in its context, and find the code's generators."""

    def load_and_search() -> Loaded:
        with marking_unseeded():
            loaded = loader()
        players = loaded.classes if loaded.prototype is None else [loaded.prototype]
        generators = OwnGenerators.reachable_from(players)
        return replace(loaded, context=context, generators=generators)

    loaded = context.run(load_and_search)
    context.add_generators(loaded.generators.state_items())
    return loaded


def _load_object(target: Any) -> Loaded:
    if isinstance(target, type):
        return Loaded([checked(target)])
    return Loaded([checked(type(target))], prototype=target)


def fixed_adversary(instance: Instance, label: str) -> type[Adversary]:
    """Return an adversary class that plays one instance."""

    class Fixed(Adversary):
        """A fixed instance."""

        name = label

        def setup(self) -> Instance:
            return instance

    return Fixed


def built_in_modules() -> list[Source]:
    """Return a source for each built-in algorithm and adversary."""
    sources: list[Source] = []
    for package in ("arena_plugins.algorithms", "arena_plugins.adversaries"):
        for module in pkgutil.iter_modules(importlib.import_module(package).__path__):
            if not module.name.startswith("_"):
                location = f"{package}.{module.name}"
                sources.append(BuiltInModule(location, BUILT_IN.description))
    return sources


def entry_points() -> list[Source]:
    """Return a source for each entry point in the group `arena`."""
    sources: list[Source] = []
    for point in importlib.metadata.entry_points(group="arena"):
        origin = point.value
        if point.dist:
            origin = f"package {point.dist.name} ({point.value})"
        sources.append(EntryPoint(point.value, origin))
    return sources
