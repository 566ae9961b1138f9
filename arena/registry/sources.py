"""Where plugins come from. A source is plain data; nothing runs until it is loaded."""

import functools
import hashlib
import importlib
import importlib.metadata
import inspect
import pickle
import pkgutil
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import ModuleType
from typing import Any, Literal, TypeVar

import pluggy

from ..formats.files import FilePath, read_bytes
from ..formats.instance_file import parse_instance
from ..game.errors import InputError, Side, brief, suggestion
from ..game.instance import Instance
from ..game.players import Adversary, Algorithm, Clock, Player
from . import hooks, neighbours
from .context import PluginContext
from .modules import PACKAGE, Modules

BASES: dict[Side, type[Player]] = {"algorithm": Algorithm, "adversary": Adversary}
_HOOKS: dict[str, Side] = {
    "arena_algorithms": "algorithm",
    "arena_adversaries": "adversary",
}
_NAME = re.compile(r"[^:,=\x00-\x1f\x7f]+")

Result = TypeVar("Result")
Form = Literal["built-in", "entry point", "file", "instance", "policy", "object"]


@dataclass(frozen=True)
class Source:
    """A module, an entry point, a file with its content, or an object from the caller."""

    form: Form
    location: str
    origin: str
    """Where it came from, in a person's words."""
    files: neighbours.Files = field(default=(), repr=False)
    identity: bytes = field(default=b"", repr=False)
    """For a packed object, what stays the same from one run of its script to the next."""
    packed_instance: bool = False
    target: Any = field(default=None, repr=False, compare=False)
    """The caller's object; `packed` turns it into bytes for another process."""

    @property
    def outside(self) -> bool:
        """Does loading it run code that is not the arena's?"""
        data = self.packed_instance or isinstance(self.target, Instance)
        return self.form not in ("built-in", "instance") and not data

    def packed(self) -> "Source":
        if self.target is None:
            return self
        import cloudpickle

        try:
            content = cloudpickle.dumps(self.target)
        except Exception as error:
            raise InputError(
                f"{self.location} cannot be sent to a worker: {error}"
            ) from None
        packed = (("", content),), _untagged(content), isinstance(self.target, Instance)
        return Source(self.form, self.location, self.origin, *packed)

    def unpacked(self) -> Any:
        return pickle.loads(self.files[0][1]) if self.target is None else self.target


def _untagged(content: bytes) -> bytes:
    """A pickle without the random tag that cloudpickle gives each class."""
    import cloudpickle

    for tag in list(cloudpickle.cloudpickle._DYNAMIC_CLASS_TRACKER_BY_ID):
        content = content.replace(tag.encode(), b"")
    return hashlib.sha256(content).digest()


def installed_sources() -> list[Source]:
    """The built-in folders, then the `arena` entry-point group."""
    sources = []
    for package in ("arena_plugins.algorithms", "arena_plugins.adversaries"):
        for module in pkgutil.iter_modules(importlib.import_module(package).__path__):
            if not module.name.startswith("_"):
                sources.append(
                    Source("built-in", f"{package}.{module.name}", "built-in")
                )
    for point in importlib.metadata.entry_points(group="arena"):
        origin = (
            f"package {point.dist.name} ({point.value})" if point.dist else point.value
        )
        sources.append(Source("entry point", point.value, origin))
    return sources


def file_sources(paths: Iterable[FilePath]) -> Iterator[Source]:
    """Each Python file named, and each one directly inside a named folder."""
    for path in map(Path, [paths] if isinstance(paths, str | Path) else paths):
        if path.is_dir():
            files = [
                file for file in sorted(path.glob("*.py")) if file.name[0] not in "_."
            ]
            if not files:
                raise InputError(f"{path}: the folder holds no .py file")
            yield from (file_source(file, "file") for file in files)
        elif path.suffix != ".py" and path.exists():
            raise InputError(f"{path}: a plugin is a .py file or a folder of them")
        else:
            yield file_source(path, "file")


def file_source(path: Path, form: Form) -> Source:
    files = (
        neighbours.gather(path) if form == "file" else ((path.name, read_bytes(path)),)
    )
    return Source(form, str(path.resolve()), str(path), files)


@dataclass(frozen=True)
class Loaded:
    """What a source offers, and the room that it was loaded in if it is outside code."""

    classes: list[type[Player]]
    room: PluginContext | None = None
    prototype: Player | None = None
    """The ready-made object that the caller passed in place of a class."""

    def named(self, side: Side, name: str) -> type[Player]:
        return next(
            p for p in self.classes if side_of(p) == side and name_of(p) == name
        )

    def run(self, function: Callable[..., Result], *arguments: Any) -> Result:
        return (
            self.room.run(function, *arguments) if self.room else function(*arguments)
        )


def load(source: Source, clock: Clock) -> Loaded:
    if not source.outside:
        return _run(source, Modules())
    package = (
        re.split("[.:]", source.location)[:1] if source.form == "entry point" else []
    )
    room = PluginContext(Modules(*package), clock)
    return replace(room.run(_run, source, room.modules), room=room)


def _run(source: Source, modules: Modules) -> Loaded:
    if source.form == "instance":
        return Loaded([_fixed(_parsed(source), Path(source.origin).stem)])
    if source.form == "policy":
        from ..policies.policy_file import policy_algorithm

        return Loaded([policy_algorithm(source.files[0][1], source.origin)])
    if source.form == "object":
        target = source.unpacked()
        if isinstance(target, Instance):
            return Loaded([_fixed(target, source.location)])
        if isinstance(target, type):
            return Loaded([_checked(target)])
        return Loaded([_checked(type(target))], prototype=target)
    if source.form == "file":
        return Loaded(_offered(modules.run_file(Path(source.location), source.files)))
    return Loaded(
        _offered(importlib.metadata.EntryPoint("", source.location, "arena").load())
    )


@functools.lru_cache(maxsize=16)
def _parsed(source: Source) -> Instance:
    return parse_instance(source.files[0][1], source.origin)


def _fixed(instance: Instance, label: str) -> type[Adversary]:
    class Fixed(Adversary):
        """A fixed instance."""

        name = label

        def setup(self) -> Instance:
            return instance

    return Fixed


def _offered(plugin: Any) -> list[type[Player]]:
    if isinstance(plugin, type) and issubclass(plugin, Player):
        return [_checked(plugin)]
    # A manager to each plugin, since in a shared one a single failure aborts the whole call.
    manager = pluggy.PluginManager("arena")
    manager.add_hookspecs(hooks)
    manager.register(plugin)
    for name, hook in vars(manager.hook).items():
        if name not in _HOOKS and not all(
            impl.optionalhook for impl in hook.get_hookimpls()
        ):
            raise TypeError(f"unknown hook {name!r}{suggestion(name, _HOOKS)}")
    classes = []
    for name, side in _HOOKS.items():
        for answer in getattr(manager.hook, name)():
            if not isinstance(answer, list | tuple):
                raise TypeError(
                    f"{name} must return a list of classes, not {brief(answer)}"
                )
            classes += [_checked(item, side) for item in answer]
    classes = list(dict.fromkeys(classes)) or _defined_in(plugin)
    for (side, name), count in Counter(
        (side_of(each), name_of(each)) for each in classes
    ).items():
        if count > 1:
            raise TypeError(f"{count} classes are the {side} {name!r}; rename one")
    return classes


def _defined_in(module: ModuleType) -> list[type[Player]]:
    """For an author who forgot the hook: the module's own classes, but for unnamed bases."""
    own = dict.fromkeys(
        item
        for item in vars(module).values()
        if isinstance(item, type)
        and issubclass(item, Player)
        and item.__module__ == module.__name__
    )
    return [
        _checked(item)
        for item in own
        if "name" in vars(item) or not item.__subclasses__()
    ]


def _checked(item: Any, side: Side | None = None) -> type[Player]:
    bases = (BASES[side],) if side else tuple(BASES.values())
    if not (isinstance(item, type) and issubclass(item, bases)):
        wanted = " or ".join(base.__name__ for base in bases)
        raise TypeError(f"{brief(item)} is not a subclass of arena.{wanted}")
    if inspect.isabstract(item):
        missing = ", ".join(sorted(vars(item)["__abstractmethods__"]))
        raise TypeError(f"{item.__name__} must define {missing}")
    name = name_of(item)
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise TypeError(
            f"{item.__name__}.name must be text without ':', ',' or '=': {name!r}"
        )
    return item


def name_of(player: type[Player]) -> str:
    """A class's own `name`. Without one it goes by its class name, not by its parent's name."""
    name: str = vars(player).get("name", player.__name__)
    return name


def side_of(player: type[Player]) -> Side:
    return "algorithm" if issubclass(player, Algorithm) else "adversary"


def fingerprint(source: Source, player: type[Player]) -> str:
    """A hash of the plugin's own code and data, and of the code that it inherits."""
    digest = hashlib.sha256(source.identity)
    for _, content in () if source.identity else source.files:
        digest.update(content)
    for ancestor in player.__mro__:
        top = ancestor.__module__.partition(".")[0]
        if top not in ("arena", "abc", "builtins", "__main__", PACKAGE):
            for content in _package_code(ancestor.__module__):
                digest.update(content)
    return digest.hexdigest()


def _package_code(module_name: str) -> Iterator[bytes]:
    """A module's code with its neighbours', or all of an outside package's."""
    file = getattr(sys.modules.get(module_name), "__file__", None)
    if not (file and file.endswith(".py") and Path(file).is_file()):
        return
    top = sys.modules[module_name.partition(".")[0]]
    if top.__name__ == "arena_plugins" or not hasattr(top, "__path__"):
        yield from (content for _, content in neighbours.gather(Path(file)))
        tables = Path(file).parent.glob(f"{Path(file).stem}-*.json")  # such as relay's
        yield from (table.read_bytes() for table in sorted(tables))
    else:
        for folder in top.__path__:
            yield from (
                path.read_bytes() for path in sorted(Path(folder).rglob("*.py"))
            )
