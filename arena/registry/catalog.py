"""Resolves a spec, which is whatever a user gives for one side, to its entrants."""

import itertools
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..formats.files import FilePath, about, current_folder
from ..formats.findings import finding_file
from ..game.clock import NO_CLOCK
from ..game.errors import Fault, InputError, PluginError, Side, brief, suggestion
from ..game.instance import Instance, instance_key
from ..game.players import Adversary
from .advisers import Advised, split_advisers, with_advisers
from .advisers import AlgorithmSpec as AlgorithmSpec
from .classes import BASES, name_of
from .entrants import Entrant, Plugin, identify, try_constructor
from .file_sources import InstanceFile, PolicyFile, PythonFile, RefusedFile
from .folders import entries, is_folder, main_files, submissions
from .identity import PYTHON, Identity, with_settings
from .index import Broken, PluginIndex, Runner
from .shipping import Shipment
from .sources import InstanceObject, LiveObject, PickledObject, Source
from .specs import SUFFIXES, split_settings, sweep

AdversarySpec = FilePath | type[Adversary] | Adversary | Instance
Spec = AlgorithmSpec | AdversarySpec

BROKEN = "broken"
"""The fingerprint of an entrant whose source offers no plugin."""

_MAX_EXAMPLES = 8


class _NoPlugin(InputError):
    """A source loads, but offers no plugin of the wanted kind."""


def run_here(function: Callable[..., Any], *arguments: Any) -> Any:
    """Run a task in this process, with no limits."""
    return function(*arguments, NO_CLOCK)


def listed(specs: Any) -> list[Spec]:
    """Return a list of specs, given either one spec or several."""
    if isinstance(specs, str | os.PathLike) or not isinstance(specs, Iterable):
        return [specs]
    return list(specs)


class Catalog:
    """The plugins that were found, and the way from a spec to its entrants.

    Args:
        paths: Files and folders to search, besides the built-ins and entry points.
        run: Runs the tasks that load plugins. Pass `worker.call` to keep their code out
            of this process.

    Attributes:
        plugins: Every plugin that can be given by name.
        broken: The files and packages that could not be loaded.
    """

    def __init__(self, paths: Iterable[FilePath] = (), run: Runner = run_here) -> None:
        self._run = run
        self._index = PluginIndex(paths, run)
        self.plugins = self._index.plugins
        self.broken = self._index.broken

    def named(self, kind: Side, name: str) -> list[Plugin]:
        """Return the plugins that a bare name stands for."""
        return self._index.named(kind, name)

    def everyone(self, kind: Side) -> list[Entrant]:
        """Return an entrant for each plugin whose parameters all have defaults."""
        return [
            self._entrant(plugin, "", {})
            for plugin in self.plugins
            if plugin.kind == kind
            and all(each.default is not None for each in plugin.parameters)
        ]

    def one(self, kind: Side, spec: Spec) -> Entrant:
        """Like `resolve`, for a spec that must stand for exactly one entrant."""
        found = self.resolve(kind, spec)
        if len(found) > 1:
            examples = ", ".join(each.identity.spec for each in found[:_MAX_EXAMPLES])
            raise InputError(
                f"{spec} stands for {len(found)}; name one, such as {examples}"
            )
        return found[0]

    def resolve(self, kind: Side, spec: Spec) -> list[Entrant]:
        """Return the entrants that a name, a file, a folder or an object stands for.

        A plugin that fails while it loads gives an entrant that holds the fault. The
        plugins of a `.py` file can afterwards be given by name, as with `--plugin`.

        Raises:
            InputError: If the spec stands for nothing, or its settings are not valid.
        """
        if isinstance(spec, Advised):
            if kind != "algorithm":
                raise InputError("a guarded algorithm is not an adversary")
            [plugin] = self._index.look_up(kind, spec.plugin)
            return self._advised(plugin, "", {spec.parameter: spec.adviser})
        if not isinstance(spec, str | os.PathLike):
            source = self._object_source(kind, spec)
            return self.entrants_of(source, kind, "")
        name, settings = split_settings(os.fspath(spec))
        if isinstance(spec, str) and (plugins := self._index.look_up(kind, name)):
            return self._sweep(plugins, settings)
        if name and is_folder(Path(name)):
            if found := list(self._from_folder(kind, Path(name), settings)):
                return found
            raise InputError(_no_plugin_in(name, kind))
        source = self._file_source(kind, name)
        if isinstance(source, PythonFile):
            self._index.add(source)
        return self.entrants_of(source, kind, settings)

    def kinds_in(self, spec: Spec) -> list[Side]:
        """Return the kinds of plugin that a spec stands for. There is at least one."""
        if isinstance(spec, Advised):
            return ["algorithm"]
        if not isinstance(spec, str | os.PathLike):
            return ["algorithm" if _is_player(spec, "algorithm") else "adversary"]
        name = split_settings(os.fspath(spec))[0]
        kinds = [kind for kind in BASES if self._index.look_up(kind, name)]
        if kinds:
            return kinds
        if os.path.isdir(name):
            kinds = [kind for kind in BASES if entries(Path(name), kind)]
        elif is_folder(Path(name)):  # a zip of source code
            kinds = [kind for kind in BASES if main_files(Path(name), kind)]
        elif name.lower().endswith(".json"):
            kinds = ["adversary"]
        elif name.lower().endswith(".py"):
            found = self._index.describe_once(PythonFile.read(Path(name)))
            if not isinstance(found, Broken):
                kinds = list(dict.fromkeys(plugin.kind for plugin in found))
        return kinds or ["algorithm"]

    def _object_source(self, kind: Side, target: Any) -> Source:
        if kind == "adversary" and isinstance(target, Instance):
            name = f"instance-{instance_key(target)[:6]}"
            return InstanceObject(name, PYTHON.description, target)
        if not _is_player(target, kind):
            raise InputError(
                f"{brief(target)} is not an {kind}: give a name, a file or a class"
            )
        name = name_of(_class_of(target))
        if self._run is run_here:
            return LiveObject(name, PYTHON.description, target)
        return PickledObject(name, PYTHON.description, Shipment.of(target, name))

    def _file_source(
        self, kind: Side, name: str, is_submission: bool = False
    ) -> Source:
        path = Path(name)
        suffix = path.suffix.lower()
        if not (suffix in SUFFIXES or os.path.isfile(name) or os.sep in name):
            if kind == "adversary" and (finding := finding_file(name)):
                return InstanceFile.read(finding)
            raise InputError(f"unknown {kind} {brief(name)}{self._hint(kind, name)}")
        plugin, colon, _ = name.partition(":")
        if colon and self.named(kind, plugin) and not os.path.exists(name):
            raise InputError(
                f"{name}: no such file; a parameter needs its name, "
                "as in guard:adviser=mine.py"
            )
        if suffix == ".ipynb":
            raise InputError(f"{name}: this is a notebook; export it as a .py file")
        if suffix == ".py":
            return PythonFile.read(path, is_submission)
        return PolicyFile.read(path) if kind == "algorithm" else InstanceFile.read(path)

    def _hint(self, kind: Side, unknown_name: str) -> str:
        other_kind: Side = "adversary" if kind == "algorithm" else "algorithm"
        if self.named(other_kind, unknown_name):
            return f"; that is an {other_kind}"
        if unknown_name == "hunt":
            return "; it enters tournaments only, and `arena hunt ALG` runs one alone"
        names = [plugin.name for plugin in self.plugins if plugin.kind == kind]
        return suggestion(unknown_name, names)

    def entrants_of(
        self, source: Source, kind: Side, settings: str = ""
    ) -> list[Entrant]:
        """Return an entrant for each plugin of a kind in a source."""
        if isinstance(source, PythonFile):
            found = self._index.describe_once(source)
        else:
            found = self._index.describe(source)
        if isinstance(found, Broken):
            return [_broken_entrant(kind, source, found.fault)]
        plugins = [plugin for plugin in found if plugin.kind == kind]
        if not plugins:
            raise _NoPlugin(_no_plugin_in(source.origin, kind))
        return self._sweep(plugins, settings)

    def _from_folder(
        self, kind: Side, folder: Path, settings: str
    ) -> Iterator[Entrant]:
        """Yield an entrant for each submission, even for one that cannot play."""
        for submission in submissions(folder, kind):
            found: list[Entrant] = []
            problem, culprit = _no_plugin_in(submission.path, kind), submission.path
            for file in submission.files:
                try:
                    source = self._file_source(kind, str(file), is_submission=True)
                    found += self.entrants_of(source, kind, settings)
                except _NoPlugin:
                    continue
                except InputError as error:
                    problem, culprit = str(error), file
            if submission.path == folder:  # a zip that the user named
                if not found:
                    raise InputError(problem)
                yield from found
                return
            if not found and not submission.only_helps:
                fault = Fault(kind, "error", problem)
                found = [_broken_entrant(kind, RefusedFile.read(culprit), fault)]
            for entrant in found:
                yield _as_submission(entrant, folder)

    def _sweep(self, plugins: list[Plugin], settings: str) -> list[Entrant]:
        entrants = []
        for plugin in plugins:
            for combination in sweep(settings, plugin.parameters):
                with about(plugin.name):
                    own, advisers = split_advisers(combination, plugin.parameters)
                entrants += self._advised(plugin, own, advisers)
        return entrants

    def _advised(
        self, plugin: Plugin, settings: str, specs: Mapping[str, AlgorithmSpec]
    ) -> list[Entrant]:
        """Return an entrant for each choice of advisers. A folder offers several."""
        choices = []
        for parameter, spec in specs.items():
            with about(f"{plugin.name}: {parameter}"):
                choices.append(self.resolve("algorithm", spec))
        return [
            self._entrant(plugin, settings, dict(zip(specs, choice, strict=True)))
            for choice in itertools.product(*choices)
        ]

    def _entrant(
        self, plugin: Plugin, settings: str, advisers: Mapping[str, Entrant]
    ) -> Entrant:
        """Give a plugin its arguments, and try them on its constructor."""
        identity = _unchecked_identity(plugin, settings)
        named_from = current_folder()
        entrant = Entrant(plugin.kind, identity, plugin.source, named_from=named_from)
        try:
            with about(plugin.name):
                identity = self._run(identify, plugin, settings, list(advisers))
                entrant = replace(entrant, identity=identity)
                entrant = with_advisers(entrant, plugin, advisers)
                if entrant.fault is None:
                    self._run(try_constructor, entrant)
        except PluginError as error:
            entrant = entrant.with_fault(error.fault)

        name = self._index.command_name(plugin)
        if not name or not all(each.identity.spec for each in advisers.values()):
            return entrant  # a command cannot name what exists only in Python
        spec = with_settings(name, entrant.identity.settings)
        return entrant.with_identity(spec=spec)


def _class_of(target: Any) -> Any:
    return target if isinstance(target, type) else type(target)


def _is_player(target: Any, kind: Side) -> bool:
    return issubclass(_class_of(target), BASES[kind])


def _no_plugin_in(place: object, kind: Side) -> str:
    return f"{place} defines no subclass of arena.{kind.capitalize()}"


def _unchecked_identity(plugin: Plugin, settings: str) -> Identity:
    """Return the identity of a plugin whose settings have not been checked."""
    pairs = (setting.partition("=") for setting in settings.split(",") if setting)
    given = {name: value for name, _, value in pairs}
    origin = plugin.source.entrant_origin()
    return Identity(plugin.name, given, origin, plugin.fingerprint, tuple(given))


def _broken_entrant(kind: Side, source: Source, fault: Fault) -> Entrant:
    """Return the entrant that stands for a source that could not be loaded."""
    identity = Identity(
        name=Path(source.location).stem,
        origin=source.entrant_origin(),
        fingerprint=BROKEN,
        spec=source.place,
    )
    return Entrant(kind, identity, source).with_fault(fault)


def _as_submission(entrant: Entrant, folder: Path) -> Entrant:
    file = Path(os.path.relpath(entrant.source.origin, folder)).as_posix()
    origin = replace(entrant.identity.origin, folder=str(folder.resolve()), file=file)
    return entrant.with_identity(origin=origin)
