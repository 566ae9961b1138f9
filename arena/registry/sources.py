"""Where plugins come from: one class for each form of source, with its loader.

A source is plain data. None of a plugin's code runs until `load` is called.
"""

import functools
import hashlib
import importlib
import importlib.metadata
import pickle
import pkgutil
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar, Self, TypeVar

from ..formats.files import FilePath, about, read_bytes
from ..formats.instance_file import parse_instance
from ..formats.kinds import refuse_misplaced
from ..game.clock import Clock
from ..game.errors import InputError, Side
from ..game.instance import Instance, instance_key
from ..game.players import Adversary, Player
from . import neighbours
from .blame import charged_to
from .classes import checked, name_of, offered_classes, side_of
from .context import PluginContext
from .identity import BUILT_IN, PYTHON, Origin
from .modules import Modules
from .specs import as_argument

Result = TypeVar("Result")


@dataclass(frozen=True)
class Loaded:
    """What loading a source gives.

    Attributes:
        classes: The algorithms and adversaries that it offers.
        context: The context in which its code must run, if it is external.
        prototype: The ready-made player that the caller gave in place of a class.
    """

    classes: list[type[Player]]
    context: PluginContext | None = None
    prototype: Player | None = None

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

    def full_origin(self) -> Origin:
        """Return the origin of the entrants that come from it."""
        return Origin(self.origin)

    def libraries(self) -> list[str]:
        """Return the installed libraries that its code is known to import."""
        return []

    @property
    def place(self) -> str:
        """What follows the `@` in `NAME@PLACE`. Empty if a command cannot name it."""
        return ""

    def spec(self, name: str, only_here: bool, only_of_name: bool) -> str:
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
    """A module of `arena_plugins`."""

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

    def load(self, side: Side, clock: Clock) -> Loaded:
        package = re.split("[.:]", self.location)[0]
        context = PluginContext(Modules(package), clock)
        point = importlib.metadata.EntryPoint("", self.location, "arena")
        with charged_to(side, clock):
            classes = context.run(lambda: offered_classes(point.load()))
        return Loaded(classes, context)

    @property
    def place(self) -> str:
        return self.location.partition(":")[0]


@dataclass(frozen=True)
class FileSource(Source):
    """A file, which is read once, so that every match plays the same version of it.

    Attributes:
        snapshot: The name and content of the file, then those of its helper modules.
    """

    snapshot: neighbours.Files = field(repr=False)

    @classmethod
    def read(cls, path: Path) -> Self:
        """Read the file as it is now."""
        return cls(str(path.resolve()), str(path), ((path.name, read_bytes(path)),))

    @property
    def content(self) -> bytes:
        """The content of the file itself."""
        return self.snapshot[0][1]

    def contents(self) -> list[bytes]:
        return [content for _, content in self.snapshot]

    def full_origin(self) -> Origin:
        folder = Path(self.location).parent
        digests = {
            str(folder / name): hashlib.sha256(content).hexdigest()
            for name, content in self.snapshot
        }
        return Origin(self.origin, self.location, self.origin, digests=digests)

    @property
    def place(self) -> str:
        return as_argument(self.origin)

    def spec(self, name: str, only_here: bool, only_of_name: bool) -> str:
        return self.place if only_here else f"{name}@{self.place}"


@dataclass(frozen=True)
class PythonFile(FileSource):
    """A `.py` file, with the modules beside it that it imports."""

    @classmethod
    def read(cls, path: Path) -> Self:
        return cls(str(path.resolve()), str(path), neighbours.gather(path))

    def load(self, side: Side, clock: Clock) -> Loaded:
        context = PluginContext(Modules(), clock)

        def run_file() -> list[type[Player]]:
            module = context.modules.run_file(Path(self.location), self.snapshot)
            return offered_classes(module)

        with charged_to(side, clock):
            return Loaded(context.run(run_file), context)

    def libraries(self) -> list[str]:
        return neighbours.imported_libraries(self.snapshot)


@dataclass(frozen=True)
class PolicyFile(FileSource):
    """A zip that holds a trained policy."""

    @classmethod
    def read(cls, path: Path) -> Self:
        source = super().read(path)
        with about(path):
            refuse_misplaced(source.content, "policy")
            if path.suffix.lower() == ".json":
                raise InputError(
                    "an instance can be an adversary, but not an algorithm"
                )
        return source

    def load(self, side: Side, clock: Clock) -> Loaded:
        from ..policies.policy_file import policy_algorithm

        context = PluginContext(Modules(), clock)
        algorithm = context.run(policy_algorithm, self.content, self.origin)
        return Loaded([algorithm], context)


@dataclass(frozen=True)
class InstanceFile(FileSource):
    """A file that holds an instance, which plays as an adversary."""

    is_external = False

    def load(self, side: Side, clock: Clock) -> Loaded:
        instance = _parse_once(self.content, self.origin)
        return Loaded([_fixed_adversary(instance, Path(self.origin).stem)])


@dataclass(frozen=True)
class InstanceObject(Source):
    """An `Instance` from the caller, which plays as an adversary."""

    instance: Instance = field(repr=False, hash=False)
    is_external = False

    def load(self, side: Side, clock: Clock) -> Loaded:
        return Loaded([_fixed_adversary(self.instance, self.location)])

    def contents(self) -> list[bytes]:
        return [f"{instance_key(self.instance)} {self.instance.scale}".encode()]


@dataclass(frozen=True)
class LiveObject(Source):
    """A class or a ready-made player from the caller, for use in this process."""

    target: Any = field(repr=False, hash=False)

    def load(self, side: Side, clock: Clock) -> Loaded:
        context = PluginContext(Modules(), clock)
        with charged_to(side, clock):
            return replace(_load_object(self.target), context=context)


@dataclass(frozen=True)
class PickledObject(Source):
    """A class or a ready-made player from the caller, for use in another process.

    Attributes:
        pickled: The object, as cloudpickle wrote it.
        digest: A hash that is the same each time that the caller's script runs.
    """

    pickled: bytes = field(repr=False)
    digest: bytes = field(repr=False)

    @classmethod
    def of(cls, target: Any, name: str) -> Self:
        """Pickle an object."""
        import cloudpickle

        try:
            pickled = cloudpickle.dumps(target)
        except Exception as error:
            raise InputError(f"{name} cannot be sent to a worker: {error}") from None
        # cloudpickle gives each class a random tag, which must not affect the digest.
        untagged = pickled
        for tag in list(cloudpickle.cloudpickle._DYNAMIC_CLASS_TRACKER_BY_ID):
            untagged = untagged.replace(tag.encode(), b"")
        return cls(name, PYTHON.description, pickled, hashlib.sha256(untagged).digest())

    def load(self, side: Side, clock: Clock) -> Loaded:
        context = PluginContext(Modules(), clock)
        with charged_to(side, clock):
            target = context.run(pickle.loads, self.pickled)
            return replace(_load_object(target), context=context)

    def contents(self) -> list[bytes]:
        return [self.digest]


def _load_object(target: Any) -> Loaded:
    if isinstance(target, type):
        return Loaded([checked(target)])
    return Loaded([checked(type(target))], prototype=target)


_parse_once = functools.lru_cache(maxsize=16)(parse_instance)


def _fixed_adversary(instance: Instance, label: str) -> type[Adversary]:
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


def python_files(paths: Iterable[FilePath]) -> list[Source]:
    """Return a source for each file named, and each directly inside a named folder."""
    if isinstance(paths, str | Path):
        paths = [paths]
    files = []
    for path in map(Path, paths):
        if path.is_dir():
            inside = [f for f in path.glob("*.py") if not f.name.startswith(("_", "."))]
            if not inside:
                raise InputError(f"{path}: the folder holds no .py file")
            files += sorted(inside)
        elif path.suffix != ".py" and path.exists():
            raise InputError(f"{path}: a plugin is a .py file or a folder of them")
        else:
            files.append(path)
    return [PythonFile.read(file) for file in files]
